"""Works out a <histogram> both ways: the specification and SCRAM give its bins different meanings.

A bin is an upper bound and an expression. In the specification the expression is the value, and the bin's width is its
weight. In SCRAM the expression is the weight, and the value is uniform between the bin's bounds.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

Reading = Literal["the specification", "SCRAM"]
SPECIFICATION: Reading = "the specification"
SCRAM: Reading = "SCRAM"


class Moments(NamedTuple):
    mean: float
    variance: float


class Histogram(NamedTuple):
    """A <histogram> as it is written.

    `bounds` rise, from the first bin's lower bound. `entries` are the bins' expressions.
    """

    bounds: tuple[float, ...]
    entries: tuple[Moments, ...]

    def moments(self, reading: Reading) -> Moments | None:
        """Return the mean and variance of its value, or None if it has no meaning by this reading."""
        if reading == SPECIFICATION:
            return _mixture([high - low for low, high in pairwise(self.bounds)], self.entries)
        uniforms = [Moments((low + high) / 2, (high - low) ** 2 / 12) for low, high in pairwise(self.bounds)]
        return _mixture([entry.mean for entry in self.entries], uniforms)

    def readings_agree(self) -> bool:
        one, other = self.moments(SPECIFICATION), self.moments(SCRAM)
        return one is not None and other is not None and math.isclose(one.mean, other.mean)

    def both_means(self) -> str:
        means = {reading: self.moments(reading) for reading in (SPECIFICATION, SCRAM)}
        return " and ".join(f"{f'{each.mean:.6g}' if each else 'none'} by {reading}" for reading, each in means.items())


def _mixture(weights: Sequence[float], parts: Sequence[Moments]) -> Moments | None:
    total = math.fsum(weights)
    if min(weights) < 0 or not total:
        return None
    shared = [(weight / total, part) for weight, part in zip(weights, parts, strict=True)]
    mean = math.fsum(share * part.mean for share, part in shared)
    return Moments(mean, math.fsum(share * (part.variance + (part.mean - mean) ** 2) for share, part in shared))
