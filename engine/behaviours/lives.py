"""The distributions of a `life`: the keys that each takes, and its hazard over time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.chances import DownUp, from_hazard, log_of
from engine.errors import Fault, quoted
from engine.schema.fields import Life
from engine.schema.formula import failed_by

_LOG_AGES = np.linspace(-30, 50, 16_001)


class LifeKey(NamedTuple):
    """A key of a life, with the hint that the editor shows in its empty box, and any tooltip."""

    name: str
    hint: str = ""
    is_hours: bool = False
    is_needed: bool = True
    meaning: str = ""


_SCALE = LifeKey("scale", "such as 5 years", is_hours=True)
_LOCATION = LifeKey(
    "location", "none", is_hours=True, is_needed=False, meaning="The failure-free time: nothing fails before it."
)
LIFE_KEYS = {
    "weibull": (LifeKey("shape", "above 1 for wear-out"), _SCALE, _LOCATION),
    "gamma": (LifeKey("shape"), _SCALE, _LOCATION),
    "lognormal": (LifeKey("mu", "mean of ln(hours)"), LifeKey("sigma", "its deviation"), _LOCATION),
    "formula": (LifeKey("formula", "1 - exp(-1e-4 * t)"),),
}


def life_title(distribution: str) -> str:
    """Return a distribution in words, such as "a Weibull life"."""
    return {"formula": "a formula", "weibull": "a Weibull life"}.get(distribution, f"a {distribution} life")


def life_faults(life: Life) -> Iterator[Fault]:
    """Yield each key that the life's distribution needs and lacks, or has and does not take."""
    keys = {key.name: key for key in LIFE_KEYS[life.distribution]}
    for name, value in life:
        if name in keys and value is None and keys[name].is_needed:
            yield ("life",), f"a {life.distribution} life needs {quoted(name)}."
        elif name not in (*keys, "distribution") and value is not None:
            *others, last = keys
            taken = f"{', '.join(others)} and {last}" if others else last
            yield ("life", name), f"a {life.distribution} life takes only {taken}."


def _gamma_hazard(shape: np.ndarray, scale: np.ndarray, times: np.ndarray) -> np.ndarray:
    ages = times / scale
    survives = special.gammaincc(shape, ages)
    hazard = -log_of(survives, special.gammainc(shape, ages))
    is_far = (survives < 1e-200) & np.isfinite(ages)
    if is_far.any():
        # The chance has underflowed, but a small factor may bring it back. Legendre's fraction gives its logarithm.
        shape, ages, tail = np.broadcast_to(shape, ages.shape)[is_far], ages[is_far], np.zeros(1)
        for term in range(60, 0, -1):
            tail = term * (term - shape) / (ages + 2 * term + 1 - shape - tail)
        hazard[is_far] = ages - shape * np.log(ages) + special.gammaln(shape) + np.log(ages + 1 - shape - tail)
    return hazard


_CUMULATIVE_HAZARDS: dict[str, Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]] = {
    "weibull": lambda shape, scale, times: (times / scale) ** shape,
    "gamma": _gamma_hazard,
    "lognormal": lambda mu, sigma, times: -special.log_ndtr((mu - np.log(times)) / sigma),
}


@dataclass(frozen=True)
class LifeFamily:
    """A distribution without its parameters, so that all the lives that have it can be solved as one array."""

    distribution: str
    formula: str | None
    has_location: bool

    def cumulative_hazard(self, first: np.ndarray, second: np.ndarray, ages: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            if self.formula:
                return -np.log1p(-failed_by(self.formula, ages))
            return _CUMULATIVE_HAZARDS[self.distribution](first, second, ages)

    def __call__(self, parameters: np.ndarray, times: np.ndarray, factors: np.ndarray) -> DownUp:
        ages = np.maximum(times - parameters[:, 2:], 0.0) if self.has_location else times
        return from_hazard(self.cumulative_hazard(parameters[:, :1], parameters[:, 1:2], ages), factors)


class LifeCurve(NamedTuple):
    """One life's hazard over time. `parameters` are shape and scale, or mu and sigma, and then the location.

    An age is a time less the location.
    """

    family: LifeFamily
    parameters: tuple[float, ...]

    @property
    def onset(self) -> float:
        """The time from which failures set in, perhaps abruptly."""
        return self.parameters[2]

    @property
    def _spread(self) -> float:
        """About the standard deviation of ln(age) at failure. It is 1 for a formula, whose spread is not known."""
        first, second, _ = self.parameters
        spreads = {"weibull": 1 / (first or 1), "gamma": abs(first or 1) ** -0.5, "lognormal": second}
        return spreads.get(self.family.distribution, 1.0)

    def hazard_by_age(self, ages: np.ndarray) -> np.ndarray:
        """Return the cumulative hazard at each age."""
        first, second, _ = self.parameters
        return self.family.cumulative_hazard(np.array(first), np.array(second), ages)

    def cumulative_hazard(self, times: np.ndarray) -> np.ndarray:
        return self.hazard_by_age(np.maximum(times - self.onset, 0.0))

    def hazard_rate(self, times: np.ndarray) -> np.ndarray:
        """Return the hazard per hour, by a difference of the fourth order that is good to about 1e-11.

        It is 0 up to the onset, and once failure is certain.
        """
        ages, finer = np.maximum(times - self.onset, 0.0), min(100 * self._spread, 1.0)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            wide, near = (
                self.hazard_by_age(ages * math.exp(step)) - self.hazard_by_age(ages * math.exp(-step))
                for step in (2e-4 * finer, 1e-4 * finer)
            )
            return np.nan_to_num((8 * near - wide) / (12e-4 * finer * ages), nan=0.0, posinf=0.0, neginf=0.0)

    def log_table(self, factor: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the logarithms of rising times and of the cumulative hazard at each, from which to draw lives."""
        hazards = factor * self.hazard_by_age(np.exp(_LOG_AGES))
        log_times = np.log(self.onset + np.exp(_LOG_AGES)) if self.onset else _LOG_AGES
        return log_times, np.log(np.clip(np.nan_to_num(hazards), 1e-300, 1e300))


def curve_of(life: Life) -> LifeCurve:
    first, second = (life.mu, life.sigma) if life.distribution == "lognormal" else (life.shape, life.scale)
    family = LifeFamily(life.distribution, life.formula, has_location=bool(life.location))
    return LifeCurve(family, (first or 0.0, second or 0.0, life.location or 0.0))


@lru_cache(maxsize=1024)
def mean_life(curve: LifeCurve, factor: float) -> float:
    """Return the mean of a life whose hazard is multiplied by `factor`."""
    if curve.family.distribution == "weibull":
        shape, scale, location = curve.parameters
        return location + scale * math.exp(min(math.lgamma(1 + 1 / shape) - math.log(factor) / shape, 500))
    coarse = np.arange(-150.0, 300)
    areas = coarse - factor * curve.hazard_by_age(np.exp(coarse))
    low, high = coarse[np.flatnonzero(areas > areas.max() - 40)[[0, -1]]]
    logs = np.linspace(low - 1, high + 1, 40_001)
    return curve.onset + float(np.exp(logs - factor * curve.hazard_by_age(np.exp(logs))).sum() * (logs[1] - logs[0]))
