"""The keys of a model file, each with its type, range and unit."""
