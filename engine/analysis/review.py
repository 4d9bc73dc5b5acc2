"""`review`: the usual modelling slips. Each is right by the format, and probably not what its author meant."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.analysis.demands import best_case_levels, demand_for
from engine.errors import Path, quoted
from engine.leaves.component import copy_levels, since_last_test
from engine.model.levels import Level
from engine.model.model import Model, changes_with_time, is_repaired
from engine.model.schema import Component

_MOST_OF_A_KIND = 3
_SURPRISE = 0.005


class Change(NamedTuple):
    """Sets the key at `path` in the model's data, or with None removes it."""

    path: Path
    value: object


class Finding(NamedTuple):
    """`meaning` is what the model now says. `edit` makes the fix, where that is one change."""

    node: str
    meaning: str
    fix: str
    edit: Change | None = None

    def __str__(self) -> str:
        return f"{self.meaning} {self.fix}"


def review(model: Model, time: float | None = None) -> list[Finding]:
    """Likeliest to matter first. `time` is the end of the mission, if not the model's own."""
    found = model.cached("review", lambda: [each for check in _CHECKS for each in _a_few(check(model))])
    return [*found, *_a_few(_flattering_tests(model, model.mission_time if time is None else time), 1)]


def _a_few(findings: Iterator[Finding], most: int = _MOST_OF_A_KIND) -> list[Finding]:
    some = list(islice(findings, most))
    if more := sum(1 for _ in findings):
        some[-1] = some[-1]._replace(fix=f"{some[-1].fix} The same goes for {more:,} more.")
    return some


def _parts(model: Model) -> Iterator[tuple[str, str, Component]]:
    return ((name, quoted(model.label(name)), model.components[name]) for name in model.components_below(model.top))


def _of(model: Model, name: str, key: str, value: object) -> Change:
    return Change(("components" if name in model.components else "subsystems", name, key), value)


def _best(model: Model) -> dict[str, Level]:
    return model.cached("best levels", lambda: best_case_levels(model, model.top))


def _judged(model: Model) -> list[str]:
    """The nodes that the demand applies to directly: the top, and all that reach it by series and parallel alone."""
    names, seen = [model.top], {model.top}
    for name in names:
        if name in model.subsystems and model.subsystems[name].rule in ("series", "parallel", "k_of_n"):
            names += (fresh := [each for each in dict.fromkeys(model.inputs(name)) if each not in seen])
            seen.update(fresh)
    return names


def _demand(model: Model) -> Level | None:
    if model.header.demand is None:
        return _best(model).get(model.top)
    return demand_for(model, model.top).levels[0]


def _rule(model: Model, name: str) -> str:
    return model.components[name].combine if name in model.components else model.subsystems[name].rule


def _if_added(model: Model, name: str) -> Level:
    best = _best(model)
    return (
        best.get(name, 0) * model.written_count(name)
        if name in model.components
        else sum(best.get(each, 0) for each in model.inputs(name))
    )


def _demand_out_of_reach(model: Model) -> Iterator[Finding]:
    best, demand = _best(model), _demand(model)
    if demand == 0 and model.header.demand is not None and not model.has_load_curve:
        yield Finding(
            model.top, "The demand is 0, which even a failed system meets.", "Give the level that it must deliver."
        )
    if demand is None or best.get(model.top, demand) >= demand or _has_choices(model):
        return
    meaning = (
        f"The demand is {float(demand):g}, but the system delivers at most {float(best[model.top]):g}, so it always "
        "fails."
    )
    for name in _judged(model):
        if _rule(model, name) == "parallel" and best[name] < demand <= _if_added(model, name):
            fix = f"In parallel, {quoted(model.label(name))} is only as good as its best part. If they add up, use sum."
            yield Finding(
                name, meaning, fix, _of(model, name, "combine" if name in model.components else "rule", "sum")
            )
            return
    yield Finding(model.top, meaning, "Check the demand, and the parts' levels.")


def _has_choices(model: Model) -> bool:
    """Such a model's written counts are only where a search starts."""
    return any(part.count_range for _, _, part in _parts(model))


def _capped_by_a_default_level(model: Model) -> Iterator[Finding]:
    best = _best(model)
    for name in (
        name for name in model.below(model.top) if name in model.subsystems and _rule(model, name) == "series"
    ):
        most = max(best.get(each, 0) for each in model.inputs(name))
        for each in model.inputs(name) if most > 1 else ():
            if (
                (part := model.components.get(each))
                and not part.states
                and "level" not in part.model_fields_set
                and best[each] == 1
            ):
                yield Finding(
                    each,
                    f"{quoted(model.label(each))} has the default level 1, so in series it caps {float(most):g} at 1, "
                    "and losing capacity counts for nothing.",
                    f"If it passes everything while it works, give it the level {float(most):g}.",
                    _of(model, each, "level", float(most)),
                )


def _parallel_parts_that_never_count(model: Model) -> Iterator[Finding]:
    best, demand = _best(model), _demand(model)
    for name in _judged(model) if demand and best.get(model.top, 0) >= demand else ():
        small = [each for each in model.inputs(name) if 0 < best.get(each, 0) < (demand or 0)]
        if small and _rule(model, name) == "parallel" and not model.has_load_curve:
            yield Finding(
                small[0],
                f"{quoted(model.label(small[0]))} delivers {float(best[small[0]]):g} against a demand of "
                f"{float(demand or 0):g}, so in parallel it counts for nothing.",
                f"Give the demand that you mean, or if capacities add up, make {quoted(model.label(name))} a sum.",
            )


def _default_demand_needs_everything(model: Model) -> Iterator[Finding]:
    best = _best(model)
    for name in _judged(model) if model.header.demand is None and best.get(model.top) else ():
        rule, demand = _rule(model, name), best[model.top]
        ones = (
            [copy_levels(model.components[name])[-1]]
            if name in model.components
            else [best.get(each, 0) for each in model.inputs(name)]
        )
        if rule in ("network", "sum") and best.get(name) == demand > max(ones):
            meaning = f"With no demand given, success is the full {float(demand):g} of {quoted(model.label(name))}"
            least = float(min(each for each in ones if each))
            if rule == "network":
                yield Finding(
                    name,
                    f"{meaning}, and not just a connection.",
                    f"To ask for a connection, give a demand of {least:g}.",
                    Change(("demand",), least),
                )
            else:
                yield Finding(name, f"{meaning}, so none of its parts is spare.", "Give the demand that it must meet.")


def _bare_units(model: Model) -> Iterator[Finding]:
    for name, title, part in _parts(model):
        if (rate := part.failure_rate or 0) >= 1:
            fix = f"If that is in FIT, write '{rate:g} FIT'."
            yield Finding(
                name, f"{title} fails {rate:g} times an hour.", fix, _of(model, name, "failure_rate", f"{rate!r} FIT")
            )
        if (rate := part.repair_rate or 0) > 2 and float(2 * rate).is_integer() and not part.repair_time:
            meaning = f"{title} has a repair_rate of {rate:g} an hour, so a repair takes {60 / rate:.3g} minutes."
            yield Finding(
                name,
                meaning,
                f"If that is its repair time, write 'MTTR {rate:g} hours'.",
                _of(model, name, "repair_rate", 1 / rate),
            )
        if part.test_interval and part.test_interval <= 5:
            fix = f"If that is in years, write '{part.test_interval:g} years'."
            yield Finding(
                name,
                f"{title} is tested every {part.test_interval:g} hours.",
                fix,
                _of(model, name, "test_interval", f"{part.test_interval!r} years"),
            )
        if part.life and part.life.scale and (model.mission_time or 0) > 1000 * part.life.scale:
            yield Finding(
                name,
                f"{title} wears out in about {part.life.scale:g} hours, a sliver of the mission.",
                "If that is in years, say so.",
            )
        if part.reliability is not None and 0 < part.reliability < 0.01:
            fix = "If that is its chance of failing, write it as failure_probability."
            yield Finding(
                name,
                f"{title} works with a chance of only {part.reliability:g}.",
                fix,
                _of(model, name, "reliability", 1 - part.reliability),
            )


def _rates_against_their_record(model: Model) -> Iterator[Finding]:
    for name, title, part in _parts(model):
        seen = part.uncertainty
        if seen and seen.hours and part.failure_rate and "failure_rate" in part.model_fields_set:
            expected, failures = part.failure_rate * seen.hours, seen.failures or 0
            # Poisson's chances of at least, and of at most, that many failures.
            if (
                min(special.gammainc(failures, expected) if failures else 1, special.gammaincc(failures + 1, expected))
                < _SURPRISE
            ):
                yield Finding(
                    name,
                    f"The rate of {title}, {part.failure_rate:.3g} an hour, is at odds with its own record of "
                    f"{failures:g} failures in {seen.hours:,g} hours, which gives "
                    f"{seen.posterior_shape / seen.hours:.3g}. Every answer but the uncertainty uses the written rate.",
                    "Remove the written rate, to use the record's.",
                    _of(model, name, "failure_rate", None),
                )


def _redundancy_that_is_not_there(model: Model) -> Iterator[Finding]:
    for name, title, part in _parts(model):
        if part.combine == "standby" and not part.count_range and 0 < part.count <= (part.k or 1):
            fix = "Its count must include the copies that wait."
            yield Finding(
                name, f"{title} is on standby, but has no spare.", fix, _of(model, name, "count", (part.k or 1) + 1)
            )


def _doubtful_common_causes(model: Model) -> Iterator[Finding]:
    for title, group in model.header.common_causes.items():
        name, part = group.members[0], model.components[group.members[0]]
        if group.beta > 0.5:
            fix = "Beta is the share that is common, and is usually 1% to 10%."
            yield Finding(
                name, f"Under {quoted(title)}, {group.beta:.0%} of failures strike several parts at once.", fix
            )
        if (
            part.repair_rate
            and not part.test_interval
            and part.combine != "standby"
            and (len(group.members) > 1 or part.count > 1 or part.count_range)
        ):
            yield Finding(
                name,
                f"The common cause {quoted(title)} is repaired as one event, so all that it failed come back "
                "together. If each is repaired on its own, the first is back sooner, and this is pessimistic.",
                "To model that, write them as states with transitions.",
            )


def _parts_left_unrepaired(model: Model) -> Iterator[Finding]:
    is_repaired_plant = any(part.repair_rate for _, _, part in _parts(model))
    for name, title, part in _parts(model) if is_repaired_plant else ():
        if changes_with_time(part) and not is_repaired(part) and part.failure_rate != 0:
            yield Finding(
                name,
                f"{title} is never repaired, while other parts are. In the long run it has failed, however small its "
                "rate, and the long-run availability shows that.",
                "Give it a repair_time, or go by the average over the mission.",
            )


def _failures_never_found(model: Model) -> Iterator[Finding]:
    for name, title, part in _parts(model):
        if part.test_coverage is not None and part.test_coverage < 1 and not part.overhaul_interval:
            meaning = f"The {1 - part.test_coverage:.0%} of hidden failures that tests of {title} miss are never found."
            yield Finding(name, meaning, "If an overhaul finds them, give its overhaul_interval.")


def _flattering_tests(model: Model, time: float | None) -> Iterator[Finding]:
    tested = model.cached("tested", lambda: [each for each in _parts(model) if each[2].test_interval])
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


_CHECKS = (
    _bare_units,
    _demand_out_of_reach,
    _capped_by_a_default_level,
    _default_demand_needs_everything,
    _parallel_parts_that_never_count,
    _rates_against_their_record,
    _redundancy_that_is_not_there,
    _parts_left_unrepaired,
    _failures_never_found,
    _doubtful_common_causes,
)
