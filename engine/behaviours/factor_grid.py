"""Solves a two-state part at many rate factors, where each factor needs a solution of its own."""

from collections.abc import Callable

import numpy as np

from engine import progress

# Random draws of a rate, or a long sweep, come to more. They are solved on a grid of factors, 5% apart.
_MOST_FACTORS, _GRID = 300, 0.05

Solver = Callable[[float, np.ndarray], np.ndarray]
"""From a factor and times to three rows: the chance of being down, of being up, and the failures per hour."""


def at_each_factor(solver: Solver, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return the solver's three rows, with a column for each pair of a time and a factor."""

    def solve(factor: float, times: np.ndarray) -> np.ndarray:
        progress.step()
        return solver(factor, times)

    distinct = np.unique(factors)
    if len(distinct) == 1:
        return solve(float(distinct[0]), times)
    if len(distinct) > _MOST_FACTORS and distinct[0] > 0:
        return _interpolated(solve, times, factors)
    result = np.empty((3, len(times)))
    for factor in distinct.tolist():
        result[:, factors == factor] = solve(factor, times[factors == factor])
    return result


def _interpolated(solve: Solver, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Interpolate between a grid of factors, by cubics through the logarithms."""
    below, share = np.divmod(np.log(factors) / _GRID, 1)
    moments, moment_of = np.unique(times, return_inverse=True)
    grid = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
    logs = np.log(np.maximum([solve(float(np.exp(_GRID * each)), moments) for each in grid], 1e-300))
    first, total = np.searchsorted(grid, below - 1), np.zeros((len(times), 3))
    for node in range(-1, 3):
        weight = np.prod([(share - other) / (node - other) for other in range(-1, 3) if other != node], axis=0)
        total += weight[:, None] * logs[first + node + 1, :, moment_of]
    result = np.where(total < -680, 0.0, np.exp(total)).T
    result[:2] /= result[:2].sum(axis=0)
    return result
