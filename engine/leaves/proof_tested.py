"""One copy of a part whose course has no closed form: tested with repair or coverage, or wearing out with repair."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar

import numpy as np

from engine import progress
from engine.leaves.renewal import renewed
from engine.leaves.two_state import complement
from engine.markov.ctmc import Chain
from engine.markov.periodic import Periodic, Visits
from engine.schema.fields import Component

_WORKING, _IN_REPAIR, _UNTIL_TEST, _UNTIL_OVERHAUL = range(4)
# Random draws of a rate, or a long sweep, come to more. They are solved on a grid of factors, 5% apart.
_MOST_FACTORS, _GRID = 300, 0.05


def is_upkept(part: Component) -> bool:
    if part.test_interval:
        return bool(part.repair_rate or part.overhaul_interval or part.test_coverage is not None)
    return bool(part.life and part.repair_rate)


def tested_chain(part: Component, factor: float) -> tuple[Chain, list[Visits]]:
    """Its first state is the only one that works."""
    rate, seen = (part.failure_rate or 0.0) * factor, part.diagnostic_coverage or 0.0
    hidden, found = rate * complement(seen), 1.0 if part.test_coverage is None else part.test_coverage
    moves = [
        (_WORKING, _IN_REPAIR, rate * seen),
        (_WORKING, _UNTIL_TEST, hidden * found),
        (_WORKING, _UNTIL_OVERHAUL, hidden * complement(found)),
        (_UNTIL_TEST, _UNTIL_OVERHAUL, hidden * complement(found)),
        (_IN_REPAIR, _WORKING, part.repair_rate or 0.0),
    ]
    source, target, rates = map(np.array, zip(*moves, strict=True))
    after = _IN_REPAIR if part.repair_rate else _WORKING
    visits = [Visits(part.first_test or 0.0, part.test_interval or 1.0, np.array([0, 1, after, _UNTIL_OVERHAUL]))]
    if part.overhaul_interval:
        visits.append(Visits(0.0, part.overhaul_interval, np.array([0, 1, after, after])))
    return Chain(4, source[rates > 0], target[rates > 0], rates[rates > 0]), visits


class _TestedCopy:
    """One tested copy's chain. It keeps its last answer, since its chances and its failures are asked for in turn."""

    def __init__(self, part: Component, factor: float) -> None:
        chain, visits = tested_chain(part, factor)
        self._periodic = Periodic(chain, np.eye(1, 5)[0], visits)
        self._asked, self._answer = (np.empty(0), False), np.empty(0)

    def states(self, times: np.ndarray, is_settled: bool) -> np.ndarray:
        """Return a row per state, and a column per point."""
        if is_settled != self._asked[1] or not np.array_equal(times, self._asked[0]):
            chain = self._periodic
            solve = chain.at if not is_settled else chain.settled_between if times.ndim > 1 else chain.settled_at
            self._asked, self._answer = (times, is_settled), solve(times).T
        return self._answer


_kept: ContextVar[dict[Hashable, _TestedCopy] | None] = ContextVar("tested copies", default=None)


@contextlib.contextmanager
def keeping_tested_chains() -> Iterator[None]:
    """Set up each tested part's chain only once, however many batches of times ask for it. Also a decorator."""
    kept = _kept.get()
    before = _kept.set({} if kept is None else kept)
    try:
        yield
    finally:
        _kept.reset(before)


def _tested_copy(part: Component, factor: float) -> _TestedCopy:
    kept = _kept.get()
    if kept is None:
        return _TestedCopy(part, factor)
    rates = ((part.failure_rate or 0.0) * factor, part.repair_rate, part.diagnostic_coverage, part.test_coverage)
    key = (*rates, part.first_test, part.test_interval, part.overhaul_interval)
    if key not in kept:
        kept[key] = _TestedCopy(part, factor)
    return kept[key]


def upkept_course(part: Component, times: np.ndarray, factors: np.ndarray, is_settled: bool = False) -> np.ndarray:
    """Rows of the chance of being down, of being up, and the failures per hour."""

    def solve(factor: float, times: np.ndarray) -> np.ndarray:
        progress.step()
        if part.life:
            return renewed(part, factor, times)
        states = _tested_copy(part, factor).states(times, is_settled)
        return np.stack([states[1:].sum(axis=0), states[0], states[0] * factor * (part.failure_rate or 0)])

    distinct, result = np.unique(factors), np.empty((3, len(times)))
    if len(distinct) == 1:
        return solve(float(distinct[0]), times)
    if len(distinct) > _MOST_FACTORS and distinct[0] > 0:
        return _interpolated(solve, times, factors)
    for factor in distinct.tolist():
        result[:, factors == factor] = solve(factor, times[factors == factor])
    return result


def _interpolated(
    solve: Callable[[float, np.ndarray], np.ndarray], times: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """Cubics through the logarithms."""
    below, share = np.divmod(np.log(factors) / _GRID, 1)
    moments, moment_of = np.unique(times, return_inverse=True)
    grid = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
    logs = np.log(np.maximum([solve(float(np.exp(_GRID * each)), moments) for each in grid], 1e-300))
    first, total = np.searchsorted(grid, below - 1), np.zeros((len(times), 3))
    for node in range(-1, 3):
        weight = np.prod([(share - other) / (node - other) for other in range(-1, 3) if other != node], axis=0)
        total += weight[:, None] * logs[first + node + 1, :, moment_of]
    result = np.where(total < -680, 0.0, np.exp(total)).T
    result[:2] /= result[:2].sum(axis=0)
    return result
