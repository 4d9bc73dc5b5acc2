"""A small plant on which every field of a scenario matters, and each change also written into the plant by hand."""

from typing import Any, NamedTuple


def plant(pump=(), valve=(), sensor=(), crew_size=1, **header):
    """Return the plant's data. Each argument replaces some of what is written."""
    components = {
        "pump": {"failure_rate": 4e-3, "repair_time": 40, "count": 4, "combine": "sum", **dict(pump)},
        "valve": {"failure_rate": 1e-3, "repair_time": 10, "test_interval": 200, "count": 2, "level": 3, **dict(valve)},
        "sensor": {"failure_rate": 1e-4, "repair_time": 20, "test_interval": 400, "level": 3, **dict(sensor)},
    }
    components["sensor"] |= {"count_range": [1, 2], "resources": {"cost": 1}}
    return {
        "format": 1,
        "name": "Plant",
        "top": "plant",
        "mission_time": 750,
        "demand": 2,
        "budgets": {"cost": 2},
        "components": components,
        "subsystems": {"plant": {"rule": "series", "inputs": list(components)}},
        "crews": {"fitters": {"members": ["pump"], "size": crew_size}},
        **header,
    }


class Change(NamedTuple):
    """A value of a scenario's field, and the plant's data with the same change written in."""

    value: Any
    rewritten: dict


CHANGES = {
    "time": Change(130, plant(mission_time=130)),
    "rate_factor": Change(2, plant({"failure_rate": 8e-3}, {"failure_rate": 2e-3}, {"failure_rate": 2e-4})),
    "rate_factors": Change({"valve": 3}, plant(valve={"failure_rate": 3e-3})),
    "repair_factor": Change(2, plant({"repair_time": 80}, {"repair_time": 20}, {"repair_time": 40})),
    "repair_factors": Change({"pump": 0.5}, plant(pump={"repair_time": 20})),
    "test_factor": Change(0.5, plant(valve={"test_interval": 100}, sensor={"test_interval": 200})),
    "test_factors": Change({"valve": 2}, plant(valve={"test_interval": 400})),
    "counts": Change({"pump": 5}, plant(pump={"count": 5})),
    "crew_sizes": Change({"fitters": 3}, plant(crew_size=3)),
    "demand": Change(3, plant(demand=3)),
}
