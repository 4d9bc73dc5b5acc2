"""Slips in repairs and tests."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.availability.safety import proof_intervals, why_mission_is_short
from engine.analysis.review.finding import Change, Finding, titled_parts
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import Schedule
from engine.caching import Cached
from engine.markov.periodic import since_last_jump
from engine.model.model import Model, behaviours_below

_TESTED = Cached[list[tuple[str, str, Schedule]]]()


def parts_left_unrepaired(model: Model) -> Iterator[Finding]:
    is_repaired_plant = any(each.repairs_per_hour for each in behaviours_below(model, model.top))
    for name, title, part in titled_parts(model) if is_repaired_plant else ():
        behaviour = behaviour_of(part)
        if behaviour.changes_with_time and not behaviour.can_recover and behaviour.failures_per_hour != 0:
            yield Finding(
                name,
                f"{title} is never repaired, while other parts are. In the long run it has failed, however small its "
                "rate, and the long-run availability shows that.",
                "Give it a repair_time, or go by the average over the mission.",
            )


def _tested_parts(model: Model) -> list[tuple[str, str, Schedule]]:
    parts = titled_parts(model) if model.has_tests(model.top) else ()
    return [(name, title, tests) for name, title, part in parts if (tests := behaviour_of(part).test_schedule)]


def flattering_tests(model: Model, time: float | None) -> Iterator[Finding]:
    for name, title, (first, interval, _) in model.cached(_TESTED(), lambda: _tested_parts(model)) if time else ():
        since = float(since_last_jump(np.array([time]), first, interval)[0])
        if since < min(interval / 2, time or 0):
            yield Finding(
                name,
                f"The mission ends {since:,.4g} hours after a test of {title}, whose interval is {interval:,.6g} "
                "hours. The figure at its end flatters that part, and so does a design chosen by it.",
                "Go by the average availability (optimize --average), or end the mission at a test.",
            )


def mission_too_short_for_its_tests(model: Model) -> Iterator[Finding]:
    if not (model.mission_time and model.has_tests(model.top)):
        return
    intervals = proof_intervals(model, (name for name, _, part in titled_parts(model) if part.count))
    if meaning := why_mission_is_short(model, intervals, model.mission_time):
        longest = max(intervals, key=lambda each: each.first_end)
        fix = f"PFDavg is a mean over whole intervals: give a mission time of {longest.first_end:,.7g} hours or more."
        yield Finding(intervals[longest], meaning, fix, Change(("mission_time",), longest.first_end))
