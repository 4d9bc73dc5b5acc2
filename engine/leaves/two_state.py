"""The chance that one copy of a two-state component is down, and that it is up.

Both are computed directly, never one from the other, so each keeps its digits when small.
A rate factor m multiplies the hazard: the reliability R becomes R to the power m.
"""

import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np
from scipy import special

from engine.schema.fields import Component, Life
from engine.schema.formula import failed_by

DownUp = tuple[np.ndarray, np.ndarray]
_FORMULA = "formula "


def behaviour(component: Component) -> tuple[str, float, float]:
    """The kind of a two-state component, and that kind's two parameters."""
    if component.failure_rate is not None:
        return (
            "repaired" if component.repair_rate else "exponential",
            component.failure_rate,
            component.repair_rate or 0,
        )
    if component.life:
        return _of_life(component.life)
    if component.reliability is not None:
        return "constant", complement(component.reliability), component.reliability
    down = component.failure_probability or 0.0
    return "constant", down, complement(down)


def _of_life(life: Life) -> tuple[str, float, float]:
    first, second = (life.mu, life.sigma) if life.distribution == "lognormal" else (life.shape, life.scale)
    return _FORMULA + life.formula if life.formula else life.distribution, first or 0, second or 0


def complement(probability: float) -> float:
    """1 − p for the decimal that was written: 0.999999999999 leaves 1e-12, not 0.99998e-12."""
    return float(1 - Decimal(repr(probability)))


def log_of(chance: np.ndarray, complement: np.ndarray) -> np.ndarray:
    """ln(chance), from whichever of the two is known more precisely."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement), np.log(chance))


def _gamma(shape: np.ndarray, scale: np.ndarray, times: np.ndarray) -> np.ndarray:
    ages = times / scale
    survives = special.gammaincc(shape, ages)
    hazard = -log_of(survives, special.gammainc(shape, ages))
    if (is_far := (survives < 1e-200) & np.isfinite(ages)).any():
        # The chance has underflowed, but a small factor may bring it back. Legendre's fraction gives its logarithm.
        shape, ages, tail = np.broadcast_to(shape, ages.shape)[is_far], ages[is_far], np.zeros(1)
        for term in range(60, 0, -1):
            tail = term * (term - shape) / (ages + 2 * term + 1 - shape - tail)
        hazard[is_far] = ages - shape * np.log(ages) + special.gammaln(shape) + np.log(ages + 1 - shape - tail)
    return hazard


_CUMULATIVE_HAZARDS: dict[str, Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]] = {
    "exponential": lambda rate, _, times: rate * times,
    "weibull": lambda shape, scale, times: (times / scale) ** shape,
    "gamma": _gamma,
    "lognormal": lambda mu, sigma, times: -special.log_ndtr((mu - np.log(times)) / sigma),
    "constant": lambda down, up, _: -log_of(up, down),
}


def _unscaled(kind: str, first: np.ndarray, second: np.ndarray, times: np.ndarray) -> np.ndarray:
    if kind.startswith(_FORMULA):
        return -np.log1p(-failed_by(kind.removeprefix(_FORMULA), times))
    return _CUMULATIVE_HAZARDS[kind](first, second, times)


def cumulative_hazard(life: Life, times: np.ndarray) -> np.ndarray:
    kind, first, second = _of_life(life)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return _unscaled(kind, np.array(first), np.array(second), times)


def hazard_rate(life: Life, times: np.ndarray) -> np.ndarray:
    """By a difference of the fourth order, good to about 1e-11. It is 0 once failure is certain, and at time 0."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        wide, near = (
            cumulative_hazard(life, times * math.exp(step)) - cumulative_hazard(life, times * math.exp(-step))
            for step in (2e-4, 1e-4)
        )
        return np.nan_to_num((8 * near - wide) / (12e-4 * times), nan=0.0, posinf=0.0, neginf=0.0)


def down_and_up(kind: str, parameters: np.ndarray, times: np.ndarray, factors: np.ndarray) -> DownUp:
    """`parameters` has a row per component. `factors` and the results add a column per point."""
    first, second = parameters[:, :1], parameters[:, 1:]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        if kind == "repaired":
            failure, repair = first * factors, second
            total = failure + repair
            down = failure / total * -np.expm1(-total * times)
            return down, (repair + failure * np.exp(-total * times)) / total
        hazard = np.where(factors > 0, _unscaled(kind, first, second, times) * factors, 0.0)
    down, up = -np.expm1(-hazard), np.exp(-hazard)
    if kind == "constant":
        return np.where(factors == 1, first, down), np.where(factors == 1, second, up)
    return down, up


def all_of(chance: np.ndarray, complement: np.ndarray, count: np.ndarray | float) -> DownUp:
    """The chance that an event happens in all of `count` trials, and that it does not."""
    with np.errstate(invalid="ignore"):
        exponent = np.where(np.asarray(count) > 0, count * log_of(chance, complement), 0.0)
    return np.exp(exponent), -np.expm1(exponent)


def join_copies(combine: str, down: np.ndarray, up: np.ndarray, count: np.ndarray, k: np.ndarray) -> DownUp:
    """Closed forms for every way of joining but `sum`. Needs count ≥ 1, and count ≥ k for a vote."""
    if combine == "parallel":
        return all_of(down, up, count)
    if combine == "series":
        return all_of(up, down, count)[::-1]
    if combine == "k_of_n":
        return special.betainc(count - k + 1, k, down), special.betainc(k, count - k + 1, up)
    one_down = count * down * all_of(up, down, count - 1)[0]
    several_down = np.where(count > 1, special.betainc(2, np.maximum(count - 1, 1), down), 0.0)
    return one_down, all_of(up, down, count)[0] + several_down


def join_any_counts(combine: str, down: np.ndarray, up: np.ndarray, counts: np.ndarray, k: np.ndarray) -> np.ndarray:
    """As `join_copies`, stacked, for counts that may be too few to work, or lie between whole numbers."""

    def whole(numbers: np.ndarray) -> np.ndarray:
        joined_down, joined_up = join_copies(combine, down, up, np.maximum(numbers, k), k)
        return np.stack([np.where(numbers >= k, joined_down, 1.0), np.where(numbers >= k, joined_up, 0.0)])

    fewer = np.floor(counts)
    share = counts - fewer
    return (1 - share) * whole(fewer) + share * whole(fewer + 1) if share.any() else whole(fewer)


def binomial(count: int, miss: np.ndarray, hit: np.ndarray, most: int | None = None) -> np.ndarray:
    """The chance of 0, 1, … `most` hits in `count` trials: a row per number and a column per point."""
    hits = np.arange((count if most is None else most) + 1)[:, None]
    if count <= 60:
        ways = np.array([float(math.comb(count, number)) for number in range(len(hits))])[:, None]
        return ways * hit**hits * miss ** (count - hits)
    from scipy.stats import binom  # Slow to import, and rarely needed.

    hit_is_rarer = hit <= miss
    rarer = np.minimum(hit, miss)
    # scipy overflows on a chance near the smallest float, where two or more events cannot happen anyway.
    events = np.where(hit_is_rarer, hits, count - hits)
    tiny = np.where(events == 0, 1.0, np.where(events == 1, count * rarer, 0.0))
    return np.where(rarer < 1e-200, tiny, binom.pmf(events, count, np.maximum(rarer, 1e-200)))
