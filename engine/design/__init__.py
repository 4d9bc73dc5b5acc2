"""The optimiser for redundancy allocation: chooses the counts that give the most reliability for a budget."""
