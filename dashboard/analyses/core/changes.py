"""A scenario's settings in words, each with the value in use."""

import math
from collections.abc import Mapping

from dashboard import wording
from dashboard.parameters import Parameter, parameter_of
from engine.surface import Model


def describe_changes(model: Model, settings: Mapping[str, str]) -> dict[str, str]:
    """Word each of a scenario's settings, by key. Values that the engine refuses are worded too, to be reset."""
    changes = {}
    for key in settings:
        parameter = parameter_of(key)
        if parameter:
            changes[key] = _describe(model, parameter, key, settings)
    return changes


def _describe(model: Model, parameter: Parameter, key: str, settings: Mapping[str, str]) -> str:
    text = settings[key]
    try:
        value = float(text)
        as_written = f"{key[:60]} = {wording.number(value, 6)}"
    except (ValueError, OverflowError):
        return f"{key[:60]} = {text[:40]}"
    name = key.removeprefix(parameter.prefix)
    if parameter.per and name not in parameter.names(model):
        return as_written
    try:
        outer = math.prod(float(settings[each]) for each in parameter.outer_keys(model, name) if each in settings)
        return parameter.chip(parameter.subject(model, name)._replace(outer=outer), value) or as_written
    except (ValueError, OverflowError):
        return as_written
