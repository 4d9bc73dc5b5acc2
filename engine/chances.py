"""Arithmetic on probabilities that keeps the digits of those near 0 and near 1."""

from decimal import Decimal

import numpy as np

DownUp = tuple[np.ndarray, np.ndarray]
"""The chance of being down, and of being up. Each is computed directly, never from the other."""


def complement(probability: float) -> float:
    """Return 1 − p for the decimal that was written: 0.999999999999 leaves 1e-12, not 0.99998e-12."""
    return float(1 - Decimal(repr(probability)))


def log_of(chance: np.ndarray, complement: np.ndarray) -> np.ndarray:
    """Return ln(chance), from whichever of the two is known more precisely."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement), np.log(chance))


def from_hazard(cumulative_hazard: np.ndarray, factors: np.ndarray) -> DownUp:
    """Return the chances of a part with this cumulative hazard. A rate factor m makes its reliability R into R ** m."""
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = np.where(factors > 0, cumulative_hazard * factors, 0.0)
    return -np.expm1(-scaled), np.exp(-scaled)


def exponential(rates: np.ndarray, times: np.ndarray, factors: np.ndarray) -> DownUp:
    """Return the chances of parts that are never repaired. A row of `rates` starts with a part's failure rate."""
    with np.errstate(over="ignore", invalid="ignore"):
        return from_hazard(rates[:, :1] * times, factors)


def repaired(rates: np.ndarray, times: np.ndarray, factors: np.ndarray) -> DownUp:
    """Return the chances of repaired parts that start working. A row of `rates` has a failure and a repair rate."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        failure, repair = rates[:, :1] * factors, rates[:, 1:]
        total = failure + repair
        return failure / total * -np.expm1(-total * times), (repair + failure * np.exp(-total * times)) / total


def all_of(chance: np.ndarray, complement: np.ndarray, count: np.ndarray | float) -> DownUp:
    """Return the chance that an event happens in all of `count` trials, and that it does not."""
    with np.errstate(invalid="ignore"):
        exponent = np.where(np.asarray(count) > 0, count * log_of(chance, complement), 0.0)
    return np.exp(exponent), -np.expm1(exponent)


def tails(one: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each level, the chance of being below it and of being above it."""
    none = np.zeros_like(one[:1])
    below = np.concatenate([none, np.cumsum(one[:-1], axis=0)])
    above = np.concatenate([np.cumsum(one[:0:-1], axis=0)[::-1], none])
    return below, above


def shares(part: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each of two chances as a share of their sum."""
    total = part + rest
    safe = np.where(total > 0, total, 1.0)
    return part / safe, np.where(total > 0, rest / safe, 1.0)


def lowest_of(one: np.ndarray, count: np.ndarray | float) -> np.ndarray:
    """Return the distribution of the lowest of `count` copies, from that of `one`. `count` need not be whole."""
    # All copies are at a level or above it, and not all are above it.
    below, above = tails(one)
    at_share, above_share = shares(one, above)
    return all_of(one + above, below, count)[0] * all_of(above_share, at_share, count)[1]
