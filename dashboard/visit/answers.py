"""The results and curves that several pages show for a visit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.analyses.availability.steps import has_averages
from dashboard.analyses.evaluate.headline import Figures
from dashboard.cache import cached
from dashboard.visit import Visit
from engine.surface import (
    Cached,
    Duration,
    LimitError,
    Result,
    Scenario,
    SpanAvailability,
    UgfbnError,
    around_tests,
    evaluate,
    failure_chances,
    mean_time_to_failure,
    mission_availability,
    sweep,
    time_to_reliability,
)

_UNCHANGED_RESULT = Cached[Result]()
_DURATIONS = Cached[tuple[Duration, Duration]]()
_UNCHANGED_FIGURES = Cached[Figures]()
_UNCHANGED_AVERAGES = Cached[SpanAvailability]()
_WEAKEST_INPUTS = Cached[list[str]]()
_POINTS = 81
_ESTIMATED_POINTS = 9

_MOST_RANKED = 2000


class Curves(NamedTuple):
    """A sweep of the scenario, the same for the unchanged model, and where on it the scenario stands."""

    scenario: Result
    unchanged: Result
    position: float


def result_for(visit: Visit, scenario: Scenario, node: str | None = None) -> Result:
    return evaluate(visit.model, scenario=for_node(visit, scenario, node or visit.model.top), node=node, **visit.method)


def unchanged_result(visit: Visit) -> Result:
    return cached(visit.model, _UNCHANGED_RESULT(visit.is_estimate), lambda: result_for(visit, visit.unchanged))


def scenario_result(visit: Visit) -> Result:
    if not visit.is_changed:
        return unchanged_result(visit)
    return visit.once("result", lambda: result_for(visit, visit.scenario))


def figures_for(visit: Visit, scenario: Scenario) -> Figures:
    model = visit.model
    result = scenario_result(visit) if scenario is visit.scenario else result_for(visit, scenario)
    if visit.is_estimate:
        return Figures(result, *[Duration(None, "Not found: it needs the exact curve.")] * 2)

    def durations() -> tuple[Duration, Duration]:
        try:
            mean_life = mean_time_to_failure(model, scenario=scenario)
            return mean_life, time_to_reliability(model, visit.target, scenario=scenario)
        except LimitError:
            return (Duration(None, "Not found: it needs more points than this model allows."),) * 2

    # Neither moves with the lifetime slider.
    is_as_written = replace(scenario, time=visit.unchanged.time) == visit.unchanged
    return Figures(result, *(cached(model, _DURATIONS(visit.target), durations) if is_as_written else durations()))


def with_rates_halved_and_doubled(visit: Visit) -> Result | None:
    factors = visit.scenario.rate_factor * np.array([0.5, 2])
    try:
        return None if visit.is_estimate else curve_for(visit, visit.scenario, ("rate", factors), visit.model.top)
    except UgfbnError:
        return None


def unchanged_figures(visit: Visit) -> Figures:
    key = _UNCHANGED_FIGURES(visit.target, visit.is_estimate)
    return cached(visit.model, key, lambda: figures_for(visit, visit.unchanged))


def mission_averages(visit: Visit) -> SpanAvailability | None:
    """Return the scenario's averages over the mission, where the model has any and is solved exactly."""
    if visit.is_estimate or not has_averages(visit.model):
        return None
    if not visit.is_changed:
        return unchanged_averages(visit)
    return visit.once("averages", lambda: mission_availability(visit.model, visit.scenario))


def unchanged_averages(visit: Visit) -> SpanAvailability:
    return cached(visit.model, _UNCHANGED_AVERAGES(), lambda: mission_availability(visit.model, visit.unchanged))


def curve_axis(visit: Visit, scenarios: list[Scenario]) -> tuple[str, np.ndarray]:
    """Return what a curve is drawn against, and its points, which include every scenario's own.

    That is time, or the rate factor for a model that does not change with time.
    """
    count = _ESTIMATED_POINTS if visit.is_estimate else _POINTS
    if not visit.model.depends_on_time(visit.model.top):
        factors = [scenario.rate_factor for scenario in scenarios if scenario.rate_factor > 0]
        return "rate", np.union1d(np.geomspace(min([0.1, *factors]), max([10, *factors]), count), factors)
    times = [scenario.time or 0.0 for scenario in scenarios]
    end = horizon(visit, times)
    near_tests = [] if visit.is_estimate else around_tests(visit.model, scenarios[0], end)
    return "time", np.union1d(np.linspace(0, end, count), [*times, *near_tests])


def horizon(visit: Visit, times: list[float]) -> float:
    """Return where a chart's time axis ends, so that it holds these times and seldom moves during a drag."""
    return max(2 * (visit.unchanged.time or 0), min(1.1 * max(times), 1e30), *times) or 1.0


def curve_for(visit: Visit, scenario: Scenario, axis: tuple[str, np.ndarray], node: str) -> Result:
    if axis[0] == "rate":
        scenario = replace(scenario, rate_factor=1.0)
    return sweep(visit.model, *axis, scenario=for_node(visit, scenario, node), node=node, **visit.method)


def for_node(visit: Visit, scenario: Scenario, node: str) -> Scenario:
    """Return the scenario to solve a node with. The demand is the system's, so another node goes by its best level."""
    return scenario if node == visit.model.top else replace(scenario, demand=None)


def position_on(axis: str, scenario: Scenario) -> float:
    return scenario.time or 0.0 if axis == "time" else scenario.rate_factor


def curves_for(visit: Visit, axis: tuple[str, np.ndarray], node: str) -> Curves:
    changed = curve_for(visit, visit.scenario, axis, node)
    unchanged = curve_for(visit, visit.unchanged, axis, node) if visit.is_changed else changed
    return Curves(changed, unchanged, position_on(axis[0], visit.scenario))


def weakest_inputs(visit: Visit, name: str) -> list[str]:
    """Return a node's inputs, likeliest to fail first in the unchanged model, so that a drag does not reorder them."""
    inputs = visit.model.inputs(name)

    def ranked() -> list[str]:
        try:
            chances = failure_chances(visit.model, inputs, visit.unchanged) if len(inputs) <= _MOST_RANKED else {}
        except LimitError:
            chances = {}
        return sorted(inputs, key=lambda source: -chances.get(source, 0))

    return cached(visit.model, _WEAKEST_INPUTS(name), ranked)
