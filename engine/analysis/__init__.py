"""The questions asked of a model, and their results."""
