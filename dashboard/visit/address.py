"""Reads the query of a page's address.

Saved links hold its keys, so their meaning is fixed. docs/dashboard.md lists them, and those of a
scenario come from `dashboard/parameters.py`.
"""

from collections.abc import Mapping
from typing import Any

from dashboard import parameters
from dashboard.analyses.core.requests import as_target
from engine.surface import Measure, Model, Scenario, UgfbnError, quoted, takes_written_target, written_target

PIN_NAMES = "ABCD"
MOST_PINS = len(PIN_NAMES)
STARTING_TARGET = 0.9


def read_number(settings: Mapping[str, str], key: str) -> float:
    try:
        return float(settings[key])
    except ValueError:
        raise UgfbnError(f"In the address, {quoted(key)} must be a number, not {quoted(settings[key])}.") from None


def numbers_under(settings: Mapping[str, str], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): read_number(settings, key) for key in settings if key.startswith(prefix)}


def read_scenario(settings: Mapping[str, str], model: Model) -> Scenario:
    """Return the scenario that an address, or a pin, holds. It always has a time."""
    values: dict[str, Any] = {"time": parameters.starting_time(model)}
    for parameter in parameters.PARAMETERS:
        if parameter.per:
            values[parameter.field] = numbers_under(settings, parameter.prefix)
        elif parameter.key in settings:
            read = _number_or_text if parameter.takes_text else read_number
            values[parameter.field] = read(settings, parameter.key)
    return parameters.scenario_of(values)


def _number_or_text(settings: Mapping[str, str], key: str) -> float | str:
    try:
        return float(settings[key])
    except ValueError:
        return settings[key]


def target_key(model: Model, measure: Measure) -> str:
    """Return the key of a measure's target. Each has its own, so that a target is never read as another's."""
    return "target" if takes_written_target(model, measure) else f"target.{measure.key}"


def read_target(settings: Mapping[str, str], model: Model, measure: Measure) -> float | None:
    """Return the address's target for a measure, or else the model's, if there is one."""
    key, written = target_key(model, measure), written_target(model, measure)
    if key in settings:
        return as_target(measure.key, read_number(settings, key))
    return as_target(measure.key, written) if written and written < 1 else None
