"""Solves a two-state part at many rate factors, where each factor needs a solution of its own."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

import numpy as np

from engine import progress

# Random draws of a rate, or a long sweep, come to more. They are solved on a grid of factors, 5% apart.
_MOST_FACTORS, _GRID = 300, 0.05
_COARSE_GRID = 0.15
_is_coarse = ContextVar("coarse grid", default=False)

Solver = Callable[[float, np.ndarray], np.ndarray]
"""From a factor and times to three rows: the chance of being down, of being up, and the failures per hour."""


@contextlib.contextmanager
def coarse_grid() -> Iterator[None]:
    """Within the block, interpolate wherever that is less work, from factors 15% apart. It also serves as a decorator.

    The error is far below that of sampling the rates.
    """
    before = _is_coarse.set(True)
    try:
        yield
    finally:
        _is_coarse.reset(before)


def at_each_factor(solver: Solver, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return the solver's three rows, with a column for each pair of a time and a factor."""

    def solve(factor: float, times: np.ndarray) -> np.ndarray:
        progress.step()
        return solver(factor, times)

    distinct = np.unique(factors)
    if len(distinct) == 1:
        return solve(float(distinct[0]), times)
    if distinct[0] > 0 and _is_coarse.get() and len(distinct) > 4 + np.ptp(np.log(distinct)) / _COARSE_GRID:
        return _interpolated(solve, times, factors, _COARSE_GRID)
    if len(distinct) > _MOST_FACTORS and distinct[0] > 0:
        return _interpolated(solve, times, factors, _GRID)
    result = np.empty((3, len(times)))
    for factor in distinct.tolist():
        result[:, factors == factor] = solve(factor, times[factors == factor])
    return result


def _interpolated(solve: Solver, times: np.ndarray, factors: np.ndarray, step: float) -> np.ndarray:
    """Interpolate between a grid of factors, by cubics through the logarithms."""
    below, share = np.divmod(np.log(factors) / step, 1)
    moments, moment_of = np.unique(times, return_inverse=True)
    grid = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
    logs = np.log(np.maximum([solve(float(np.exp(step * each)), moments) for each in grid], 1e-300))
    first, total = np.searchsorted(grid, below - 1), np.zeros((len(times), 3))
    for node in range(-1, 3):
        weight = np.prod([(share - other) / (node - other) for other in range(-1, 3) if other != node], axis=0)
        total += weight[:, None] * logs[first + node + 1, :, moment_of]
    result = np.where(total < -680, 0.0, np.exp(total)).T
    result[:2] /= result[:2].sum(axis=0)
    return result
