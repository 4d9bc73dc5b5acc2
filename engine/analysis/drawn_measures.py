"""A measure for each of many drawn sets of rates, as `measure_value` gives it for one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.analysis.availability.frequency import HIDDEN_OUTAGES, OUTAGES, ROUNDING, frequency_for
from engine.analysis.availability.safety import fitted_intervals, sil_of
from engine.analysis.core.averaging import mission_edges, onsets_of, tolerance_for
from engine.analysis.core.durations import area_under
from engine.analysis.core.many_means import many_means
from engine.analysis.core.question import Question
from engine.analysis.first_failure.exact import Survival
from engine.analysis.measures import counts_first_outage, mean_demand
from engine.behaviours.factor_grid import coarse_grid
from engine.behaviours.kept_chains import keeping_chains
from engine.errors import LimitError, Unsupported
from engine.methods.plan import plan_for
from engine.model.batch import Batch, at_points, at_times
from engine.model.measure import MEAN_TIME_TO_FAILURE, PFD_AVERAGE, PFH, PRODUCTION_AVAILABILITY, RELIABILITY, Measure
from engine.model.shocks import arranged, arrangements
from engine.schema.units import HOURS_PER_YEAR

_TOLERANCE, _RUINOUS_ROUNDING = 1e-5, 1e-3
_CELLS_AT_ONCE, _POINTS_AT_ONCE = 2**24, 2**19
# A share of the mission that can hold too little of a mean chance to need panels of its own.
_SLIVER = 1e-5


class Draws(NamedTuple):
    """Factors on the rates. `factors` has a column per draw, and `row_of` gives each component's row in it."""

    factors: np.ndarray
    row_of: np.ndarray

    @property
    def size(self) -> int:
        return self.factors.shape[1]

    def batch(self, like: Batch, draws: np.ndarray, times: np.ndarray) -> Batch:
        """Return a batch with a point for each pair of a draw's number and a time."""
        return replace(like, times=times, curves=self.factors[:, draws], curve_of=self.row_of)


class Drawn(NamedTuple):
    """A measure by time and draw.

    `loss` is that of `MeasureValue`, and `good` its rest, or NaN where the measure is no chance. A safety function's
    band goes by `over_whole_intervals`: the highest of its means over the mission and over whole test intervals.
    """

    good: np.ndarray
    loss: np.ndarray
    over_whole_intervals: np.ndarray | None = None


def bands_of(figures: np.ndarray, measure: Measure) -> np.ndarray:
    return np.array([sil_of(each, measure == PFD_AVERAGE) for each in figures.tolist()])


def chances_at_each_time(question: Question, draws: Draws) -> Drawn:
    """Return the chances of meeting and missing the demand. It is one batch, cut only where memory needs it."""
    batch, parts = question.batch, []
    at_once = max(1, _CELLS_AT_ONCE // draws.factors.size)
    for start in range(0, len(batch), at_once):
        progress.step(start / len(batch))
        times = batch.times[start : start + at_once]
        curves = draws.factors if len(times) == 1 else np.tile(draws.factors, len(times))
        points = replace(batch, times=np.repeat(times, draws.size), curves=curves, curve_of=draws.row_of)
        parts.append(question.figures(points)[:2].reshape(2, len(times), draws.size))
    return Drawn(*np.minimum(np.concatenate(parts, axis=1), 1.0))


@keeping_chains()
@coarse_grid()
def drawn_measure(question: Question, measure: Measure, draws: Draws) -> Drawn:
    """Return a measure for each draw, over a mission that ends at each of the question's times."""
    if measure == MEAN_TIME_TO_FAILURE:
        with np.errstate(divide="ignore"):
            loss = 1 / np.tile([_mean_life(each) for each in _one_by_one(question, draws)], (len(question.batch), 1))
        return Drawn(np.full_like(loss, np.nan), loss)
    if measure == RELIABILITY and counts_first_outage(question.model):
        hazards = np.column_stack(
            [Survival(each).hazard(question.batch.times) for each in _one_by_one(question, draws)]
        )
        return Drawn(np.exp(-hazards), -np.expm1(-hazards))
    if measure == RELIABILITY:
        return chances_at_each_time(question, draws)
    means = [_mean(question, measure, draws, end) for end in question.batch.times.tolist()]
    good, loss, whole = np.stack(means, axis=1)
    return Drawn(good, loss, whole if measure.is_safety else None)


def _one_by_one(question: Question, draws: Draws) -> Iterator[Question]:
    for draw in range(draws.size):
        progress.step(draw / draws.size)
        batch = replace(question.batch, factors=question.batch.factors * draws.factors[draws.row_of, draw])
        yield question._replace(batch=batch, sized=arranged(question.sized, batch))


def _mean_life(question: Question) -> float:
    onsets = onsets_of(question.behaviours)
    if counts_first_outage(question.model):
        hazard = Survival(question).hazard
        found = area_under(lambda times: np.exp(-hazard(times)), _TOLERANCE, onsets)
    else:
        found = area_under(lambda times: question.figures(at_times(question.batch, times))[0], _TOLERANCE, onsets)
    if found.hours is None:
        raise LimitError(f"For some of the rates that were drawn there is no mean time to failure. {found.note}")
    return found.hours


def _mean(question: Question, measure: Measure, draws: Draws, end: float) -> np.ndarray:
    """Return the rows of `Drawn`, for the mission that ends at `end`."""
    if measure.is_chance:
        loss, good = np.minimum(_over_spans(question, measure, draws, end, _chances(question, measure)), 1.0)
        return np.stack([good[0], loss[0], loss.max(axis=0)])
    if counts_first_outage(question.model) or question.demand.order:
        row = HIDDEN_OUTAGES if measure == PFH and question.sized.has_tests(question.node) else OUTAGES
        loss, rounding = _over_spans(question, measure, draws, end, lambda batch: _outages(question, batch, row))
        if np.any(rounding > _RUINOUS_ROUNDING * loss):
            message = "Beside the parts that are down for good, outages are too rare to work out for each draw."
            raise Unsupported("measure", question.node, message)
    else:
        # A system that is never repaired fails at most once.
        ends = question._replace(batch=at_times(question.batch, np.array([0.0, end])))
        loss = np.diff(chances_at_each_time(ends, draws).loss, axis=0) / end
    loss = loss * (1 if measure == PFH else HOURS_PER_YEAR)
    return np.stack([np.full(draws.size, np.nan), loss[0], loss.max(axis=0)])


def _chances(question: Question, measure: Measure) -> Callable[[Batch], np.ndarray]:
    """Return the function that gives a measure's loss at each point of a batch, and its rest."""
    if measure != PRODUCTION_AVAILABILITY:
        return lambda batch: question.figures(batch)[[1, 0]]
    asked = mean_demand(question.model, question.scenario) or 1.0

    def shares(batch: Batch) -> np.ndarray:
        unserved = np.minimum(question.figures(batch)[3] / asked, 1.0)
        return np.stack([unserved, 1 - unserved])

    return shares


def _outages(question: Question, batch: Batch, row: int) -> np.ndarray:
    """Return the outages an hour at each point, and how far rounding may have moved them."""
    rows = np.empty((2, len(batch)))
    size = max(1, _CELLS_AT_ONCE // (8 + 4 * len(question.sized.components)))
    for model, points in arrangements(question.sized, batch):
        for some in np.array_split(points, 1 + len(points) // size):
            part = at_points(batch, some)
            frequency = frequency_for(question._replace(sized=model, batch=part))
            rows[:, some] = frequency.at(part, question.scenario.demand)[[row, ROUNDING]]
    return rows


def _spans(question: Question, measure: Measure, end: float) -> list[tuple[float, float]]:
    """Return the mission, and for a safety function the spans of whole test intervals that its band goes by."""
    intervals = fitted_intervals(question) if measure.is_safety else {}
    last = max([end, *(each.first_end for each in intervals if not each.is_covered_by(end))])
    whole = {(0.0, last), *((each.start, min(each.last_end(last), last)) for each in intervals)} - {(0.0, end)}
    return [(0.0, end), *(span for span in whole if span[0] < span[1])]


def _over_spans(
    question: Question, measure: Measure, draws: Draws, end: float, figures: Callable[[Batch], np.ndarray]
) -> np.ndarray:
    """Return the mean of two rows of figures, by row, span and draw."""

    def at(numbers: np.ndarray, times: np.ndarray) -> np.ndarray:
        size = max(1, _CELLS_AT_ONCE // len(draws.factors))
        cuts = (slice(start, start + size) for start in range(0, len(times), size))
        return np.hstack([figures(draws.batch(question.batch, numbers[cut], times[cut])) for cut in cuts])

    if end == 0 or not question.sized.depends_on_time(question.node):
        return at(np.arange(draws.size), np.full(draws.size, end))[:, None]
    spans = _spans(question, measure, end)
    edges = _edges(question, measure, spans)
    points = 6 * len(edges)
    if plan_for(question.sized, [question.node], question.batch).tape.work * points * draws.size > limits.WORK:
        raise LimitError(f"{draws.size:,} draws of a mean over this model's mission is past the limit. Use fewer.")
    tolerance = max(_TOLERANCE, 10 * tolerance_for(question.behaviours))
    watched, means = 2 if measure.is_chance else 1, []
    for some in np.array_split(np.arange(draws.size), min(1 + points * draws.size // _POINTS_AT_ONCE, draws.size)):
        progress.step(some[0] / draws.size)

        def curves(numbers: np.ndarray, times: np.ndarray, first: int = some[0]) -> np.ndarray:
            return at(first + numbers, times)

        means.append(many_means(curves, len(some), edges, spans, tolerance, watched))
    return np.concatenate(means, axis=2)


def _edges(question: Question, measure: Measure, spans: list[tuple[float, float]]) -> np.ndarray:
    edges = mission_edges(question.sized, question.node, question.batch, max(end for _, end in spans))
    return np.union1d(edges[edges > _SLIVER * spans[0][1]] if measure.is_chance else edges, np.ravel(spans))


def points_of_a_mean(question: Question, measure: Measure) -> int:
    """Return about how many moments each draw is solved at, for a mean over the question's last time."""
    end = float(question.batch.times[-1])
    if end == 0 or not question.sized.depends_on_time(question.node):
        return 1
    return 6 * len(_edges(question, measure, [(0.0, end)]))
