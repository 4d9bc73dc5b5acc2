"""The long-run mean of figures that rise and fall with tests and overhauls.

That is the mean over the cycle in which they all come round together. A short cycle is integrated like a mission. For
a long one, the schedules are sorted into short cycles of their own, each with its own phase, and a lattice rule spreads
a fixed number of points over those phases. Only where that is too rough is a long cycle integrated, if affordable.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from engine import limits, progress
from engine.analysis.core.averaging import Precision, integrate, jump_times, panel_edges
from engine.behaviours.kept_chains import keeping_chains
from engine.behaviours.terms import Schedule
from engine.markov.periodic import common_period, exact_common_period
from engine.model.batch import CycleTimes

# A cycle is short if it has this few tests, or is at most so many of its longest interval.
_FEW_TESTS, _FEW_TESTS_IN_A_PHASE, _FEW_ROUNDS = 200, 24, 3
_MOST_POINTS, _LEAST_POINTS, _CELLS = 2**13, 2**11, 2**22
# Of a Korobov lattice. It is the one that is least far from the best, by the usual P2 criterion, at its worst over
# 2 to 8 dimensions and each power of two from 2**10 to 2**14 points.
_GENERATOR = 4887
# The points fall into this many coarser lattices. Student's t for 95% follows from that.
_COSETS, _STUDENT = 8, 2.365
_MOST_SMOOTHED_PHASES, _MOST_STEPS_TOLD_APART = 4, 32
# An estimate rougher than this gives way to the whole cycle, if that has no more than so many tests.
_ROUGH, _AFFORDABLE_TESTS = 1e-3, 5000


class LongRun(NamedTuple):
    """The long-run means of some figures.

    `means` has an entry per figure. Where they are estimates, `error` is the most that one is off, as a share.
    """

    means: np.ndarray
    error: float | None = None


Figures = Callable[[CycleTimes], np.ndarray]


@keeping_chains()
def mean_over_cycle(figures: Figures, schedules: Collection[Schedule], precision: Precision) -> LongRun:
    """Average the figures, a row each, over the long run of these schedules."""
    intervals = sorted({each.interval for each in schedules})
    if not _is_short(intervals, _FEW_TESTS):
        estimate = _by_lattice(figures, schedules, precision)
        if (estimate.error or 0) <= _ROUGH or not _is_short(intervals, _AFFORDABLE_TESTS):
            return estimate
    start, period = max(each.first for each in schedules), common_period(intervals)
    edges, cycle_of = panel_edges(schedules, start, start + period), dict.fromkeys(intervals, 0)
    return LongRun(integrate(lambda times: figures(CycleTimes(times[None], cycle_of)), edges, precision).total / period)


def _is_short(intervals: Sequence[float], few_tests: int) -> bool:
    period = common_period(intervals)
    tests = sum(period / each for each in intervals)
    return tests <= few_tests or (period <= _FEW_ROUNDS * max(intervals) * (1 + 1e-9) and tests <= limits.TESTS / 4)


def _short_cycles(intervals: Iterable[float]) -> list[list[float]]:
    """Sort the intervals into groups, each of which comes round together soon."""
    cycles: list[list[float]] = []
    for interval in sorted(intervals):
        fitting = [each for each in cycles if _is_short([*each, interval], _FEW_TESTS_IN_A_PHASE)]
        if fitting:
            min(fitting, key=lambda each: common_period([*each, interval])).append(interval)
        else:
            cycles.append([interval])
    return cycles


def _by_lattice(figures: Figures, schedules: Collection[Schedule], precision: Precision) -> LongRun:
    cycles = _short_cycles({each.interval for each in schedules})
    cycle_of = {interval: row for row, intervals in enumerate(cycles) for interval in intervals}
    rows = len(figures(CycleTimes(np.full((len(cycles), 1), max(each.first for each in schedules)), cycle_of)))
    points = int(np.clip(2 ** int(math.log2(_CELLS / rows)), _LEAST_POINTS, _MOST_POINTS))
    times, weights = _lattice(cycles, schedules, points)
    sums, at_once = np.zeros((rows, _COSETS)), _COSETS * max(1, _CELLS // (rows * _COSETS))
    for start in range(0, points, at_once):
        progress.step(start / points)
        some = slice(start, start + at_once)
        sums += (figures(CycleTimes(times[:, some], cycle_of)) * weights[some]).reshape(rows, -1, _COSETS).sum(axis=1)
    means = sums.sum(axis=1) / weights.sum()
    by_coset = (sums / weights.reshape(-1, _COSETS).sum(axis=0))[: precision.watched]
    errors = _STUDENT * by_coset.std(axis=1, ddof=1) / math.sqrt(_COSETS)
    return LongRun(means, float(np.max(errors / np.maximum(means[: precision.watched], 1e-300))))


def _lattice(
    cycles: Sequence[Sequence[float]], schedules: Collection[Schedule], points: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return moments of the long run, as a row of times for each cycle, and their weights."""
    periods = [exact_common_period(intervals) for intervals in cycles]
    moment, times, weights = _Moment(periods, points), [], np.ones(points)
    shifts = np.random.default_rng(0).random(len(cycles))
    for row, (intervals, period) in enumerate(zip(cycles, periods, strict=True)):
        own = [each for each in schedules if each.interval in intervals]
        start = float(period) * math.ceil(max(each.first for each in own) / period)
        jumps = jump_times(own, start, start + float(period)) - start
        steps = moment.choices(period)
        if 0 < steps <= _MOST_STEPS_TOLD_APART:
            jumps = np.arange(steps) * float(period / steps)
        shares = (np.arange(points) * pow(_GENERATOR, row, points) / points + shifts[row]) % 1
        edges = np.union1d(jumps.clip(0, float(period)), [0.0, float(period)])
        phases, density = _between_edges(shares * float(period), edges, len(cycles) <= _MOST_SMOOTHED_PHASES)
        times.append(start + moment.settle(period, phases))
        weights *= density
    return np.array(times), weights


def _between_edges(phases: np.ndarray, edges: np.ndarray, smooths: bool) -> tuple[np.ndarray, np.ndarray | float]:
    """Move each phase within its panel, so that the rule meets no jump at an edge. Also return its weight.

    A cubic crowds the points toward the edges, where repairs follow a test. Its weights multiply up over many
    dimensions, so there each panel is run through forward and back instead.
    """
    panel = np.clip(np.searchsorted(edges, phases, side="right") - 1, 0, len(edges) - 2)
    widths = np.diff(edges)[panel]
    share = (phases - edges[panel]) / widths
    if smooths:
        return edges[panel] + widths * share**2 * (3 - 2 * share), 6 * share * (1 - share)
    return edges[panel] + widths * (1 - np.abs(2 * share - 1)), 1.0


class _Moment:
    """Points in time, each known only as its phase in the cycles that have been settled so far.

    Cycles whose lengths have a common divisor are not independent: once some phases are known, the next can take only
    so many values. Keeping to those makes the mean that of the true common cycle, however short or long that is.
    """

    def __init__(self, periods: Sequence[Fraction], points: int) -> None:
        self._unit = Fraction(
            math.gcd(*(each.numerator for each in periods)), math.lcm(*(each.denominator for each in periods))
        )
        # Each time is `_whole` units and `_rest` hours, less any multiple of `_known` units.
        self._whole: Any = np.zeros(points, dtype=object)
        self._rest, self._known = np.zeros(points), 0

    def choices(self, period: Fraction) -> int:
        """Count the values that a phase in this cycle can still take. 0 stands for any."""
        units = int(period / self._unit)
        return units // math.gcd(self._known, units) if self._known else 0

    def settle(self, period: Fraction, phases: np.ndarray) -> np.ndarray:
        """Fix each point's phase in this cycle at a possible value beside the given one, and return those."""
        units, unit = int(period / self._unit), float(self._unit)
        if not self._known:
            whole, self._rest = np.divmod(phases, unit)
            self._whole, self._known = _as_integers(whole), units
            return phases
        choices = self.choices(period)
        step = units // choices
        chosen = _as_integers(np.minimum(phases / float(period), 1 - 1e-15) * float(choices))
        # The Chinese remainder theorem gives the time that has both the earlier phases and this one.
        rounds = (chosen - self._whole // step) * pow(self._known // step, -1, choices) % choices
        self._whole, self._known = self._whole + rounds * self._known, self._known * choices
        return (self._whole % units).astype(float) * unit + self._rest


_as_integers = np.frompyfunc(int, 1, 1)
