"""Asks the optimiser what the Optimise page needs to know."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.analyses.optimize import OptimizeRequest, search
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
class DesignProblem:
    """The design problem that the address states. `resource` is the one that the front is drawn against."""

    model: Model
    resource: str
    request: OptimizeRequest

    @property
    def signature(self) -> str:
        return hashlib.sha256(repr((self.resource, self.request)).encode()).hexdigest()

    @property
    def scenario(self) -> Scenario:
        return self.request.scenario

    @property
    def is_average(self) -> bool:
        return self.request.average

    def request_with(self, **fields: Any) -> OptimizeRequest:
        return self.request.model_copy(update=fields)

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
    """Whether to maximise the average availability. With tests it is the default: the last moment is arbitrary."""
    return visit.settings.get("average", "1" if visit.model.has_tests(visit.model.top) else "0") == "1"


def read_problem(visit: Visit) -> DesignProblem:
    model, settings = design_model(visit), visit.settings
    request = OptimizeRequest(
        scenario=visit.scenario,
        budget=numbers_under(settings, "budget."),
        lock=numbers_under(settings, "lock."),
        min_reliability=read_number(settings, "target") if "target" in settings else None,
        minimize=settings.get("least"),
        average=is_averaged(visit),
    )
    return DesignProblem(model, front_resource(visit, model), request)


def best_design(visit: Visit, progress: Callable[[Optimum], None] | None = None) -> Optimum:
    problem = read_problem(visit)

    def within(seconds: float) -> Optimum:
        request = problem.request_with(front=problem.resource, time_limit=seconds)
        return search(problem.model, request, margins=True, progress=progress)

    def solve() -> Optimum:
        # A front can take far longer to prove than the answer, and the rest of the page waits for it.
        first = within(_FRONT_SECONDS)
        return first if first.proved else within(_LONG_SECONDS)

    return cached(problem.model, _BEST_DESIGN(problem.signature), solve)


def design_for_report(problem: DesignProblem) -> Optimum:
    return search(problem.model, problem.request_with(time_limit=_REPORT_SECONDS))


def written_optimum(model: Model) -> Optimum:
    return cached(model, _WRITTEN_OPTIMUM(), lambda: search(model, OptimizeRequest()))


def quick_design(problem: DesignProblem) -> Optimum:
    """Return the best design that a second's search finds, with no front and no margins."""
    return cached(
        problem.model,
        _QUICK_DESIGN(problem.signature),
        lambda: search(problem.model, problem.request_with(time_limit=_QUICK_SECONDS)),
    )


def sqp_design(problem: DesignProblem) -> Optimum:
    def solve() -> Optimum:
        return search(problem.model, problem.request_with(method="sqp", time_limit=_QUICK_SECONDS))

    return cached(problem.model, _SQP_DESIGN(problem.signature), solve)


def baseline_scenario(visit: Visit, problem: DesignProblem) -> Scenario:
    """Return the scenario to compare with: the named design, or else the counts as What if has them."""
    name = visit.settings.get("baseline")
    if name is None:
        return problem.scenario
    groups = {node: count for node, count in problem.scenario.counts.items() if node not in problem.model.components}
    return with_design(problem.model, replace(problem.scenario, counts=groups), name)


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
