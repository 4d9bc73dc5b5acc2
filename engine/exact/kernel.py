"""The compiled loops that run a tape. Points are taken in blocks, which the processor works on together."""

import math

import numpy as np

from engine.compiling import compiled

_SERIES_BELOW = 0.5
# 1 − exp(−x) = x(1 − x/2! + x²/3! − …), highest power first. The next term is below 1e-17 of the sum.
_SERIES = tuple((-1.0) ** power / math.factorial(power + 1) for power in range(14, -1, -1))


@compiled
def _exponential(rate: float, exposure: np.ndarray, down: np.ndarray, up: np.ndarray) -> None:
    """Fill in an exponential life's chances of being down and up, at each exposure.

    A series serves for small hazards, since it runs on several points per instruction, which expm1 cannot.
    """
    large = 0
    for point in range(len(exposure)):
        hazard = rate * exposure[point]
        series = 0.0
        for coefficient in _SERIES:
            series = series * hazard + coefficient
        down[point] = series * hazard
        up[point] = 1.0 - series * hazard
        large += hazard >= _SERIES_BELOW
    if large:
        for point in range(len(exposure)):
            hazard = rate * exposure[point]
            if hazard >= _SERIES_BELOW:
                up[point] = math.exp(-hazard)
                down[point] = 1.0 - up[point]


@compiled
def run_block(
    steps: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    rows: np.ndarray,
    first_row: np.ndarray,
    rates: np.ndarray,
    exposures: np.ndarray,
    exposure_of: np.ndarray,
    first: int,
    space: np.ndarray,
) -> None:
    """Run a tape in `space`, which has a row per slot, on as many points from `first` as it has columns.

    The leaves are as in `LeafValues`.
    """
    width = min(space.shape[1], exposures.shape[1] - first)
    space[0] = 1.0
    for step in range(len(steps)):
        start, stop, out, size = steps[step, 0], steps[step, 1], steps[step, 4], steps[step, 5]
        if start < 0 and first_row[stop] < 0:
            exposure = exposures[exposure_of[stop], first : first + width]
            _exponential(rates[stop], exposure, space[out], space[out + 1])
        elif start < 0:
            for value in range(size):
                row = rows[first_row[stop] + value, first : first + width]
                for point in range(width):
                    space[out + value, point] = row[point]
        else:
            space[out : out + size] = 0.0
            for term in range(start, stop):
                # Unsigned indexes spare the check for negative ones, which would stop vectorising.
                a = np.uint64(steps[step, 2] + terms[term, 0])
                b = np.uint64(steps[step, 3] + terms[term, 1])
                to = np.uint64(out + terms[term, 2])
                weight = weights[term]
                for along in range(np.uint64(terms[term, 3])):
                    for point in range(width):
                        space[to + along, point] += weight * space[a + along, point] * space[b, point]


@compiled
def run_tape(
    steps: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    slots: int,
    block: int,
    rows: np.ndarray,
    first_row: np.ndarray,
    rates: np.ndarray,
    exposures: np.ndarray,
    exposure_of: np.ndarray,
    wanted: np.ndarray,
) -> np.ndarray:
    """Run a tape on `block` points at a time, and return the values of the `wanted` slots, a column per point."""
    points = exposures.shape[1]
    result = np.empty((len(wanted), points))
    space = np.empty((slots, block))
    for first in range(0, points, block):
        run_block(steps, terms, weights, rows, first_row, rates, exposures, exposure_of, first, space)
        for position in range(len(wanted)):
            for point in range(min(block, points - first)):
                result[position, first + point] = space[wanted[position], point]
    return result


@compiled
def possible_slots(steps: np.ndarray, terms: np.ndarray, slots: int) -> np.ndarray:
    """Return which slots can be above 0, by running the tape on truth values, which no underflow can hide."""
    possible = np.zeros(slots, dtype=np.bool_)
    possible[0] = True
    for step in range(len(steps)):
        start, stop, a, b, out, size = steps[step]
        possible[out : out + size] = start < 0
        if start >= 0:
            for term in range(start, stop):
                if possible[b + terms[term, 1]]:
                    for along in range(terms[term, 3]):
                        possible[out + terms[term, 2] + along] |= possible[a + terms[term, 0] + along]
    return possible


@compiled
def stays_in_bounds(steps: np.ndarray, terms: np.ndarray, slots: int) -> bool:
    """Return whether every term that the tape runs, and every slot that it reads or writes, exists."""
    for step in range(len(steps)):
        start, stop, a, b, out, size = steps[step]
        if start < -1 or min(a, b, out, size) < 0 or max(a, b, out, size) > slots or out + size > slots:
            return False
        if start >= 0 and stop > len(terms):
            return False
        for term in range(start, stop if start >= 0 else start):
            left, right, to, length = terms[term]
            if min(left, right, to, length) < 0 or max(a + left, out + to) + length > slots or b + right >= slots:
                return False
    return True
