"""Turns a plain Bayesian network into a model's data: roots become components, and other nodes tables."""

import itertools
import math
from typing import Any

from engine.errors import ModelError, Problem, listed, quoted
from engine.formats.document import Document, lines_of_nodes
from engine.formats.networks.state_order import Order, state_orders
from engine.formats.networks.variable import Variable
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.model.graph import find_cycles
from engine.schema.fields import FORMAT

_ROUNDING = 0.011


def network_document(name: str, variables: dict[str, Variable], source: str, options: ReadOptions) -> Document:
    if problems := [problem for variable in variables.values() for problem in _problems(variable, variables)]:
        raise ModelError(problems, source)
    if cycles := list(find_cycles({name: variable.parents for name, variable in variables.items()})):
        raise ModelError([Problem((), f"a cycle: {' → '.join(cycles[0][:30])}.", variables[cycles[0][0]].line)], source)
    if not variables:
        raise ModelError([Problem((), "the network has no variables.")], source)
    used = {parent for variable in variables.values() for parent in variable.parents}
    ends = [name for name in variables if name not in used]
    top = options.top or (ends[0] if len(ends) == 1 else None)
    if top not in variables:
        raise ChoiceNeeded(
            source, "a network does not say which node is the system.", "top", [*ends, *sorted(used)], top
        )
    states = variables[top].states
    success = f"{options.demand:g}" if isinstance(options.demand, int | float) else options.demand
    if success not in states:
        raise ChoiceNeeded(
            source, f"a network does not say which state of {quoted(top)} is success.", "demand", states, success
        )
    orders = state_orders(variables, top, success, options.order)
    order = {
        name: [variable.states.index(state) for state in orders[name].states] for name, variable in variables.items()
    }
    components: dict[str, Any] = {}
    subsystems: dict[str, Any] = {}
    for variable in variables.values():
        node, its = _node(variable, order), orders[variable.name]
        node |= {"unordered": True} if not its.basis and len(its.states) > 1 else {}
        node |= {"numbering": variable.states} if its.states != variable.states and variable.name != top else {}
        (subsystems if variable.parents else components)[variable.name] = node
    data: dict[str, Any] = {"format": FORMAT, "name": name, "top": top, "demand": success, "view": "network"}
    data["assumptions"] = _assumptions(orders, top, success)
    data |= {"components": components, "subsystems": subsystems}
    lines: dict[str | int, int] = {variable.name: variable.line for variable in variables.values()}
    return Document(
        data,
        lines=lines_of_nodes(data, lines),
        orders={name: each for name, each in orders.items() if name != top},
    )


def _assumptions(orders: dict[str, Order], top: str, success: str) -> list[str]:
    def having(basis: str) -> list[str]:
        return [
            f"{name} ({' < '.join(each.states)})" if basis else name
            for name, each in orders.items()
            if each.basis == basis and len(each.states) > 1
        ]

    said = {
        "States are ordered by their effect on that: {}. ugfbn check lists them all, and --order corrects one.": having(
            "effect"
        ),
        "Where they have no effect on it, states are ordered by their names: {}.": having("names"),
        "These have no order of better and worse states, so they are not ranked, and λ leaves them alone: {}.": having(
            ""
        ),
    }
    return [
        f"Reliability is the probability that {top} is {success}.",
        *(sentence.format(listed(names, 4)) for sentence, names in said.items() if names),
    ]


def _problems(variable: Variable, variables: dict[str, Variable]) -> list[Problem]:
    def problem(cause: str) -> list[Problem]:
        return [Problem((variable.name,), cause, variable.line)]

    if unknown := [parent for parent in variable.parents if parent not in variables]:
        return problem(f"its parent {quoted(unknown[0])} is not defined.")
    if len(set(variable.states)) < len(variable.states) or len(set(variable.parents)) < len(variable.parents):
        return problem("one of its states or parents is listed twice.")
    combinations = math.prod(len(variables[parent].states) for parent in variable.parents)
    if len(variable.rows) != combinations or any(len(row) != len(variable.states) for row in variable.rows):
        return problem(f"its table must have {combinations:,} rows of {len(variable.states)} probabilities.")
    for number, row in enumerate(variable.rows, start=1):
        if not all(0 <= chance <= 1 for chance in row) or abs(math.fsum(row) - 1) > _ROUNDING:
            return problem(f"row {number} of its table is not probabilities that sum to 1.")
    return []


def _node(variable: Variable, order: dict[str, list[int]]) -> dict[str, Any]:
    names = [variable.states[at] for at in order[variable.name]]
    rows = [[row[at] / math.fsum(row) for at in order[variable.name]] for row in variable.rows]
    label = {"label": variable.label} if variable.label and variable.label != variable.name else {}
    if not variable.parents:
        return {
            "states": [{"name": name, "level": at, "probability": rows[0][at]} for at, name in enumerate(names)],
            **label,
        }
    levels = [[order[parent].index(at) for at in range(len(order[parent]))] for parent in variable.parents]
    table: list[dict[str, Any]] = [
        {"when": [f"=={level}" for level in when], "then": row}
        for when, row in zip(itertools.product(*levels), rows, strict=True)
    ]
    # The last row takes whatever is left, which spares the check for gaps.
    table[-1]["when"] = ["*"] * len(variable.parents)
    return {"rule": "table", "inputs": variable.parents, "states": names, "rows": table, **label}
