"""A Markov chain whose states also jump at set moments, as they do when tests find hidden failures."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine import limits, pace
from engine.errors import LimitError
from engine.leaves.chains import Chain, Squared, squared
from engine.model.levels import exact_level

_ROUNDING = 1e-13
_MOST_CELLS = 2e7
_SETTLED_CYCLES = 2.0**100


class Visits(NamedTuple):
    """At `first` and every `interval` after it, state s becomes `target[s]`."""

    first: float
    interval: float
    target: np.ndarray


def common_period(intervals: Iterable[float]) -> float:
    exact = [Fraction(exact_level(each)) for each in intervals]
    period = Fraction(math.lcm(*(each.numerator for each in exact)), math.gcd(*(each.denominator for each in exact)))
    return float(min(period, Fraction(10**100)))


def moments(first: float, interval: float, start: float, end: float) -> np.ndarray:
    """Those from `start` up to `end`, without the end itself."""
    skipped = max(0, math.ceil((start - first) / interval * (1 - _ROUNDING)))
    count = (end - first) / interval * (1 - _ROUNDING) - skipped
    if count > limits.TESTS:
        raise LimitError(f"More than {limits.TESTS:,} tests come before the schedule repeats, or the mission ends.")
    return first + interval * (skipped + np.arange(max(math.ceil(count), 0)))


class Periodic:
    """After a lead-in the visits repeat, so any time is a power of one cycle's matrix and a part of a cycle."""

    def __init__(self, chain: Chain, start: np.ndarray, visits: Sequence[Visits]) -> None:
        self._flow, self._start, self._visits = Squared(chain.dense()), start, visits
        self._lead = max(each.first for each in visits)
        self._period = common_period(each.interval for each in visits)

    def _walk(self, rows: np.ndarray, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
        """The moments from `start` to `end`, and the rows just after each but the last, and just before that one."""
        listed = [moments(each.first, each.interval, start, end) for each in self._visits]
        times, which = np.concatenate(listed), np.repeat(np.arange(len(listed)), [*map(len, listed)])
        if len(times) * rows.size > _MOST_CELLS:
            raise LimitError("The tests have too many moments and states together.")
        pace.step(seconds=len(times) * (1e-5 + 1e-10 * rows.size * rows.shape[1]))
        order, same = np.argsort(times, kind="stable"), np.eye(rows.shape[1])
        times = np.concatenate([[start], np.maximum(times[order], start), [end]])
        jumps = [same[np.append(each.target, len(same) - 1)] for each in self._visits]
        walked, steps = [rows], dict[tuple[float, int], np.ndarray]()
        for gap, visit in zip(np.diff(times).tolist(), [*which[order].tolist(), -1], strict=True):
            key = (float(f"{gap:.11g}"), visit)
            if key not in steps:
                steps[key] = self._flow.after(same, np.full(len(same), gap)) @ (same if visit < 0 else jumps[visit])
            walked.append(walked[-1] @ steps[key])
        return times, np.array(walked)

    def at(self, times: np.ndarray, is_settled: bool = False) -> np.ndarray:
        """A row per time. At a visit the chain is taken just before it. `is_settled` puts it whole cycles later."""
        early, same = times * (1 - _ROUNDING), np.eye(len(self._start))
        cycles = np.maximum(np.floor((early - self._lead) / self._period), 0)
        within = np.clip(times - cycles * self._period, np.where(cycles, self._lead, 0), self._lead + self._period)
        is_late, probe = (early > self._lead) | is_settled, within - _ROUNDING * np.minimum(times, 1e9 * self._period)
        cycles, rows, since = cycles + is_settled * _SETTLED_CYCLES, np.empty((len(times), len(same))), within.copy()
        marks, walked = self._walk(self._start[None], 0.0, min(self._lead, times.max()))
        last = np.clip(np.searchsorted(marks, probe[~is_late]) - 1, 0, len(marks) - 2)
        rows[~is_late], since[~is_late] = walked[last, 0], within[~is_late] - marks[last]
        if is_late.any():
            cycles, late = cycles[is_late], np.tile(walked[-1, 0], (is_late.sum(), 1))
            marks, walked = self._walk(same, self._lead, self._lead + self._period if cycles.any() else times.max())
            power = walked[-1]
            for doublings in range(math.frexp(cycles.max())[1]):
                odd = np.flatnonzero(np.floor(cycles / 2.0**doublings) % 2)
                late[odd], power = late[odd] @ power, squared(power)
            last = np.clip(np.searchsorted(marks, probe[is_late]) - 1, 0, len(marks) - 2)
            if len(late) * same.size > 5 * _MOST_CELLS:
                raise LimitError("The tests have too many states for so many points. Use fewer points.")
            rows[is_late], since[is_late] = np.einsum("ps,pst->pt", late, walked[last]), within[is_late] - marks[last]
        return self._flow.after(rows, np.maximum(since, 0.0))
