"""A `pytest.approx` whose relative tolerance means what it says. `conftest.py` puts it in place for every test."""

import pytest

_loose_approx = pytest.approx


def strict_approx(expected, rel=None, abs=None, nan_ok=False):
    """Compare as `pytest.approx` does, but with no absolute tolerance unless one is given.

    pytest always allows 1e-12, so that `approx(1e-7, rel=1e-15)` allows 1e-5 of the value, and `approx(1e-13)`
    equals 0. Rates and failure probabilities are that small.
    """
    if abs is None:
        return _loose_approx(expected, rel=1e-6 if rel is None else rel, abs=0, nan_ok=nan_ok)
    return _loose_approx(expected, rel=rel, abs=abs, nan_ok=nan_ok)
