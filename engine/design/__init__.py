"""Chooses the counts that give the most reliability for a budget."""
