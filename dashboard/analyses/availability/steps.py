"""The parts of the availability analysis that a page asks for one at a time, so that none waits for another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.cache import cached
from engine.surface import (
    Average,
    Cached,
    Duration,
    FirstFailure,
    Model,
    Scenario,
    SpanAvailability,
    first_failure,
    long_run_availability,
    mean_time_to_failure,
    mission_availability,
)

_MOST_CREWS = 3
_UNCHANGED_LONG_RUN = Cached[SpanAvailability]()
_NO_OUTAGE_CURVE = Cached[FirstFailure]()
_MEAN_TIME_TO_OUTAGE = Cached[Duration]()


def has_averages(model: Model) -> bool:
    """Whether the system's downtime comes and goes: with repair, or against a load curve."""
    return model.has_repair(model.top) or model.has_load_curve


class LongRun(NamedTuple):
    """The averages in the long run, and the notes on them that do not also hold of the mission."""

    average: Average | None
    notes: list[str]


def long_run(model: Model, scenario: Scenario, mission: SpanAvailability) -> LongRun:
    """Return the long run, to be shown beside the same scenario's `mission`."""
    timeless = replace(scenario, time=0.0)
    if timeless == Scenario(time=0.0):
        found = cached(model, _UNCHANGED_LONG_RUN(), lambda: long_run_availability(model, timeless))
    else:
        found = long_run_availability(model, timeless)
    return LongRun(found.steady_state, [note for note in found.notes if note not in mission.notes])


class LargerCrew(NamedTuple):
    """A crew with one more repairer: its name, its size then, and the mission's averages then."""

    name: str
    size: int
    mission: Average | None


def larger_crews(model: Model, scenario: Scenario) -> list[LargerCrew]:
    """Return what one more repairer would give, in each of the first few crews."""
    found = []
    for name, crew in list(model.header.crews.items())[:_MOST_CREWS]:
        size = int(scenario.crew_sizes.get(name, crew.size)) + 1
        larger = replace(scenario, crew_sizes={**scenario.crew_sizes, name: size})
        found.append(LargerCrew(name, size, mission_availability(model, larger).mission))
    return found


def no_outage_curve(model: Model, scenario: Scenario, times: np.ndarray) -> FirstFailure:
    """Return the chance of no outage up to each time. It is cached, since it may take a simulation."""
    key = _NO_OUTAGE_CURVE(repr(replace(scenario, time=None)), times.tobytes())
    return cached(model, key, lambda: first_failure(model, times, scenario=scenario))


def mean_time_to_outage(model: Model, scenario: Scenario) -> Duration:
    """Return the mean time to the first outage. It is cached, since it does not move with the scenario's time."""
    timeless = replace(scenario, time=None)
    return cached(model, _MEAN_TIME_TO_OUTAGE(repr(timeless)), lambda: mean_time_to_failure(model, scenario=timeless))
