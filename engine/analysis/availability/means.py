"""A node's figures as means over the mission, and over the long run."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.analysis.availability.frequency import (
    BY_LOAD,
    OUTAGES,
    ROUNDING,
    Frequency,
    frequency_for,
)
from engine.analysis.availability.long_run import mean_over_cycle
from engine.analysis.core.averaging import (
    FOR_EVER,
    Areas,
    Precision,
    integrate,
    mission_edges,
    schedules_of,
    tolerance_for,
)
from engine.analysis.core.question import Question
from engine.analysis.core.refusals import why_no_frequency, why_no_long_run
from engine.errors import LimitError, Unsupported
from engine.model.batch import Batch, at_times

# Shares of the outages: rounding above the first is worth removing, and above the second leaves no figure to give.
_NOTICEABLE_ROUNDING, _RUINOUS_ROUNDING = 1e-7, 1e-3
_MOST_DECIMAL_PRODUCTS = 1e7

Figures = Callable[[Batch], np.ndarray]


class Means(NamedTuple):
    """A node's figures, averaged over a span of time.

    `values` are the means of `Frequency.at`'s rows, or of its first three alone where outages are not counted. `parts`
    are those that the last rows blame, and `notes` say what is missing or estimated. `areas` are those of a mission in
    which anything changes.
    """

    values: np.ndarray
    parts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    areas: Areas | None = None


Averaging = Callable[[Question, Figures, Precision], Means]


def with_outages(question: Question, average: Averaging) -> Means:
    """Average the chances of meeting and missing the demand, the shortfall, and where they can be counted, outages."""
    frequency = _frequency(question)
    if isinstance(frequency, str):
        return _uncounted(question, average, frequency)
    precision, demand, points = (
        Precision(BY_LOAD, tolerance_for(question.behaviours), ROUNDING),
        question.scenario.demand,
        0,
    )

    def in_floats(batch: Batch) -> np.ndarray:
        nonlocal points
        points += len(batch)
        return frequency.at(batch, demand)

    means = average(question, in_floats, precision)
    rounding, outages = means.values[ROUNDING], means.values[OUTAGES]
    if rounding > _NOTICEABLE_ROUNDING * outages and points * frequency.work <= _MOST_DECIMAL_PRODUCTS:
        means = average(question, lambda batch: frequency.at(batch, demand, in_decimals=True), precision)
    elif rounding > _RUINOUS_ROUNDING * outages:
        return _uncounted(question, average, "beside the parts that are down for good, they are too rare to work out")
    return means._replace(parts=tuple(frequency.parts))


def without_outages(question: Question, average: Averaging) -> Means:
    """Average the chances of meeting and missing the demand, and the shortfall."""
    precision = Precision(OUTAGES, tolerance_for(question.behaviours))
    return average(question, lambda batch: question.figures(batch)[[0, 1, 3]], precision)


def _uncounted(question: Question, average: Averaging, reason: str) -> Means:
    means = without_outages(question, average)
    return means._replace(notes=(f"Outages are not counted: {reason}.", *means.notes))


def _frequency(question: Question) -> Frequency | str:
    """Return what counts the outages, or a clause that says why they cannot be counted."""
    if reason := why_no_frequency(question):
        return str(reason)
    if not (question.sized.has_repair(question.node) or question.demand.order):
        return "nothing is repaired"
    try:
        return frequency_for(question)
    except LimitError:
        return "the model is too large for a backward pass"


def over_the_mission(question: Question, figures: Figures, precision: Precision, also_until: ArrayLike = ()) -> Means:
    """Average from time 0 to the question's. The areas also have an edge at each of `also_until`."""
    end = float(question.batch.times[0])
    if end == 0 or not question.sized.depends_on_time(question.node):
        return Means(figures(question.batch)[:, 0])
    edges = np.union1d(mission_edges(question.sized, question.node, question.batch, end), also_until)
    areas = integrate(lambda times: figures(at_times(question.batch, times)), edges, precision)
    return Means(areas.total / end, areas=areas)


def in_the_long_run(question: Question, figures: Figures, precision: Precision) -> Means:
    if reason := why_no_long_run(question.sized, question.node):
        sentence = f"{reason.message[0].upper()}{reason.message[1:]}, so its long run is not found."
        raise Unsupported(reason.feature, reason.node, sentence)
    schedules = schedules_of(question.behaviours)
    if not schedules:
        return Means(figures(at_times(question.batch, np.array([FOR_EVER])))[:, 0])
    means, error = mean_over_cycle(
        lambda cycle_times: figures(
            at_times(question.batch, np.full(cycle_times.times.shape[1], FOR_EVER), cycle_times)
        ),
        schedules,
        precision._replace(tolerance=1e-9),
    )
    if error is None:
        return Means(means)
    percent = np.format_float_positional(100 * max(error, 1e-6), precision=2, fractional=False, trim="-")
    note = (
        "The test intervals take long to come round together, so the long run is an estimate from moments spread "
        f"evenly over that time. A cautious 95% interval for each figure is ±{percent}% of itself."
    )
    return Means(means, notes=(note,))
