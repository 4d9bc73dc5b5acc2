"""Picks, from many designs, those that answer the question."""

from typing import NamedTuple

import numpy as np

from engine.design.dominance import TINY
from engine.design.problem import MARGIN, TIE, Problem


class Designs(NamedTuple):
    """Designs as arrays with a row each: their counts, and their unreliability and reliability."""

    counts: np.ndarray
    chances: np.ndarray


class Picks(NamedTuple):
    """The rows of the designs that answer the question.

    `best` is the most reliable within budget, and `cheapest` the least that also reaches the target. `with_more` has
    the best with 5% more of each budget.
    """

    best: int | None
    cheapest: int | None
    front: list[int]
    with_more: dict[str, int | None]

    def rows(self) -> np.ndarray:
        picked = {self.best, self.cheapest, *self.front, *self.with_more.values()}
        return np.array(sorted(row for row in picked if row is not None), dtype=np.intp)


def pick(problem: Problem, use: np.ndarray, chances: np.ndarray) -> Picks:
    """Pick the designs that answer the problem's question.

    `use` has the columns of `Problem.amounts`.
    """
    odds = chances[:, 0] / np.maximum(chances[:, 1], TINY)

    def within(limits: np.ndarray) -> np.ndarray:
        return np.flatnonzero((use <= limits).all(axis=1))

    def best_of(rows: np.ndarray) -> int | None:
        if not len(rows):
            return None
        rows = rows[odds[rows] <= odds[rows].min() * (1 + TIE)]
        return int(rows[np.lexsort((*use[rows].T[::-1], use[rows, problem.cheapness]))[0]])

    allowed = within(problem.limits)
    cheapest = None
    if problem.minimize and len(enough := allowed[problem.reaches_target(chances[allowed])]):
        spent = use[enough, problem.cheapness]
        cheapest = best_of(enough[spent == spent.min()])
    front: list[int] = []
    if problem.front:
        rows = within(problem.limits_for({r: budget for r, budget in problem.budgets.items() if r != problem.front}))
        spent = use[:, problem.column(problem.front)]
        rows = rows[np.lexsort((use[rows, problem.cheapness], odds[rows], spent[rows]))]
        rows = rows[odds[rows] < np.append(np.inf, np.minimum.accumulate(odds[rows]))[:-1]]
        for row in rows.tolist():
            if not front or odds[row] * (1 + TIE) < odds[front[-1]]:
                front.append(row)
    with_more = {
        resource: best_of(within(problem.limits_for({**problem.budgets, resource: budget * (1 + MARGIN)})))
        for resource, budget in (problem.budgets.items() if problem.margins else ())
    }
    return Picks(best_of(allowed), cheapest, front, with_more)


def shortlisted(problem: Problem, *lists: Designs) -> Designs:
    """Return, of all these designs, only those that `pick` picks."""
    counts, chances = (np.concatenate(arrays) for arrays in zip(*lists, strict=True))
    rows = pick(problem, problem.extra_use(counts), chances).rows()
    return Designs(counts[rows], chances[rows])
