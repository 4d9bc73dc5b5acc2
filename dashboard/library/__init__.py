"""Saved models, scenarios and links. Nothing saved is ever changed or erased."""
