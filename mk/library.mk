# The static and the shared library. Both export only subscale_*.

OBJCOPY ?= objcopy

# Raise the number when a program built against the last release would no longer work.
SONAME      := libsubscale.so.0
SHARED_FILE := libsubscale.so.$(VERSION)

.PHONY: libraries
libraries: $(BUILD)/libsubscale.a $(BUILD)/libsubscale.so $(BUILD)/$(SONAME)

$(BUILD)/$(SHARED_FILE): $(LIBRARY_OBJECTS) mk/exports.map $(BUILD)/link.stamp
	$(call show,LINK)$(LINK) -shared -Wl,-soname,$(SONAME),--version-script=mk/exports.map \
	  $(LIBRARY_OBJECTS) $(LIBRARY_LIBS) $(LDLIBS) -o $@

$(BUILD)/libsubscale.so $(BUILD)/$(SONAME): $(BUILD)/$(SHARED_FILE)
	@ln -sf $(SHARED_FILE) $@

# Internal names have no prefix, so the objects are merged into one in which they can be local. Link-time
# optimisation must end there, which gcc has to be told.
IS_CLANG    = $(findstring clang,$(shell $(CC) --version))
MERGE_FLAGS = $(if $(filter -flto%,$(CFLAGS)),$(CFLAGS) $(if $(IS_CLANG),,-flinker-output=nolto-rel))

$(BUILD)/libsubscale.o: $(LIBRARY_OBJECTS) $(BUILD)/link.stamp
	$(call show,MERGE)$(CC) -r -nostdlib $(MERGE_FLAGS) $(LIBRARY_OBJECTS) -o $@
	@$(OBJCOPY) --localize-hidden $@

$(BUILD)/libsubscale.a: $(BUILD)/libsubscale.o
	$(call show,AR)rm -f $@ && $(AR) rcs $@ $<

# Everything but main, with its internal names, for tests and benchmarks.
$(BUILD)/internal.a: $(LIBRARY_OBJECTS) $(filter-out %/main.o,$(COMMAND_OBJECTS)) $(BUILD)/link.stamp
	$(call show,AR)rm -f $@ && $(AR) qcsT $@ $(filter %.o,$^)
