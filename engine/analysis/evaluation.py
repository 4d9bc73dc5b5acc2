"""`evaluate` and `sweep`: a node's distribution over time, over a count, or over a rate factor."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.analysis.core.result import Result
from engine.analysis.core.solving import (
    DEFAULT_SAMPLES,
    Method,
    Solved,
    make_result,
    side_by_side,
    solve,
    solve_or_bound,
)
from engine.errors import LimitError, UgfbnError, quoted
from engine.methods.bounds import BOUNDING_SECONDS
from engine.model.batch import components_at_or_below, make_batch
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount, checked_count, with_design, with_groups

_UNCHANGED = Scenario()
_MOST_COUNTS_SWEPT = 2_000


def evaluate(
    model: Model,
    times: ArrayLike | None = None,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
    method: str = "auto",
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    bounds_time: float = BOUNDING_SECONDS,
) -> Result:
    """Return a node's state probabilities and reliability at each time.

    Where parts are repaired, `reliability` is the availability at that time. `first_failure` then gives the chance of
    no outage so far.

    Parameters
    ----------
    model
        The model, from `load`.
    times
        Hours. By default it is the scenario's time, or else the mission time.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    node
        The node to ask about. By default it is the system.
    method
        "auto", "ugf-bn" or "bn", which are exact, or "monte-carlo", which gives an estimate with intervals.
    samples
        How many samples Monte Carlo draws.
    seed
        The same seed gives the same draws.
    bounds_time
        About how many seconds to tighten the bounds of a fault tree that is past the exact limit. 0 refuses it.

    Examples
    --------
    A constant rate λ gives the reliability exp(−λt).

    >>> from engine import evaluate, load
    >>> pump = {"failure_rate": 1e-4}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> evaluate(model, [1000, 10_000]).reliability.round(6).tolist()
    [0.904837, 0.367879]
    """
    node, scenario, how = _request(model, node, scenario, design, Method(method, samples, seed))
    points = np.array([scenario_time(model, node, scenario)]) if times is None else checked_points(times, "A time")
    sized = with_groups(model, scenario)
    solved = solve_or_bound(sized, node, make_batch(sized, scenario, points), how, bounds_time)
    return make_result(model, node, scenario, how, solved, points)


def sweep(
    model: Model,
    over: str,
    values: ArrayLike,
    *,
    of: str | None = None,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
    method: str = "auto",
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    bounds_time: float = BOUNDING_SECONDS,
) -> Result:
    """Return a node's state probabilities and reliability at each value of one quantity.

    Parameters
    ----------
    model
        The model, from `load`.
    over
        "time", "count" or "rate". A rate is a multiplier on the failure rates, on top of the scenario's.
    values
        The values to take: hours, counts or multipliers.
    of
        For "count", the component whose copies, or the group whose members, are counted. For "rate", the node at or
        below which the rates change; by default all do.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    node
        The node to ask about. By default it is the system.
    method
        "auto", "ugf-bn" or "bn", which are exact, or "monte-carlo", which gives an estimate with intervals.
    samples
        How many samples Monte Carlo draws.
    seed
        The same seed gives the same draws.
    bounds_time
        About how many seconds to tighten the bounds of a fault tree that is past the exact limit. 0 refuses it.

    Examples
    --------
    n pumps in parallel fail with the chance 0.1 to the power n.

    >>> from engine import load, sweep
    >>> pump = {"reliability": 0.9}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> sweep(model, "count", [1, 2, 3], of="pump").unreliability.round(9).tolist()
    [0.1, 0.01, 0.001]
    """
    if over == "time":
        if of is not None:
            raise UgfbnError("A sweep over time takes no 'of'. To see one node over time, give 'node'.")
        return evaluate(
            model,
            values,
            scenario=scenario,
            design=design,
            node=node,
            method=method,
            samples=samples,
            seed=seed,
            bounds_time=bounds_time,
        )
    if over not in ("count", "rate"):
        raise UgfbnError(f"Cannot sweep over {quoted(over)}. Use time, count or rate.")
    node, scenario, how = _request(model, node, scenario, design, Method(method, samples, seed))
    points = checked_points(values, "A count" if over == "count" else "A rate factor")
    times = np.full(len(points), scenario_time(model, node, scenario))
    if over == "rate":
        sized = with_groups(model, scenario)
        swept = np.arange(len(sized.components)) if of is None else components_at_or_below(sized, of)
        batch = make_batch(sized, scenario, times).sweeping_rate(swept, points)
        solved = solve_or_bound(sized, node, batch, how, bounds_time)
    elif of is None:
        raise UgfbnError("A sweep over a count needs 'of': the component or group whose count changes.")
    else:
        points = np.array([checked_count(model, of, count) for count in points.tolist()])
        solved = _over_counts(model, node, scenario, how, of, points, times)
    return make_result(model, node, scenario, how, solved, times, over, points)


def _over_counts(
    model: Model,
    node: str,
    scenario: Scenario,
    method: Method,
    of: str,
    counts: np.ndarray,
    times: np.ndarray,
) -> Solved:
    if len(counts) > _MOST_COUNTS_SWEPT:
        raise LimitError(f"A sweep takes at most {_MOST_COUNTS_SWEPT:,} counts, not {len(counts):,}.")
    if of in model.components and method.name == "auto":
        sized = with_groups(model, scenario)
        batch = make_batch(sized, scenario, times).sweeping_count(sized.component_index[of], counts)
        return solve(sized, node, batch, method)
    parts = []
    for count in counts.tolist():
        step = replace(scenario, counts={**scenario.counts, of: count})
        sized = with_groups(model, step)
        parts.append(solve(sized, node, make_batch(sized, step, times[:1]), method))
    return side_by_side(parts)


def _request(
    model: Model, node: str | None, scenario: Scenario | None, design: str | None, method: Method
) -> tuple[str, Scenario, Method]:
    return checked_node(model, node), with_design(model, scenario or _UNCHANGED, design), method


def checked_node(model: Model, node: str | None) -> str:
    if not isinstance(model, Model):
        raise UgfbnError(f"Expected a model from load(), not {quoted(model)}.")
    if node is None:
        return model.top
    model.node(node)
    return node


def scenario_time(model: Model, node: str, scenario: Scenario) -> float:
    if scenario.time is not None:
        return checked_amount(scenario.time, "The time")
    if model.mission_time is None and model.depends_on_time(node):
        raise UgfbnError("The model changes with time and has no mission_time. Give a time.")
    return model.mission_time or 0.0


def checked_points(values: ArrayLike, what: str) -> np.ndarray:
    count = len(values) if isinstance(values, list | tuple | range) else np.size(values)
    if count > limits.TIME_POINTS:
        raise LimitError(f"{count:,} points is past the limit of {limits.TIME_POINTS:,}.")
    try:
        points = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise UgfbnError(f"{what} must be a number, or a list of numbers.") from None
    if points.ndim > 1 or not len(points):
        raise UgfbnError(f"{what} must be a number, or a flat list of at least one.")
    if not (points.min() >= 0 and points.max() <= limits.LARGEST_NUMBER):
        for point in points.tolist():
            checked_amount(point, what)
    return points
