"""Changes a model's repair times, test intervals and crews."""

from collections.abc import Mapping

from engine.behaviours.registry import behaviour_of, common_hazard
from engine.errors import UgfbnError, quoted
from engine.model.model import Model

Factors = tuple[tuple[str | None, float], ...]
"""Each is for the components at or below a node, or with None for all."""


def with_maintenance(model: Model, repairs: Factors, tests: Factors, crew_sizes: Mapping[str, int]) -> Model:
    longer, rarer = _by_component(model, repairs), _by_component(model, tests)
    components = {
        name: behaviour_of(part).maintained(longer.get(name, 1), rarer.get(name, 1))
        if name in longer or name in rarer
        else part
        for name, part in model.components.items()
    }
    for title, group in model.header.common_causes.items():
        if len({common_hazard(components[name]).shape for name in group.members}) > 1:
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
