"""An evaluation's tables and lines, with all the digits that an engineer would check."""

import math
from collections.abc import Iterator

import numpy as np

from dashboard import wording
from dashboard.analyses.core.text import Block, Table, sentences
from engine.surface import Duration, FirstFailure, Model, Result

_MOST_STATES = 12


def heading(model: Model, result: Result) -> str:
    """Say which node was solved, against what demand, and how."""
    intervals = result.intervals
    kind = "exact"
    if intervals and intervals.are_bounds:
        kind = "past the exact limit: proved bounds"
    elif intervals:
        kind = f"an estimate from {intervals.samples:,} samples, with {intervals.confidence:.0%} intervals"
    demand = "the load curve"
    if result.demand is not None:
        demand = f"level {wording.level(result.demand, result.level_unit, 12)}"
    return f"{model.name}: {model.label(result.node)} against {demand} ({result.method}, {kind})"


def summary_table(result: Result) -> Table:
    """Return the reliability, its complement, and the expected level and shortfall at each time."""
    titles = {
        "reliability": result.measure,
        "unreliability": f"un{result.measure}",
        "expected_level": "expected level",
        "expected_shortfall": "expected shortfall",
    }
    columns = []
    for key in titles:
        complements = result.unreliability if key == "reliability" else None
        columns.append(_cells(result, getattr(result, key), getattr(result.intervals, key, None), complements))
    return _by_time(result, list(titles.values()), columns)


def states_table(result: Result) -> Block:
    """Return each state's probability at each time, or a line in its place if there are too many states."""
    if len(result.levels) > _MOST_STATES:
        return f"There are {len(result.levels):,} levels. --json gives the probability of each."
    columns = []
    for at, chances in enumerate(result.probabilities.T):
        bounds = result.intervals.probabilities[:, at] if result.intervals else None
        columns.append(_cells(result, chances, bounds, np.delete(result.probabilities, at, 1).sum(1)))
    return _by_time(result, result.state_labels, columns)


def _by_time(result: Result, titles: list[str], columns: list[list[str]]) -> Table:
    times = [wording.number(time, 10) for time in result.times]
    rows = [list(row) for row in zip(times, *columns, strict=True)]
    return Table([["time (h)", *titles], *rows], text_columns=0)


def _cells(result: Result, values: np.ndarray, bounds: np.ndarray | None, complements: np.ndarray | None) -> list[str]:
    if bounds is None:
        return list(map(_digits, values) if complements is None else map(_digits, values, complements))
    if result.intervals and result.intervals.are_bounds:
        return [wording.outwards(low, high) for low, high in bounds]
    return [f"{value:.6g} [{low:.6g}, {high:.6g}]" for value, (low, high) in zip(values, bounds, strict=True)]


def _digits(value: float, complement: float = 1.0) -> str:
    if value > 0.5 and 0 < complement < 1e-8:
        return f"1 − {complement:.4g}"
    return f"{value:.10g}"


def duration_text(duration: Duration) -> str:
    """Write a lifetime in hours, with any interval, or say why there is none."""
    hours = wording.hours(duration.hours or 0) if duration.hours != math.inf else ""
    if duration.interval:
        low, high = (wording.number(each) for each in duration.interval)
        return f"about {hours} [{low}, {high}]. {duration.note}"
    if duration.hours == math.inf:
        return f"infinite. {duration.note}"
    return duration.note or hours


def no_outage_lines(first: FirstFailure) -> Iterator[str]:
    """Yield the chance of no outage up to each time, and then any note on it."""
    if first.reliability is None or first.unreliability is None:
        return
    for at, time in enumerate(first.times):
        chance = _digits(first.reliability[at], first.unreliability[at])
        if first.unreliability_interval is not None:
            least, most = first.unreliability_interval[at]
            chance = f"about {_rough(first.unreliability[at])} [{_rough(most)}, {_rough(least)}]"
        yield f"Chance of no outage in {wording.hours(time)}: {chance}"
    yield from sentences(first.note)


def _rough(complement: float) -> str:
    """Write an estimated chance, given by its complement, with three digits of whichever of the two is smaller."""
    if 0 < complement < 1e-4:
        return f"1 − {complement:.3g}"
    return f"{1 - float(f'{complement:.3g}'):.10g}" if complement < 0.5 else f"{1 - complement:.3g}"
