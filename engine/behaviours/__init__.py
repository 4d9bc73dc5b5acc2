"""How one copy of a component fails and is repaired."""
