"""One file for each kind of part. `registry.py` finds them, so none is listed anywhere."""
