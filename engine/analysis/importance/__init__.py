"""Importance measures: how much each node matters to the system's unreliability."""
