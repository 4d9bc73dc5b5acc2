"""Fair timing: the same work for each method, warmed up, in turns, and repeated."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from engine.analysis.core.solving import Method, Solved, solve_alone
from engine.errors import LimitError
from engine.exact.rules import forget_gates
from engine.method_timing.record import Timing
from engine.model.batch import make_batch
from engine.model.model import Model
from engine.model.scenario import Scenario, with_groups

_MOST_REPEATS, _LEAST_REPEATS = 9, 3
_SECONDS_PER_POINT = 2.0


def summary(times: Sequence[float]) -> Timing:
    return Timing(median=statistics.median(times), fastest=min(times), slowest=max(times), repeats=len(times))


def in_turns(rivals: Mapping[str, Callable[[], object]]) -> dict[str, Timing]:
    """Time each rival several times, in turns, and return the summaries.

    Each round starts with another rival, so that none always follows the one that empties the caches. A pause to
    collect garbage spoils one repeat, which the median ignores.
    """
    times: dict[str, list[float]] = {name: [] for name in rivals}
    names, started = list(rivals), time.perf_counter()
    for turn in range(_MOST_REPEATS if names else 0):
        if turn >= _LEAST_REPEATS and time.perf_counter() - started > _SECONDS_PER_POINT:
            break
        for name in names[turn % len(names) :] + names[: turn % len(names)]:
            start = time.perf_counter()
            rivals[name]()
            times[name].append(time.perf_counter() - start)
    return {name: summary(each) for name, each in times.items()}


def solve_afresh(model: Model, scenario: Scenario, method: str) -> Solved:
    """Solve the model by one method with nothing cached."""
    forget_gates()
    fresh = Model(model.header, model.components, model.subsystems)
    return solve_alone(fresh, fresh.top, make_batch(fresh, scenario, np.array([scenario.time])), Method(method))


def time_methods(
    model: Model, scenario: Scenario, methods: Sequence[str]
) -> tuple[dict[str, Solved], dict[str, Timing], dict[str, str]]:
    """Return the answers and times of the methods that can run, and why each other cannot.

    The scenario must have a time.
    """
    sized = with_groups(model, scenario)
    answers, refused = {}, {}
    for method in methods:
        try:
            answers[method] = solve_afresh(sized, scenario, method)
        except LimitError as error:
            refused[method] = str(error)[:1000]
    return answers, in_turns({method: partial(solve_afresh, sized, scenario, method) for method in answers}), refused
