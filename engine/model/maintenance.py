"""Changes a model's repair times, test intervals and crews."""

from collections.abc import Mapping
from typing import Any

from engine.behaviours.transitions import moves_of
from engine.errors import UgfbnError, quoted
from engine.model.model import Model
from engine.schema.fields import Component

Factors = tuple[tuple[str | None, float], ...]
"""Each is for the components at or below a node, or with None for all."""


def with_upkeep(model: Model, repairs: Factors, tests: Factors, crew_sizes: Mapping[str, int]) -> Model:
    longer, rarer = _by_component(model, repairs), _by_component(model, tests)
    components = {
        name: _changed(part, longer.get(name, 1), rarer.get(name, 1)) if name in longer or name in rarer else part
        for name, part in model.components.items()
    }
    for title, group in model.header.common_causes.items():
        if len({(components[name].repair_rate or 0, components[name].test_interval) for name in group.members}) > 1:
            raise UgfbnError(
                f"The members of the common cause {quoted(title)} must keep one repair time and one test interval. "
                "Change them together, on a subsystem that holds them all."
            )
    crews = {
        title: crew.model_copy(update={"size": crew_sizes.get(title, crew.size)})
        for title, crew in model.header.crews.items()
    }
    return Model(model.header.model_copy(update={"crews": crews}), components, model.subsystems, (), model.originals)


def _by_component(model: Model, factors: Factors) -> dict[str, float]:
    found: dict[str, float] = {}
    for node, factor in factors:
        for name in model.components if node is None else model.components_below(node):
            found[name] = found.get(name, 1.0) * factor
    return found


def _changed(part: Component, longer: float, rarer: float) -> Component:
    changes: dict[str, Any] = {}
    if part.repair_rate:
        changes |= {"repair_rate": part.repair_rate / longer, "repair_time": None}
    if part.test_interval:
        changes["test_interval"] = float(f"{part.test_interval * rarer:.14g}")
        changes["first_test"] = part.first_test and float(f"{part.first_test * rarer:.14g}")
    if part.transitions:
        # Each kind is written out, since it would otherwise be told afresh from the changed rates.
        changes["transitions"] = tuple(
            step.model_copy(update={"rate": step.rate / (longer if move.kind == "repair" else 1), "kind": move.kind})
            for step, move in zip(part.transitions, moves_of(part), strict=True)
        )
    return part.model_copy(update=changes) if changes else part
