"""`measure_value`: a model's measure in one scenario, and whether it meets a target."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.availability.answers import Availability, Average, mission_availability
from engine.analysis.availability.safety import fitted_intervals, sil_of
from engine.analysis.core.averaging import Precision, integrate, mission_edges, points_and_weights, tolerance_for
from engine.analysis.core.coherence import why_it_can_recover
from engine.analysis.core.demands import demand_for
from engine.analysis.core.question import Question, ask
from engine.analysis.core.refusals import why_no_process
from engine.analysis.first_failure.answers import first_failure
from engine.analysis.first_failure.exact import survival_of
from engine.analysis.lifetime import mean_time_to_failure
from engine.model.batch import Batch, at_times
from engine.model.measure import (
    AVAILABILITY,
    FAILURES_PER_YEAR,
    MEAN_TIME_TO_FAILURE,
    PFD_AVERAGE,
    PFH,
    PRODUCTION_AVAILABILITY,
    RELIABILITY,
    Measure,
    measure_of,
)
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class MeasureValue:
    """A measure's value over a mission of `time` hours.

    Attributes:
        value: In the measure's unit. None where it has no meaning or cannot be found, and `note` then says why.
        loss: The same figure, turned so that lower is better and nothing is lost to rounding near 1: the chance or
            share of failure, the value itself where lower is better, or 1 over a mean time.
        interval: The 95% interval of `value`, if that is an estimate.
        sil: A safety function's band in its own demand mode. 0 is below SIL 1.
        over_whole_intervals: PFDavg over whole test intervals, where the mission ends between two tests and so flatters
            its band.
        so_far: PFDavg over a mission that ends before a whole test interval does. `value` and `time` are then for that
            whole interval.
    """

    measure: Measure
    time: float
    value: float | None = None
    loss: float | None = None
    interval: tuple[float, float] | None = None
    sil: int | None = None
    over_whole_intervals: float | None = None
    so_far: float | None = None
    note: str | None = None

    def meets(self, target: float) -> bool | None:
        """Whether it meets a target: a least chance of success, or a limit. None if that cannot be told."""
        if self.value is None or self.loss is None:
            return None
        if self.interval:
            at_low, at_high = (_is_within(self.measure, end, target) for end in self.interval)
            return at_low if at_low == at_high else None
        if self.measure.is_chance and (target > 0.5 or not self.measure.higher_is_better):
            return max(self.loss, self.over_whole_intervals or 0) <= (1 - target) * (1 + 1e-12)
        return _is_within(self.measure, self.value, target)


def _is_within(measure: Measure, value: float, target: float) -> bool:
    return value >= target if measure.higher_is_better else value <= target


def measure_value(
    model: Model,
    measure: Measure | None = None,
    *,
    scenario: Scenario | None = None,
    averages: Availability | None = None,
) -> MeasureValue:
    """Return a measure of the system, by default the model's own. `averages` are the scenario's, if already known."""
    measure = measure or measure_of(model)
    question = ask(model, None, scenario, None)
    unknown = MeasureValue(measure, float(question.batch.times[0]))
    if measure == RELIABILITY:
        return _reliability(question, unknown)
    if measure == MEAN_TIME_TO_FAILURE:
        mean = mean_time_to_failure(model, scenario=scenario)
        loss = None if mean.hours is None else 1 / mean.hours if mean.hours else math.inf
        return replace(unknown, value=mean.hours, loss=loss, interval=mean.interval, note=mean.note)
    averages = averages or mission_availability(model, question.scenario)
    if averages.mission is None:
        return replace(unknown, note=averages.note)
    found = _mean(question, unknown, averages, averages.mission)
    return _with_band(question, found, averages) if measure.is_safety and found.value is not None else found


def judged_over(question: Question, measure: Measure | None) -> Question:
    """Return the question with its one mission long enough for the measure.

    PFDavg is taken over a whole test interval at least. Until then, testing less often would seem to change nothing.
    """
    if measure != PFD_AVERAGE or len(question.batch) > 1:
        return question
    intervals, mission = fitted_intervals(question), float(question.batch.times[0])
    if all(each.is_covered_by(mission) for each in intervals):
        return question
    end = max(each.first_end for each in intervals)
    return question._replace(
        scenario=replace(question.scenario, time=end), batch=at_times(question.batch, np.array([end]))
    )


def measures_for(model: Model) -> list[Measure]:
    """Return the measures that are worth offering for a model, its own among them."""
    top, own = model.top, measure_of(model)
    # Whether the model says when the system fails, and not only how likely it is to have failed.
    says_when = model.depends_on_time(top) and not why_no_process(model, top, demand_for(model, top))
    is_safety = own.is_safety or model.has_tests(top)
    offered = {
        RELIABILITY: says_when or not model.has_repair(top),
        AVAILABILITY: model.depends_on_time(top),
        PRODUCTION_AVAILABILITY: model.has_load_curve or bool(model.level_unit(top)),
        FAILURES_PER_YEAR: says_when and model.has_repair(top),
        MEAN_TIME_TO_FAILURE: says_when,
        PFD_AVERAGE: is_safety,
        PFH: is_safety and says_when,
    }
    return [measure for measure, is_offered in offered.items() if is_offered or measure == own]


def counts_first_outage(model: Model) -> bool:
    """Whether the model's reliability is the chance of no outage so far, and so differs from its state at the end."""
    return model.has_repair(model.top)


def why_simulated(question: Question, measure: Measure) -> str | None:
    """Say in a clause why a measure can only be estimated, without the seconds that estimating it takes."""
    is_of_first_outage = counts_first_outage(question.model) and not measure.is_mean
    if not is_of_first_outage or why_no_process(question.sized, question.node, question.demand):
        return None
    survival = survival_of(question)
    return survival if isinstance(survival, str) else None


def is_linear(model: Model, measure: Measure) -> bool:
    """Whether a measure is the chance of meeting the demand, or the share served, at one time or as a mean."""
    return measure.is_chance and (measure.is_mean or not counts_first_outage(model))


def points_of(question: Question, measure: Measure | None) -> tuple[Batch, np.ndarray]:
    """Return the points at which to take a chance, and their weights: the mission's for a mean, and else its end."""
    if not (measure and measure.is_mean):
        return question.batch, np.ones(1)
    times, weights = mission_points(judged_over(question, measure))
    return at_times(question.batch, times), weights


def _reliability(question: Question, unknown: MeasureValue) -> MeasureValue:
    if not counts_first_outage(question.model):
        good, bad = question.figures(question.batch)[:2, 0].tolist()
        return replace(unknown, value=min(good, 1.0), loss=min(bad, 1.0))
    found = first_failure(question.model, scenario=question.scenario)
    if found.reliability is None or found.unreliability is None:
        return replace(unknown, note=found.note)
    interval = None if found.interval is None else (float(found.interval[0, 0]), float(found.interval[0, 1]))
    good, bad = float(found.reliability[0]), float(found.unreliability[0])
    return replace(unknown, value=good, loss=bad, interval=interval, note=found.note)


def mean_demand(model: Model, scenario: Scenario) -> float:
    """Return the level that is asked of the system, averaged over any loads."""
    demand = demand_for(model, model.top, scenario.demand)
    return math.fsum(float(level) * weight for level, weight in zip(demand.levels, demand.weights, strict=True))


def _mean(question: Question, unknown: MeasureValue, averages: Availability, mission: Average) -> MeasureValue:
    measure = unknown.measure
    if measure == AVAILABILITY:
        return replace(unknown, value=mission.availability, loss=mission.unavailability)
    if measure == PFD_AVERAGE:
        return replace(unknown, value=mission.unavailability, loss=mission.unavailability)
    if measure == PRODUCTION_AVAILABILITY:
        asked = HOURS_PER_YEAR * mean_demand(question.model, question.scenario)
        unserved = min(mission.unserved_per_year / asked, 1.0) if asked else 0.0
        return replace(unknown, value=1 - unserved, loss=unserved)
    per_hour = _failures_per_hour(question, mission)
    if measure == FAILURES_PER_YEAR:
        rate = None if per_hour is None else HOURS_PER_YEAR * per_hour
    else:
        # Without proof tests no failure is marked as seen by a diagnostic, so all of them count.
        rate = averages.safety.pfh if averages.safety and question.sized.has_tests(question.node) else per_hour
    return replace(unknown, value=rate, loss=rate, note=averages.note if rate is None else None)


def _failures_per_hour(question: Question, mission: Average) -> float | None:
    if mission.failures_per_year is not None:
        return mission.failures_per_year / HOURS_PER_YEAR
    end = float(question.batch.times[0])
    cannot_recover = not why_it_can_recover(question.sized, question.node, question.batch)
    if not (end and cannot_recover and len(question.demand.levels) == 1):
        return None
    # A system that is never repaired fails at most once.
    at_start, at_end = question.figures(at_times(question.batch, np.array([0.0, end])))[1].tolist()
    return (at_end - at_start) / end


def _with_band(question: Question, found: MeasureValue, averages: Availability) -> MeasureValue:
    is_low_demand, safety = found.measure == PFD_AVERAGE, averages.safety
    if safety is None or (safety.pfh is None and not is_low_demand):
        return replace(found, sil=sil_of(found.value or 0, is_low_demand))
    if is_low_demand:
        whole = safety.pfd_over_whole_intervals
        if whole is not None and safety.sil_low_demand is None:
            end = float(judged_over(question, found.measure).batch.times[0])
            return replace(found, time=end, value=whole, loss=whole, so_far=found.value, note=safety.band_note)
        return replace(found, sil=safety.sil_low_demand, over_whole_intervals=whole, note=safety.band_note)
    return replace(found, sil=safety.sil_high_demand, note=safety.band_note if safety.sil_high_demand is None else None)


def mission_points(question: Question) -> tuple[np.ndarray, np.ndarray]:
    """Return times, and weights that sum to 1, which give the mean over the mission of a curve like the system's.

    They are the Gauss–Legendre points of the panels that proved fine enough for the question's own rates.
    """
    end = float(question.batch.times[0])
    if end == 0 or not question.sized.depends_on_time(question.node):
        return np.array([end]), np.ones(1)
    areas = integrate(
        lambda times: question.figures(at_times(question.batch, times))[:2],
        mission_edges(question.sized, question.node, question.batch, end),
        Precision(2, tolerance_for(question.behaviours)),
    )
    times, weights = points_and_weights(areas.starts, areas.widths)
    return times.ravel(), weights.ravel() / end
