# Installation, and the source archive.

PREFIX     ?= /usr/local
BINDIR     ?= $(PREFIX)/bin
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR    ?= $(PREFIX)/share

CONFIGS := $(shell find configs -type f 2>/dev/null)

# A static OpenBLAS needs the Fortran runtime. That refers to the thread functions only weakly, and crashes
# at exit unless they are linked in. The OpenMP runtime is that of the compiler used here.
FORTRAN_LIBS = -lgfortran $(if $(X86_64),-lquadmath) \
               -Wl,-u,pthread_mutex_init,-u,pthread_mutex_trylock,-u,pthread_mutex_destroy
OPENMP_LIBS  = $(if $(IS_CLANG),-L$(dir $(realpath $(shell $(CC) -print-resource-dir)/../../libomp.so)) -lomp,-lgomp)
PRIVATE_LIBS = $(filter-out -lpthread -ldl -lm,$(LIBRARY_LIBS)) $(FORTRAN_LIBS) $(OPENMP_LIBS) -lpthread -ldl -lm

# $(call fill,NAME,TEXT) is the sed command that puts TEXT, its spaces escaped, in the place of @NAME@.
fill = -e "s|@$(1)@|$$(printf %s "$(2)" | sed 's/[&|]/\\&/g; s/ /\\\\ /g')|"

.PHONY: install uninstall dist

install: all ## Install under PREFIX (/usr/local), staged in DESTDIR if that is set
	install -D -m 755 $(BUILD)/subscale "$(DESTDIR)$(BINDIR)/subscale"
	install -D -m 755 tools/plot "$(DESTDIR)$(BINDIR)/subscale-plot"
	install -D -m 644 include/subscale.h "$(DESTDIR)$(INCLUDEDIR)/subscale.h"
	install -D -m 644 docs/subscale.1 "$(DESTDIR)$(DATADIR)/man/man1/subscale.1"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 $(BUILD)/libsubscale.a $(BUILD)/$(SHARED_FILE) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(SHARED_FILE) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libsubscale.so"
	@sed $(call fill,PREFIX,$(PREFIX)) $(call fill,LIBDIR,$(LIBDIR)) $(call fill,INCLUDEDIR,$(INCLUDEDIR)) \
	  $(call fill,VERSION,$(VERSION)) -e 's|@PRIVATE_LIBS@|$(strip $(PRIVATE_LIBS))|' mk/subscale.pc.in \
	  >"$(DESTDIR)$(LIBDIR)/pkgconfig/subscale.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/subscale.pc"
	@for file in $(CONFIGS); do install -D -m 644 $$file "$(DESTDIR)$(DATADIR)/subscale/$$file" || exit; done

uninstall: ## Remove what install put there, and nothing else
	rm -f "$(DESTDIR)$(BINDIR)/subscale" "$(DESTDIR)$(BINDIR)/subscale-plot" \
	  "$(DESTDIR)$(INCLUDEDIR)/subscale.h" "$(DESTDIR)$(DATADIR)/man/man1/subscale.1"
	rm -f $(patsubst %,"$(DESTDIR)$(LIBDIR)"/%,libsubscale.a libsubscale.so $(SONAME) $(SHARED_FILE) \
	  pkgconfig/subscale.pc)
	@for file in $(CONFIGS); do rm -f "$(DESTDIR)$(DATADIR)/subscale/$$file" || exit; done
	[ ! -d "$(DESTDIR)$(DATADIR)/subscale" ] || find "$(DESTDIR)$(DATADIR)/subscale" -type d -empty -delete

DISTRIBUTED := $(wildcard Makefile *.md LICENSE .ci .clang-format .clang-tidy .flake8 .gitignore \
                          bench configs docs include mk src tests tools)

dist: ## Pack the sources as subscale-VERSION.tar.gz in the build folder
	@mkdir -p $(BUILD)
	tar --create --gzip --file $(BUILD)/subscale-$(VERSION).tar.gz --sort=name --owner=0 --group=0 \
	  --numeric-owner --exclude=__pycache__ --exclude='.*_cache' --transform='s|^|subscale-$(VERSION)/|S' \
	  $(DISTRIBUTED)
