"""Model files, read into checked models."""
