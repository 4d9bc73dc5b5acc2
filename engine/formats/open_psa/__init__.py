"""Fault trees in the Open-PSA model exchange format. An event that occurs is a node at level 0."""
