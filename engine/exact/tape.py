"""The tape: a flat list of multiply-and-add steps over numbered slots, which is all that a plan runs."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.errors import LimitError
from engine.exact.gates import Extreme, Gate, Runs, make_runs

ONE = 0
"""The slot that always holds 1."""

LOAD_LEAF = -1


class Tape(NamedTuple):
    """A compiled plan. Each row of `steps` is (start, stop, a, b, out, size).

    It clears `size` slots from `out`, then runs `terms[start:stop]` with their addresses counted from
    a, b and out. Where start is LOAD_LEAF, it fills the slots with leaf number `stop` instead.
    """

    steps: np.ndarray
    terms: np.ndarray
    weights: np.ndarray
    slots: int
    work: int

    def seconds(self, points: int) -> float:
        """Estimate the time of a run. Points share the cost of finding each term, so the first costs most."""
        return self.work * (3 + points) * 5e-10


class TapeWriter:
    """Builds a tape step by step. It reuses free slots, so that most plans run inside the processor's cache."""

    # Whether the tape is for a backward pass: see `KeepingWriter`.
    keeps = False

    def __init__(self) -> None:
        self._steps: list[int] = []
        self._spans: dict[int, tuple[int, int]] = {}
        self._runs: list[Runs] = []
        self._free: dict[int, list[int]] = defaultdict(list)
        self._slots = 1
        self._term_count = 0
        self._work = 0

    def allocate(self, size: int) -> int:
        room = _room(size)
        if free := self._free[room]:
            return free.pop()
        self._slots += room
        return self._slots - room

    def release(self, start: int, size: int) -> None:
        self._free[_room(size)].append(start)

    def load_leaf(self, leaf: int, size: int) -> int:
        out = self.allocate(size)
        self._steps += (LOAD_LEAF, leaf, 0, 0, out, size)
        self._work += size
        return out

    def write(self, runs: Runs, a: int, b: int, out: int, cleared: int) -> None:
        """Add a step that clears `cleared` slots from `out`, and then adds these runs' products."""
        span = self._spans.get(id(runs))
        if span is None:
            span = self._spans[id(runs)] = self._term_count, self._term_count + len(runs.terms)
            self._runs.append(runs)
            self._term_count = span[1]
            if self._term_count > limits.PLAN_TERMS:
                raise LimitError(f"The exact plan would have more than {limits.PLAN_TERMS:,} terms.")
        self._steps += (*span, a, b, out, cleared)
        self._work += runs.work

    def constants(self, values: np.ndarray) -> int:
        out, none = self.allocate(len(values)), np.zeros(len(values), dtype=np.intp)
        self.write(make_runs(none, none, np.arange(len(values)), values), ONE, ONE, out, len(values))
        return out

    def fold(self, gate: Gate, a: int, b: int = ONE) -> int:
        """Write the step that gives a gate's distribution from those of its independent inputs. Return its slot."""
        out = self.allocate(gate.size)
        if isinstance(gate, Extreme) and gate.is_wide:
            self._fold_wide_extreme(gate, a, b, out)
        elif gate.swapped:
            self.write(gate.runs, b, a, out, gate.size)
        else:
            self.write(gate.runs, a, b, out, gate.size)
        return out

    def _fold_wide_extreme(self, gate: Extreme, a: int, b: int, out: int) -> None:
        """Write a min or max of many levels, by multiplying each level by the other input's tail.

        The work then grows with the levels, not with their pairs.
        """
        sides = ((a, gate.left_ranks, b, gate.right_ranks), (b, gate.right_ranks, a, gate.left_ranks))
        for wins_ties, (own, ranks, other, other_ranks) in zip((True, False), sides, strict=True):
            count = len(other_ranks)
            tails = self._running_totals(other, count, downward=gate.lowest)
            beaten = np.searchsorted(other_ranks, ranks, side="left" if wins_ties == gate.lowest else "right")
            beaten -= not gate.lowest
            winners = np.flatnonzero((beaten >= 0) & (beaten < count))
            runs = make_runs(winners, beaten[winners], ranks[winners])
            self.write(runs, own, tails, out, gate.size if wins_ties else 0)
            self.release(tails, count)

    def _running_totals(self, source: int, count: int, downward: bool) -> int:
        totals, values, none = self.allocate(count), np.arange(count), np.zeros(count, dtype=np.intp)
        self.write(make_runs(values, none, values), source, ONE, totals, count)
        order = values[::-1] if downward else values
        self.write(make_runs(order[:-1], none[1:], order[1:]), totals, ONE, totals, 0)
        return totals

    def finish(self) -> Tape:
        terms = np.concatenate([np.empty((0, 4), dtype=np.int32), *(runs.terms for runs in self._runs)])
        weights = np.concatenate([np.empty(0), *(runs.weights for runs in self._runs)])
        return Tape(np.array(self._steps, dtype=np.int64).reshape(-1, 6), terms, weights, self._slots, self._work)


class KeepingWriter(TapeWriter):
    """A tape writer that never reuses a slot, so that every value is still there for a backward pass."""

    keeps = True

    def allocate(self, size: int) -> int:
        self._slots += size
        if self._slots > limits.GATE_CELLS:
            raise LimitError("This model is too entangled for a backward pass within the memory limit.")
        return self._slots - size

    def release(self, start: int, size: int) -> None:
        pass


def _room(size: int) -> int:
    """Round a block's size up, so that one freed by a step of a growing sum fits a later step."""
    return size if size <= 8 else 1 << (size - 1).bit_length()
