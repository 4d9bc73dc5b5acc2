"""The exact solver's compiled inner loops."""

import numpy as np

from engine.design.cones import TINY
from engine.exact.kernel import compiled


@compiled
def pair_vectors(
    x: np.ndarray,
    y: np.ndarray,
    x_rows: np.ndarray,
    y_rows: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    size: int,
) -> np.ndarray:
    result = np.zeros((len(x_rows), size))
    for pair in range(len(x_rows)):
        i, j = x_rows[pair], y_rows[pair]
        for term in range(len(weights)):
            result[pair, terms[term, 2]] += weights[term] * x[i, terms[term, 0]] * y[j, terms[term, 1]]
    return result


@compiled
def _covers(better: np.ndarray, row: int, worse: np.ndarray, other: int) -> bool:
    # The scores come last, and differ more often than the resources do.
    for column in range(better.shape[1] - 1, -1, -1):  # noqa: SIM110
        if better[row, column] > worse[other, column]:
            return False
    return True


@compiled
def uncovered(points: np.ndarray, front: np.ndarray, strictly: bool) -> np.ndarray:
    """Which points no row of `front` matches or beats in every column. `front` ascends in its first column.

    With `strictly`, a row equal to the point does not count.
    """
    result = np.ones(len(points), dtype=np.bool_)
    ends = np.searchsorted(front[:, 0].copy(), points[:, 0].copy(), side="right")
    for point in range(len(points)):
        for row in range(ends[point] - 1, -1, -1):
            if _covers(front, row, points, point) and not (strictly and _covers(points, point, front, row)):
                result[point] = False
                break
    return result


@compiled
def undominated_rows(points: np.ndarray) -> np.ndarray:
    """The rows that no earlier row matches or beats in every column."""
    kept = np.empty(len(points), dtype=np.int64)
    count = 0
    for point in range(len(points)):
        covered = False
        for at in range(count - 1, -1, -1):
            if _covers(points, kept[at], points, point):
                covered = True
                break
        if not covered:
            kept[count] = point
            count += 1
    return kept[:count]


@compiled
def best_per_cell(
    x: np.ndarray,
    x_use: np.ndarray,
    x_cell: np.ndarray,
    x_spare: np.ndarray,
    y_weights: np.ndarray,
    y_room: np.ndarray,
    y_cell: np.ndarray,
    y_spare: np.ndarray,
    first_y: int,
    best: np.ndarray,
) -> None:
    """For each total of resources, keeps the pair with the lowest odds of failure: (odds, spare, x row, y row).

    `y_weights[j]` turns x's vector into the two sides of the odds. `x_use` ascends in its first column.
    """
    for j in range(len(y_weights)):
        for i in range(len(x)):
            if x_use[i, 0] > y_room[j, 0]:
                break
            fits = True
            for column in range(1, x_use.shape[1]):
                fits &= x_use[i, column] <= y_room[j, column]
            if not fits:
                continue
            bad = good = 0.0
            for value in range(x.shape[1]):
                bad += x[i, value] * y_weights[j, value, 0]
                good += x[i, value] * y_weights[j, value, 1]
            odds, cell = bad / max(good, TINY), np.uint64(x_cell[i] + y_cell[j])
            if odds <= best[cell, 0] and (odds < best[cell, 0] or x_spare[i] + y_spare[j] < best[cell, 1]):
                best[cell, 0], best[cell, 1] = odds, x_spare[i] + y_spare[j]
                best[cell, 2], best[cell, 3] = i, first_y + j


def warm_up() -> None:
    """Compiles or loads the loops, so that doing so does not count against a time limit."""
    table, numbers, rows = np.zeros((1, 1)), np.zeros(1), np.zeros(1, dtype=np.int64)
    pair_vectors(table, table, rows, rows, np.zeros((1, 3), dtype=np.int64), numbers, 1)
    uncovered(table, table, True)
    undominated_rows(table)
    best_per_cell(table, table, rows, numbers, np.zeros((1, 1, 2)), table, rows, numbers, 0, np.zeros((1, 4)))
