# Benchmarks. Their results go to $(BUILD)/results.

BENCH_CXXFLAGS := -std=c++17 -Iinclude -ffp-contract=fast -Wall -Wextra -Wno-psabi
BENCH_RESULTS  := $(BUILD)/results
BENCH_OBJECTS  := $(patsubst %.cc,$(BUILD)/%.o,$(wildcard bench/*.cc))
bench_objects   = $(patsubst %,$(BUILD)/bench/%.o,harness cases $(1))

# $(call run_bench,PROGRAM,RESULT)
run_bench = $(BUILD)/bench/$(1) --benchmark_counters_tabular=true \
            --benchmark_out=$(BENCH_RESULTS)/$(2).json $(BENCH_ARGS)

.PHONY: bench bench-dependencies

bench: $(BUILD)/bench/operator | $(BENCH_RESULTS) ## Time the operator beside the machine's ceilings
	@$(call run_bench,operator,operator)

$(BENCH_RESULTS):
	@mkdir -p $@

bench-dependencies:
	@$(call require,bench)

# The ceilings are only right when optimised, whatever CFLAGS is.
$(BENCH_OBJECTS): $(BUILD)/%.o: %.cc $(BUILD)/flags.stamp | bench-dependencies
	@mkdir -p $(@D)
	$(call show,CXX)$(CXX) $(BENCH_CXXFLAGS) $(CPPFLAGS) -O3 $(CXXFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/bench/operator: $(call bench_objects,operator ceilings) $(BUILD)/libsubscale.a
	$(call show,LINK)$(LINK) $^ -lbenchmark -lstdc++ $(LIBRARY_LIBS) $(LDLIBS) -o $@

-include $(BENCH_OBJECTS:.o=.d)
