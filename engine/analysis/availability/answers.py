"""`availability`: averages over the mission and in the long run, with how often and how long the outages are."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from engine import progress
from engine.analysis.availability.frequency import BY_LOAD, FIRST_PART, OUTAGES
from engine.analysis.availability.means import Averaging, Means, in_the_long_run, over_the_mission, with_outages
from engine.analysis.availability.safety import Safety, safety_of
from engine.analysis.core.question import Question, ask
from engine.behaviours.base import EXACT_TOLERANCE
from engine.behaviours.kept_chains import keeping_chains
from engine.errors import LimitError, Unsupported, quoted
from engine.leaves.component import own_factors
from engine.model.measure import measure_of
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.units import HOURS_PER_YEAR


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
    """Availability and outages, as means over a span of time.

    `unserved_per_year` is the shortfall summed over a year: level × hours, so MWh where levels are MW. A failure is a
    fall below the demand. `failures_by_load_per_year` are those of them that a rising load causes.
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


@dataclass(frozen=True, kw_only=True)
class Availability:
    """The averages over the mission and in the long run.

    `mission` averages from 0 to `time`. Where a figure is None, `note` says why.
    """

    time: float
    mission: Average | None
    steady_state: Average | None
    note: str | None = None
    safety: Safety | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class SpanAvailability(Availability):
    """An `Availability` for only some spans. `notes` are the parts of its `note`, to compare with another's."""

    notes: tuple[str, ...]


def availability(
    model: Model, *, scenario: Scenario | None = None, design: str | None = None, node: str | None = None
) -> Availability:
    """Return a node's availability and outages, as means over the mission and in the long run.

    Parameters
    ----------
    model
        The model, from `load`.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    node
        The node to ask about. By default it is the system.

    Examples
    --------
    A pump that runs 990 hours between repairs of 10 is up 99% of the time.

    >>> from engine import availability, load
    >>> pump = {"failure_rate": 1 / 990, "repair_time": 10}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> long_run = availability(model).steady_state
    >>> print(f"{long_run.availability:.6f} {long_run.mean_down_hours:.3f}")
    0.990000 10.000
    """
    both = _availability(ask(model, None, scenario, design, node), over_the_mission, in_the_long_run)
    return Availability(
        time=both.time, mission=both.mission, steady_state=both.steady_state, note=both.note, safety=both.safety
    )


def mission_availability(model: Model, scenario: Scenario) -> SpanAvailability:
    """Return the system's `availability` without its long run."""
    return _availability(ask(model, None, scenario, None), over_the_mission)


def long_run_availability(model: Model, scenario: Scenario) -> SpanAvailability:
    """Return the system's `availability` without its mission."""
    return _availability(ask(model, None, scenario, None), in_the_long_run)


@progress.stage("Averaging over time")
@keeping_chains()
def _availability(question: Question, *spans: Averaging) -> SpanAvailability:
    time, notes, found = float(question.batch.times[0]), list[str | None](), dict[Averaging, Means]()
    # A model that cannot be solved at all is refused, where a span that cannot be averaged only draws a note.
    question.figures(question.batch)
    for span in spans:
        try:
            found[span] = with_outages(question, span)
            notes += found[span].notes
        except (LimitError, Unsupported) as error:
            notes.append(str(error))
    mission, steady = (_average(found[span]) if span in found else None for span in (over_the_mission, in_the_long_run))
    if in_the_long_run in spans:
        notes.append(_unrepaired_note(question))
    if mission and mission.failures_per_year is not None:
        mission = replace(mission, expected_failures=mission.failures_per_year * time / HOURS_PER_YEAR)
    if any(each and each.failures_per_year == 0 for each in (mission, steady)):
        notes.append("Where no outage starts, there is no mean time up or down.")
    if over_the_mission in spans:
        notes.append(_wear_out_note(question))
    has_safety = mission and (question.sized.has_tests(question.node) or measure_of(question.model).is_safety)
    safety = safety_of(question, found[over_the_mission]) if has_safety else None
    distinct = tuple(filter(None, dict.fromkeys(notes)))
    note = " ".join(distinct) or None
    return SpanAvailability(time=time, mission=mission, steady_state=steady, note=note, safety=safety, notes=distinct)


def _unrepaired_note(question: Question) -> str | None:
    model = question.sized
    for name, behaviour in zip(model.components_below(question.node), question.behaviours, strict=True):
        if behaviour.changes_with_time and not behaviour.can_recover:
            return f"Parts that are never repaired, such as {quoted(model.label(name))}, have failed in the long run."
    return None


def _average(found: Means) -> Average:
    means = found.values
    good, bad, shortfall = min(float(means[0]), 1.0), min(float(means[1]), 1.0), float(means[2])
    average = Average(good, bad, HOURS_PER_YEAR * bad, HOURS_PER_YEAR * shortfall)
    if len(means) < FIRST_PART:
        return average
    rate, yearly = float(means[OUTAGES]) * (means[OUTAGES] > 1e-290), HOURS_PER_YEAR * means[FIRST_PART:].reshape(2, -1)
    causes = [Blame(*each) for each in zip(found.parts, *yearly.tolist(), strict=True) if any(each[1:])]
    return replace(
        average,
        failures_per_year=float(HOURS_PER_YEAR * rate),
        mean_up_hours=float(good / rate) if rate else None,
        mean_down_hours=float(bad / rate) if rate else None,
        failures_by_load_per_year=HOURS_PER_YEAR * float(means[BY_LOAD]),
        causes=tuple(sorted(causes, key=lambda each: -float(f"{each.failures_per_year:.10g}"))),
    )


def numerical_note(
    model: Model, *, scenario: Scenario | None = None, design: str | None = None, node: str | None = None
) -> str | None:
    """Say how precise a curve up to the scenario's time is, where its error is more than rounding."""
    return _wear_out_note(ask(model, None, scenario, design, node))


def _wear_out_note(question: Question) -> str | None:
    """Say how precise the parts are that are solved numerically, if there are any."""
    model, errors = question.sized, []
    for name, behaviour in zip(model.components_below(question.node), question.behaviours, strict=True):
        if behaviour.tolerance > EXACT_TOLERANCE:
            factor = float(own_factors(behaviour.part, model.component_index[name], question.batch)[0])
            errors.append(behaviour.numerical_error(float(question.batch.times.max()), factor))
    if not errors:
        return None
    error = max(1e-7, *(each.share for each in errors))
    whole = "its highest value" if any(each.is_of_peak for each in errors) else "itself"
    if error < 0.1:
        verdict = f"good to about 1 in {10 ** int(-np.log10(error)):,} of {whole}"
    else:
        verdict = f"only rough: at any one time it may be off by {min(error, 1):.0%} of {whole}"
    before = f"Before that, each such part's chance of being down is {verdict}."
    return f"Wear-out with repair is exact in the long run. {before}"
