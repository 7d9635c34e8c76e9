"""The parts of the step `prevalence`. Each makes its own tables."""
