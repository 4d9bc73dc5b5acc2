"""Joins identical, independent copies of a two-state component, by closed forms."""

import math

import numpy as np
from scipy import special

from engine.chances import DownUp, all_of


def join_copies(combine: str, down: np.ndarray, up: np.ndarray, count: np.ndarray, k: np.ndarray) -> DownUp:
    """Join copies in any way but `sum`. It needs count ≥ 1, and count ≥ k for a vote."""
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
    """Join copies as `join_copies` does, stacked, for counts that may be too few or lie between whole numbers."""

    def whole(numbers: np.ndarray) -> np.ndarray:
        joined_down, joined_up = join_copies(combine, down, up, np.maximum(numbers, k), k)
        return np.stack([np.where(numbers >= k, joined_down, 1.0), np.where(numbers >= k, joined_up, 0.0)])

    fewer = np.floor(counts)
    share = counts - fewer
    return (1 - share) * whole(fewer) + share * whole(fewer + 1) if share.any() else whole(fewer)


def binomial(count: int, miss: np.ndarray, hit: np.ndarray, most: int | None = None) -> np.ndarray:
    """Return the chance of 0, 1, … `most` hits in `count` trials: a row per number and a column per point."""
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
