"""Copies whose failures or repairs depend on each other: on standby, sharing a load, or waiting for a crew."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import ConstantRates
from engine.chances import complement
from engine.errors import LimitError
from engine.leaves.copies import joined_levels
from engine.markov.ctmc import Chain, Course
from engine.markov.uniformisation import propagated
from engine.model.crews import JointBlock
from engine.schema.fields import Component

REPAIR = -1
_MOST_STATES_AT_ONCE = 12
# Setting up a course for one set of rates costs as much as solving so many points afresh.
_POINTS_A_DRAWN_COURSE = 200


class Copies(NamedTuple):
    """So many copies with these rates, how they join, and whether a working one delivers anything."""

    rates: ConstantRates
    number: int
    combine: str = "parallel"
    k: int | None = None
    delivers: bool = True


def copies_of(part: Component, count: int) -> Copies:
    rates = behaviour_of(part).constant_rates
    assert rates, "only parts with constant rates can depend on each other"
    return Copies(rates, count, part.combine, part.k, part.level > 0)


class _States(NamedTuple):
    """The states of one component's copies, the first of which is all working.

    The arrays give each state's number of failed copies, the state after a repair, and the place of its level.
    """

    failing: list[tuple[int, int, float]]
    broken: np.ndarray
    repaired: np.ndarray
    place: np.ndarray


class Queue(NamedTuple):
    """The Markov chain of copies that depend on each other.

    `member` says whose failure each move is, or REPAIR. `place` is each state's among `levels` levels.
    """

    chain: Chain
    member: np.ndarray
    place: np.ndarray
    levels: int

    def scaled(self, factors: np.ndarray) -> Chain:
        """Return the chain with each member's failure rates multiplied by its entry of `factors`."""
        return self.chain._replace(rate=self.chain.rate * np.append(factors, 1.0)[self.member])

    def states(self, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """Return the chance of each state: a row each, and a column per point. `factors` has a row per member."""
        size, start = self.chain.size, np.eye(1, self.chain.size + 1)[0]
        distinct, which = np.unique(factors, axis=1, return_inverse=True)
        points_a_course = 10 if distinct.shape[1] == 1 else _POINTS_A_DRAWN_COURSE
        if size <= _MOST_STATES_AT_ONCE and (size <= 5 or points_a_course * distinct.shape[1] > len(times)):
            rates = np.zeros((len(factors) + 1, size, size))
            np.add.at(rates, (self.member, self.chain.source, self.chain.target), self.chain.rate)
            return propagated(start[:-1], rates, np.vstack([factors * times, times]))
        if size * len(times) > limits.RESULT_CELLS:
            raise LimitError(f"A chain of {size:,} states at {len(times):,} points is past the limit. Use fewer.")
        result, order = np.empty((size, len(times))), np.argsort(which.ravel(), kind="stable")
        for column, points in zip(distinct.T, np.split(order, np.cumsum(np.bincount(which.ravel()))[:-1]), strict=True):
            result[:, points] = Course(self.scaled(column), start, np.arange(size + 1)).at(times[points])[:, :-1].T
        return result

    def by_level(self, states: np.ndarray) -> np.ndarray:
        result = np.zeros((self.levels, states.shape[1]))
        np.add.at(result, self.place, states)
        return result


def _on_standby(copies: Copies) -> _States:
    """Return the states of copies on standby. After a failed changeover they are stuck until a repair ends."""
    rates, count = copies.rates, copies.number
    if count > limits.STANDBY_COPIES:
        raise LimitError(f"Standby takes at most {limits.STANDBY_COPIES} copies, not {count:,}.")
    needed, switch = copies.k or 1, rates.changeover
    spares, failing = max(count - needed, 0), []
    for failed in range(count):
        running = min(needed, count - failed) * rates.failure
        if failed < spares:
            failing.append((failed, failed + 1, running * switch + (spares - failed) * rates.waiting_failure))
            failing += [(failed, count + 1 + failed, running * complement(switch))] * (switch < 1)
        else:
            failing.append((failed, failed + 1, running))
    broken = np.append(np.arange(count + 1), np.arange(1, 1 + spares * (switch < 1)))
    return _States(failing, broken, broken - 1, (np.arange(len(broken)) <= spares).astype(np.intp))


def _states_of(copies: Copies) -> _States:
    if copies.combine == "standby":
        return _on_standby(copies)
    count = copies.number
    if count > limits.CREW_STATES:
        raise LimitError(f"At most {limits.CREW_STATES:,} copies can depend on each other, not {count:,}.")
    broken, rate, exponent = np.arange(count + 1), copies.rates.failure, copies.rates.load_sharing
    failing = [(at, at + 1, (count - at) * rate * (count / (count - at)) ** exponent) for at in range(count)]
    needed = count if copies.combine == "series" else copies.k or 1
    place = {"sum": count - broken, "xor": broken != 1}.get(copies.combine, count - broken >= needed)
    return _States(failing, broken, broken - 1, place.astype(np.intp))


def queue_of(members: Sequence[Copies], crew_size: float = math.inf) -> Queue:
    """Return the chain of these members, listed from the most urgent. A more urgent failure takes the crew at once."""
    each = [_states_of(copies) for copies in members]
    shape = [len(states.broken) for states in each]
    if (size := math.prod(shape)) > 2 * limits.CREW_STATES:
        raise LimitError(f"A crew's members have over {limits.CREW_STATES:,} states together.")
    moves, everyone, stride = [], np.arange(size), size
    free, place, levels = np.full(size, crew_size, dtype=float), np.zeros(size, dtype=np.intp), 1
    for number, (copies, states) in enumerate(zip(members, each, strict=True)):
        stride //= shape[number]
        own = everyone // stride % shape[number]
        at_first = np.flatnonzero(own == 0)
        failing = np.array(states.failing).reshape(-1, 3)
        source, target = ((failing[:, end, None].astype(np.intp) * stride + at_first).ravel() for end in (0, 1))
        moves.append((source, target, np.repeat(failing[:, 2], len(at_first)), np.full(len(source), number)))
        served = np.minimum(states.broken[own], free)
        free, busy = free - served, np.flatnonzero(served)
        target = busy + (states.repaired[own[busy]] - own[busy]) * stride
        moves.append((busy, target, served[busy] * copies.rates.repair, np.full(len(busy), REPAIR)))
        width = len(joined_levels((0, 1) if copies.delivers else (0,), copies.combine, copies.number, copies.k))
        place, levels = place * width + states.place[own] * (width > 1), levels * width
    source, target, rate, member = map(np.concatenate, zip(*moves, strict=True))
    is_real = rate > 0
    return Queue(Chain(size, source[is_real], target[is_real], rate[is_real]), member[is_real], place, levels)


def crew_queue(block: JointBlock) -> Queue:
    return queue_of([copies_of(part, part.count) for part in block.members], block.crew_size)
