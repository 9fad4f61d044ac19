# The experiments of Coley and Evans.

.PHONY: paper

paper: $(BUILD)/subscale ## Rerun the paper's experiments into results/paper, and compare with its claims
	@$(call require,plot)
	@$(PYTHON) tools/paper --program $(BUILD)/subscale $(PAPER_FLAGS)
