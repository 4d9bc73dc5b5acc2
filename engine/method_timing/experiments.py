"""The three timing experiments: agreement, growth and optimisation. The long ones yield their results so far."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analysis.core.result import Result
from engine.analysis.core.solving import Method, Solved, make_result, on_levels
from engine.analysis.evaluation import scenario_time
from engine.design.problem import Problem, Question
from engine.design.sqp import Descent, descend
from engine.design.verdict import over_budget
from engine.errors import LimitError, UgfbnError
from engine.method_timing import record
from engine.method_timing.record import (
    EXACT_METHODS,
    MOST_STEPS,
    SQP_ROUNDS,
    Agreement,
    Answer,
    Growth,
    GrowthPoint,
    Optimisation,
)
from engine.method_timing.timing import summary, time_methods
from engine.model.groups import is_group
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups

SQP_RUNS = SQP_ROUNDS * len(EXACT_METHODS)
_SQP_SECONDS = 40
_MOST_STATES = 8


def _timed(model: Model, scenario: Scenario) -> Scenario:
    return replace(scenario, time=scenario_time(model, model.top, scenario))


def _result(model: Model, scenario: Scenario, method: str, solved: Solved) -> Result:
    return make_result(model, model.top, scenario, Method(method), solved, np.array([scenario.time]))


def _states(result: Result) -> dict[str, float]:
    """Return the state probabilities by label. Many levels are gathered into two, to keep a saved run small."""
    if len(result.levels) > _MOST_STATES:
        return {"falls short": result.unreliability[0], "meets the demand": result.reliability[0]}
    return dict(zip((label[:200] for label in result.state_labels), result.probabilities[0], strict=True))


def agreement(model: Model, scenario: Scenario) -> Agreement:
    """Solve the model by every method, and return each one's state probabilities and time."""
    scenario = _timed(model, scenario)
    solved, timings, refused = time_methods(model, scenario, (*EXACT_METHODS, "monte-carlo"))
    levels = tuple(
        sorted(set(model.state_levels(model.top).values()).union(*(each.levels for each in solved.values())))
    )
    results = {
        method: _result(model, scenario, method, Solved(levels, on_levels(each, levels)))
        for method, each in solved.items()
    }
    reference = next((result for result in results.values() if result.exact), None)
    answers = {}
    for method, result in results.items():
        chances, margins = list(_states(result).values()), None
        if bounds := result.intervals:
            is_gathered = len(levels) > _MOST_STATES
            ends = np.vstack([bounds.unreliability, bounds.reliability]) if is_gathered else bounds.probabilities[0]
            margins = np.abs(ends - np.array(chances)[:, None]).max(axis=1).tolist()
        difference = float(np.abs(result.probabilities - reference.probabilities).max()) if reference else None
        answers[method] = Answer(probabilities=chances, margins=margins, difference=difference, timing=timings[method])
    states = list(_states(next(iter(results.values())))) if results else []
    return Agreement(states=states, answers=answers, refused=refused)


def grown(model: Model, scenario: Scenario, steps: int) -> Scenario:
    """Return the scenario with `steps` more components under each lowest subsystem.

    A group gains a member. A table or an expression cannot, so its inputs gain a copy each in turn.
    """
    below, counts = model.below(model.top), dict(scenario.counts)
    lowest = [name for name in below if model.inputs(name) and all(n in model.components for n in model.inputs(name))]
    for name in lowest or [model.top]:
        growing = (name,) if is_group(model, name) else model.inputs(name) or (name,)
        for step in range(steps):
            node = growing[step % len(growing)]
            counts[node] = counts.get(node, model.written_count(node)) + 1
    return replace(scenario, counts=counts)


def growth(model: Model, scenario: Scenario, steps: int) -> Iterator[Growth]:
    """Time the exact methods on ever larger versions of the model. Yield the results so far after each size."""
    if not (0 < steps <= MOST_STEPS and steps == int(steps)):
        raise UgfbnError(f"The number of steps must be a whole number from 1 to {MOST_STEPS}, not {steps:g}.")
    points: list[GrowthPoint] = []
    stopped: dict[str, str] = {}
    for step in range(int(steps) + 1):
        larger = grown(model, _timed(model, scenario), step)
        sized = with_groups(model, larger)
        size = int(sum(larger.counts.get(n, sized.components[n].count) for n in sized.components_below(sized.top)))
        solved, timings, refused = time_methods(model, larger, [m for m in EXACT_METHODS if m not in stopped])
        stopped |= {method: f"At {size:,} components: {reason}"[:1000] for method, reason in refused.items()}
        if solved:
            results = [_result(model, larger, method, each) for method, each in solved.items()]
            if np.ptp([result.reliability[0] for result in results]) > 1e-9:
                raise UgfbnError(f"The methods disagree at {size:,} components, so their times are not reported.")
            points.append(GrowthPoint(components=size, timings=timings, probabilities=_states(results[-1])))
        yield Growth(steps=int(steps), points=points, stopped=stopped)
        if not solved:
            return


def optimisation(model: Model, scenario: Scenario) -> Iterator[Optimisation]:
    """Time SQP under each exact method, in turns. Yield the results so far after each run."""
    problem = Problem(model, scenario, {}, Question({}, None, None, None, False))
    if reason := problem.conflict or over_budget(problem) or ("" if problem.parts else "No count has a range."):
        raise UgfbnError(f"SQP has nothing to search. {reason}")
    runs: dict[str, list[tuple[float, Descent]]] = {method: [] for method in EXACT_METHODS[::-1]}
    refused = {}
    for turn in range(SQP_ROUNDS + 1):
        for method in (method for method in runs if method not in refused):
            try:
                start = time.perf_counter()
                descent = descend(problem, Method(method), _SQP_SECONDS if turn else 0, lambda: None)
            except LimitError as error:
                refused[method] = str(error)[:1000]
                continue
            # The first round, cut short at once, is the warm-up.
            if turn:
                runs[method].append((time.perf_counter() - start, descent))
                descents = {name: _descent_record(each) for name, each in runs.items() if each}
                yield Optimisation(model=model.name[:200], descents=descents, refused=refused)


def _descent_record(runs: list[tuple[float, Descent]]) -> record.Descent:
    last = runs[-1][1]
    return record.Descent(
        timing=summary([seconds for seconds, _ in runs]),
        per_design=summary([seconds / descent.evaluated for seconds, descent in runs]),
        designs=last.evaluated,
        iterations=len(last.path.counts) - 1,
        stopped=last.stopped,
    )
