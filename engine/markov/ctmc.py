"""Markov chains given by their moves, over time. Only non-negative terms are added, so rare states keep their digits.

A large chain is stepped by uniformisation until its shape stops changing, which settles every later time. A small one
that is slow to settle is squared instead.
"""

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine import progress
from engine.compiling import compiled
from engine.errors import LimitError
from engine.markov.uniformisation import transition_matrices

MOST_DENSE_STATES = 700
_MOST_WORK, _WORK_AT_ONCE, _MOST_CELLS = 4e10, 1e8, 3e7
_SERIES_TERMS = 40
# As a share of the fastest rate.
_SLOW = 1e-7
_MOST_TABULATED_STATES, _DIGIT_BITS = 8, 7


class Chain(NamedTuple):
    """A continuous-time Markov chain of `size` states, as its transitions.

    A move to the state `size` leaves the chain for good.
    """

    size: int
    source: np.ndarray
    target: np.ndarray
    rate: np.ndarray

    def dense(self) -> np.ndarray:
        """Return the rates, with a last row and column for having left."""
        rates = np.zeros((self.size + 1, self.size + 1))
        np.add.at(rates, (self.source, self.target), self.rate)
        return rates


class Squared:
    """The transition matrix over a short step, and over each doubling of that. Threads may share one."""

    def __init__(self, rates: np.ndarray) -> None:
        leaving = rates.sum(axis=1)
        self._fastest = leaving.max() or 1.0
        self._step = 2.0 ** -math.frexp(self._fastest)[1] / 2
        self._jumps = (rates + np.diag(self._fastest - leaving)) * self._step
        self._terms = min(len(rates) + 15, _SERIES_TERMS)
        self._powers, self._is_settled = [transition_matrices(rates[None] * self._step)[0]], False
        self._tables: dict[int, np.ndarray] = {}
        self._lock = threading.Lock()
        self.nbytes = 60 * rates.nbytes

    def _power(self, doublings: int) -> np.ndarray:
        with self._lock:
            while len(self._powers) <= doublings and not self._is_settled:
                progress.step()
                last = self._powers[-1]
                self._powers.append(squared(last))
                self._is_settled = bool(np.all(np.abs(self._powers[-1] - last) <= 1e-14 * self._powers[-1]))
            return self._powers[min(doublings, len(self._powers) - 1)]

    def after(self, rows: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Return each row, a distribution over the states, after its own time."""
        steps = np.floor(times / self._step)
        advance = self._by_tables if len(self._jumps) <= _MOST_TABULATED_STATES else self._by_doublings
        total = advance(rows, steps, times / self._step - steps)
        return total / (total @ np.ones(len(self._jumps)))[:, None]

    def _by_doublings(self, rows: np.ndarray, steps: np.ndarray, rest: np.ndarray) -> np.ndarray:
        term = total = rows
        for power in range(1, self._terms):
            term = term @ self._jumps * (rest[:, None] / power)
            total = total + term
        for doublings in range(math.frexp(steps.max())[1]):
            if len(odd := np.flatnonzero(np.floor(steps / 2.0**doublings) % 2)):
                total[odd] = total[odd] @ self._power(doublings)
        return total

    def _by_tables(self, rows: np.ndarray, steps: np.ndarray, rest: np.ndarray) -> np.ndarray:
        """Advance the rows of a small chain, where each can afford a matrix of its own."""
        powers = np.ones((self._terms, len(rest)))
        for power in range(1, self._terms):
            np.multiply(powers[power - 1], rest, out=powers[power])
        # With the points last, each product runs along them in memory.
        total = np.einsum("sp,stp->tp", rows.T.copy(), (self._series @ powers).reshape(*self._jumps.shape, -1))
        for place in range(math.ceil(math.frexp(steps.max())[1] / _DIGIT_BITS)):
            higher = np.floor(steps / 2**_DIGIT_BITS)
            digits, steps = (steps - higher * 2**_DIGIT_BITS).astype(np.intp), higher
            total = np.einsum("sp,stp->tp", total, self._table(place).take(digits, axis=2))
        return total.T

    @cached_property
    def _series(self) -> np.ndarray:
        """The terms of the series for a share of a step, each a matrix held in one column."""
        terms = [np.eye(len(self._jumps))]
        for power in range(1, self._terms):
            terms.append(terms[-1] @ self._jumps / power)
        return np.reshape(terms, (self._terms, -1)).T.copy()

    def _table(self, place: int) -> np.ndarray:
        """Return the matrix for each value of one digit of the number of steps, along the last axis."""
        if place not in self._tables:
            table = np.eye(len(self._jumps))[None]
            for bit in range(_DIGIT_BITS):
                table = np.concatenate([table, table @ self._power(place * _DIGIT_BITS + bit)])
            self._tables[place] = table.transpose(1, 2, 0).copy()
        return self._tables[place]


def squared(matrix: np.ndarray) -> np.ndarray:
    result = matrix @ matrix
    result[result < 1e-300] = 0.0
    return result / result.sum(axis=1, keepdims=True)


@compiled
def _step_on(
    first: np.ndarray,
    sources: np.ndarray,
    chances: np.ndarray,
    state: np.ndarray,
    group_of: np.ndarray,
    seen: np.ndarray,
    done: int,
) -> tuple[int, bool]:
    """Fill rows of `seen` with each group's chance after each step, until every state changes by one ratio."""
    size, after = len(state) - 1, np.empty(len(state))
    for row in range(len(seen)):
        least, most = np.inf, 0.0
        for to in range(size + 1):
            total = 0.0
            for at in range(first[to], first[to + 1]):
                total += chances[at] * state[np.uint32(sources[at])]
            after[to] = total if total > 1e-280 else 0.0
            seen[row, group_of[to]] += after[to]
            if to < size and total > 1e-200:
                ratio = total / state[to]
                least, most = min(least, ratio), max(most, ratio)
        state[:] = after
        if most - least < max(1e-10 / (done + row + 1), 4e-15):
            # These may still be dying away, and must not be taken to last for ever.
            seen[row][seen[row] < 1e-190] = 0.0
            return row + 1, True
    return len(seen), False


@compiled
def _mixed(seen: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Return, for each mean, the rows weighted by Poisson's chances."""
    result = np.zeros((len(means), seen.shape[1]))
    for point in range(len(means)):
        mean, mode, weight, total = means[point], int(means[point]), 1.0, 0.0
        for step in range(mode, min(int(mean + 12 * math.sqrt(mean) + 100), len(seen))):
            result[point] += weight * seen[step]
            total, weight = total + weight, weight * mean / (step + 1)
        weight = 1.0
        for step in range(mode - 1, max(int(mean - 12 * math.sqrt(mean) - 100), -1), -1):
            weight *= (step + 1) / mean
            result[point] += weight * seen[step]
            total += weight
        result[point] /= total
    return result


class _Classes(NamedTuple):
    """A chain whose states are merged in classes. `shares` has each class's split among the groups."""

    flow: Squared
    start: np.ndarray
    shares: np.ndarray

    def after(self, times: np.ndarray) -> np.ndarray:
        return self.flow.after(np.tile(self.start, (len(times), 1)), times) @ self.shares


def _slow_classes(chain: Chain, state: np.ndarray, group_of: np.ndarray, fastest: float) -> _Classes | None:
    """Merge the states that reach each other, where several such classes each empty at a slow rate of its own.

    Behind a part that is down for good with some chance, one class may last 1e13 hours and another for ever. Both
    change by less in a step than rounding shows, so they seem to decay as one.
    """
    is_quick = chain.rate > _SLOW * fastest
    edges = (chain.rate[is_quick], (chain.source[is_quick], chain.target[is_quick]))
    class_of = connected_components(sparse.csr_array(edges, shape=(len(state),) * 2), connection="strong")[1]
    flows, mass = chain.rate * state[chain.source], np.bincount(class_of, state)
    source, target = class_of[chain.source], class_of[chain.target]
    leaving = np.bincount(source, flows * (source != target), len(mass))
    is_slow = (mass > 1e-190) & (leaving < _SLOW * fastest * mass)
    is_slow[class_of[-1]] = False
    if is_slow.sum() < 2 or not leaving[is_slow].any():
        return None
    if len(mass) > MOST_DENSE_STATES + 1:
        raise LimitError(f"A chain of {chain.size:,} states with such different rates takes too long.")
    rates, shares = np.zeros((len(mass), len(mass))), np.zeros((len(mass), group_of.max() + 1))
    weights = np.maximum(state, 1e-300) / np.bincount(class_of, np.maximum(state, 1e-300))[class_of]
    np.add.at(rates, (source, target), chain.rate * weights[chain.source] * (source != target))
    np.add.at(shares, (class_of, group_of), weights)
    return _Classes(Squared(rates), mass, shares)


class Course:
    """The chance of each group of states over time. Having left is one more state, alone in the last group."""

    def __init__(self, chain: Chain, start: np.ndarray, group_of: np.ndarray) -> None:
        self._chain, self._start, self._group_of = chain, start, group_of
        leaving = np.bincount(chain.source, chain.rate, chain.size + 1)
        # A little to spare, so that no cycle of states keeps time with the steps.
        self._rate, everyone = 1.05 * leaving.max() or 1.0, np.arange(chain.size + 1)
        chances = np.append(chain.rate, self._rate - leaving) / self._rate
        self._into = sparse.csr_array((chances, (np.append(chain.target, everyone), np.append(chain.source, everyone))))
        self._state, self._seen = start.copy(), np.bincount(group_of, start)[None]
        self._leak: float | None = None
        self._dense: Squared | None = None
        self._slow: _Classes | None = None
        self._is_small, work = chain.size <= MOST_DENSE_STATES, self._into.nnz + 3 * chain.size
        affordable = 2e4 + 4 * chain.size**3 if self._is_small else _MOST_WORK
        self._most_steps = min(affordable / work, _MOST_CELLS / self._seen.size)
        self._steps_at_once = int(_WORK_AT_ONCE / work) + 1
        # A model keeps its chains between questions, and two threads must not step one at once.
        self._lock = threading.Lock()

    def _reach(self, steps: float) -> bool:
        while self._leak is None and len(self._seen) < steps:
            if len(self._seen) > self._most_steps:
                return False
            more = np.zeros((min(self._steps_at_once, max(len(self._seen), 256)), self._seen.shape[1]))
            progress.step(seconds=0.2 * len(more) / self._steps_at_once)
            into = self._into.indptr, self._into.indices, self._into.data
            taken, is_settled = _step_on(*into, self._state, self._group_of, more, len(self._seen))
            self._seen = np.concatenate([self._seen, more[:taken]])
            if is_settled:
                self._settle()
        return True

    def _settle(self) -> None:
        """Extrapolate from here with the same share leaving at each step, unless that is too small to tell."""
        exits, last = self._chain.target == self._chain.size, self._seen[-1]
        flow = self._chain.rate[exits] @ self._state[self._chain.source[exits]]
        self._slow = _slow_classes(self._chain, self._state, self._group_of, self._rate)
        self._leak, self._settled_at = flow / self._rate / (last[:-1].sum() or 1), len(self._seen) - 1
        later = np.arange(1, 30 * math.sqrt(len(self._seen)) + 700)
        self._seen = np.concatenate([self._seen, self._decayed(later * math.log1p(-self._leak))])

    def _decayed(self, exponents: np.ndarray) -> np.ndarray:
        last = self._seen[self._settled_at]
        return np.column_stack(
            [np.exp(exponents)[:, None] * last[:-1], last[-1] - last[:-1].sum() * np.expm1(exponents)]
        )

    def at(self, times: np.ndarray) -> np.ndarray:
        """Return the chance of each group of states: a row per time."""
        with self._lock:
            return self._at(times)

    def _at(self, times: np.ndarray) -> np.ndarray:
        means = self._rate * times
        needed = means + 12 * np.sqrt(means) + 100
        if self._dense or not self._reach(needed.max()):
            if not self._is_small:
                raise LimitError(f"A chain of {self._chain.size:,} states with such different rates takes too long.")
            self._dense = self._dense or Squared(self._chain.dense())
            states = self._dense.after(np.tile(self._start, (len(times), 1)), times)
            return states @ (self._group_of[:, None] == np.arange(self._seen.shape[1]))
        result, is_early = np.empty((len(times), self._seen.shape[1])), needed <= len(self._seen)
        result[is_early] = _mixed(self._seen, means[is_early])
        if self._slow and not is_early.all():
            result[~is_early] = self._slow.after(np.maximum(times[~is_early] - self._settled_at / self._rate, 0))
        elif self._leak is not None:
            result[~is_early] = self._decayed(
                -self._leak * means[~is_early] - self._settled_at * math.log1p(-self._leak)
            )
        return result / result.sum(axis=1, keepdims=True)
