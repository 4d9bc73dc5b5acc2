"""Areas under curves of time, by Gauss–Legendre on panels that are halved until that changes no figure."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.errors import LimitError
from engine.leaves.proof_tested import is_upkept, keeping_tested_chains
from engine.markov.periodic import moments
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups
from engine.schema.fields import Component

FOR_EVER = 1e60
_MOST_SPLITS, _CELLS_AT_ONCE, _MOST_TEETH = 20_000, 2**23, 150
_MOST_EDGES = 6 * limits.TESTS
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Schedule(NamedTuple):
    """Tests or overhauls, at `first` and every `interval` after it, with the rate of the repairs that follow each."""

    first: float
    interval: float
    repair_rate: float


class Precision(NamedTuple):
    """A panel is fine enough when halving it moves none of the first `watched` figures by the share `tolerance`.

    The figure in `rounding_row` is how far rounding alone can move them, which no halving would mend.
    """

    watched: int
    tolerance: float
    rounding_row: int | None = None


class Areas(NamedTuple):
    """`total` has an entry per figure, and `so_far` a column of the watched ones for each of `edges`, from the first.

    `starts` and `widths` are the panels that proved fine enough.
    """

    total: np.ndarray
    edges: np.ndarray
    so_far: np.ndarray
    starts: np.ndarray
    widths: np.ndarray


def points_and_weights(starts: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both have a row per panel."""
    return starts[:, None] + widths[:, None] * (_NODES + 1) / 2, widths[:, None] * _WEIGHTS / 2


def tolerance_for(parts: Iterable[Component]) -> float:
    """Wear-out with repair is itself good to about a millionth."""
    return 1e-6 if any(part.life and is_upkept(part) for part in parts) else 1e-9


def schedules_of(parts: Iterable[Component]) -> set[Schedule]:
    tested = [part for part in parts if part.test_interval]
    tests = {Schedule(part.first_test or 0.0, part.test_interval or 1.0, part.repair_rate or 0.0) for part in tested}
    overhauled = ((part.overhaul_interval, part.repair_rate or 0.0) for part in tested if part.overhaul_interval)
    return tests | {Schedule(0.0, *each) for each in overhauled}


def visit_times(schedules: Iterable[Schedule], start: float, end: float) -> np.ndarray:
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
    """The curve jumps at each test, and the repairs just after one could hide between a panel's points."""
    edges = [np.array([start, end]), visit_times(schedules, start, end)]
    for first, interval, repair in schedules:
        delays = np.array([2, 6, 14, 32]) / repair if repair else np.empty(0)
        edges.append((moments(first, interval, start, end)[:, None] + delays[delays < interval / 2]).ravel())
        if sum(map(len, edges)) > _MOST_EDGES:
            raise LimitError("So many tests, of parts with different repair times, are past the limit of an average.")
    joined = np.concatenate(edges)
    return np.unique(joined[(start <= joined) & (joined <= end)])


def mission_edges(parts: list[Component], end: float) -> np.ndarray:
    # Ever shorter panels toward 0, where a repair or a short life may do all it does in a sliver of the mission.
    return np.union1d(panel_edges(schedules_of(parts), 0.0, end), end * 4.0 ** -np.arange(1, 24))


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


@keeping_tested_chains()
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
    """Times that draw a curve's teeth, unless too many to see: at each test, and once its repairs are done."""
    sized = with_groups(model, scenario) if model.has_tests(model.top) else None
    schedules = schedules_of(sized.components.values()) if sized else ()
    if sum(end / interval for _, interval, _ in schedules) > _MOST_TEETH:
        return []
    times = (
        moments(first, interval, 0, end)[:, None] + [0, min(5 / repair if repair else end * 1e-6, interval / 4)]
        for first, interval, repair in schedules
    )
    return [time for each in times for time in each.ravel().tolist() if time < end]
