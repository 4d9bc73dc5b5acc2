"""How one copy of a component fails and is repaired. `base.py` says what a kind must give, and `kinds/` has each."""
