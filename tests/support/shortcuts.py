"""What the tests of the shortcuts share: the loop over seeds, a count of calls, and the comparison of answers."""

import dataclasses
import os

import numpy as np
import pytest

from engine import LimitError

TIMES = [0, 30, 333.3, 500, 2500]


def check_seeds(count, check, least_taken=3):
    """`check(seed)` asserts, and returns whether the shortcut was taken, or a tuple of that for several.

    The environment variable SHORTCUT_SEEDS sets another number of seeds, for a longer search.
    """
    taken, failures = 0, {}
    for seed in range(int(os.environ.get("SHORTCUT_SEEDS", count))):
        try:
            were_taken = check(seed)
            taken += np.array([*map(bool, were_taken if isinstance(were_taken, tuple) else [were_taken])], dtype=int)
        except Exception as error:
            failures[seed] = error
    if failures:
        lines = (f"seed {seed}: {' '.join(repr(error).split())[:300]}" for seed, error in failures.items())
        raise AssertionError("\n".join(lines)) from next(iter(failures.values()))
    assert np.min(taken) >= least_taken, f"The shortcut was taken in too few seeds: {taken}"


class Watch:
    """Wraps a function of the engine. `take()` says whether `counts(result, *arguments)` held for a call since."""

    def __init__(self, monkeypatch, owner, name, counts=lambda *_: True):
        self._was_seen, original = False, getattr(owner, name)

        def watched(*arguments, **keywords):
            result = original(*arguments, **keywords)
            self._was_seen |= bool(counts(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    def take(self):
        was_seen, self._was_seen = self._was_seen, False
        return was_seen


def with_switch(owner, name, value, ask):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, value)
        return ask()


def refuse_simulation(monkeypatch):
    """It takes seconds, and its figures cannot be compared to many digits."""

    def refuse(*_):
        raise LimitError("It is not simulated.")

    monkeypatch.setattr("engine.analysis.first_failure.estimates.Simulation.__init__", refuse)


def assert_same(found, expected, rel=1e-9, abs=1e-300, where=""):
    """Every number in two answers, however nested. Sentences are not compared."""
    if dataclasses.is_dataclass(expected):
        assert dataclasses.is_dataclass(found), f"{where}: {found} is not {expected}"
        found, expected = (vars(each) | {"note": None, "causes": _by_node(each)} for each in (found, expected))
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), f"{where}: {list(found)} is not {list(expected)}"
        for key in expected:
            assert_same(found[key], expected[key], rel, abs, f"{where}.{key}")
    elif isinstance(expected, list | tuple):
        assert len(found) == len(expected), f"{where}: {found} is not {expected}"
        for at, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, rel, abs, f"{where}[{at}]")
    elif isinstance(expected, float | np.ndarray):
        assert found == pytest.approx(expected, rel=rel, abs=abs, nan_ok=True), f"{where}: {found} is not {expected}"
    else:
        assert found == expected, f"{where}: {found} is not {expected}"


def _by_node(answer):
    """Causes whose figures tie come in either order, and one that is only rounding may be listed or not."""
    causes = getattr(answer, "causes", ())
    return {each.node: each for each in causes if max(list(vars(each).values())[1:]) > 1e-9}


def by_level(result, point=0):
    """The levels that have a chance. A sweep also lists those of its other points."""
    chances = zip(result.levels.tolist(), result.probabilities[point].tolist(), strict=True)
    return {level: chance for level, chance in chances if chance > 1e-200}
