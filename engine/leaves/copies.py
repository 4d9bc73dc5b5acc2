"""Joins identical, independent copies with any number of levels, without visiting each copy.

Distributions have a row per level, ascending, and a column per point.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy import special

from engine import limits
from engine.chances import lowest_of, shares, tails
from engine.errors import LimitError
from engine.leaves.two_state import binomial, join_copies
from engine.model.sums import distinct_sums
from engine.schema.levels import Levels, common_denominator, from_whole_numbers, simplest, whole_numbers

Value = TypeVar("Value")


def is_absent(combine: str, count: int, k: int | None) -> bool:
    return count == 0 or (combine in ("k_of_n", "standby") and count < (k or 1))


def joined_levels(levels: Levels, combine: str, count: int, k: int | None) -> Levels:
    if is_absent(combine, count, k):
        return (0,)
    if combine == "xor":
        if levels[0] > 0:
            return (1,)
        return (0, 1) if len(levels) > 1 else (0,) if count == 1 else (1,)
    return _sum_levels(levels, count) if combine == "sum" and count > 1 else levels


@lru_cache(maxsize=64)
def _sum_levels(levels: Levels, count: int) -> Levels:
    if len(levels) == 2:
        return tuple(simplest(levels[0] * (count - high) + levels[1] * high) for high in range(count + 1))
    denominator = common_denominator(levels)
    numbers = whole_numbers(levels, denominator, levels[-1] * count)
    return from_whole_numbers(_by_squaring(numbers, count, distinct_sums), denominator)


def _by_squaring(one: Value, count: int, join: Callable[[Value, Value], Value]) -> Value:
    result = one
    for bit in bin(count)[3:]:
        result = join(result, result)
        if bit == "1":
            result = join(result, one)
    return result


def joined_distribution(levels: Levels, one: np.ndarray, combine: str, count: int, k: int | None) -> np.ndarray:
    """Return the distribution over `joined_levels`, from that of one copy."""
    if len(joined_levels(levels, combine, count, k)) == 1:
        return np.ones((1, one.shape[1]))
    if combine == "xor":
        return np.stack(join_copies("xor", one[0], one[1:].sum(axis=0), np.array(count), np.array(1)))
    if count == 1:
        return one
    if combine == "series":
        return lowest_of(one, count)
    if combine == "parallel":
        return lowest_of(one[::-1], count)[::-1]
    if combine == "k_of_n":
        return _kth_highest(one, count, k or 1)
    return binomial(count, one[0], one[1]) if len(levels) == 2 else _sum_of(levels, one, count)


def _kth_highest(one: np.ndarray, count: int, k: int) -> np.ndarray:
    """Return the distribution of the k-th highest copy: fewer than k are above a level, and enough others are at it."""
    if one.size * k > limits.WORK / 1000:
        raise LimitError(f"A vote for {k:,} copies at {one.shape[1]:,} points is too much work. Use fewer points.")
    below, above = tails(one)
    higher = np.arange(k)[:, None]
    rows = []
    for level in range(len(one)):
        at_share = shares(one[level], below[level])[0]
        enough = special.betainc(k - higher, count - k + 1, at_share)
        chances = binomial(count, one[level] + below[level], above[level], most=k - 1)
        rows.append((chances * enough).sum(axis=0))
    return np.array(rows)


def _sum_of(levels: Levels, one: np.ndarray, count: int) -> np.ndarray:
    Spread = tuple[np.ndarray, np.ndarray]

    def add(left: Spread, right: Spread) -> Spread:
        if len(left[0]) * right[1].size > limits.WORK / 20:
            raise LimitError(f"The sum of {count:,} copies is too much work at so many points. Use fewer points.")
        sums = distinct_sums(left[0], right[0])
        total = np.zeros((len(sums), one.shape[1]))
        for value, chances in zip(*right, strict=True):
            total[np.searchsorted(sums, left[0] + value)] += left[1] * chances
        return sums, total

    numbers = whole_numbers(levels, common_denominator(levels), levels[-1] * count)
    return _by_squaring((numbers, one), count, add)[1]
