"""A plain Bayesian network, and the way from one to a model."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

from engine.errors import ModelError, Problem, quoted
from engine.formats.document import Document
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.model.schema import FORMAT

_ROUNDING = 0.011


@dataclass
class Variable:
    """`rows` has a distribution for each combination of the parents, the last parent varying fastest."""

    name: str
    states: list[str]
    parents: list[str]
    rows: list[list[float]]
    line: int = 0
    label: str | None = None


def network_document(name: str, variables: dict[str, Variable], source: str, options: ReadOptions) -> Document:
    if problems := [problem for variable in variables.values() for problem in _problems(variable, variables)]:
        raise ModelError(problems, source)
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
    # Success becomes the top's highest level, so that reaching it means being in that one state.
    order = {name: list(range(len(variable.states))) for name, variable in variables.items()}
    order[top].append(order[top].pop(states.index(success)))
    components: dict[str, Any] = {}
    subsystems: dict[str, Any] = {}
    for variable in variables.values():
        (subsystems if variable.parents else components)[variable.name] = _node(variable, order)
    assumed = (
        "The network's states have no order. Reliability is the probability "
        f"that {top} is {success}; levels mean nothing more."
    )
    data: dict[str, Any] = {"format": FORMAT, "name": name, "top": top, "demand": success, "assumptions": [assumed]}
    data |= {"components": components, "subsystems": subsystems}
    lines: dict[str | int, int] = {variable.name: variable.line for variable in variables.values()}
    return Document(
        data, lines={id(data): {"components": 0, "subsystems": 0}, id(components): lines, id(subsystems): lines}
    )


def _problems(variable: Variable, variables: dict[str, Variable]) -> list[Problem]:
    def problem(cause: str) -> list[Problem]:
        return [Problem((variable.name,), cause, variable.line)]

    if unknown := [parent for parent in variable.parents if parent not in variables]:
        return problem(f"its parent {quoted(unknown[0])} is not defined.")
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
