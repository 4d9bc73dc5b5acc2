"""Asks the engine what the pages need to know."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.view import View
from engine.surface import (
    Duration,
    LimitError,
    Model,
    Result,
    Scenario,
    evaluate,
    failure_chances,
    is_group,
    mean_time_to_failure,
    sweep,
    time_to_reliability,
)

_POINTS = 81
_ESTIMATED_POINTS = 9
_MOST_COUNTS = 20
_MOST_RANKED = 2000


class Figures(NamedTuple):
    """One scenario's headline figures."""

    result: Result
    mean_life: Duration
    time_to_target: Duration


class Curves(NamedTuple):
    """A sweep of the scenario, the same for the unchanged model, and where on it the scenario stands."""

    scenario: Result
    unchanged: Result
    position: float


def figures_for(view: View, scenario: Scenario) -> Figures:
    model = view.model
    result = evaluate(model, scenario=scenario, **view.method)
    if view.is_estimate:
        return Figures(result, *[Duration(None, "Not found: it needs the exact curve.")] * 2)
    try:
        mean_life = mean_time_to_failure(model, scenario=scenario)
        return Figures(result, mean_life, time_to_reliability(model, view.target, scenario=scenario))
    except LimitError:
        return Figures(result, *[Duration(None, "Not found: it needs more points than this model allows.")] * 2)


def unchanged_figures(view: View) -> Figures:
    key = ("unchanged figures", view.target, view.is_estimate)
    return view.model.cached(key, lambda: figures_for(view, view.unchanged))


def curve_axis(view: View, scenarios: list[Scenario]) -> tuple[str, np.ndarray]:
    """Time, or for a model that does not change with time, the rate factor. It holds every scenario's point."""
    count = _ESTIMATED_POINTS if view.is_estimate else _POINTS
    if not view.model.depends_on_time(view.model.top):
        factors = [scenario.rate_factor for scenario in scenarios if scenario.rate_factor > 0]
        return "rate", np.union1d(np.geomspace(min([0.1, *factors]), max([10, *factors]), count), factors)
    times = [scenario.time or 0.0 for scenario in scenarios]
    horizon = max(2 * (view.unchanged.time or 0), min(1.1 * max(times), 1e30), *times) or 1.0
    return "time", np.union1d(np.linspace(0, horizon, count), times)


def curve_for(view: View, scenario: Scenario, axis: tuple[str, np.ndarray], node: str) -> Result:
    if axis[0] == "rate":
        scenario = replace(scenario, rate_factor=1.0)
    return sweep(view.model, *axis, scenario=for_node(view, scenario, node), node=node, **view.method)


def for_node(view: View, scenario: Scenario, node: str) -> Scenario:
    """The demand is the system's. Any other node is judged against its own highest level."""
    return scenario if node == view.model.top else replace(scenario, demand=None)


def position_on(axis: str, scenario: Scenario) -> float:
    return scenario.time or 0.0 if axis == "time" else scenario.rate_factor


def curves_for(view: View, axis: tuple[str, np.ndarray], node: str) -> Curves:
    changed = curve_for(view, view.scenario, axis, node)
    unchanged = curve_for(view, view.unchanged, axis, node) if view.is_changed else changed
    return Curves(changed, unchanged, position_on(axis[0], view.scenario))


def weakest_inputs(view: View, name: str) -> list[str]:
    """Likeliest to fail first. Ranked on the unchanged model, so that nothing swaps places during a drag."""
    inputs = view.model.inputs(name)

    def ranked() -> list[str]:
        try:
            chances = failure_chances(view.model, inputs, view.unchanged) if len(inputs) <= _MOST_RANKED else {}
        except LimitError:
            chances = {}
        return sorted(inputs, key=lambda source: -chances.get(source, 0))

    return view.model.cached(("weakest", name), ranked)


def has_count(model: Model, name: str) -> bool:
    return name in model.components or is_group(model, name)


def count_bounds(model: Model, name: str) -> tuple[int, int]:
    """The counts worth offering on a slider."""
    written, component = model.written_count(name), model.components.get(name)
    allowed = component.count_range[1] if component and component.count_range else 0
    return 0 if component else 1, min(max(2 * written, 8, allowed), 100_000)


def count_curves(view: View, name: str) -> Curves:
    current = view.scenario.counts.get(name, view.model.written_count(name))
    least, most = count_bounds(view.model, name)
    most = max(most, int(current))
    # Each size of a group is a plan of its own, so a large model gets fewer of them.
    steps = _MOST_COUNTS if name in view.model.components or len(view.model.components) <= 2000 else 4
    counts = np.union1d(np.linspace(max(least, 1), most, min(steps, most)).round(), [current])
    changed = sweep(view.model, "count", counts, of=name, scenario=view.scenario, **view.method)
    if not view.is_changed:
        return Curves(changed, changed, current)
    unchanged = view.model.cached(
        ("unchanged counts", name, counts.tobytes(), view.is_estimate),
        lambda: sweep(view.model, "count", counts, of=name, scenario=view.unchanged, **view.method),
    )
    return Curves(changed, unchanged, current)
