"""`KeyFigure`: one headline number in words, with its change from the unchanged model."""

import math
from typing import NamedTuple

from dashboard import wording


class Change(NamedTuple):
    """How a figure has moved. `is_better` is None where it has not, or where there is nothing to compare with."""

    text: str = ""
    is_better: bool | None = None


NO_COMPARISON = Change()


class KeyFigure(NamedTuple):
    """A headline number.

    `meaning` defines it in a line, and `detail` is shown where there is no change to show. `standing` is its SIL band
    or its verdict on a target, which is always shown.
    """

    title: str
    meaning: str
    value: str
    detail: str
    change: Change = NO_COMPARISON
    standing: str = ""
    is_missed: bool = False


def change_of(new: float, old: float, text: str, higher_is_better: bool = True) -> Change:
    """Return the change from `old` to `new`, as an arrow before `text`."""
    if math.isclose(new, old, rel_tol=1e-12):
        return Change("no change")
    return Change(f"{'▲' if new > old else '▼'} {text}", (new > old) == higher_is_better)


def change_in_points(good: float, bad: float, good_before: float, bad_before: float) -> Change:
    """Return the change in a chance of success, in percentage points. Each `bad` is its `good`'s complement."""
    # Near 1 the chances of failure hold the digits of the difference.
    new, old = (-bad, -bad_before) if good > 0.5 else (good, good_before)
    return change_of(new, old, f"{wording.number(100 * abs(new - old), 3)} points")
