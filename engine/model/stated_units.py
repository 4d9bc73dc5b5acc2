"""Records the units written with values that would be doubted without one, so that saving keeps them."""

from collections.abc import Mapping
from typing import Any

from engine.behaviours.base import Behaviour
from engine.errors import Path

StatedUnits = Mapping[tuple[str, Path], str]
"""By component and key: the text, with its unit, of each value that would be doubted without one."""


def stated_units(
    written: Mapping[str, Any], behaviours: Mapping[str, Behaviour], mission_time: float | None
) -> StatedUnits:
    """Find the unusual values that have a unit. `written` is the data that the components were read from."""
    found = {}
    for name, behaviour in behaviours.items():
        for slip in behaviour.doubtful_units(mission_time or 0.0):
            value = written[name]
            for step in slip.key:
                value = value.get(step) if isinstance(value, Mapping) else None
            if isinstance(value, str):
                found[name, slip.key] = value
    return found
