"""Asks the optimiser what the Optimise page needs to know."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.analyses.optimize import OptimizeRequest, search
from dashboard.analyses.optimize.measures import AT_THE_END
from dashboard.cache import cached
from dashboard.visit import Visit
from dashboard.visit.address import numbers_under, target_key
from engine.surface import (
    AVAILABILITY,
    MEASURES,
    PFD_AVERAGE,
    RELIABILITY,
    Cached,
    Design,
    Measure,
    Model,
    Optimum,
    Scenario,
    UgfbnError,
    Unsupported,
    counts_first_outage,
    evaluate,
    measure_value,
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
    def measure(self) -> Measure:
        return MEASURES[self.request.measure] if self.request.measure else AT_THE_END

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


def design_measure(visit: Visit) -> Measure:
    """Return the visit's measure, unless the address is a saved link that says how to judge designs by `average`."""
    average, measure = visit.settings.get("average"), visit.measure
    if average is None or "measure" in visit.settings:
        return measure
    if average == "1":
        return measure if measure in (AVAILABILITY, PFD_AVERAGE) else AVAILABILITY
    return AT_THE_END if counts_first_outage(visit.model) else RELIABILITY


def _least_chance(visit: Visit, measure: Measure) -> float | None:
    """Return the address's target, if that is a chance. With None, the optimiser takes the model's."""
    key = target_key(visit.model, visit.measure)
    return visit.set_target if key in visit.settings and measure.is_chance else None


def read_problem(visit: Visit) -> DesignProblem:
    model, settings, measure = design_model(visit), visit.settings, design_measure(visit)
    request = OptimizeRequest(
        scenario=visit.scenario,
        budget=numbers_under(settings, "budget."),
        lock=numbers_under(settings, "lock."),
        min_reliability=_least_chance(visit, measure),
        limit=None if measure.is_chance else visit.set_target,
        minimize=settings.get("least"),
        measure=None if measure == AT_THE_END else measure.key,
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


def design_of(model: Model, scenario: Scenario, measure: Measure) -> Design:
    if measure == AT_THE_END:
        result = evaluate(model, scenario=scenario)
        value, loss = float(result.reliability[0]), float(result.unreliability[0])
    else:
        found = measure_value(model, measure, scenario=scenario)
        if found.value is None or found.loss is None:
            raise Unsupported("measure", model.top, f"Designs cannot be compared by {measure.name} here. {found.note}")
        value, loss = found.value, found.loss
    return Design(
        counts={name: int(scenario.counts.get(name, part.count)) for name, part in model.components.items()},
        totals=scenario_totals(model, scenario),
        reliability=value if measure.is_chance_of_success else 1 - loss if measure.is_chance else math.nan,
        unreliability=loss,
        value=value,
    )
