"""The compiled loop that calibrates a junction tree. Tables lie end to end, each with its last variable fastest."""

import numpy as np

from engine.compiling import compiled


@compiled
def _cells_of(clique: np.ndarray, scope: np.ndarray, sizes: np.ndarray, strides: np.ndarray, cells: np.ndarray) -> None:
    """Fill `cells` with the cell of a smaller table that each cell of a clique's table falls in.

    `strides` is work space, and is all 0 before and after.
    """
    stride = 1
    for variable in scope[::-1]:
        strides[variable], stride = stride, stride * sizes[variable]
    cells[0], known = 0, 1
    for variable in clique[::-1]:
        for value in range(1, sizes[variable]):
            step, first = value * strides[variable], value * known
            for cell in range(known):
                cells[first + cell] = cells[cell] + step
        known *= sizes[variable]
    strides[scope] = 0


@compiled
def _rescale(table: np.ndarray, only_possible: bool) -> float:
    """Scale a table to a sum of 1, against underflow, and return the sum that it had."""
    total = table.sum()
    for cell in range(len(table) if total > 0 else 0):
        table[cell] = (1.0 if table[cell] > 0 else 0.0) if only_possible else table[cell] / total
    return total


@compiled
def calibrate(
    sizes: np.ndarray,
    scopes: np.ndarray,
    scope_at: np.ndarray,
    table_at: np.ndarray,
    parents: np.ndarray,
    start: np.ndarray,
    value_at: np.ndarray,
    weights: np.ndarray,
    only_possible: bool,
) -> tuple[np.ndarray, float]:
    """Return every variable's distribution, laid out as `weights` is, and the log of the total weight.

    Clique c sums out its first variable, and comes before its parent.
    `start` is the product of the model's own tables, and `weights` has a factor for each value of each variable.
    """
    tables, found, log_total = start.copy(), np.zeros(len(weights)), 0.0
    sent, strides = np.zeros(len(tables)), np.zeros(len(sizes), dtype=np.int64)
    cells = np.empty(np.max(table_at[1:] - table_at[:-1]), dtype=np.int32)
    for way in range(2):
        for turn in range(len(parents)):
            clique = len(parents) - 1 - turn if way else turn
            scope, parent = scopes[scope_at[clique] : scope_at[clique + 1]], parents[clique]
            table, own = tables[table_at[clique] : table_at[clique + 1]], value_at[scope[0]]
            rest = len(table) // sizes[scope[0]]
            message, above = sent[table_at[clique] : table_at[clique] + rest], table[:0]
            if parent >= 0:
                above = tables[table_at[parent] : table_at[parent + 1]]
                _cells_of(scopes[scope_at[parent] : scope_at[parent + 1]], scope[1:], sizes, strides, cells)
            if not way:
                for value in range(sizes[scope[0]]):
                    for cell in range(rest):
                        table[value * rest + cell] *= weights[own + value]
                        message[cell] += table[value * rest + cell]
                # The table becomes its first variable's distribution given the rest.
                for cell in range(len(table)):
                    table[cell] = table[cell] / message[cell % rest] if table[cell] > 0 else 0.0
                log_total += np.log(_rescale(message, only_possible))
                for cell in range(len(above)):
                    above[cell] *= message[cells[cell]]
                if parent >= 0:
                    log_total += np.log(_rescale(above, only_possible))
                continue
            message[:] = 0.0 if parent >= 0 else 1.0
            for cell in range(len(above)):
                message[cells[cell]] += above[cell]
            _rescale(message, only_possible)
            for value in range(sizes[scope[0]]):
                for cell in range(rest):
                    table[value * rest + cell] *= message[cell]
                    found[own + value] += table[value * rest + cell]
    return found, log_total


@compiled
def multiply_in(
    sizes: np.ndarray,
    scopes: np.ndarray,
    scope_at: np.ndarray,
    table_at: np.ndarray,
    homes: np.ndarray,
    factor_scopes: np.ndarray,
    factor_scope_at: np.ndarray,
    factors: np.ndarray,
) -> np.ndarray:
    """Return the cliques' tables, each the product of the factors that `homes` assigns to it."""
    tables, strides, first = np.ones(table_at[-1]), np.zeros(len(sizes), dtype=np.int64), 0
    cells = np.empty(np.max(table_at[1:] - table_at[:-1]), dtype=np.int32)
    for factor, clique in enumerate(homes):
        scope = factor_scopes[factor_scope_at[factor] : factor_scope_at[factor + 1]]
        _cells_of(scopes[scope_at[clique] : scope_at[clique + 1]], scope, sizes, strides, cells)
        for cell in range(table_at[clique + 1] - table_at[clique]):
            tables[table_at[clique] + cell] *= factors[first + cells[cell]]
        first += np.prod(sizes[scope])
    return tables
