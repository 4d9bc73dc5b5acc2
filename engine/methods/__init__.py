"""The four ways from a model to state probabilities."""
