"""Compiles a model's structure into a plan of additions and multiplications."""
