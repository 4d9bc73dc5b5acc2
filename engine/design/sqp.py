"""The published method: sequential quadratic programming on counts taken as real numbers.

A count of 2.3 is two copies and a third that is present with probability 0.3. That equals the true value at
whole numbers, and is linear in each count between them, so a difference across the step is the exact slope.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.analysis.core.solving import Method
from engine.design.feasibility import improved, within_budget
from engine.design.problem import Problem
from engine.design.shortlist import Designs

MOST_ITERATIONS = 500
# The publication stops at a step below this. SLSQP applies it to the step and to the change in the objective.
TOLERANCE = 1e-15


class Descent(NamedTuple):
    """One run of SQP: its real-valued iterates, how many designs it evaluated, and why it stopped."""

    path: Designs
    evaluated: int
    stopped: str


class _OutOfTime(Exception):
    pass


class _Surface:
    """The unreliability as a function of real-valued counts, with its values cached and counted."""

    def __init__(self, problem: Problem, method: Method, deadline: float) -> None:
        self.problem, self.method, self.deadline = problem, method, deadline
        self.evaluated = 0
        self._values: dict[bytes, np.ndarray] = {}

    def inside(self, counts: np.ndarray) -> np.ndarray:
        return np.clip(counts, self.problem.low, self.problem.high)

    def chances(self, counts: np.ndarray) -> np.ndarray:
        counts = self.inside(counts)
        if counts.tobytes() not in self._values:
            if self._values and time.monotonic() > self.deadline:
                raise _OutOfTime
            self.evaluated += 1
            self._values[counts.tobytes()] = self.problem.chances(counts[None], self.method)[0]
        return self._values[counts.tobytes()]

    def slopes(self, counts: np.ndarray) -> np.ndarray:
        """Return the gradient of the unreliability by the counts.

        Each count moves to the far end of its step, or at a whole number, of the step above.
        """
        counts, problem = self.inside(counts), self.problem
        floor = np.maximum(np.minimum(np.floor(counts), problem.high - 1), problem.low)
        far = np.minimum(np.where(counts - floor < 0.5, floor + 1, floor), problem.high)
        moved = np.where(np.eye(len(counts), dtype=bool), far, counts)
        self.evaluated += len(moved)
        rises = problem.chances(moved, self.method)[:, 0] - self.chances(counts)[0]
        return np.divide(rises, far - counts, out=np.zeros(len(counts)), where=far != counts)


def descend(problem: Problem, method: Method, time_limit: float, report: Callable[[], None]) -> Descent:
    """Run SLSQP from the model's own counts, until it converges or time is up.

    The least design must be within budget.
    """
    from scipy.optimize import minimize  # Slow to import.

    surface = _Surface(problem, method, time.monotonic() + time_limit)
    start = problem.start.astype(float)
    path = [(start, surface.chances(start))]

    def record(counts: np.ndarray) -> None:
        path.append((surface.inside(counts), surface.chances(counts)))
        report()

    objective, gradient, constraints = _formulated(problem, surface, float(path[0][1][0]))
    try:
        options = {"maxiter": MOST_ITERATIONS, "ftol": TOLERANCE}
        bounds = list(zip(problem.low, problem.high, strict=True))
        end = minimize(
            objective,
            start,
            method="SLSQP",
            jac=gradient,
            bounds=bounds,
            constraints=constraints,
            callback=record,
            options=options,
        )
        if not np.array_equal(surface.inside(end.x), path[-1][0]):
            record(end.x)
        stopped = str(end.message)
    except _OutOfTime:
        stopped = "Time limit reached"
    counts, chances = (np.array(column) for column in zip(*path, strict=True))
    return Descent(Designs(counts, chances), surface.evaluated, stopped)


def _formulated(problem: Problem, surface: _Surface, first_failure: float) -> tuple[Any, Any, list[dict[str, Any]]]:
    """Return SLSQP's objective, gradient and constraints, each scaled to about 1 as it expects."""
    limited = np.isfinite(problem.limits)
    scale = problem.limits[limited] + 1
    shares, room = problem.amounts[:, limited] / scale, problem.limits[limited] / scale
    constraints = [{"type": "ineq", "fun": lambda x: room - (x - problem.low) @ shares, "jac": lambda _: -shares.T}]
    constraints = constraints if limited.any() else []
    if not problem.minimize:
        size = first_failure or 1.0
        return lambda x: surface.chances(x)[0] / size, lambda x: surface.slopes(x) / size, constraints
    allowed = max(1 - (problem.target or 0), 1e-300)
    reaches = {"fun": lambda x: 1 - surface.chances(x)[0] / allowed, "jac": lambda x: -surface.slopes(x) / allowed}
    prices = problem.amounts[:, problem.cheapness] / max(problem.amounts[:, problem.cheapness].max(), 1)
    return lambda x: x @ prices, lambda _: prices, [*constraints, {"type": "ineq", **reaches}]


def whole_designs(problem: Problem, path: Designs) -> Designs:
    """Round SQP's path to designs with whole counts that are within budget.

    They come from the last iterate and the most reliable within budget, since SLSQP can end on a bad jump at a kink.

    Each is rounded to the nearest and up, since the nearest can leave a stage of mixed types with nothing.
    """
    is_over = (problem.extra_use(path.counts) > problem.limits + 1e-3).any(axis=1)
    ends = path.counts[sorted({len(path.counts) - 1, int((path.chances[:, 0] + is_over).argmin())})]
    designs = np.array([_made_feasible(problem, x, whole) for x in ends for whole in (np.rint(x), np.ceil(x - 1e-3))])
    return Designs(designs, problem.chances(designs))


def _made_feasible(problem: Problem, counts: np.ndarray, rounded: np.ndarray) -> np.ndarray:
    design = within_budget(problem, counts, rounded)
    larger_designs = improved(problem, design)
    while not problem.reaches_target(problem.chances(design[None]))[0]:
        larger = next(larger_designs, None)
        if larger is None:
            break
        design = larger
    return design
