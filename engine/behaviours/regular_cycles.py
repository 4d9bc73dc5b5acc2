"""Lives and repairs that vary so little that a renewed part is down only in narrow peaks.

An average would step over those peaks, and the usual lattice would blur them.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.behaviours.lives import LifeCurve, mean_life
from engine.behaviours.terms import REPAIR_EDGES

# A cycle is regular if its standard deviation is under this share of its mean.
_REGULAR = 0.04
# Cumulative hazards that span a life. The first two are its 16th and 84th percentiles, two standard deviations apart.
_HAZARDS = np.array([0.1728, 1.841, 1e-12, 1e-8, 1e-4, 0.01, 0.7, 7.0, 25.0])
# As a share of the time. The renewal lattice could not hold a peak that a narrower panel would be needed for.
_NARROWEST_PANEL = 1 / 4000


class RegularCycle(NamedTuple):
    """A life and its repair: their mean and standard deviation in hours, and times that span the first outage."""

    mean: float
    deviation: float
    first_outage: tuple[float, ...]

    def edges(self, end: float) -> np.ndarray:
        """Return times up to `end` that are close enough together for no peak to hide between them."""
        times = [self.mean]
        # The spread of the n-th failure grows with √n. At a whole cycle, the peaks have merged.
        while times[-1] < end and (spread := self.deviation * math.sqrt(times[-1] / self.mean)) < self.mean:
            times.append(times[-1] + max(6 * spread, _NARROWEST_PANEL * times[-1]))
        found = np.unique([*self.first_outage, *times])
        return found[found < end]


@lru_cache(maxsize=1024)
def regular_cycle(life: LifeCurve, repair: float, factor: float) -> RegularCycle | None:
    """Return the cycle of a life and a repair at this rate, if it is regular."""
    mean = mean_life(life, factor) + 1 / repair if factor > 0 else 0.0
    if 1 / repair >= _REGULAR * mean:
        return None
    ends = life.onset + _ages_at(life, _HAZARDS / factor)
    deviation = math.hypot((ends[1] - ends[0]) / 2, 1 / repair)
    if deviation >= _REGULAR * mean:
        return None
    repaired = ends[1] + REPAIR_EDGES / repair
    return RegularCycle(mean, deviation, (*ends.tolist(), *repaired.tolist()))


def _ages_at(life: LifeCurve, hazards: np.ndarray) -> np.ndarray:
    """Return the age at which the life reaches each cumulative hazard, by bisection on its logarithm."""
    logs, step = np.zeros(len(hazards)), 64.0
    while step > 1e-7:
        logs += np.where(life.hazard_by_age(np.exp(logs)) < hazards, step, -step)
        step /= 2
    return np.exp(logs)
