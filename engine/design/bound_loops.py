"""The compiled inner loops of `bounds`."""

import numpy as np

from engine.compiling import compiled


@compiled
def least_by_amount(
    x_cells: np.ndarray,
    x: np.ndarray,
    y_cells: np.ndarray,
    y: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    as_totals: bool,
    table: np.ndarray,
) -> None:
    """Lower each row of `table` to the least, entry by entry, that a pair of rows of x and y gives for that amount.

    Row c of `table` is for c units of the resource. With `as_totals`, entries are cumulative over the levels.
    """
    size = table.shape[1]
    vector = np.empty(size)
    for i in range(len(x)):
        for j in range(len(y)):
            cell = x_cells[i] + y_cells[j]
            if cell >= len(table):
                break
            vector[:] = 0.0
            for term in range(len(weights)):
                vector[terms[term, 2]] += weights[term] * x[i, terms[term, 0]] * y[j, terms[term, 1]]
            total = 0.0
            for value in range(size):
                total = total + vector[value] if as_totals else vector[value]
                table[cell, value] = min(table[cell, value], total)
    for cell in range(1, len(table)):
        for value in range(size):
            table[cell, value] = min(table[cell, value], table[cell - 1, value])


@compiled
def steps_of(rows: np.ndarray, share: float, negligible: float) -> np.ndarray:
    """Return the rows at which some entry has fallen by more than a share since the last such row."""
    starts, count = np.zeros(len(rows), dtype=np.int64), 1
    for row in range(1, len(rows)):
        for value in range(rows.shape[1]):
            if rows[starts[count - 1], value] > rows[row, value] * (1 + share) + negligible:
                starts[count], count = row, count + 1
                break
    return starts[:count]


@compiled
def cheapest_rest(vectors: np.ndarray, completion: np.ndarray, allowed: float) -> np.ndarray:
    """Return, for each vector, the first row of its completion bound that is reliable enough.

    Where none is, that is the number of rows.
    """
    found = np.empty(len(vectors), dtype=np.int64)
    for at in range(len(vectors)):
        low, high = 0, len(completion)
        while low < high:
            middle, failing = (low + high) // 2, 0.0
            for value in range(vectors.shape[1]):
                failing += vectors[at, value] * completion[middle, value]
            low, high = (low, middle) if failing <= allowed else (middle + 1, high)
        found[at] = low
    return found


def warm_up() -> None:
    """Compile or load the loops, so that doing so does not count against a time limit."""
    table, cells = np.zeros((1, 1)), np.zeros(1, dtype=np.int64)
    least_by_amount(cells, table, cells, table, np.zeros((1, 3), dtype=np.int64), np.zeros(1), True, table)
    steps_of(table, 0.0, 0.0)
    cheapest_rest(table, table, 0.0)
