"""The level, or load curve, that counts as success."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from engine import limits
from engine.errors import UgfbnError, quoted, suggestion
from engine.model.levels import Level, Levels, exact_level
from engine.model.tables import is_number


class Demand(NamedTuple):
    """Ascending levels with weights that sum to 1. A plain demand has one level."""

    levels: Levels
    weights: tuple[float, ...] = (1.0,)


def read_demand(entry: object, state_levels: Mapping[str, Level]) -> Demand:
    if isinstance(entry, str):
        if entry not in state_levels:
            hint = " Remove the quotes." if entry.replace(".", "").isdigit() else suggestion(entry, state_levels)
            raise UgfbnError(f"{quoted(entry)} is neither a number nor one of the node's states.{hint}")
        return Demand((state_levels[entry],))
    if not isinstance(entry, list | tuple):
        return Demand((exact_level(_amount(entry, "the level")),))
    weights: dict[Level, float] = {}
    for number, load in enumerate(entry, start=1):
        if not isinstance(load, Mapping) or set(load) != {"level", "weight"}:
            raise UgfbnError(f"load #{number} must have the keys 'level' and 'weight', and no others.")
        level = exact_level(_amount(load["level"], f"the level of load #{number}"))
        weights[level] = weights.get(level, 0) + _amount(load["weight"], f"the weight of load #{number}")
    total = math.fsum(weights.values())
    if total == 0:
        raise UgfbnError("a load curve needs a load with a weight above 0.")
    levels = tuple(sorted(level for level, weight in weights.items() if weight > 0))
    return Demand(levels, tuple(weights[level] / total for level in levels))


def _amount(value: object, what: str) -> float:
    if not (is_number(value) and isinstance(value, int | float) and 0 <= value <= limits.LARGEST_NUMBER):
        raise UgfbnError(f"{what} must be a number from 0 to {limits.LARGEST_NUMBER:g}, not {quoted(value)}.")
    return float(value)
