"""The questions that can be asked of a model, each beside its result type."""
