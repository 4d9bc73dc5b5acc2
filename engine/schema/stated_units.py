"""Values so unusual in the plain unit that they are doubted, unless their author wrote a unit."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from engine.schema.fields import Component

KeyPath = tuple[str, ...]
StatedUnits = Mapping[tuple[str, KeyPath], str]
"""By component and key: the text, with its unit, of each value that would be doubted without one."""


def _looks_like_a_repair_time(part: Component, _: float) -> bool:
    rate = part.repair_rate or 0
    return rate > 2 and float(2 * rate).is_integer() and not part.repair_time


# Each is given the component and the mission time.
_IS_UNUSUAL: dict[KeyPath, Callable[[Component, float], bool]] = {
    ("failure_rate",): lambda part, _: (part.failure_rate or 0) >= 1,
    ("standby_failure_rate",): lambda part, _: (part.standby_failure_rate or 0) >= 1,
    ("repair_rate",): _looks_like_a_repair_time,
    ("test_interval",): lambda part, _: 0 < (part.test_interval or 0) <= 5,
    ("life", "scale"): lambda part, mission: bool(part.life and part.life.scale and mission > 1000 * part.life.scale),
    ("reliability",): lambda part, _: 0 < (part.reliability or 0) < 0.01,
}


def unusual_keys(part: Component, mission_time: float | None) -> Iterator[KeyPath]:
    return (key for key, is_unusual in _IS_UNUSUAL.items() if is_unusual(part, mission_time or 0.0))


def stated_units(
    written: Mapping[str, Any], components: Mapping[str, Component], mission_time: float | None
) -> StatedUnits:
    """Find the unusual values that have a unit. `written` is the data that `components` were read from."""
    found = {}
    for name, part in components.items():
        for key in unusual_keys(part, mission_time):
            value = written[name]
            for step in key:
                value = value.get(step) if isinstance(value, Mapping) else None
            if isinstance(value, str):
                found[name, key] = value
    return found
