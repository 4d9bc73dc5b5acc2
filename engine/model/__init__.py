"""What a model is, how it is checked, and the scenarios that change it."""
