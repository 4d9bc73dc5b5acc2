"""Asks the optimiser what the Optimise page needs to know."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.jobs.desk import JobState
from dashboard.jobs.following import current_job, start_job
from dashboard.view import View, numbers_under, read_number
from engine.surface import (
    Design,
    Model,
    Optimum,
    Scenario,
    UgfbnError,
    evaluate,
    optimize,
    quoted,
    resource_names,
    scenario_totals,
    with_design,
    with_spares,
)

LONG_SECONDS = 120
_QUICK_SECONDS = 1.0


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

    def with_counts(self, counts: dict[str, int]) -> Scenario:
        return replace(self.scenario, counts={**self.scenario.counts, **counts})


def design_model(view: View) -> Model:
    spares = view.settings.get("spares")
    if spares is None:
        return view.model
    if spares not in list("123456789"):
        raise UgfbnError(f"In the address, 'spares' must be from 1 to 9, not {quoted(spares)}.")
    return with_spares(view.model, int(spares))


def front_resource(view: View, model: Model) -> str:
    names = resource_names(model)
    return view.settings.get("front") or view.settings.get("least") or ("cost" if "cost" in names else names[0])


def read_question(view: View) -> Asked:
    model, settings = design_model(view), view.settings
    arguments = {
        "scenario": view.scenario,
        "budgets": numbers_under(settings, "budget."),
        "locked": numbers_under(settings, "lock."),
        "min_reliability": read_number(settings, "target") if "target" in settings else None,
        "minimize": settings.get("least"),
    }
    return Asked(model, front_resource(view, model), arguments)


def _solve(progress: Callable[[Optimum], None] | None, asked: Asked, seconds: float) -> Optimum:
    return optimize(
        asked.model, **asked.arguments, front=asked.resource, margins=True, time_limit=seconds, progress=progress
    )


def best_design(view: View, asked: Asked) -> tuple[Optimum, JobState | None]:
    """A short solve answers at once. One that it does not prove goes on in the background when the slider rests."""
    job = current_job(view, asked.signature)
    is_followed = job is not None and view.signal != "again"
    if job and is_followed and job.value:
        return job.value, job
    quick = asked.model.cached(("optimum", asked.signature), lambda: _solve(None, asked, _QUICK_SECONDS))
    if quick.proved or is_followed:
        return quick, None if quick.proved else job
    if view.held:
        view.wants_poll = True
        return quick, None
    return quick, start_job(view, asked.signature, _solve_on, (asked, quick))


def _solve_on(report: Callable[[Optimum], None], asked: Asked, quick: Optimum) -> Optimum:
    def report_unless_behind(found: Optimum) -> None:
        # The long solve starts afresh, and takes a moment to catch up with the quick one.
        if found.seconds > quick.seconds:
            report(found)

    report(quick)
    return _solve(report_unless_behind, asked, LONG_SECONDS)


def quick_design(asked: Asked) -> Optimum:
    """With no front and no margins, and at most a second's search."""
    return asked.model.cached(
        ("quick", asked.signature), lambda: optimize(asked.model, **asked.arguments, time_limit=_QUICK_SECONDS)
    )


def sqp_design(asked: Asked) -> Optimum:
    def solve() -> Optimum:
        return optimize(asked.model, **asked.arguments, method="sqp", time_limit=_QUICK_SECONDS)

    return asked.model.cached(("sqp", asked.signature), solve)


def baseline_scenario(view: View, asked: Asked) -> Scenario:
    """The named design, or else the model's counts with any changed in What if."""
    name = view.settings.get("baseline")
    if name is None:
        return asked.scenario
    groups = {node: count for node, count in asked.scenario.counts.items() if node not in asked.model.components}
    return with_design(asked.model, replace(asked.scenario, counts=groups), name)


def design_of(model: Model, scenario: Scenario) -> Design:
    result = evaluate(model, scenario=scenario)
    return Design(
        counts={name: int(scenario.counts.get(name, part.count)) for name, part in model.components.items()},
        totals=scenario_totals(model, scenario),
        reliability=float(result.reliability[0]),
        unreliability=float(result.unreliability[0]),
    )
