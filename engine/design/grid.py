"""Joins two nodes' options quickly, where one score orders them and resources come in few steps.

A table over the totals of the resources keeps the best pair for each, with no sorting.
"""

import math
from collections.abc import Callable

import numpy as np

from engine.design.dominance import Cone, rounded
from engine.design.loops import best_per_cell
from engine.design.options import Options
from engine.design.tree import Branch

_MOST_CELLS = 2**22
_MOST_RESOURCES = 20
_MOST_WEIGHTS = 100_000
_PAIRS_AT_ONCE = 10_000_000


def best_on_grid(
    branch: Branch, cone: Cone, x: Options, y: Options, limits: np.ndarray, tick: Callable[[], None]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the rows of x and of y that make the undominated pairs, by ascending first resource.

    Return None where there are several scores, or too many totals for a table.
    """
    cells = math.prod((limits + 1).tolist())
    if cells > min(_MOST_CELLS, 1000 + 30 * len(x) * len(y)) or len(limits) > _MOST_RESOURCES:
        return None
    sides = _single_score(branch, cone, x, y)
    if sides is None:
        return None
    if len(x) >= len(y):
        return _best_pairs(sides.transpose(1, 0, 2), x, y, limits, tick)
    return _best_pairs(sides, y, x, limits, tick)[::-1]


def _single_score(branch: Branch, cone: Cone, x: Options, y: Options) -> np.ndarray | None:
    """Return the weights of the only score that differs between pairs, or None if several do.

    They go by x's value, y's value, and the side of the odds: failure, then success.
    """
    if cone.kind != "listed" or cone.edge_count * branch.left.size * branch.right.size > _MOST_WEIGHTS:
        return None
    terms = branch.terms

    def weights(edge: np.ndarray) -> np.ndarray:
        table = np.zeros((branch.left.size, branch.right.size))
        np.add.at(table, (terms.left, terms.right), edge[terms.out] * terms.weight)
        return table

    # Round a shared node, most edges measure only that a conditional distribution sums to 1.
    varying = [edge for edge in cone.listed if cone.edge_count == 1 or not _is_constant(weights(edge), x, y)]
    if len(varying) > 1:
        return None
    edge = varying[0] if varying else cone.listed[0]
    # A factor has no other side, which leaves its score divided by a constant.
    return np.stack([weights(edge), weights((1 - edge) * branch.is_distribution)], axis=-1)


def _is_constant(weights: np.ndarray, x: Options, y: Options) -> bool:
    def is_same(values: np.ndarray) -> bool:
        return bool(np.all(np.abs(values - values[0]) <= 1e-13 * values[0]))

    by_x, by_y = x.vectors @ weights, y.vectors @ weights.T
    return (is_same(by_x) and is_same(y.vectors @ by_x[0])) or (is_same(by_y) and is_same(x.vectors @ by_y[0]))


def _best_pairs(
    sides: np.ndarray, x: Options, y: Options, limits: np.ndarray, tick: Callable[[], None]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the best pair at each total of resources, where it beats every cheaper total's.

    `sides` is indexed by y's value first. The inner loop runs along x, which should be the longer.
    """
    shape = (limits + 1).astype(np.int64)
    strides = np.append(np.cumprod(shape[:0:-1])[::-1], 1)
    x_cell, y_cell = ((side.use @ strides).astype(np.int64) for side in (x, y))
    best_odds, best_pair = np.full(shape.prod(), np.inf), np.empty((shape.prod(), 3))
    x_side = np.ascontiguousarray(x.vectors.T), np.ascontiguousarray(x.use.T), x_cell, x.tie_break
    chunk = max(1, _PAIRS_AT_ONCE // x.vectors.size)
    for first in range(0, len(y), chunk):
        tick()
        rows = slice(first, first + chunk)
        weights = (y.vectors[rows] @ sides.reshape(len(sides), -1)).reshape(-1, x.vectors.shape[1], 2)
        best_per_cell(
            *x_side, weights, limits - y.use[rows], y_cell[rows], y.tie_break[rows], first, best_odds, best_pair
        )
    odds = lowest = rounded(best_odds).reshape(shape)
    for axis in range(len(shape)):
        lowest = np.minimum.accumulate(lowest, axis=axis)
    beats_cheaper = odds < np.inf
    for axis in range(len(shape)):
        beats_cheaper.swapaxes(0, axis)[1:] &= odds.swapaxes(0, axis)[1:] < lowest.swapaxes(0, axis)[:-1]
    kept = np.flatnonzero(beats_cheaper)
    return best_pair[kept, 1].astype(np.int64), best_pair[kept, 2].astype(np.int64)
