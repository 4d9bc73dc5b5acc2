"""Asks the engine about a system that goes down and comes back."""

from dataclasses import replace
from typing import NamedTuple

from dashboard.cache import cached
from dashboard.visit import Visit
from dashboard.visit.answers import curve_axis, curve_for
from engine.surface import (
    Availability,
    Cached,
    Duration,
    FirstFailure,
    Result,
    Scenario,
    first_failure,
    long_run_availability,
    mean_time_to_failure,
    mission_availability,
)

_UNCHANGED_AVERAGES = Cached[Availability]()
_UNCHANGED_LONG_RUN = Cached[Availability]()
_FIRST_OUTAGE = Cached[FirstFailure]()
_MEAN_FIRST_OUTAGE = Cached[Duration]()
_MOST_CREWS = 3


def averages(visit: Visit) -> Availability | None:
    """Return the averages over the mission, where downtime comes and goes: with repair, or against a load curve."""
    model = visit.model
    if visit.is_estimate or not (model.has_repair(model.top) or model.has_load_curve):
        return None
    if not visit.is_changed:
        return unchanged_averages(visit)
    return visit.once("averages", lambda: mission_availability(model, visit.scenario))


def unchanged_averages(visit: Visit) -> Availability:
    return cached(visit.model, _UNCHANGED_AVERAGES(), lambda: mission_availability(visit.model, visit.unchanged))


def long_run(visit: Visit) -> Availability:
    """Return the long run alone. It is asked for apart, so that the mission's figures never wait for it."""
    timeless = replace(visit.scenario, time=0.0)
    if timeless != replace(visit.unchanged, time=0.0):
        return long_run_availability(visit.model, timeless)
    return cached(visit.model, _UNCHANGED_LONG_RUN(), lambda: long_run_availability(visit.model, timeless))


def with_one_more_repairer(visit: Visit) -> list[tuple[str, int, Availability]]:
    """For each crew: its name, its size with one more, and the averages then."""
    found, sizes = [], visit.scenario.crew_sizes
    for title, crew in list(visit.model.header.crews.items())[:_MOST_CREWS]:
        size = int(sizes.get(title, crew.size)) + 1
        larger = replace(visit.scenario, crew_sizes={**sizes, title: size})
        found.append((title, size, mission_availability(visit.model, larger)))
    return found


class FirstOutage(NamedTuple):
    """`unchanged` is left out where it would take a simulation of its own."""

    curve: FirstFailure
    unchanged: FirstFailure | None
    available: Result
    mean: Duration


def first_outage(visit: Visit) -> FirstOutage:
    model, axis = visit.model, curve_axis(visit, [visit.scenario])

    def curve_of(scenario: Scenario) -> FirstFailure:
        key = _FIRST_OUTAGE(repr(replace(scenario, time=None)), axis[1].tobytes())
        return cached(model, key, lambda: first_failure(model, axis[1], scenario=scenario))

    curve, timeless = curve_of(visit.scenario), replace(visit.scenario, time=None)
    return FirstOutage(
        curve,
        curve_of(visit.unchanged) if visit.is_changed and curve.exact else None,
        curve_for(visit, visit.scenario, axis, model.top),
        cached(model, _MEAN_FIRST_OUTAGE(repr(timeless)), lambda: mean_time_to_failure(model, scenario=timeless)),
    )
