"""The curves that the What if page shows for a visit, and the node that its sliders are for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.cache import cached
from dashboard.parameters import count_bounds, has_count
from dashboard.visit import Visit, answers
from dashboard.visit.address import PIN_NAMES, read_scenario
from dashboard.visit.answers import Curves
from dashboard.visit.measured import scenario_value
from engine.surface import Cached, MeasureValue, Result, Scenario, measure_value, running_loss, sweep

_UNCHANGED_COUNTS = Cached[Result]()
_UNCHANGED_VALUES = Cached[list[MeasureValue]]()
_LOSSES = Cached[np.ndarray]()
_RANKED_LEVELS = 4
_MOST_COUNTS, _MOST_MEASURED_COUNTS, _LIFETIMES = 20, 8, 32


def countable(visit: Visit, name: str) -> str:
    """Return the node if it has a count, and else the nearest below it that has, by way of the weakest inputs."""
    steps = 0
    while not has_count(visit.model, name):
        # Each ranking is a plan of its own, which a very deep model cannot afford at every level.
        name = (answers.weakest_inputs(visit, name) if steps < _RANKED_LEVELS else visit.model.inputs(name))[0]
        steps += 1
    return name


def selected(visit: Visit) -> str:
    """Return the selected node, or else one whose count is worth changing."""
    model, top = visit.model, visit.model.top
    # More stages in series is no choice that anyone has.
    is_series = top in model.subsystems and model.subsystems[top].rule == "series"
    return visit.node or countable(visit, answers.weakest_inputs(visit, top)[0] if is_series else top)


def _counts(visit: Visit, name: str, most_points: int) -> tuple[np.ndarray, float]:
    """Return the counts to draw a node at, and its count in the scenario, which is among them."""
    current = visit.scenario.counts.get(name, visit.model.written_count(name))
    least, most = count_bounds(visit.model, name)
    most = max(most, int(current))
    # Each size of a group is a plan of its own, so there are fewer of them.
    steps = most_points if name in visit.model.components else 10 if len(visit.model.components) <= 2000 else 4
    return np.union1d(np.linspace(max(least, 1), most, min(steps, most, most_points)).round(), [current]), current


class CountValues(NamedTuple):
    """The measure at each of a node's counts. `unchanged` is empty where it would repeat `scenario`."""

    counts: np.ndarray
    scenario: list[MeasureValue]
    unchanged: list[MeasureValue]
    position: float


def count_values(visit: Visit, name: str) -> CountValues:
    counts, current = _counts(visit, name, _MOST_MEASURED_COUNTS)

    def values(scenario: Scenario) -> list[MeasureValue]:
        each = (replace(scenario, counts={**scenario.counts, name: int(count)}) for count in counts)
        return [measure_value(visit.model, visit.measure, scenario=scenario) for scenario in each]

    key = _UNCHANGED_VALUES(visit.measure.key, name, counts.tobytes())
    unchanged = cached(visit.model, key, lambda: values(visit.unchanged))
    others = {node: count for node, count in visit.scenario.counts.items() if node != name}
    if replace(visit.scenario, counts=others) == visit.unchanged:
        return CountValues(counts, unchanged, [], current)
    return CountValues(counts, values(visit.scenario), unchanged, current)


def count_curves(visit: Visit, name: str) -> Curves:
    counts, current = _counts(visit, name, _MOST_COUNTS)
    changed = sweep(visit.model, "count", counts, of=name, scenario=visit.scenario, **visit.method)
    if not visit.is_changed:
        return Curves(changed, changed, current)
    unchanged = cached(
        visit.model,
        _UNCHANGED_COUNTS(name, counts.tobytes(), visit.is_estimate),
        lambda: sweep(visit.model, "count", counts, of=name, scenario=visit.unchanged, **visit.method),
    )
    return Curves(changed, unchanged, current)


class PinnedCurves(NamedTuple):
    curves: Curves
    pins: list[tuple[str, Result]]


def curves_with_pins(visit: Visit) -> PinnedCurves:
    top, pinned = visit.model.top, [read_scenario(settings, visit.model) for settings in visit.pins]
    axis = answers.curve_axis(visit, [visit.scenario, *pinned])
    curves = answers.curves_for(visit, axis, top)
    named = zip(PIN_NAMES, pinned, strict=False)
    return PinnedCurves(curves, [(f"Pin {name}", answers.curve_for(visit, pin, axis, top)) for name, pin in named])


class RunningLosses(NamedTuple):
    """A mean's loss for each lifetime. `unchanged` is None where the scenario changes nothing."""

    lifetimes: np.ndarray
    scenario: np.ndarray
    unchanged: np.ndarray | None
    pins: list[tuple[str, np.ndarray]]
    position: float


def running_losses(visit: Visit) -> RunningLosses:
    model, measure = visit.model, visit.measure
    pinned = [read_scenario(settings, model) for settings in visit.pins]
    own = [scenario_value(visit).time, *(each.time or 0.0 for each in pinned)]
    lifetimes = np.union1d(np.linspace(0, answers.horizon(visit, own), _LIFETIMES + 1), own)[1:]

    def kept(scenario: Scenario) -> np.ndarray:
        key = _LOSSES(measure.key, repr(replace(scenario, time=None)), lifetimes.tobytes())
        return cached(model, key, lambda: running_loss(model, measure, scenario, lifetimes))

    pins = [(f"Pin {name}", kept(pin)) for name, pin in zip(PIN_NAMES, pinned, strict=False)]
    if replace(visit.scenario, time=visit.unchanged.time) == visit.unchanged:
        return RunningLosses(lifetimes, kept(visit.unchanged), None, pins, own[0])
    changed = running_loss(model, measure, visit.scenario, lifetimes)
    return RunningLosses(lifetimes, changed, kept(visit.unchanged), pins, own[0])
