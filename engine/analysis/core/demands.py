"""Which demand applies to a node, and what each level does against it."""

from bisect import bisect_left
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.analysis.core.coherence import is_rising
from engine.caching import Cached
from engine.errors import LimitError, UgfbnError, quoted
from engine.leaves.component import copy_levels, levels_as_written
from engine.methods.plan import plan_for
from engine.model.demand import Demand, read_demand
from engine.model.expression import OPERATIONS, parse_expression
from engine.model.flows import greatest_flow
from engine.model.model import Model
from engine.schema.levels import Level, Levels

_DEFAULT_DEMAND = Cached[Demand]()


class Scores(NamedTuple):
    """What each level does against a demand: the shares that it meets and misses, its size and its shortfall."""

    columns: np.ndarray

    @property
    def levels(self) -> np.ndarray:
        return self.columns[:, 2]


def demand_for(model: Model, node: str, chosen: float | str | None = None) -> Demand:
    """Return the demand on a node.

    `model` is the model as written, so that the default stays fixed when counts change.
    """
    if chosen is None:
        return model.cached(_DEFAULT_DEMAND(node), lambda: _default_demand(model, node))
    try:
        return read_demand(chosen.item() if isinstance(chosen, np.generic) else chosen, model.state_levels(node))
    except UgfbnError as error:
        raise UgfbnError(f"The demand on {quoted(node)}: {error}") from None


def _default_demand(model: Model, node: str) -> Demand:
    if node == model.top and model.header.demand is not None:
        return read_demand(model.header.demand, model.state_levels(node))
    try:
        highest: Level | None = plan_for(model, [node]).outputs[node].reachable[-1]
    except LimitError:
        highest = best_case_level(model, node)
    if highest is None:
        raise LimitError(f"{quoted(node)} is too large to find its highest level exactly. Give a demand.")
    if highest == 0 and node == model.top:
        raise UgfbnError(
            f"With the counts as written, {quoted(node)} never rises above level 0, so anything would meet its default "
            "demand. Give a demand (--demand), or counts with which it can work."
        )
    return Demand((highest,))


def best_case_level(model: Model, node: str) -> Level | None:
    """Return the node's level with every part at its best, or None if that may not be its highest."""
    return best_case_levels(model, node).get(node)


def best_case_levels(model: Model, node: str) -> dict[str, Level]:
    """Return the level of the node and of all below it with every part at its best, where that is the highest."""
    best: dict[str, Level] = {}
    levels_of = levels_as_written(model)
    for name in model.below(node):
        if component := model.components.get(name):
            is_sum = component.combine == "sum"
            best[name] = copy_levels(component)[-1] * component.count if is_sum else levels_of(name)[-1]
        elif all(source in best for source in model.inputs(name)):
            level = _best_case(model, name, [best[source] for source in model.inputs(name)])
            best |= {} if level is None else {name: level}
    return best


def _best_case(model: Model, name: str, inputs: list[Level]) -> Level | None:
    subsystem = model.subsystems[name]
    if subsystem.rule == "table":
        for conditions, outcome in zip(*model.table(name), strict=True):
            if all(condition.holds(level) for condition, level in zip(conditions, inputs, strict=True)):
                return len(outcome) - 1 if outcome[-1] else None
        return None
    if subsystem.rule == "expression":
        terms = parse_expression(subsystem.expression or "", subsystem.inputs)
        if not is_rising(terms):
            return None
        stack: list[Level] = []
        for term in terms:
            if term.kind == "operation":
                stack[-2:] = [OPERATIONS[term.operation](stack[-2], stack[-1])]
            else:
                stack.append(inputs[term.position] if term.kind == "input" else term.number)
            if max(abs(stack[-1].numerator), stack[-1].denominator).bit_length() > 1000:
                return None
        return stack[0]
    if subsystem.rule == "network":
        return greatest_flow(subsystem, dict(zip(subsystem.inputs, inputs, strict=True)))
    if subsystem.rule == "xor":
        return None if inputs.count(0) == 1 else 1
    if subsystem.rule == "sum":
        return sum(inputs)
    rank = {"parallel": 1, "series": len(inputs)}.get(subsystem.rule) or subsystem.k or 1
    return sorted(inputs)[-rank] if rank <= len(inputs) else 0


def score_levels(levels: Levels, demand: Demand) -> Scores:
    return (_shared_scores if len(levels) + len(demand.levels) < 100 else _scores)(levels, demand)


def _scores(levels: Levels, demand: Demand) -> Scores:
    """Score levels by running sums of positive terms, so that a tiny shortfall keeps its digits."""
    sizes, loads, weights = (
        np.array([level.numerator / level.denominator for level in levels]),
        np.array(demand.levels, dtype=float),
        demand.weights,
    )
    first_to_meet = [bisect_left(levels, load) for load in demand.levels]
    loads_met = np.searchsorted(first_to_meet, np.arange(len(levels)), side="right")
    met = np.concatenate([[0.0], np.cumsum(weights)])
    met[-1] = 1.0
    missed = np.concatenate([np.cumsum(weights[::-1])[::-1], [0.0]])
    missed[0] = 1.0
    beyond_next = np.concatenate([np.cumsum((np.diff(loads) * missed[1:-1])[::-1])[::-1], [0.0, 0.0]])
    to_next = np.append(loads, 0.0)[loads_met] - sizes
    shortfall = np.maximum(missed[loads_met] * to_next, 0.0) + beyond_next[loads_met]
    columns = np.column_stack([met[loads_met], missed[loads_met], sizes, shortfall])
    columns.flags.writeable = False
    return Scores(columns)


_shared_scores = lru_cache(maxsize=256)(_scores)
