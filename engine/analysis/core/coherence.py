"""Whether a node can only get worse as its parts fail. Lifetimes have a meaning only if so."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.behaviours.registry import behaviour_of
from engine.caching import Cached
from engine.errors import Unsupported, quoted
from engine.methods.plan import plan_for
from engine.model.batch import Batch
from engine.model.expression import OPERATIONS, Term, parse_expression
from engine.model.model import Model
from engine.schema.levels import Level, Levels
from engine.schema.tables import Table

_MOST_TABLE_CELLS = 200_000
_WHY_INCOHERENT = Cached[Unsupported | None]()


def why_it_can_recover(model: Model, node: str, batch: Batch) -> Unsupported | None:
    """Say in a clause why a node may recover once it has failed. None if it is shown that it never does."""
    return why_repaired(model, node, batch) or why_incoherent(model, node, batch)


def why_repaired(model: Model, node: str, batch: Batch) -> Unsupported | None:
    for name in model.components_below(node) if model.has_repair(node) else ():
        component = model.components[name]
        count = batch.counts.get(model.component_index[name], component.count)
        if behaviour_of(component).can_recover and np.max(count):
            return Unsupported("repair", name, f"{quoted(model.label(name))} is repaired, so the system can recover")
    return None


def why_incoherent(model: Model, node: str, batch: Batch) -> Unsupported | None:
    """Say in a clause how a part's failure might make the node better. None if it is shown that none can."""
    counts = {number: int(np.max(count)) for number, count in batch.counts.items()}
    return model.cached(_WHY_INCOHERENT(node, *sorted(counts.items())), lambda: _find(model, node, batch, counts))


def _find(model: Model, node: str, batch: Batch, counts: Mapping[int, int]) -> Unsupported | None:
    tables = []
    for name in model.below(node):
        if component := model.components.get(name):
            count = counts.get(model.component_index[name], component.count)
            if count > 1 and component.combine == "xor":
                return Unsupported(
                    "xor",
                    name,
                    f"the copies of {quoted(model.label(name))} join by xor, so a second failure restores them",
                )
            continue
        subsystem = model.subsystems[name]
        if subsystem.rule == "xor" and len(subsystem.inputs) > 1:
            return Unsupported("xor", name, f"{quoted(model.label(name))} uses xor, so a second failure restores it")
        if subsystem.expression and not is_rising(parse_expression(subsystem.expression, subsystem.inputs)):
            return Unsupported(
                "expression", name, f"the expression of {quoted(model.label(name))} may rise when an input falls"
            )
        if subsystem.rule == "table":
            tables.append(name)
    sources = list(dict.fromkeys(source for name in tables for source in model.inputs(name)))
    outputs = plan_for(model, sources, batch).outputs if sources else {}
    for name in tables:
        rising = table_is_rising(model.table(name), [outputs[source].reachable for source in model.inputs(name)])
        if not rising:
            verdict = "is too wide to show that it never gets" if rising is None else "can get"
            return Unsupported(
                "table", name, f"the table of {quoted(model.label(name))} {verdict} better when an input gets worse"
            )
    return None


class _Trend(NamedTuple):
    constant: Level | None
    never_negative: bool


def is_rising(terms: Sequence[Term]) -> bool:
    """Whether the form of an expression shows that no input can lower it by rising."""
    stack: list[_Trend] = []
    for term in terms:
        if term.kind != "operation":
            stack.append(_Trend(term.number if term.kind == "number" else None, True))
            continue
        right, left = stack.pop(), stack.pop()
        if term.operation == "/" and not right.constant:
            return False
        if left.constant is not None and right.constant is not None:
            value = OPERATIONS[term.operation](left.constant, right.constant)
            stack.append(_Trend(value, value >= 0))
            continue
        scales = any(side.constant is not None and side.never_negative for side in (left, right))
        both = left.never_negative and right.never_negative
        allowed = {"-": right.constant is not None, "/": right.never_negative, "*": scales or both}
        if not allowed.get(term.operation, True):
            return False
        either = left.never_negative or right.never_negative
        stack.append(_Trend(None, either if term.operation == "max" else both and term.operation != "-"))
    return True


def table_is_rising(table: Table, levels: Sequence[Levels]) -> bool | None:
    """Whether no better input makes any P(state ≥ s) smaller. None if the table is too wide to tell."""
    columns = []
    for position, each in enumerate(levels):
        matches = (tuple(row[position].holds(level) for row in table.conditions) for level in each)
        # Neighbouring levels that match the same rows act as one.
        classes = [matching for matching, _ in itertools.groupby(matches)]
        columns.append(np.array(classes))
    rows, states = len(table.conditions), len(table.outcomes[0])
    if math.prod(map(len, columns)) * (rows + states) > 100 * _MOST_TABLE_CELLS:
        return None
    matching = np.ones(rows, dtype=bool)
    for column in columns:
        matching = matching[..., None, :] & column if len(column) > 1 else matching & column[0]
    at_least = np.cumsum(np.array(table.outcomes)[:, ::-1], axis=1)[matching.argmax(axis=-1)]
    covered = matching.any(axis=-1, keepdims=True)
    # A combination with no row cannot occur. Comparing with the best so far steps over it.
    best_below = np.where(covered, at_least, 0.0)
    for axis in range(at_least.ndim - 1):
        best_below = np.maximum.accumulate(best_below, axis=axis)
    return bool(np.all(~covered | (at_least >= best_below * (1 - 1e-12))))
