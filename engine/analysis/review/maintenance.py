"""Slips in repairs and tests."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.availability.safety import proof_intervals, why_mission_is_short
from engine.analysis.review.finding import Change, Finding, titled_parts
from engine.caching import Cached
from engine.leaves.component import since_last_test
from engine.model.model import Model, changes_with_time, is_repaired
from engine.schema.fields import Component

_TESTED = Cached[list[tuple[str, str, Component]]]()


def parts_left_unrepaired(model: Model) -> Iterator[Finding]:
    is_repaired_plant = any(part.repair_rate for _, _, part in titled_parts(model))
    for name, title, part in titled_parts(model) if is_repaired_plant else ():
        if changes_with_time(part) and not is_repaired(part) and part.failure_rate != 0:
            yield Finding(
                name,
                f"{title} is never repaired, while other parts are. In the long run it has failed, however small its "
                "rate, and the long-run availability shows that.",
                "Give it a repair_time, or go by the average over the mission.",
            )


def failures_never_found(model: Model) -> Iterator[Finding]:
    for name, title, part in titled_parts(model):
        if part.test_coverage is not None and part.test_coverage < 1 and not part.overhaul_interval:
            meaning = f"The {1 - part.test_coverage:.0%} of hidden failures that tests of {title} miss are never found."
            yield Finding(name, meaning, "If an overhaul finds them, give its overhaul_interval.")


def flattering_tests(model: Model, time: float | None) -> Iterator[Finding]:
    tested = model.cached(_TESTED(), lambda: [each for each in titled_parts(model) if each[2].test_interval])
    for name, title, part in tested if time else ():
        interval = part.test_interval or 1.0
        since = float(since_last_test(np.array([time]), interval, part.first_test or 0.0)[0])
        if since < min(interval / 2, time or 0):
            yield Finding(
                name,
                f"The mission ends {since:,.4g} hours after a test of {title}, whose interval is {interval:,.6g} "
                "hours. The figure at its end flatters that part, and so does a design chosen by it.",
                "Go by the average availability (optimize --average), or end the mission at a test.",
            )


def mission_shorter_than_a_test_interval(model: Model) -> Iterator[Finding]:
    if not (model.mission_time and model.has_tests(model.top)):
        return
    intervals = list(proof_intervals(model, (name for name, _, part in titled_parts(model) if part.count)))
    if meaning := why_mission_is_short(model, intervals, model.mission_time):
        longest = max(intervals, key=lambda each: each.first_end)
        fix = f"PFDavg is a mean over whole intervals: give a mission time of {longest.first_end:,.7g} hours or more."
        yield Finding(longest.name, meaning, fix, Change(("mission_time",), longest.first_end))
