"""Turns a solver's findings into an answer, with its status and the sentence that explains it."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

import numpy as np

from engine.chances import complement
from engine.design.outcome import Design, Optimum
from engine.design.problem import TIE, Problem, exact_totals
from engine.design.search import Findings
from engine.design.shortlist import Designs, pick


class _Verdict(NamedTuple):
    status: str
    proved: bool
    message: str


def designs_from(problem: Problem, designs: Designs, rows: list[int]) -> tuple[Design, ...]:
    use = problem.extra_use(designs.counts[rows]).tolist()
    return tuple(
        Design(
            counts=problem.counts(designs.counts[row]),
            totals={
                resource: problem.total(resource, extra)
                for resource, extra in zip(problem.resources, each, strict=False)
            },
            **problem.objective.figures(*designs.chances[row].tolist()),
        )
        for row, each in zip(rows, use, strict=True)
    )


def conclude(problem: Problem, findings: Findings, method: str, seconds: float) -> Optimum:
    """Return the answer that these findings support, with its status and bounds."""
    designs = findings.designs
    picks = pick(problem, problem.extra_use(designs.counts), designs.chances)
    row = picks.best if picks.cheapest is None else picks.cheapest
    design = problem.low if row is None or problem.conflict else designs.counts[row]
    # The figures reported come from a plain evaluation of the design, not from the solver.
    chances = problem.chances(design[None])
    failing, reliability = chances[0].tolist()
    upper_bound = max(reliability, min(1.0, math.nextafter(1 - findings.least_unreliability * (1 - TIE), 1)))
    if findings.is_answered and not problem.minimize:
        upper_bound = reliability
    elif findings.is_complete:
        upper_bound = reliability if row == picks.best else min(float(designs.chances[picks.best, 1]), 1.0)
    totals = {resource: float(total) for resource, total in exact_totals(problem.sized, problem.counts(design)).items()}
    lower_bound = None
    if problem.minimize and picks.cheapest is not None:
        is_known = findings.is_complete or findings.is_answered
        lower_bound = totals[problem.minimize] if is_known else problem.total(problem.minimize, findings.least_use)
    verdict = _verdict(problem, findings, method, chances, upper_bound, totals, lower_bound)
    is_front_proved = findings.is_complete or not (problem.front or problem.margins)
    if verdict.status == "optimal" and not is_front_proved:
        verdict = verdict._replace(message=f"{verdict.message} The other designs are the best found, and not proved.")
    margins = {resource: row for resource, row in picks.with_more.items() if row is not None}
    objective, figures = problem.objective, problem.objective.figures(failing, reliability)
    front = [row for row in picks.front if objective.is_chance or designs.chances[row, 1]]
    return Optimum(
        **verdict._asdict(),
        method=method,
        counts=problem.counts(design),
        totals=totals,
        reliability=figures["reliability"],
        unreliability=figures["unreliability"],
        value=figures["value"],
        limit=problem.limit,
        upper_bound=upper_bound if objective.is_chance else math.nan,
        lower_bound=lower_bound,
        budgets={resource: float(budget) for resource, budget in problem.budgets.items()},
        min_reliability=problem.target,
        time=problem.time,
        seconds=seconds,
        measure=objective.title,
        front_proved=findings.is_complete and bool(problem.front),
        front=() if problem.conflict else designs_from(problem, designs, front),
        margins={}
        if problem.conflict
        else dict(zip(margins, designs_from(problem, designs, [*margins.values()]), strict=True)),
    )


def _verdict(
    problem: Problem,
    findings: Findings,
    method: str,
    chances: np.ndarray,
    upper_bound: float,
    totals: dict[str, float],
    lower_bound: float | None,
) -> _Verdict:
    if reason := problem.conflict or over_budget(problem):
        return _Verdict("infeasible", True, reason)
    reliability, target = float(chances[0, 1]), problem.target or 0.0
    is_proved = (findings.is_complete or findings.is_answered) and method == "exact"
    if not (problem.objective.is_chance or reliability):
        subject = "Every design within budget" if is_proved else "Every design found so far"
        return _Verdict("infeasible", is_proved, f"{subject} is below the demand for most of the mission.")
    if not problem.reaches_target(chances)[0]:
        reached = _against_the_target(problem, chances[0])
        if is_proved:
            return _Verdict("infeasible", True, f"The best within budget {reached}.")
        if upper_bound < target:
            at_most = _apart(upper_bound, target, ROUND_CEILING)
            return _Verdict(
                "infeasible", True, f"No design within budget can pass {at_most}, and the target is {target:.15g}."
            )
        message = f"None was found yet. The best so far {reached}. One that reaches it may still exist."
        return _Verdict("infeasible", False, message)
    if method == "sqp":
        return _Verdict("feasible", False, "SQP proves nothing: a better design may exist.")
    if problem.minimize and lower_bound is not None:
        if is_proved or lower_bound >= totals[problem.minimize]:
            return _Verdict("optimal", True, f"Proved: no design reaches the target with less {problem.minimize}.")
        least = _amount(problem, problem.minimize, lower_bound)
        return _Verdict("feasible", False, f"Not proved. No design reaches the target with less than {least}.")
    if is_proved:
        return _Verdict("optimal", True, "Proved: no design within budget does better.")
    if upper_bound == 1:
        return _Verdict("feasible", False, "Not proved: a better design may exist.")
    at_most = _apart(upper_bound, reliability, ROUND_CEILING)
    return _Verdict("feasible", False, f"Not proved. No design within budget can pass {at_most}.")


def _against_the_target(problem: Problem, chances: np.ndarray) -> str:
    objective, target = problem.objective, problem.target or 0.0
    value = objective.figures(*chances.tolist())["value"]
    if objective.measure is None or objective.measure.is_chance_of_success:
        return f"reaches {_apart(value, target)}, and the target is {target:.15g}"
    limit = complement(target) if problem.limit is None else problem.limit
    digits = next((each for each in range(3, 16) if f"{value:.{each}g}" != f"{limit:.{each}g}"), 16)
    shown, unit = float(f"{value:.{digits}g}"), objective.measure.unit
    return f"reaches {f'{shown:,.15g} {unit}'.rstrip()}, and the target for {objective.name} is {limit:,.15g}"


def over_budget(problem: Problem) -> str:
    """Return a sentence for each budget that even the least design exceeds, or an empty string."""
    sentences = []
    for resource, budget in problem.budgets.items():
        if (least := problem.least_totals[resource]) > budget:
            amount = _amount(problem, resource, float(least))
            uses = (
                f"The cheapest design costs {amount}"
                if resource == "cost"
                else f"The least {resource} of any design is {amount}"
            )
            sentences.append(f"{uses}, and the budget is {float(budget):,.15g}.")
    return " ".join(sentences)


def _amount(problem: Problem, resource: str, value: float) -> str:
    return f"{value:,.15g} {problem.model.header.units.get(resource, '')}".strip()


def _apart(value: float, other: float, rounding: str = ROUND_FLOOR) -> str:
    """Format a probability with the fewest digits, three at least, that keep it clear of `other`, 0 and 1."""
    for digits in range(3, 17):
        shown = float(Decimal(repr(value)).quantize(Decimal(10) ** -digits, rounding))
        if shown == value or (0 < shown < 1 and abs(shown - value) < abs(other - value) / 4):
            return f"{shown:.15g}"
    return f"{value:.15g}"
