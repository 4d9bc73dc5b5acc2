"""Reads the query of a page's address.

Saved links hold its keys, so their meaning is fixed. docs/dashboard.md lists them.
"""

from collections.abc import Mapping
from typing import Any

from engine.surface import Model, Scenario, UgfbnError, quoted

PIN_NAMES = "ABCD"
MOST_PINS = len(PIN_NAMES)
STARTING_TARGET = 0.9


def is_scenario_key(key: str) -> bool:
    return key in ("time", "rate", "demand", "repair", "test") or key.startswith(
        ("rate.", "count.", "repair.", "test.", "crew.")
    )


def read_number(settings: Mapping[str, str], key: str) -> float:
    try:
        return float(settings[key])
    except ValueError:
        raise UgfbnError(f"In the address, {quoted(key)} must be a number, not {quoted(settings[key])}.") from None


def numbers_under(settings: Mapping[str, str], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): read_number(settings, key) for key in settings if key.startswith(prefix)}


def read_scenario(settings: Mapping[str, str], model: Model) -> Scenario:
    demand: float | str | None = settings.get("demand")
    if demand is not None:
        try:
            demand = float(demand)
        except ValueError:
            demand = str(demand)
    time = read_number(settings, "time") if "time" in settings else None
    return Scenario(
        time=starting_time(model) if time is None else time,
        rate_factor=read_number(settings, "rate") if "rate" in settings else 1.0,
        rate_factors=numbers_under(settings, "rate."),
        counts=numbers_under(settings, "count."),
        demand=demand,
        repair_factor=read_number(settings, "repair") if "repair" in settings else 1.0,
        repair_factors=numbers_under(settings, "repair."),
        test_factor=read_number(settings, "test") if "test" in settings else 1.0,
        test_factors=numbers_under(settings, "test."),
        crew_sizes=numbers_under(settings, "crew."),
    )


def starting_time(model: Model) -> float:
    """The mission time. A model that needs one and has none starts at 1,000 hours, and the page says so."""
    if model.mission_time is None:
        return 1000.0 if model.depends_on_time(model.top) else 0.0
    return model.mission_time


def starting_target(model: Model) -> float:
    written = model.header.min_reliability
    return written if written and written < 1 else STARTING_TARGET
