"""The exact solver's compiled inner loops."""

import numpy as np

from engine.compiling import compiled
from engine.design.dominance import TINY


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
    """Return a branch's vector for each pair of its children's options."""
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
    """Return which points no row of `front` matches or beats in every column.

    `front` must ascend in its first column.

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
    """Return the rows that no earlier row matches or beats in every column."""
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
    x_tie_break: np.ndarray,
    y_weights: np.ndarray,
    y_room: np.ndarray,
    y_cell: np.ndarray,
    y_tie_break: np.ndarray,
    first_y: int,
    best_odds: np.ndarray,
    best_pair: np.ndarray,
) -> None:
    """Keep, for each total of resources, the lowest odds of failure, and its (tie break, x row, y row).

    `x` and `x_use` have a column per option, by ascending first resource, so that each loop runs along a row.
    `y_weights[j]` turns x's vector into the two sides of the odds.
    """
    odds, good = np.empty(x.shape[1]), np.empty(x.shape[1])
    for j in range(len(y_weights)):
        count = np.searchsorted(x_use[0], y_room[j, 0], side="right")
        odds[:count], good[:count] = 0.0, TINY
        for value in range(len(x)):
            chances, to_bad, to_good = x[value], y_weights[j, value, 0], y_weights[j, value, 1]
            for i in range(count):
                odds[i] += chances[i] * to_bad
                good[i] += chances[i] * to_good
        for i in range(count):
            odds[i] /= good[i]
        for resource in range(1, len(x_use)):
            use, room = x_use[resource], y_room[j, resource]
            for i in range(count):
                odds[i] = odds[i] if use[i] <= room else -1.0
        offset = y_cell[j]
        for i in range(count):
            cell = np.uint64(x_cell[i] + offset)
            if odds[i] >= 0 and odds[i] <= best_odds[cell]:
                tie_break = x_tie_break[i] + y_tie_break[j]
                if odds[i] < best_odds[cell] or tie_break < best_pair[cell, 0]:
                    best_odds[cell] = odds[i]
                    best_pair[cell, 0], best_pair[cell, 1], best_pair[cell, 2] = tie_break, i, first_y + j


def warm_up() -> None:
    """Compile or load the loops, so that doing so does not count against a time limit."""
    table, numbers, rows = np.zeros((1, 1)), np.zeros(1), np.zeros(1, dtype=np.int64)
    pair_vectors(table, table, rows, rows, np.zeros((1, 3), dtype=np.int64), numbers, 1)
    uncovered(table, table, True)
    undominated_rows(table)
    best_per_cell(table, table, rows, numbers, np.zeros((1, 1, 2)), table, rows, numbers, 0, numbers, np.zeros((1, 3)))
