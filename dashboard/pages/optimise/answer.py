"""Asks the optimiser what the Optimise page needs to know."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dashboard.cache import cached
from dashboard.visit import Visit
from dashboard.visit.address import numbers_under, read_number
from engine.surface import (
    Cached,
    Design,
    Model,
    Optimum,
    Scenario,
    UgfbnError,
    evaluate,
    mission_availability,
    optimize,
    quoted,
    resource_names,
    scenario_totals,
    with_design,
    with_spares,
)

_BEST_DESIGN = Cached[Optimum]()
_WRITTEN_OPTIMUM = Cached[Optimum]()
_QUICK_DESIGN = Cached[Optimum]()
_SQP_DESIGN = Cached[Optimum]()
_QUICK_SECONDS, _FRONT_SECONDS, _REPORT_SECONDS, _LONG_SECONDS = 1.0, 5, 20, 120


@dataclass(frozen=True)
class Asked:
    """`arguments` are those of `optimize` that both methods share. `resource` is the front's."""

    model: Model
    resource: str
    arguments: dict[str, Any]

    @property
    def signature(self) -> str:
        return hashlib.sha256(repr((self.resource, self.arguments)).encode()).hexdigest()

    @property
    def scenario(self) -> Scenario:
        return self.arguments["scenario"]

    @property
    def is_average(self) -> bool:
        return self.arguments["average"]

    def with_counts(self, counts: dict[str, int]) -> Scenario:
        return replace(self.scenario, counts={**self.scenario.counts, **counts})


def design_model(visit: Visit) -> Model:
    spares = visit.settings.get("spares")
    if spares is None:
        return visit.model
    if spares not in list("123456789"):
        raise UgfbnError(f"In the address, 'spares' must be from 1 to 9, not {quoted(spares)}.")
    return with_spares(visit.model, int(spares))


def front_resource(visit: Visit, model: Model) -> str:
    names = resource_names(model)
    return visit.settings.get("front") or visit.settings.get("least") or ("cost" if "cost" in names else names[0])


def is_averaged(visit: Visit) -> bool:
    """With tests, the end of the mission is one arbitrary moment in their cycle."""
    return visit.settings.get("average", "1" if visit.model.has_tests(visit.model.top) else "0") == "1"


def read_question(visit: Visit) -> Asked:
    model, settings = design_model(visit), visit.settings
    arguments = {
        "scenario": visit.scenario,
        "budgets": numbers_under(settings, "budget."),
        "locked": numbers_under(settings, "lock."),
        "min_reliability": read_number(settings, "target") if "target" in settings else None,
        "minimize": settings.get("least"),
        "average": is_averaged(visit),
    }
    return Asked(model, front_resource(visit, model), arguments)


def best_design(visit: Visit, progress: Callable[[Optimum], None] | None = None) -> Optimum:
    asked = read_question(visit)

    def solve() -> Optimum:
        search = partial(
            optimize, asked.model, **asked.arguments, front=asked.resource, margins=True, progress=progress
        )
        # A front can take far longer to prove than the answer, and the rest of the page waits for it.
        first = search(time_limit=_FRONT_SECONDS)
        return first if first.proved else search(time_limit=_LONG_SECONDS)

    return cached(asked.model, _BEST_DESIGN(asked.signature), solve)


def design_for_report(asked: Asked) -> Optimum:
    return optimize(asked.model, **asked.arguments, time_limit=_REPORT_SECONDS)


def written_optimum(model: Model) -> Optimum:
    return cached(model, _WRITTEN_OPTIMUM(), lambda: optimize(model))


def quick_design(asked: Asked) -> Optimum:
    """With no front and no margins, and at most a second's search."""
    return cached(
        asked.model,
        _QUICK_DESIGN(asked.signature),
        lambda: optimize(asked.model, **asked.arguments, time_limit=_QUICK_SECONDS),
    )


def sqp_design(asked: Asked) -> Optimum:
    def solve() -> Optimum:
        return optimize(asked.model, **asked.arguments, method="sqp", time_limit=_QUICK_SECONDS)

    return cached(asked.model, _SQP_DESIGN(asked.signature), solve)


def baseline_scenario(visit: Visit, asked: Asked) -> Scenario:
    """The named design, or else the model's counts with any changed in What if."""
    name = visit.settings.get("baseline")
    if name is None:
        return asked.scenario
    groups = {node: count for node, count in asked.scenario.counts.items() if node not in asked.model.components}
    return with_design(asked.model, replace(asked.scenario, counts=groups), name)


def design_of(model: Model, scenario: Scenario, is_average: bool = False) -> Design:
    result = evaluate(model, scenario=scenario)
    good, bad = float(result.reliability[0]), float(result.unreliability[0])
    if is_average:
        averages = mission_availability(model, scenario)
        if averages.mission is None:
            raise UgfbnError(averages.note or "")
        good, bad = averages.mission.availability, averages.mission.unavailability
    return Design(
        counts={name: int(scenario.counts.get(name, part.count)) for name, part in model.components.items()},
        totals=scenario_totals(model, scenario),
        reliability=good,
        unreliability=bad,
    )
