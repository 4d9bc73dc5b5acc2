"""Time ratios, and whether they grow in a straight line."""

from typing import NamedTuple

import numpy as np

from engine.method_timing.record import Growth, Optimisation

_LEAST_POINTS = 3
_STRAIGHT = "grows in a straight line over these sizes"


class Fit(NamedTuple):
    """A least-squares line, as its values at the measured sizes. `shape` says in words how well it holds."""

    line: np.ndarray
    r_squared: float
    shape: str

    @property
    def is_straight(self) -> bool:
        return self.shape == _STRAIGHT


def time_ratios(growth: Growth, slower: str, faster: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the sizes at which both methods were measured, and the ratio of their medians there."""
    both = [point for point in growth.points if slower in point.timings and faster in point.timings]
    ratios = [point.timings[slower].median / point.timings[faster].median for point in both]
    return np.array([point.components for point in both], dtype=float), np.array(ratios)


def fit_line(sizes: np.ndarray, ratios: np.ndarray) -> Fit | None:
    """Fit a line to the ratios, and judge whether they follow it. Return None for too few points, or equal ones.

    A high R² is not enough: a parabola must not fit far better.
    """
    if len(np.unique(sizes)) < _LEAST_POINTS or np.ptp(ratios) == 0:
        return None
    line, parabola = (np.polynomial.Polynomial.fit(sizes, ratios, degree) for degree in (1, 2))
    missed, missed_by_parabola = (float(((ratios - fit(sizes)) ** 2).sum()) for fit in (line, parabola))
    r_squared = 1 - missed / float(((ratios - ratios.mean()) ** 2).sum())
    bends = len(sizes) > _LEAST_POINTS + 1 and r_squared < 0.99 and missed_by_parabola < missed / 3
    if line.coef[1] <= 0:
        shape = "does not grow with the number of components"
    elif bends:
        shape = f"does not grow in a straight line: it bends {'upward' if parabola.coef[2] > 0 else 'downward'}"
    elif r_squared < 0.9:
        shape = "does not grow in a straight line: the points scatter round it"
    else:
        shape = _STRAIGHT
    return Fit(line(sizes), r_squared, shape)


def sqp_ratio(optimisation: Optimisation, slower: str, faster: str) -> float | None:
    """Return the ratio of two methods' SQP times per design evaluated, or None if either did not run.

    It is per design since rounding sends each method down a slightly different path.
    """
    descents = optimisation.descents
    if slower not in descents or faster not in descents:
        return None
    return descents[slower].per_design.median / descents[faster].per_design.median
