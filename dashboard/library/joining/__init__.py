"""Joins two edits of one version, value by value. Where both changed one value, the visitor chooses."""
