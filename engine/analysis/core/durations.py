"""A length of time that may have no meaning, and the area under a curve that only falls."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.core.averaging import Precision, edges_after, integrate

DECADES = 10.0 ** np.arange(-40, 61, 2)
_MOST_HALVINGS = 10
# Near the smallest float, where products underflow.
_NEGLIGIBLE = 1e-250

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Duration:
    """A length of time, such as a mean life.

    `hours` is None where the figure has no meaning, and infinite where the moment never comes. `note` is then a
    sentence that says why. An estimate has a 95% `interval`, and a note on how it was found.
    """

    hours: float | None
    note: str | None = None
    interval: tuple[float, float] | None = None


def area_under(curve: Curve, tolerance: float, onsets: Collection[float]) -> Duration:
    """Return the area under a reliability curve, which is the mean life. The curve may have a kink at each onset."""
    last = max(onsets, default=0.0)
    if last == 0 or curve(np.zeros(1))[0] == 0:
        return _area_of_smooth(curve, tolerance)
    edges = np.append(edges_after(onsets, last), last)
    before = float(integrate(lambda times: curve(times)[None], edges, Precision(1, tolerance)).total[0])
    if curve(np.array([last]))[0] < _NEGLIGIBLE:
        return Duration(before)
    after = _area_of_smooth(lambda times: curve(last + times), tolerance, before)
    return after if after.hours is None else replace(after, hours=before + after.hours)


def _area_of_smooth(curve: Curve, tolerance: float, beside: float = 0.0) -> Duration:
    """Return the area under a smooth curve, to within a share of itself and the area `beside` it.

    It uses the trapezoid rule over ln t, which converges geometrically on a curve that dies at both ends.
    """
    start, *coarse = curve(np.append(0.0, DECADES))
    if start == 0:
        return Duration(0.0, "It is below the demand from the start.")
    if coarse[-1] > 0 and coarse[-1] >= coarse[-2] * (1 - 1e-12):
        return Duration(math.inf, "There is a chance that it never fails.")
    areas = np.array(coarse) * DECADES
    # The curve only falls, so the area between two neighbours is at most 100 times the first's.
    matters = np.flatnonzero(areas > areas.max() * 1e-13)
    if not len(matters) or matters[0] == 0 or matters[-1] == len(areas) - 1:
        return Duration(None, "Not found: the lifetimes reach outside 1e-26 to 1e60 hours.")

    def heights(logs: np.ndarray) -> float:
        times = np.exp(logs)
        return float(curve(times) @ times)

    low, high = math.log(DECADES[matters[0] - 1]), math.log(DECADES[matters[-1] + 1])
    intervals = math.ceil(2 * (high - low))
    step = (high - low) / intervals
    area = step * heights(low + step * np.arange(intervals + 1))
    for _ in range(_MOST_HALVINGS):
        finer = (area + step * heights(low + step * (np.arange(intervals) + 0.5))) / 2
        if abs(finer - area) <= tolerance * (finer + beside):
            return Duration(finer)
        area, step, intervals = finer, step / 2, intervals * 2
    return Duration(None, "Not found: the reliability curve falls too sharply to integrate.")
