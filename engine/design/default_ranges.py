"""Supplies count ranges and a budget to a model that states none, so that it can be optimised at all."""

from engine import limits
from engine.caching import Cached
from engine.model.model import Model

PARTS = "parts"
_WITH_SPARES = Cached[Model]()


def has_ranges(model: Model) -> bool:
    ranges = (component.count_range for component in model.components.values())
    return any(allowed and allowed[0] < allowed[1] for allowed in ranges)


def has_resources(model: Model) -> bool:
    return any(any(component.resources.values()) for component in model.components.values())


def with_spares(model: Model, spares: int) -> Model:
    """Return the model with whatever it lacks to be a design problem.

    Without ranges, each component may gain `spares` copies. Without resources, each copy uses one part.
    """

    def build() -> Model:
        needs_ranges, needs_resources = not has_ranges(model), not has_resources(model)
        components = {}
        for name, component in model.components.items():
            most = min(component.count + spares, limits.COUNT)
            changes: dict[str, object] = {"count_range": (component.count, most)} if needs_ranges else {}
            changes |= {"resources": {PARTS: 1.0}} if needs_resources else {}
            components[name] = component.model_copy(update=changes)
        header = model.header
        if needs_resources:
            parts = sum(component.count for component in components.values())
            header = header.model_copy(update={"budgets": {PARTS: float(parts + max(2, parts // 10))}})
        return Model(header, components, model.subsystems, stated_units=model.stated_units)

    return model.cached(_WITH_SPARES(spares), build)
