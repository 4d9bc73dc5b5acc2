"""Writes a scenario into a model, so that the model as written gives the scenario's answers."""

from typing import Any

import numpy as np

from engine.analysis.core.demands import demand_for
from engine.behaviours.registry import behaviour_of
from engine.errors import ModelError, UgfbnError, Unsupported, quoted
from engine.formats.loading import load
from engine.formats.mission_assumptions import withdraw_mission_assumptions
from engine.formats.saving import model_data
from engine.model.batch import make_batch
from engine.model.measure import Measure, default_measure, takes_written_target
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount, with_groups
from engine.schema.fields import Component


def with_scenario_written(
    model: Model, scenario: Scenario, *, measure: Measure | None = None, target: float | None = None
) -> Model:
    """Return the model with a scenario's values as its own, and with this measure and least chance of success.

    A setting that a model's keys cannot state is refused by name.
    """
    sized = with_groups(model, scenario)
    batch, data = make_batch(sized, scenario, np.zeros(1)), model_data(sized)
    for name, number in sized.component_index.items():
        keys = data["components"][name]
        if number in batch.counts:
            keys["count"] = int(batch.counts[number])
        if batch.factors[number] != 1:
            changed = keys | _with_rate_factor(sized, name, float(batch.factors[number]))
            data["components"][name] = keys = {key: value for key, value in changed.items() if value is not None}
        _keep_spelling(keys, model, sized.originals.get(name, name), sized.components[name])
    _remove_dropped_members(data, model, sized)
    settings = {
        "mission_time": None if scenario.time is None else checked_amount(scenario.time, "The time"),
        "demand": scenario.demand,
        "measure": measure and measure.key,
        "min_reliability": target,
    }
    if settings["mission_time"] not in (None, model.header.mission_time):
        withdraw_mission_assumptions(data)
    data |= {key: value for key, value in settings.items() if value is not None}
    if target is None and not _keeps_its_target(model, measure):
        data.pop("min_reliability", None)
    if scenario.counts and "demand" not in data:
        _keep_demand(data, model)
    return _loaded(data)


def _keeps_its_target(model: Model, measure: Measure | None) -> bool:
    """Whether the model's target would still be for the same figure, once it is judged by this measure."""
    return measure is None or takes_written_target(model, measure if measure.is_chance else default_measure(model))


def _loaded(data: dict[str, Any]) -> Model:
    try:
        return load(data)
    except ModelError as error:
        raise UgfbnError(f"A model cannot state these settings: {error.problems[0]}") from None


def _with_rate_factor(model: Model, name: str, factor: float) -> dict[str, Any]:
    """Return the keys of a component that change when its failure rates are multiplied."""
    part = model.components[name]
    behaviour, record = behaviour_of(part), part.uncertainty
    keys = behaviour.keys_with_rate_factor(factor)
    advice = "Reset its λ, or save the sliders as a scenario."
    if keys is None:
        kind = behaviour.description.lower()
        sentence = f"λ × {factor:g} cannot be written into {quoted(model.label(name))}, {kind}. {advice}"
        raise Unsupported("rate_factor", name, sentence)
    if record and record.hours:
        sentence = f"The rate of {quoted(model.label(name))} rests on a record of failures, which λ × {factor:g} "
        raise Unsupported("rate_factor", name, f"{sentence}would falsify. {advice}")
    return keys


def _keep_spelling(keys: dict[str, Any], model: Model, name: str, maintained: Component) -> None:
    """Keep a repair time as a time, and the unit of each value that is as it was written."""
    written = model.components[name]
    if written.repair_time and not maintained.repair_time:
        keys["repair_time"] = float(f"{1 / keys.pop('repair_rate'):.12g}")
    for (owner, (key, *within)), text in model.stated_units.items():
        if owner == name and not within and keys.get(str(key)) == getattr(written, str(key)):
            keys[str(key)] = text


def _remove_dropped_members(data: dict[str, Any], model: Model, sized: Model) -> None:
    """Take out the components that a smaller group has lost."""
    inputs_before, inputs_now = (
        {name for subsystem in each.subsystems.values() for name in subsystem.inputs} for each in (model, sized)
    )
    for name in inputs_before - inputs_now:
        del data["components"][name]
        for counts in data.get("designs", {}).values():
            counts.pop(name, None)
    for key in ("common_causes", "crews"):
        if not data.get(key):
            data.pop(key, None)


def _keep_demand(data: dict[str, Any], model: Model) -> None:
    """Write the demand out if it would move. By default it is the highest level, which other counts can change."""
    before = demand_for(model, model.top)
    if demand_for(_loaded(data), model.top) != before:
        data["demand"] = float(before.levels[0])
