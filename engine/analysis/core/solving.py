"""Runs a method on a batch, and gathers its output into a result."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.analysis.core.demands import Scores, demand_for, score_levels
from engine.analysis.core.estimates import between, estimate
from engine.analysis.core.result import Intervals, Result
from engine.caching import Cached
from engine.errors import LimitError, PastExactLimit, UgfbnError, quoted, suggestion
from engine.methods.bounds import bounded
from engine.methods.monte_carlo import sampled_counts
from engine.methods.plan import plan_for
from engine.model.batch import Batch, at_points
from engine.model.common_cause import expanded
from engine.model.demand import Demand
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount
from engine.model.shocks import arrangements
from engine.schema.levels import Levels

METHODS = ("auto", "ugf-bn", "bn", "monte-carlo")
DEFAULT_SAMPLES = 100_000
_READING = Cached["_Reading"]()


@dataclass(frozen=True)
class Method:
    """A way to solve a model, with the samples and the seed that Monte Carlo takes."""

    name: str = "auto"
    samples: int = DEFAULT_SAMPLES
    seed: int = 0

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            hint = suggestion(self.name, METHODS)
            raise UgfbnError(f"Unknown method {quoted(self.name)}. Use {', '.join(METHODS)}.{hint}")
        if not isinstance(self.samples, int | np.integer) or not 1 <= self.samples <= limits.SAMPLES:
            raise UgfbnError(f"The number of samples must be a whole number from 1 to {limits.SAMPLES:,}.")
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise UgfbnError("The seed must be a whole number, 0 or more.")


class Solved(NamedTuple):
    """A node's distribution at many points.

    A row per level and a column per point: probabilities, or for Monte Carlo the tallies.
    """

    levels: Levels
    values: np.ndarray


class Bounded(NamedTuple):
    """Bounds on a node's distribution. `ends` has two tables as in `Solved`, and the truth lies between them."""

    levels: Levels
    ends: np.ndarray


def solve_alone(model: Model, node: str, batch: Batch, method: Method) -> Solved:
    """Solve by the method's own work and no other's. The levels may include some that cannot occur."""
    if not model.has_groups:
        return _solve_arranged(model, node, batch, method)
    parts = arrangements(model, batch)
    solved = [_solve_arranged(each, node, at_points(batch, points), method) for each, points in parts]
    if len(parts) == 1:
        return solved[0]
    levels, values = side_by_side(solved)
    return Solved(levels, values[:, np.argsort(np.concatenate([points for _, points in parts]))])


def _solve_arranged(model: Model, node: str, batch: Batch, method: Method) -> Solved:
    if method.name == "auto":
        plan = plan_for(model, [node], batch)
        return Solved(plan.outputs[node].levels, plan.run(batch))
    expansion = expanded(model)
    model, node, batch = expansion.model, expansion.node(node), expansion.batch(batch)
    if method.name == "monte-carlo":
        return Solved(*sampled_counts(model, node, batch, method.samples, method.seed))
    from engine.methods.bayes import network_probabilities

    return Solved(*network_probabilities(model, node, batch, with_ugf=method.name == "ugf-bn"))


def solve(model: Model, node: str, batch: Batch, method: Method) -> Solved:
    solved = solve_alone(model, node, batch, method)
    if method.name == "auto":
        return solved
    # Every method reports the same levels, and refuses the same gaps, wherever the plan can list them.
    try:
        plans = (plan_for(each, [node], batch) for each, _ in arrangements(model, batch))
        levels = tuple(sorted({level for plan in plans for level in plan.outputs[node].levels}))
    except LimitError:
        levels = tuple(sorted({*solved.levels, *model.state_levels(node).values()}))
    return Solved(levels, on_levels(solved, levels))


def solve_or_bound(model: Model, node: str, batch: Batch, method: Method, seconds: float) -> Solved | Bounded:
    try:
        return solve(model, node, batch, method)
    except PastExactLimit:
        may_bound = method.name == "auto" and checked_amount(seconds, "The time for bounds")
        if may_bound and len(parts := arrangements(model, batch)) == 1:
            with contextlib.suppress(LimitError):
                if found := bounded(parts[0][0], node, batch, seconds):
                    return Bounded(*found)
        raise


def on_levels(solved: Solved, levels: Levels) -> np.ndarray:
    if len(levels) * solved.values.shape[1] > limits.RESULT_CELLS:
        raise LimitError(f"{len(levels):,} levels at so many points is past the memory limit. Use fewer points.")
    row_of = {level: row for row, level in enumerate(solved.levels)}
    padded = np.concatenate([solved.values, np.zeros_like(solved.values[:1])])
    return padded[[row_of.get(level, -1) for level in levels]]


def side_by_side(parts: Sequence[Solved]) -> Solved:
    levels = tuple(sorted(set().union(*(part.levels for part in parts))))
    if len(levels) * sum(part.values.shape[1] for part in parts) > limits.RESULT_CELLS:
        raise LimitError(f"{len(levels):,} levels at so many points is past the memory limit. Use fewer points.")
    return Solved(levels, np.concatenate([on_levels(part, levels) for part in parts], axis=1))


class _Reading(NamedTuple):
    """A node's levels, read against its demand."""

    levels: Levels
    demand: Demand
    scores: Scores
    state_names: tuple[str | None, ...]


def reading(model: Model, node: str, levels: Levels, chosen_demand: float | str | None) -> _Reading:
    def build() -> _Reading:
        demand = demand_for(model, node, chosen_demand)
        return _Reading(levels, demand, score_levels(levels, demand), _state_names(model, node, levels))

    if chosen_demand is not None and not isinstance(chosen_demand, int | float | str):
        return build()
    # Hashing every level would take longer than a slider's step, so the key holds a few and the rest are compared.
    found = model.cached(_READING(node, len(levels), levels[0], levels[-1], chosen_demand), build)
    return found if found.levels is levels or found.levels == levels else build()


def _state_names(model: Model, node: str, levels: Levels) -> tuple[str | None, ...]:
    named: dict[object, str] = {}
    for name, level in model.state_levels(node).items():
        named[level] = f"{named[level]} or {name}" if level in named else name
    component = model.components.get(node)
    # The names describe one copy, and say nothing of a sum of several.
    if component and (component.combine == "xor" or (component.combine == "sum" and set(levels) - set(named))):
        named = {}
    return tuple(map(named.get, levels)) if named else (None,) * len(levels)


def make_result(
    model: Model,
    node: str,
    scenario: Scenario,
    method: Method,
    solved: Solved | Bounded,
    times: np.ndarray,
    swept: str = "time",
    values: np.ndarray | None = None,
) -> Result:
    """Read a solved distribution against the demand. `model` is the model as written."""
    _, demand, scores, state_names = reading(model, node, solved.levels, scenario.demand)
    intervals: Intervals | None
    if isinstance(solved, Bounded):
        probabilities, intervals = solved.ends.mean(axis=0).T, between(solved.ends, scores)
        measures = probabilities @ scores.columns
    elif method.name == "monte-carlo":
        measures, intervals = estimate(solved.values.T, scores, method.samples, method.seed)
        probabilities = solved.values.T / method.samples
    else:
        # Rounding over thousands of steps can leave a certainty a few units in the last place above 1.
        probabilities, intervals = (solved.values / solved.values.sum(axis=0)).T, None
        measures = probabilities @ scores.columns
    return Result(
        node=node,
        method=method.name,
        swept=swept,
        values=times if values is None else values,
        times=times,
        levels=scores.levels,
        state_names=state_names,
        probabilities=probabilities,
        demand=float(demand.levels[0]) if len(demand.levels) == 1 else None,
        measure=model.measure(node),
        reliability=np.minimum(measures[:, 0], 1.0),
        unreliability=np.minimum(measures[:, 1], 1.0),
        expected_level=measures[:, 2],
        expected_shortfall=measures[:, 3],
        intervals=intervals,
        level_unit=model.level_unit(node),
    )
