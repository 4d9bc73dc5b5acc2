"""Levels as exact numbers, so that 0.1 + 0.2 and 0.3 are one level."""

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import lru_cache

import numpy as np

Level = int | Fraction
Levels = tuple[Level, ...]


def simplest(value: Level) -> Level:
    """Return a whole number as an int, which hashes and adds far faster than a fraction."""
    return value.numerator if value.denominator == 1 else value


@lru_cache(maxsize=4096)
def exact_level(value: float) -> Level:
    """Return the number that a float stands for: 0.1 is 1/10, and 0.3333333333333333 is 1/3."""
    if abs(value) < 2**53 and value == int(value):
        return int(value)
    written = Fraction(f"{value:.15g}")
    small_ratio = written.limit_denominator(1000)
    return simplest(small_ratio if float(small_ratio) == value else written)


def level_text(level: Level | float) -> str:
    return f"{float(level):,.12g}"


def common_denominator(levels: Iterable[Level]) -> int:
    return math.lcm(*{level.denominator for level in levels})


def least_common_multiple(values: Collection[Level]) -> Fraction:
    """Return the least number that is a whole multiple of each of the values."""
    return Fraction(math.lcm(*(each.numerator for each in values)), math.gcd(*(each.denominator for each in values)))


def whole_numbers(levels: Levels, denominator: int, largest: Level) -> np.ndarray:
    """Return the levels times `denominator`, in an array wide enough for results up to the level `largest`."""
    scaled = [level.numerator * (denominator // level.denominator) for level in levels]
    return np.array(scaled, dtype=np.int64 if largest * denominator < 2**62 else object)


def from_whole_numbers(numbers: np.ndarray, denominator: int) -> Levels:
    if denominator == 1:
        return tuple(numbers.tolist())
    return tuple(simplest(Fraction(number, denominator)) for number in numbers.tolist())
