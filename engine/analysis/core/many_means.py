"""Means over time of many curves at once, each on Gauss–Legendre panels that are halved as far as it needs."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from engine import progress
from engine.analysis.core.averaging import points_and_weights
from engine.errors import LimitError

Curves = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From a curve's number and a time for each point, to rows of figures with a column per point."""

_MOST_HALVINGS, _MOST_GROWTH = 80, 30
# A panel may be off by the tolerance times this share of the whole area, however little it holds itself.
_SHARE_OF_THE_WHOLE = 0.05
_NODES, _WEIGHTS = (each[0] for each in points_and_weights(np.array([-1.0]), np.array([2.0])))
_TO_COEFFICIENTS = legendre.legvander(_NODES, 5) * _WEIGHTS[:, None] * (np.arange(6) + 0.5)


def many_means(
    curves: Curves, count: int, edges: np.ndarray, spans: Sequence[tuple[float, float]], tolerance: float, watched: int
) -> np.ndarray:
    """Return the mean of each figure, over each span, for each of `count` curves, in that order of axes.

    Each span starts and ends at one of `edges`. Panels are halved for the sake of the first `watched` figures.
    """
    curve = np.repeat(np.arange(count), len(edges) - 1)
    starts, widths = np.tile(edges[:-1], count), np.tile(np.diff(edges), count)
    most, whole, means = _MOST_GROWTH * len(curve), None, 0.0
    for _ in range(_MOST_HALVINGS):
        progress.step()
        times, weights = points_and_weights(starts, widths)
        values = curves(np.repeat(curve, times.shape[1]), times.ravel()).reshape(-1, *times.shape)
        areas = np.einsum("fpn,pn->fp", values, weights)
        if whole is None:
            whole = _by_curve(areas[:watched], curve, count)
        allowed = tolerance * (areas[:watched] + _SHARE_OF_THE_WHOLE * whole[:, curve])
        is_open = (widths * _errors(values[:watched]) > allowed).any(axis=0)
        middles = starts + widths / 2
        shares = (~is_open * (start < middles) * (middles < end) / (end - start) for start, end in spans)
        means = means + np.stack([_by_curve(areas * each, curve, count) for each in shares], axis=1)
        if not is_open.any():
            return np.asarray(means)
        curve, widths = np.tile(curve[is_open], 2), np.tile(widths[is_open] / 2, 2)
        starts = np.append(starts[is_open], middles[is_open])
        if len(curve) > most:
            break
    raise LimitError("For some of the rates that were drawn, the curve turns too sharply for its average to be found.")


def _by_curve(areas: np.ndarray, curve: np.ndarray, count: int) -> np.ndarray:
    return np.array([np.bincount(curve, each, count) for each in areas])


def _errors(values: np.ndarray) -> np.ndarray:
    """Estimate the error of each panel's mean, from how fast its Legendre coefficients fall.

    The rule's first error is in degree 12, and the points give degrees up to 5. The fall is carried on only to 9.
    """
    sizes = np.abs(values @ _TO_COEFFICIENTS)
    middle, last = sizes[..., 2] + sizes[..., 3], sizes[..., 4] + sizes[..., 5]
    return last * (last / np.maximum(np.maximum(middle, last), 1e-300)) ** 2
