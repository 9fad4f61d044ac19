# Builds build/subscale and libsubscale. `make help` lists the targets.

BUILD  ?= build
CFLAGS ?= -O2 -g

LIBRARY_FOLDERS := base spline problem method operator precondition solver analysis io api
COMMAND_FOLDERS := config output cli

# Products are contracted only where the source says so or in the kernels, so results do not depend on
# the optimiser's choices elsewhere.
PROJECT_CFLAGS := -std=c11 -D_GNU_SOURCE -Iinclude -Isrc -fopenmp -fPIC -fvisibility=hidden \
                  -fno-math-errno -Wall -Wextra
KERNEL_CFLAGS  := -ffp-contract=fast -Wno-psabi
LIBRARY_LIBS   := -lxsmm -llapacke -lopenblas -lexpat -lz -lpthread -ldl -lm
COMMAND_LIBS   := -lmuparser

# A file named *.isa.c is compiled once for each instruction set.
ISAS := generic $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_avx2   := -mavx2 -mfma
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

sources = $(sort $(wildcard $(1:%=src/%/*.c)))
ISA_SOURCES     := $(filter %.isa.c,$(call sources,$(LIBRARY_FOLDERS)))
LIBRARY_OBJECTS := $(foreach isa,$(ISAS),$(ISA_SOURCES:%.isa.c=$(BUILD)/%.$(isa).o)) \
                   $(patsubst %.c,$(BUILD)/%.o,$(filter-out %.isa.c,$(call sources,$(LIBRARY_FOLDERS))))
COMMAND_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(call sources,$(COMMAND_FOLDERS)))

all: $(BUILD)/subscale

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

define isa_rule
$(BUILD)/%.$(1).o: %.isa.c
	@mkdir -p $$(@D)
	$$(CC) $$(PROJECT_CFLAGS) $$(KERNEL_CFLAGS) $$(CPPFLAGS) $$(CFLAGS) $$(ISA_FLAGS_$(1)) -DISA=$(1) -MMD -MP -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call isa_rule,$(isa))))

$(BUILD)/subscale: $(COMMAND_OBJECTS) $(LIBRARY_OBJECTS)
	$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(COMMAND_LIBS) $(LIBRARY_LIBS) -o $@

-include $(LIBRARY_OBJECTS:.o=.d) $(COMMAND_OBJECTS:.o=.d)
