"""The distributions of components, over time and scenarios."""
