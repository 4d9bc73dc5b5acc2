"""`optimize`: the best counts for a budget, or the least of a resource for a target."""

import math
import time as clock
from collections.abc import Callable, Mapping
from dataclasses import replace

from engine.analysis.core.solving import Method
from engine.design.outcome import Optimum
from engine.design.problem import Problem, Question
from engine.design.search import Findings, Search
from engine.design.shortlist import Designs
from engine.design.sqp import descend, whole_designs
from engine.design.verdict import conclude, designs_from, over_budget
from engine.errors import UgfbnError, quoted
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount
from engine.progress import stage, step

DEFAULT_TIME_LIMIT = 60.0
_REPORT_SECONDS = 0.25


@stage("Searching for the best design")
def optimize(
    model: Model,
    *,
    budgets: Mapping[str, float] | None = None,
    min_reliability: float | None = None,
    time: float | None = None,
    scenario: Scenario | None = None,
    locked: Mapping[str, int] | None = None,
    minimize: str | None = None,
    front: str | None = None,
    margins: bool = False,
    average: bool = False,
    measure: str | None = None,
    limit: float | None = None,
    method: str = "exact",
    evaluator: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[Optimum], None] | None = None,
) -> Optimum:
    """Find the most reliable design within the budgets, choosing each count from its `count_range`.

    Parameters
    ----------
    model
        The model, whose components give their `count_range` and `resources`.
    budgets
        The most of each resource, in place of the model's. Infinity lifts a budget.
    min_reliability
        The target that a design must reach, in place of the model's. 0 lifts it.
    time
        When designs are judged, in hours. By default it is the scenario's time, or else the mission time.
    scenario
        Changes to rates, counts or the demand, under which every design is judged.
    locked
        Counts to keep fixed, by component.
    minimize
        A resource. Find instead the design that reaches the target with the least of it.
    front
        A resource. Also find the best design at every total of it, whatever its own budget.
    margins
        Whether to find, for each budget, the best design with 5% more of it.
    average
        Whether to maximise the mean availability over the mission, and not that at its end.
    measure
        What to judge designs by, such as "pfd_average". By default it is the chance of meeting the demand at `time`.
    limit
        The target for a measure that is no chance, or for PFDavg: the worst acceptable value, in its unit.
    method : {"exact", "sqp"}
        The search that can prove its answer, or the published method, which cannot. SQP gives no front or margins.
    evaluator : {"auto", "ugf-bn", "bn"}
        The method by which SQP evaluates each design.
    time_limit
        The seconds after which the best design so far is returned.
    progress
        A function that is given the best answer so far, a few times a second.

    Returns
    -------
    Optimum
        The design, and whether it is proved best. If none meets the limits, its `status` is "infeasible".

    Examples
    --------
    With n pumps in parallel the reliability is 1 − 0.1ⁿ, and a budget of 35 buys three.

    >>> from engine import load, optimize
    >>> pump = {"reliability": 0.9, "combine": "parallel", "count_range": [1, 5], "resources": {"cost": 10}}
    >>> model = load({"format": 1, "top": "pump", "components": {"pump": pump}})
    >>> best = optimize(model, budgets={"cost": 35})
    >>> best.counts, round(best.reliability, 6)
    ({'pump': 3}, 0.999)
    >>> optimize(model, minimize="cost", min_reliability=0.9995).totals
    {'cost': 40.0}
    """
    started = clock.monotonic()
    _check_method(method, evaluator, wants_more=bool(front or margins))
    time_limit = time_limit if time_limit == math.inf else checked_amount(time_limit, "The time limit")
    scenario = scenario or Scenario()
    question = Question(budgets or {}, min_reliability, minimize, front, margins, average, measure, limit)
    problem = Problem(model, scenario if time is None else replace(scenario, time=time), locked or {}, question)
    if method == "sqp" and problem.objective.solves_each_design:
        raise UgfbnError(f"SQP needs counts between whole numbers, and {problem.objective.name} has no value there.")
    next_report = clock.monotonic() + _REPORT_SECONDS

    def answer(findings: Findings) -> Optimum:
        return conclude(problem, findings, method, clock.monotonic() - started)

    def report(findings: Findings) -> None:
        nonlocal next_report
        if progress and (before := clock.monotonic()) >= next_report:
            progress(answer(findings))
            next_report = clock.monotonic() + max(_REPORT_SECONDS, 10 * (clock.monotonic() - before))
        step(min((clock.monotonic() - started) / (time_limit or 1), 1.0))

    if method == "exact" and not problem.conflict:
        return answer(Search(problem, time_limit, report).run())
    least = Findings(Designs(problem.low[None], problem.chances(problem.low[None])))
    if problem.conflict or over_budget(problem) or not problem.parts:
        return answer(least)
    descent = descend(problem, Method(evaluator), time_limit, lambda: report(least))
    result = answer(Findings(whole_designs(problem, descent.path)))
    steps = len(descent.path.counts)
    message = f"{result.message} It stopped after {steps - 1} iterations: {descent.stopped.lower()}."
    return replace(result, message=message, path=designs_from(problem, descent.path, list(range(steps))))


def _check_method(method: str, evaluator: str, wants_more: bool) -> None:
    if method not in ("exact", "sqp"):
        raise UgfbnError(f"Unknown method {quoted(method)}. Use exact or sqp.")
    if evaluator not in ("auto", "ugf-bn", "bn"):
        raise UgfbnError(f"Unknown evaluator {quoted(evaluator)}. Use auto, ugf-bn or bn.")
    if method == "exact" and evaluator != "auto":
        raise UgfbnError("Only the method sqp takes an evaluator.")
    if method == "sqp" and wants_more:
        raise UgfbnError("Only the method exact gives a front or margins.")
