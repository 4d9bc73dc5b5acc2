"""Binary decision diagrams, for regions too entangled for variable elimination."""
