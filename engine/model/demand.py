"""The level, or load curve, that counts as success."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from engine import limits
from engine.errors import UgfbnError, quoted, suggestion
from engine.schema.levels import Level, Levels, exact_level
from engine.schema.tables import is_number
from engine.schema.units import with_unit


class Demand(NamedTuple):
    """What counts as success: ascending levels, with weights that sum to 1. A plain demand has one level.

    Loads in time order also have `order`: the place among `levels` of each, which lasts `step` hours.
    """

    levels: Levels
    weights: tuple[float, ...] = (1.0,)
    order: tuple[int, ...] = ()
    step: float = 0.0


def read_demand(entry: object, state_levels: Mapping[str, Level]) -> Demand:
    if isinstance(entry, str):
        if entry not in state_levels:
            hint = " Remove the quotes." if entry.replace(".", "").isdigit() else suggestion(entry, state_levels)
            raise UgfbnError(f"{quoted(entry)} is neither a number nor one of the node's states.{hint}")
        return Demand((state_levels[entry],))
    if isinstance(entry, Mapping):
        return _in_time_order(entry)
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


def _in_time_order(entry: Mapping[str, object]) -> Demand:
    series = entry.get("series")
    if not isinstance(series, list | tuple) or not series or not entry.keys() <= {"series", "step"}:
        raise UgfbnError("loads in time order have the keys 'series', a list of levels, and 'step'.")
    if len(series) > limits.LOADS:
        raise UgfbnError(f"the series has more loads than the limit of {limits.LOADS:,}.")
    try:
        step = _amount(with_unit(entry.get("step", 1), "time"), "the step")
    except ValueError as error:
        raise UgfbnError(f"the step: {error}") from None
    if step == 0:
        raise UgfbnError("the step must be above 0.")
    loads = [_amount(load, f"load #{number}") for number, load in enumerate(series, start=1)]
    exact = {load: exact_level(load) for load in sorted(set(loads))}
    place = {level: at for at, level in enumerate(dict.fromkeys(exact.values()))}
    place_of = {load: place[level] for load, level in exact.items()}
    order = tuple(place_of[load] for load in loads)
    times = Counter(order)
    return Demand(tuple(place), tuple(times[at] / len(order) for at in range(len(place))), order, step)


def _amount(value: object, what: str) -> float:
    if not (is_number(value) and isinstance(value, int | float) and 0 <= value <= limits.LARGEST_NUMBER):
        raise UgfbnError(f"{what} must be a number from 0 to {limits.LARGEST_NUMBER:g}, not {quoted(value)}.")
    return float(value)
