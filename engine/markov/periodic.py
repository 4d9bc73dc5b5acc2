"""A Markov chain whose states also jump at set moments, as they do when tests find hidden failures."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.errors import LimitError
from engine.markov.ctmc import Chain, Squared, squared
from engine.schema.levels import exact_level, least_common_multiple

_ROUNDING = 1e-13
_MOST_CELLS = 2e7
_MOST_DOUBLINGS = 100
_FORGOTTEN, _MOST_OVERHAULS_REMEMBERED = 1e-7, 200


class Jumps(NamedTuple):
    """Scheduled jumps between states. At `first` and every `interval` after it, state s becomes `target[s]`."""

    first: float
    interval: float
    target: np.ndarray


def exact_common_period(intervals: Iterable[float]) -> Fraction:
    """Return the least time that is a whole number of each interval, as the decimal that it was written as."""
    return least_common_multiple([exact_level(each) for each in intervals])


def common_period(intervals: Iterable[float]) -> float:
    return float(min(exact_common_period(intervals), Fraction(10**100)))


def moments(first: float, interval: float, start: float, end: float) -> np.ndarray:
    """Return a schedule's moments from `start` up to `end`, without the end itself."""
    skipped = max(0, math.ceil((start - first) / interval * (1 - _ROUNDING)))
    count = (end - first) / interval * (1 - _ROUNDING) - skipped
    if count > limits.TESTS:
        raise LimitError(f"More than {limits.TESTS:,} tests come before the schedule repeats, or the mission ends.")
    return first + interval * (skipped + np.arange(max(math.ceil(count), 0)))


def since_last_jump(times: np.ndarray, first: float, interval: float) -> np.ndarray:
    """Return the hours since the last jump, or since time 0. A time within rounding of a jump is just before it."""
    since, rounding = np.fmod(times - first, interval), 1e-13 * times
    is_at_a_jump = (since <= rounding) | (interval - since <= rounding)
    return np.where(times <= first + rounding, times, np.where(is_at_a_jump, interval, since))


def _after_powers(rows: np.ndarray, matrix: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Multiply each row by its own power of the matrix."""
    for _ in range(math.frexp(powers.max())[1]):
        halves = np.floor(powers / 2)
        rows = np.where((powers > 2 * halves)[:, None], rows @ matrix, rows)
        powers, matrix = halves, squared(matrix)
    return rows


class _Walk(NamedTuple):
    """The states' chances from jump to jump.

    `marks` are the start, each jump and the end. `rows` are those just after each, but just before the end.
    """

    marks: np.ndarray
    rows: np.ndarray

    def last_before(self, times: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.marks, times) - 1, 0, len(self.marks) - 2)


class Periodic:
    """A Markov chain with scheduled jumps, solved over time.

    After a lead-in the jumps repeat, so any time is a power of one cycle's matrix and a part of a cycle.
    """

    def __init__(self, chain: Chain, start: np.ndarray, jumps: Sequence[Jumps]) -> None:
        self._flow, self._start, self._jumps = Squared(chain.dense()), start, jumps
        self._lead = max(each.first for each in jumps)
        self._period = common_period(each.interval for each in jumps)
        self._same, self._leaving = np.eye(len(start)), chain.dense().sum(axis=1)
        self._jump_matrices = [self._same[np.append(each.target, len(start) - 1)] for each in jumps]
        self._lead_walk: _Walk | None = None
        self._cycle_walk: _Walk | None = None

    def _matrices(self, gaps: np.ndarray) -> np.ndarray:
        """Return the transition matrix over each gap, with no jump."""
        size = len(self._same)
        return self._flow.after(np.tile(self._same, (len(gaps), 1)), np.repeat(gaps, size)).reshape(-1, size, size)

    def _walk(self, rows: np.ndarray, start: float, end: float) -> _Walk:
        listed = [moments(each.first, each.interval, start, end) for each in self._jumps]
        times, which = np.concatenate(listed), np.repeat(np.arange(len(listed)), [*map(len, listed)])
        if len(times) * rows.size > _MOST_CELLS:
            raise LimitError("The tests have too many moments and states together.")
        progress.step(seconds=len(times) * (1e-5 + 1e-10 * rows.size * rows.shape[1]))
        order = np.argsort(times, kind="stable")
        marks = np.concatenate([[start], np.maximum(times[order], start), [end]])
        # Gaps that differ only by rounding share a matrix.
        rounded = [float(f"{gap:.11g}") for gap in np.diff(marks).tolist()]
        _, examples, gap_of = np.unique(rounded, return_index=True, return_inverse=True)
        if len(examples) * self._same.size > _MOST_CELLS:
            raise LimitError("The tests have too many moments and states together.")
        flows, matrices, walked = self._matrices(np.diff(marks)[examples]), [*self._jump_matrices, self._same], [rows]
        for gap, jump in zip(gap_of.tolist(), [*which[order].tolist(), -1], strict=True):
            walked.append(walked[-1] @ flows[gap] @ matrices[jump])
        return _Walk(marks, np.array(walked))

    def _through_lead(self, end: float) -> _Walk:
        """Walk from time 0 to `end` or later, within the lead-in."""
        walk = self._lead_walk
        if walk is None or walk.marks[-1] < end:
            walk = self._lead_walk = self._walk(self._start[None], 0.0, end)
        return walk

    def _through_cycle(self, end: float) -> _Walk:
        """Walk every state from the lead-in's end to `end` or later, within one cycle."""
        walk = self._cycle_walk
        if walk is None or walk.marks[-1] < end:
            walk = self._cycle_walk = self._walk(self._same, self._lead, end)
        return walk

    def at(self, times: np.ndarray) -> np.ndarray:
        """Return the chance of each state: a row per time. At a jump the chain is taken just before it."""
        early, cycle_end = times * (1 - _ROUNDING), self._lead + self._period
        cycles = np.maximum(np.floor((early - self._lead) / self._period), 0)
        within = np.clip(times - cycles * self._period, np.where(cycles, self._lead, 0), cycle_end)
        is_late, probe = early > self._lead, within - _ROUNDING * np.minimum(times, 1e9 * self._period)
        rows, since = np.empty((len(times), len(self._same))), within.copy()
        lead = self._through_lead(min(self._lead, times.max()))
        last = lead.last_before(probe[~is_late])
        rows[~is_late], since[~is_late] = lead.rows[last, 0], within[~is_late] - lead.marks[last]
        if is_late.any():
            cycle = self._through_cycle(cycle_end if cycles.any() else min(times.max(), cycle_end))
            counts, count_of = np.unique(cycles[is_late], return_inverse=True)
            starts = _after_powers(np.tile(lead.rows[-1, 0], (len(counts), 1)), cycle.rows[-1], counts)
            last = cycle.last_before(probe[is_late])
            if len(last) * self._same.size > 5 * _MOST_CELLS:
                raise LimitError("The tests have too many states for so many points. Use fewer points.")
            rows[is_late] = np.einsum("ps,pst->pt", starts.take(count_of, axis=0), cycle.rows.take(last, axis=0))
            since[is_late] = within[is_late] - cycle.marks[last]
        return self._flow.after(rows, np.maximum(since, 0.0))

    def settled_at(self, times: np.ndarray) -> np.ndarray:
        """Return the states at these times, a great many whole cycles later."""
        marks, rows = self._settled_walk
        within = self._lead + np.mod(times - self._lead, self._period)
        last = self._settled_walk.last_before(within)
        return self._flow.after(rows.take(last, axis=0), np.maximum(within - marks[last], 0.0))

    @cached_property
    def _settled_walk(self) -> _Walk:
        start, cycle = self._through_lead(self._lead).rows[-1, 0], self._through_cycle(self._lead + self._period)
        power = cycle.rows[-1]
        for _ in range(_MOST_DOUBLINGS):
            power, before = squared(power), power
            if np.all(np.abs(power - before) <= 1e-15 * power):
                break
        return _Walk(cycle.marks, start @ power @ cycle.rows)

    def settled_between(self, times: np.ndarray) -> np.ndarray:
        """Return the long run's states under tests and overhauls, with no need of a cycle that they have in common.

        `times` has a column for the time on each one's own schedule. An overhaul leaves little memory of what came
        before it, so each point is reached from a few overhauls earlier.
        """
        tests, overhauls = self._jumps
        since_test = np.mod(times[:, 0] - tests.first, tests.interval)
        since_overhaul = np.mod(times[:, 1] - overhauls.first, overhauls.interval)
        rows = np.tile(self._start, (len(times), 1))
        for earlier in reversed(range(self._overhauls_remembered)):
            at_its_end = np.mod(since_test - since_overhaul - earlier * overhauls.interval, tests.interval)
            rows = self._through_tests(rows, overhauls.interval, at_its_end) @ self._jump_matrices[1]
        return self._through_tests(rows, since_overhaul, since_test)

    def _through_tests(self, rows: np.ndarray, hours: np.ndarray | float, since_test: np.ndarray) -> np.ndarray:
        """Advance each row by `hours` with no overhaul, to a moment that is `since_test` after a test."""
        interval, is_tested = self._jumps[0].interval, since_test < hours
        later_tests, until_first = np.divmod(np.maximum(hours - since_test, 0.0), interval)
        rows = self._flow.after(rows, until_first)
        rows = np.where(is_tested[:, None], rows @ self._jump_matrices[0], rows)
        rows = _after_powers(rows, self._matrices(np.array([interval]))[0] @ self._jump_matrices[0], later_tests)
        return self._flow.after(rows, np.minimum(since_test, hours))

    @cached_property
    def _overhauls_remembered(self) -> int:
        """The number of overhauls after which it no longer matters in which state an earlier one left the chain."""
        tests, overhauls = self._jumps
        offsets = np.linspace(0, tests.interval, 8, endpoint=False)

        def at_next_overhaul(starts: np.ndarray) -> np.ndarray:
            rows = np.repeat(starts, len(offsets), axis=0)
            return self._through_tests(rows, overhauls.interval, np.tile(offsets, len(starts))) @ self._jump_matrices[1]

        is_possible = at_next_overhaul(self._start[None]).any(axis=0)
        memory = float(np.ptp(at_next_overhaul(self._same[is_possible]).reshape(is_possible.sum(), -1), axis=0).max())
        # What an overhaul leaves in repair is soon back, so an error in it weighs only that share of the interval.
        repairs = self._leaving[is_possible & (self._start == 0)].min(initial=math.inf) * overhauls.interval
        forgotten = _FORGOTTEN * min(max(repairs / 2, 1), 1000)
        if memory**_MOST_OVERHAULS_REMEMBERED > forgotten:
            raise LimitError("The long run is not found: repairs take far longer than the time between overhauls.")
        return math.ceil(math.log(forgotten) / math.log(max(memory, forgotten)))
