"""Reads files into checked models, and writes models and results to files."""
