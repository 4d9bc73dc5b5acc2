"""Totals of the resources that designs use, and how they compare with their budgets."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.design.problem import exact_totals
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups


class Usage(NamedTuple):
    """How much of one budget a design uses.

    K = total / budget, and ΔS = (total − budget) / budget, as the publication defines them.
    """

    k: float
    delta_s: float


def usage(total: float, budget: float) -> Usage:
    return Usage(total / budget, (total - budget) / budget)


def scenario_totals(model: Model, scenario: Scenario) -> dict[str, float]:
    """Return each resource's total for the scenario's counts."""
    return _floats(with_groups(model, scenario), scenario.counts)


def total_ranges(model: Model) -> dict[str, tuple[float, float]]:
    """Return each resource's total with every count at its lowest, and with every count at its highest."""
    ranges = {name: component.count_range for name, component in model.components.items() if component.count_range}
    least, most = (_floats(model, {name: allowed[end] for name, allowed in ranges.items()}) for end in (0, 1))
    return {resource: (least[resource], most[resource]) for resource in least}


def _floats(model: Model, counts: Mapping[str, int]) -> dict[str, float]:
    return {resource: float(total) for resource, total in exact_totals(model, counts).items()}
