"""`availability`: averages over the mission and in the long run, with the downtime and unserved demand they mean."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from engine import pace
from engine.analysis.question import Question, ask
from engine.errors import LimitError, quoted
from engine.model.levels import exact_level
from engine.model.model import Model, changes_with_time, is_repaired
from engine.model.scenario import Scenario
from engine.model.schema import Component
from engine.model.units import HOURS_PER_YEAR

_FOR_EVER = 1e60
_TOLERANCE = 1e-9
_MOST_TESTS, _MOST_PANELS = 2_000, 20_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True)
class Average:
    """`unserved_per_year` is the shortfall summed over a year: level × hours, so MWh where levels are MW."""

    availability: float
    unavailability: float
    downtime_hours_per_year: float
    unserved_per_year: float


@dataclass(frozen=True, kw_only=True)
class Availability:
    """`mission` averages from 0 to `time`. Where one is None, `note` says why."""

    time: float
    mission: Average | None
    steady_state: Average | None
    note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@pace.stage("Averaging over time")
def availability(model: Model, *, scenario: Scenario | None = None, design: str | None = None) -> Availability:
    """The share of time for which the system meets the demand."""
    question = ask(model, None, scenario, design)
    sized, time = question.sized, float(question.batch.times[0])
    parts = {name: sized.components[name] for name in sized.components_below(sized.top)}
    tested = [part for part in parts.values() if part.test_interval]
    notes, averages = [], []
    question.figures(question.batch)
    for find in (_over_the_mission, _in_the_long_run):
        try:
            good, bad, _, shortfall = find(question, tested).tolist()
            bad = min(bad, 1.0)
            averages.append(Average(min(good, 1.0), bad, HOURS_PER_YEAR * bad, HOURS_PER_YEAR * shortfall))
        except LimitError as error:
            averages.append(None)  # type: ignore[arg-type]
            notes.append(str(error))
    if lost := next((name for name, part in parts.items() if changes_with_time(part) and not is_repaired(part)), None):
        notes.append(
            f"Parts that are never repaired, such as {quoted(sized.label(lost))}, have failed in the long run."
        )
    return Availability(
        time=time, mission=averages[0], steady_state=averages[1], note=" ".join(dict.fromkeys(notes)) or None
    )


def _at(question: Question, times: np.ndarray, cycle_times: np.ndarray | None = None) -> np.ndarray:
    return question.figures(
        replace(question.batch, times=times, curves=np.ones((1, len(times))), cycle_times=cycle_times)
    )


def _over_the_mission(question: Question, tested: list[Component]) -> np.ndarray:
    end = float(question.batch.times[0])
    if end == 0 or not question.sized.depends_on_time(question.sized.top):
        return question.figures(question.batch)[:, 0]
    # Ever shorter panels toward 0, where a repair or a short life may do all it does in a sliver of the mission.
    edges = np.union1d(_edges(tested, 0.0, end), end * 4.0 ** -np.arange(1, 24))
    return _mean(lambda times: _at(question, times), edges)


def _in_the_long_run(question: Question, tested: list[Component]) -> np.ndarray:
    for name in question.sized.components_below(question.sized.top):
        if (part := question.sized.components[name]).life and is_repaired(part):
            raise LimitError(f"The formula of {quoted(name)} rises and falls, so its long run is not found.")
    if not tested:
        return _at(question, np.array([_FOR_EVER]))[:, 0]
    intervals = [Fraction(exact_level(part.test_interval or 1)) for part in tested]
    period = Fraction(
        math.lcm(*(each.numerator for each in intervals)), math.gcd(*(each.denominator for each in intervals))
    )
    start = max(part.first_test or 0.0 for part in tested)
    edges = _edges(tested, start, start + float(min(period, Fraction(10**100))))
    return _mean(lambda times: _at(question, np.full(len(times), _FOR_EVER), times), edges)


def _edges(tested: list[Component], start: float, end: float) -> np.ndarray:
    """The curve jumps at each test, so no panel may span one."""
    edges = [np.array([start, end])]
    for first, interval in {(part.first_test or 0.0, part.test_interval or 1.0) for part in tested}:
        skipped = max(0, math.floor((start - first) / interval))
        count = (end - first) / interval - skipped
        if count + sum(map(len, edges)) > _MOST_TESTS:
            raise LimitError(f"An average that spans more than {_MOST_TESTS:,} tests is not found.")
        moments = first + interval * (skipped + np.arange(max(math.ceil(count), 0)))
        edges.append(moments[(start < moments) & (moments < end)])
    return np.unique(np.concatenate(edges))


def _mean(figures: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> np.ndarray:
    """Gauss–Legendre on panels, each halved until that changes no figure."""

    def areas(starts: np.ndarray, widths: np.ndarray) -> np.ndarray:
        times = starts[:, None] + widths[:, None] * (_NODES + 1) / 2
        return figures(times.ravel()).reshape(4, *times.shape) @ _WEIGHTS * widths / 2

    starts, widths = edges[:-1], np.diff(edges)
    coarse, total, panels = areas(starts, widths), np.zeros(4), 0
    while len(starts):
        panels += len(starts)
        if panels > _MOST_PANELS:
            raise LimitError("The curve turns too sharply for its average to be found.")
        starts, widths = np.stack([starts, starts + widths / 2]), np.stack([widths, widths]) / 2
        halves = areas(starts.ravel(), widths.ravel()).reshape(4, 2, -1)
        finer = halves.sum(axis=1)
        allowed = _TOLERANCE * (finer + (total + finer.sum(axis=1))[:, None] / 1000)
        is_open = (np.abs(finer - coarse) > allowed).any(axis=0)
        total += finer[:, ~is_open].sum(axis=1)
        starts, widths, coarse = (
            starts[:, is_open].ravel(),
            widths[:, is_open].ravel(),
            halves[:, :, is_open].reshape(4, -1),
        )
    return total / (edges[-1] - edges[0])
