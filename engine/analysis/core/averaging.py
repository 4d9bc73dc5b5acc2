"""Areas under curves of time, by Gauss–Legendre on panels that are halved until that changes no figure."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.behaviours.base import Behaviour
from engine.behaviours.kept_chains import keeping_chains
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import REPAIR_EDGES, Schedule
from engine.caching import Cached
from engine.errors import LimitError
from engine.markov.periodic import moments
from engine.model.batch import Batch, components_at_or_below
from engine.model.model import Model, behaviours_below
from engine.model.scenario import Scenario, with_groups

FOR_EVER = 1e60
_MOST_SPLITS, _CELLS_AT_ONCE, _MOST_TEETH = 20_000, 2**23, 150
_HAS_SCHEDULES = Cached[bool]()
_MOST_EDGES = 6 * limits.TESTS
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Precision(NamedTuple):
    """How finely an area is worked out.

    A panel is fine enough when halving it moves none of the first `watched` figures by the share `tolerance`. The
    figure in `rounding_row` is how far rounding alone can move them, which no halving would mend.
    """

    watched: int
    tolerance: float
    rounding_row: int | None = None


class Areas(NamedTuple):
    """The areas under some figures' curves.

    `total` has an entry per figure, and `so_far` a column of the watched ones for each of `edges`, from the first.
    `starts` and `widths` are the panels that proved fine enough.
    """

    total: np.ndarray
    edges: np.ndarray
    so_far: np.ndarray
    starts: np.ndarray
    widths: np.ndarray


def points_and_weights(starts: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the Gauss–Legendre points and weights of these panels, each with a row per panel."""
    return starts[:, None] + widths[:, None] * (_NODES + 1) / 2, widths[:, None] * _WEIGHTS / 2


def tolerance_for(behaviours: Iterable[Behaviour]) -> float:
    """Return the relative error worth asking of an average over these parts: that of the least precise."""
    return max(each.tolerance for each in behaviours)


def schedules_of(behaviours: Iterable[Behaviour]) -> set[Schedule]:
    return {schedule for each in behaviours for schedule in each.schedules}


def onsets_of(behaviours: Iterable[Behaviour]) -> set[float]:
    return {onset for each in behaviours for onset in each.onsets}


def jump_times(schedules: Iterable[Schedule], start: float, end: float) -> np.ndarray:
    """Return the moments of the tests and overhauls from `start` up to `end`, each once."""
    times = np.empty(0)
    for first, interval in {each[:2] for each in schedules}:
        count = (end - max(first, start)) / interval
        if count <= limits.TESTS:
            times = np.union1d(times, moments(first, interval, start, end))
        if max(count, len(times)) > limits.TESTS:
            raise LimitError(f"More than {limits.TESTS:,} tests are too many to average. Give a shorter time.")
    return times


def panel_edges(schedules: Collection[Schedule], start: float, end: float) -> np.ndarray:
    """Return the edges of panels that suit these schedules.

    The curve jumps at each test, and the repairs just after one could hide between a panel's points.
    """
    edges = [np.array([start, end]), jump_times(schedules, start, end)]
    for first, interval, repair in schedules:
        delays = REPAIR_EDGES / repair if repair else np.empty(0)
        edges.append((moments(first, interval, start, end)[:, None] + delays[delays < interval / 2]).ravel())
        if sum(map(len, edges)) > _MOST_EDGES:
            raise LimitError("So many tests, of parts with different repair times, are past the limit of an average.")
    joined = np.concatenate(edges)
    return np.unique(joined[(start <= joined) & (joined <= end)])


def mission_edges(model: Model, node: str, batch: Batch, end: float) -> np.ndarray:
    """Return the edges of the panels for an area from time 0 to `end`, at the rates of the batch's first point."""
    behaviours = behaviours_below(model, node)
    factors = batch.part(0, 1).rate_factors(components_at_or_below(model, node))[:, 0].tolist()
    peaks = (each.peak_edges(end, factor) for each, factor in zip(behaviours, factors, strict=True))
    edges = [panel_edges(schedules_of(behaviours), 0.0, end), edges_after(onsets_of(behaviours), end)]
    return np.unique(np.concatenate([*edges, *(each for each in peaks if each is not None)]))


def edges_after(onsets: Iterable[float], end: float) -> np.ndarray:
    """Return ever shorter panels toward time 0 and each onset, where a repair or a life may be over in a sliver."""
    starts = np.array([0.0, *(each for each in onsets if 0 < each < end)])[:, None]
    return np.unique(starts + (end - starts) * np.append(4.0 ** -np.arange(1, 24), 0.0))


def panel_areas(
    figures: Callable[[np.ndarray], np.ndarray], rows: int, starts: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    """Return the area under each of so many `rows` of figures, with a column per panel."""
    found, size = [], max(1, _CELLS_AT_ONCE // (6 * max(rows, 200)))
    for at in range(0, len(starts), size):
        progress.step(at / len(starts))
        times, weights = points_and_weights(starts[at : at + size], widths[at : at + size])
        found.append(np.einsum("fpn,pn->fp", figures(times.ravel()).reshape(rows, *times.shape), weights))
    return np.hstack(found)


@keeping_chains()
def integrate(figures: Callable[[np.ndarray], np.ndarray], edges: np.ndarray, precision: Precision) -> Areas:
    """Return the areas under `figures`, which gives a row each for any times, between the first edge and the last."""
    watched, tolerance, rounding_row = precision
    rows = len(figures(edges[-1:]))
    if rows * len(edges) > limits.RESULT_CELLS / 2:
        raise LimitError("So many parts and tests together are past the memory limit.")

    areas = partial(panel_areas, figures, rows)
    starts, widths, owners = edges[:-1], np.diff(edges), np.arange(len(edges) - 1)
    coarse, total, between = areas(starts, widths)[:watched], np.zeros(rows), np.zeros((len(starts), watched))
    kept, splits = [], 0
    while len(starts):
        halves = areas(np.append(starts, starts + widths / 2), np.tile(widths / 2, 2)).reshape(rows, 2, -1)
        finer = halves.sum(axis=1)
        allowed = tolerance * (finer + (total + finer.sum(axis=1))[:, None] / max(1000, len(edges)))[:watched]
        if rounding_row is not None:
            allowed += 10 * finer[rounding_row]
        is_open = (np.abs(finer[:watched] - coarse) > allowed).any(axis=0)
        total += finer[:, ~is_open].sum(axis=1)
        np.add.at(between, owners[~is_open], finer[:watched, ~is_open].T)
        kept.append(np.stack([starts, widths])[:, ~is_open])
        starts, widths, owners = starts[is_open], widths[is_open] / 2, np.tile(owners[is_open], 2)
        starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)
        coarse, splits = halves[:watched, :, is_open].reshape(watched, -1), splits + len(starts)
        if splits > _MOST_SPLITS + 4 * len(edges):
            raise LimitError("The curve turns too sharply for its average to be found.")
    return Areas(total, edges, np.pad(between.cumsum(axis=0), ((1, 0), (0, 0))).T, *np.hstack(kept))


def around_tests(model: Model, scenario: Scenario, end: float) -> list[float]:
    """Return the times that draw a saw-tooth curve: at each test, and once its repairs are done. Empty if too many."""
    if not model.cached(_HAS_SCHEDULES(), lambda: bool(schedules_of(behaviours_below(model, model.top)))):
        return []
    schedules = schedules_of(map(behaviour_of, with_groups(model, scenario).components.values()))
    if sum(end / interval for _, interval, _ in schedules) > _MOST_TEETH:
        return []
    times = (
        moments(first, interval, 0, end)[:, None] + [0, min(5 / repair if repair else end * 1e-6, interval / 4)]
        for first, interval, repair in schedules
    )
    return [time for each in times for time in each.ravel().tolist() if time < end]
