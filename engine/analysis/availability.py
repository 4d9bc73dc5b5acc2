"""`availability`: averages over the mission and in the long run, with how often and how long the outages are."""

import bisect
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from engine import pace
from engine.analysis.averaging import FOR_EVER, cycle_edges, integrate, mission_edges, tolerance_for
from engine.analysis.frequency import BY_LOAD, FIRST_PART, HIDDEN_OUTAGES, OUTAGES, frequency_for, why_no_frequency
from engine.analysis.question import Question, ask
from engine.errors import LimitError, quoted
from engine.leaves.component import own_factors
from engine.leaves.renewal import CELLS, renewed
from engine.model.batch import Batch, at_times
from engine.model.model import Model, changes_with_time, is_repaired
from engine.model.scenario import Scenario
from engine.model.units import HOURS_PER_YEAR

# The figure that each SIL band, from 4 down to 1, lies below.
_LOW_DEMAND_BANDS, _HIGH_DEMAND_BANDS = (1e-4, 1e-3, 1e-2, 1e-1), (1e-8, 1e-7, 1e-6, 1e-5)
_MOST_SHARES = 30
NO_CERTIFICATE = "A band is not a certification: that also takes architectural constraints and a sound process."

Figures = Callable[[Batch], np.ndarray]


@dataclass(frozen=True)
class Blame:
    """The outages that a part's failure sets off, and the downtime that would go if it were never down.

    The outages of all parts add up to the total. Their downtime overlaps wherever several must fail together.
    """

    node: str
    failures_per_year: float
    downtime_hours_per_year: float


@dataclass(frozen=True)
class Average:
    """`unserved_per_year` is the shortfall summed over a year: level × hours, so MWh where levels are MW.

    A failure is a fall below the demand. `failures_by_load_per_year` are those of them that a rising load causes.
    """

    availability: float
    unavailability: float
    downtime_hours_per_year: float
    unserved_per_year: float
    failures_per_year: float | None = None
    mean_up_hours: float | None = None
    mean_down_hours: float | None = None
    expected_failures: float | None = None
    failures_by_load_per_year: float | None = None
    causes: tuple[Blame, ...] = ()


@dataclass(frozen=True)
class Safety:
    """Over the mission. `pfh` counts only the outages that a hidden failure sets off. A band of 0 is below SIL 1.

    `shares` has the PFDavg of each subsystem that the function needs, on its own.
    """

    pfd_average: float
    pfh: float | None
    sil_low_demand: int
    sil_high_demand: int | None
    shares: dict[str, float]
    note: str = NO_CERTIFICATE


@dataclass(frozen=True, kw_only=True)
class Availability:
    """`mission` averages from 0 to `time`. Where a figure is None, `note` says why."""

    time: float
    mission: Average | None
    steady_state: Average | None
    note: str | None = None
    safety: Safety | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@pace.stage("Averaging over time")
def availability(
    model: Model, *, scenario: Scenario | None = None, design: str | None = None, node: str | None = None
) -> Availability:
    """The share of time for which `node` (default: the system) meets the demand, and how it comes and goes."""
    question = ask(model, None, scenario, design, node)
    sized, time = question.sized, float(question.batch.times[0])
    question.figures(question.batch)
    figures, parts, notes = _figures(question)
    means: list[np.ndarray | None] = []
    for find in (over_the_mission, _in_the_long_run):
        try:
            means.append(find(question, figures))
        except LimitError as error:
            means.append(None)
            notes.append(str(error))
    below = ((name, sized.components[name]) for name in sized.components_below(question.node))
    if lost := next((name for name, part in below if changes_with_time(part) and not is_repaired(part)), None):
        notes.append(
            f"Parts that are never repaired, such as {quoted(sized.label(lost))}, have failed in the long run."
        )
    mission, steady = (None if each is None else _average(each, parts) for each in means)
    if mission and mission.failures_per_year is not None:
        mission = replace(mission, expected_failures=mission.failures_per_year * time / HOURS_PER_YEAR)
    if any(each and each.failures_per_year == 0 for each in (mission, steady)):
        notes.append("Where no outage starts, there is no mean time up or down.")
    safety = _safety(question, means[0]) if means[0] is not None and sized.has_tests(question.node) else None
    note = " ".join(filter(None, dict.fromkeys([*notes, _wear_out_note(question)]))) or None
    return Availability(time=time, mission=mission, steady_state=steady, note=note, safety=safety)


def plain_figures(question: Question) -> Figures:
    return lambda batch: question.figures(batch)[[0, 1, 3]]


def _figures(question: Question) -> tuple[Figures, list[str], list[str]]:
    """Also the parts that they blame, and any note."""
    reason = why_no_frequency(question)
    if not reason and not (question.sized.has_repair(question.node) or question.demand.order):
        reason = "nothing is repaired"
    try:
        if not reason:
            frequency = frequency_for(question)
            return lambda batch: frequency.at(batch, question.scenario.demand), frequency.parts, []
    except LimitError:
        reason = "the model is too large for a backward pass"
    return plain_figures(question), [], [f"Outages are not counted: {reason}."]


def over_the_mission(question: Question, figures: Figures) -> np.ndarray:
    end, now = float(question.batch.times[0]), figures(question.batch)[:, 0]
    if end == 0 or not question.sized.depends_on_time(question.node):
        return now
    edges, watched = mission_edges(question.parts, end), min(len(now), HIDDEN_OUTAGES)
    areas = integrate(
        lambda times: figures(at_times(question.batch, times)), edges, watched, tolerance_for(question.parts)
    )
    return areas.total / end


def _in_the_long_run(question: Question, figures: Figures) -> np.ndarray:
    for name in question.sized.components_below(question.node):
        if (part := question.sized.components[name]).life and part.life.formula and is_repaired(part):
            raise LimitError(f"The formula of {quoted(name)} rises and falls, so its long run is not found.")
    if not question.sized.has_tests(question.node):
        return figures(at_times(question.batch, np.array([FOR_EVER])))[:, 0]

    def settled(times: np.ndarray) -> np.ndarray:
        return figures(at_times(question.batch, np.full(len(times), FOR_EVER), times))

    edges = cycle_edges(question.parts)
    watched = min(len(settled(edges[-1:])), HIDDEN_OUTAGES)
    return integrate(settled, edges, watched, 1e-9).total / (edges[-1] - edges[0])


def _average(means: np.ndarray, parts: list[str]) -> Average:
    good, bad, shortfall = min(float(means[0]), 1.0), min(float(means[1]), 1.0), float(means[2])
    average = Average(good, bad, HOURS_PER_YEAR * bad, HOURS_PER_YEAR * shortfall)
    if len(means) < FIRST_PART:
        return average
    rate, yearly = float(means[OUTAGES]) * (means[OUTAGES] > 1e-290), HOURS_PER_YEAR * means[FIRST_PART:].reshape(2, -1)
    causes = [Blame(*each) for each in zip(parts, *yearly.tolist(), strict=True) if any(each[1:])]
    return replace(
        average,
        failures_per_year=float(HOURS_PER_YEAR * rate),
        mean_up_hours=float(good / rate) if rate else None,
        mean_down_hours=float(bad / rate) if rate else None,
        failures_by_load_per_year=HOURS_PER_YEAR * float(means[BY_LOAD]),
        causes=tuple(sorted(causes, key=lambda each: -float(f"{each.failures_per_year:.10g}"))),
    )


def _safety(question: Question, means: np.ndarray) -> Safety:
    model, node, shares = question.sized, question.node, {}
    while len(model.inputs(node)) == 1 and model.subsystems[node].rule in ("series", "parallel"):
        node = model.inputs(node)[0]
    needed = model.inputs(node) if node in model.subsystems and model.subsystems[node].rule == "series" else ()
    if len(needed) <= _MOST_SHARES and len(question.demand.levels) == 1:
        scenario = replace(question.scenario, demand=float(question.demand.levels[0]))
        for name in (name for name in needed if name in question.model):
            alone = question._replace(node=name, scenario=scenario)
            shares[name] = float(over_the_mission(alone, plain_figures(alone))[1])
    pfd, pfh = min(float(means[1]), 1.0), float(means[HIDDEN_OUTAGES]) if len(means) >= FIRST_PART else None
    high = None if pfh is None else 4 - bisect.bisect_right(_HIGH_DEMAND_BANDS, pfh)
    return Safety(pfd, pfh, 4 - bisect.bisect_right(_LOW_DEMAND_BANDS, pfd), high, shares)


def numerical_note(
    model: Model, *, scenario: Scenario | None = None, design: str | None = None, node: str | None = None
) -> str | None:
    """The error of a curve up to the scenario's time, where that is more than rounding."""
    return _wear_out_note(ask(model, None, scenario, design, node))


def _wear_out_note(question: Question) -> str | None:
    """The error of the parts that wear out and are repaired, from solving them again on a lattice half as fine."""
    model, error = question.sized, None
    times = question.batch.times.max() * np.array([0.125, 0.25, 0.5, 0.75, 1])
    for name in model.components_below(question.node):
        if (part := model.components[name]).life and part.repair_rate:
            factor = float(own_factors(part, model.component_index[name], question.batch)[0])
            fine, coarse = (renewed(part, factor, times, cells)[0] for cells in (CELLS, CELLS // 2))
            error = max(error or 1e-7, float(np.max(np.abs(fine - coarse) / np.maximum(fine, 1e-300))))
    if error is None:
        return None
    return (
        "Wear-out with repair is exact in the long run. Before that, each such part's chance of being down is good to "
        f"about 1 in {10 ** int(-np.log10(error)):,} of itself."
    )
