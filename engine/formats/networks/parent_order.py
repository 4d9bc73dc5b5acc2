"""Converts between the two orders in which XDSL's readers take a table's rows.

pgmpy lets the last parent vary fastest. pyAgrum 3.3 lets the first, when it reads and when it writes.
"""

import math
from dataclasses import replace

import numpy as np

from engine.errors import LimitError, quoted
from engine.formats.networks.export import identifier
from engine.formats.networks.variable import Variable

_MOST_CELLS = 2**22


def from_first_fastest(variable: Variable, variables: dict[str, Variable]) -> Variable:
    """Reorder a table whose first parent varies fastest, so that its last does.

    A table of the wrong size is left as it is, for the network's own check to report.
    """
    sizes = [len(variables[parent].states) if parent in variables else 0 for parent in variable.parents]
    if len(sizes) < 2 or math.prod(sizes) != len(variable.rows):
        return variable
    order = np.arange(len(variable.rows)).reshape([size for size in sizes[::-1] if size > 1]).T.ravel()
    return replace(variable, rows=[variable.rows[at] for at in order])


def readable_both_ways(variables: dict[str, Variable]) -> dict[str, Variable]:
    """Return the same network with tables that read alike in both orders. Most rules' tables already do."""
    result: dict[str, Variable] = {}
    for variable in variables.values():
        if from_first_fastest(variable, variables).rows != variable.rows:
            variable = _mirrored(variable, variables, result)
        result[variable.name] = variable
    return result


def _mirrored(variable: Variable, variables: dict[str, Variable], result: dict[str, Variable]) -> Variable:
    """Return a variable whose table reads alike in both orders, and add the nodes that it needs to `result`.

    Each parent passes through a node that also has the states of its mirror parent, which never occur there. The table
    then tells from the states alone which parent is which.
    """
    parents = [variables[name] for name in variable.parents]
    names, places, sizes = [], [], []
    for at, parent in enumerate(parents):
        first, second = sorted((at, len(parents) - 1 - at))
        states = [
            f"{parents[each].name}_{each}_{state}"
            for each in dict.fromkeys((first, second))
            for state in parents[each].states
        ]
        places.append(np.arange(len(parent.states)) + (len(parents[first].states) if at > first else 0))
        sizes.append(len(states))
        names.append(
            parent.name if first == second else identifier(f"{parent.name}_into_{variable.name}", {*variables, *result})
        )
        if first != second:
            result[names[-1]] = Variable(names[-1], states, [parent.name], np.eye(len(states))[places[-1]].tolist())
    if math.prod(sizes) * len(variable.states) > _MOST_CELLS:
        raise LimitError(f"The table of {quoted(variable.name)} is too large for XDSL. BIF may hold it.")
    written = np.array(variable.rows).reshape(*map(len, places), -1)
    table = np.zeros((*sizes, len(variable.states)))
    table[..., 0] = 1
    table[np.ix_(*places)] = written
    table[np.ix_(*places[::-1])] = np.moveaxis(written.T, 0, -1)
    return replace(variable, parents=names, rows=table.reshape(-1, len(variable.states)).tolist())
