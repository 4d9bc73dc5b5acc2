"""Moves a design one copy at a time, to bring it within budget or up to the target."""

from collections.abc import Iterator

import numpy as np

from engine.design.problem import Problem

_MOST_EXCHANGED_CELLS = 2**22


def _neighbours(problem: Problem, design: np.ndarray, step: int) -> np.ndarray:
    moved = np.flatnonzero((problem.low <= design + step) & (design + step <= problem.high))
    designs = np.tile(design, (len(moved), 1))
    designs[np.arange(len(moved)), moved] += step
    return designs


def within_budget(problem: Problem, counts: np.ndarray, rounded: np.ndarray) -> np.ndarray:
    """Bring rounded counts within budget, by removing the copies that lose least for what they free.

    The least design must be within budget. `counts` are the real numbers, which decide the type that a `one_type` group
    keeps.
    """
    design = rounded.astype(np.int64)
    for group in problem.one_type:
        if np.count_nonzero(design[group]) > 1:
            kept = max(group, key=lambda part: counts[part] * (design[part] > 0))
            design[[part for part in group if part != kept]] = 0
    while (over := problem.extra_use(design) > problem.limits).any():
        smaller = _neighbours(problem, design, -1)
        freed = ((design - smaller) @ problem.amounts[:, over] / (problem.limits[over] + 1)).sum(axis=1)
        smaller, freed = smaller[freed > 0], freed[freed > 0]
        failing = problem.chances(np.vstack([design, smaller]))[:, 0]
        design = smaller[((failing[1:] - failing[0]) / freed).argmin()]
    return design


def improved(problem: Problem, design: np.ndarray) -> Iterator[np.ndarray]:
    """Yield ever larger designs, greedily adding the copy that gains most for its share of the budgets.

    It stops when no copy that fits gains anything.
    """
    scale = np.where(np.isfinite(problem.limits), np.abs(problem.limits) + 1, np.inf)
    if problem.minimize:
        scale = np.where(np.arange(len(scale)) == problem.cheapness, 1.0, np.inf)
    while True:
        larger = _neighbours(problem, design, 1)
        larger = larger[(problem.extra_use(larger) <= problem.limits).all(axis=1) & problem.keeps_one_type(larger)]
        failing = problem.chances(np.vstack([design, larger]))[:, 0]
        gains = (failing[0] - failing[1:]) / (((larger - design) @ problem.amounts / scale).sum(axis=1) + 1e-9)
        if not np.any(gains > 0):
            return
        design = larger[gains.argmax()]
        yield design


def exchanges(problem: Problem, design: np.ndarray) -> np.ndarray:
    """Return the designs within budget that have one copy fewer, one more, or one in place of another."""
    smaller = np.vstack([design, _neighbours(problem, design, -1)])
    smaller = smaller[:: 1 + len(smaller) * len(design) ** 2 // _MOST_EXCHANGED_CELLS]
    designs = np.vstack([smaller, *(_neighbours(problem, each, 1) for each in smaller)])
    return designs[(problem.extra_use(designs) <= problem.limits).all(axis=1) & problem.keeps_one_type(designs)]
