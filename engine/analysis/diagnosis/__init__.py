"""Diagnosis: every node's state probabilities, given what was observed."""
