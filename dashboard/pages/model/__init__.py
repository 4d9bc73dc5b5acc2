"""Describe the system, or change its description."""
