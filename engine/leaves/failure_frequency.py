"""How often a component falls from one of its levels to a lower one."""

from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from engine.behaviours.transitions import moves_of
from engine.leaves.component import copy_distribution, copy_levels
from engine.leaves.copies import joined_distribution, joined_levels
from engine.leaves.dependent import is_queued, letters_at, shock_sets, split_at, survivors_of
from engine.leaves.proof_tested import is_upkept, upkept_course
from engine.leaves.queues import Queue, queue_of
from engine.leaves.two_state import complement, hazard_rate
from engine.markov.uniformisation import chain_probabilities
from engine.schema.fields import Component
from engine.schema.levels import exact_level


class Falls(NamedTuple):
    """From the places `upper` among its levels to `lower`. `rates` has a row for each, and a column per point."""

    upper: np.ndarray
    lower: np.ndarray
    rates: np.ndarray


class Moment(NamedTuple):
    times: np.ndarray
    is_settled: bool
    # Whether failures that diagnostics see at once are left out.
    hidden_only: bool


def deciding_chance(count: np.ndarray | int, needed: np.ndarray | int, down: np.ndarray, up: np.ndarray) -> np.ndarray:
    """That exactly one fewer than are needed work among the other copies, times the number of copies."""
    ways = -special.betaln(needed, count - needed + 1)
    return np.exp(ways + special.xlogy(needed - 1, up) + special.xlogy(count - needed, down))


def queue_falls(queue: Queue, states: np.ndarray, member: int, factors: np.ndarray) -> Falls:
    upper, lower = queue.place[queue.chain.source], queue.place[queue.chain.target]
    chosen = np.flatnonzero((queue.member == member) & (upper != lower))
    pairs, pair_of = np.unique(upper[chosen] * queue.levels + lower[chosen], return_inverse=True)
    flows = sparse.csr_array(
        (queue.chain.rate[chosen], (pair_of, queue.chain.source[chosen])), (len(pairs), len(states))
    )
    return Falls(*np.divmod(pairs, queue.levels), flows @ states * factors)


def _hazard(part: Component, moment: Moment, factors: np.ndarray) -> np.ndarray:
    """Of a two-state copy that is working."""
    if part.life:
        return factors * hazard_rate(part.life, moment.times)
    return (
        factors
        * (part.failure_rate or 0.0)
        * (complement(part.diagnostic_coverage or 0.0) if moment.hidden_only else 1)
    )


def _of_one_copy(part: Component, moment: Moment, factors: np.ndarray) -> tuple[np.ndarray, Falls]:
    """Also its distribution."""
    if part.life and is_upkept(part):
        course = upkept_course(part, moment.times, factors)
        return course[:2], Falls(np.array([1]), np.array([0]), course[2:])
    one = copy_distribution(part, moment.times, factors, moment.is_settled)
    if not part.states:
        return one, Falls(np.array([1]), np.array([0]), one[1:] * _hazard(part, moment, factors))
    place = [copy_levels(part).index(exact_level(state.level)) for state in part.states]
    moves = [move for move in moves_of(part) if place[move.target] < place[move.source]]
    source, target = np.array([move[:2] for move in moves], dtype=np.intp).reshape(-1, 2).T
    rates = chain_probabilities(part, moment.times, factors)[source] if moves else np.empty((0, len(factors)))
    for row, move in enumerate(moves):
        rates[row] *= move.rate * (factors if move.kind == "failure" else 1)
    return one, Falls(np.take(place, source), np.take(place, target), rates)


def _of_independent_copies(part: Component, count: int, moment: Moment, factors: np.ndarray) -> Falls:
    levels, (one, falls) = copy_levels(part), _of_one_copy(part, moment, factors)
    if part.combine == "xor":
        return Falls(np.array([1]), np.array([0]), falls.rates[falls.lower == 0].sum(axis=0, keepdims=True))
    if count == 1:
        return falls
    if part.combine == "sum":
        others = joined_levels(levels, "sum", count - 1, None)
        place = {level: at for at, level in enumerate(joined_levels(levels, "sum", count, None))}
        upper, lower = (
            np.array([place[levels[at] + rest] for at in each for rest in others], int) for each in falls[:2]
        )
        rates = count * falls.rates[:, None] * joined_distribution(levels, one, "sum", count - 1, None)
        return Falls(upper, lower, rates.reshape(-1, len(factors)))
    # Against each level, a copy either reaches it or does not.
    edges, needed = np.arange(1, len(levels)), count if part.combine == "series" else part.k or 1
    crossing = ((falls.lower < edges[:, None]) & (edges[:, None] <= falls.upper)) @ falls.rates
    below, reaching = one.cumsum(axis=0)[:-1], one[::-1].cumsum(axis=0)[-2::-1]
    return Falls(edges, edges - 1, crossing * deciding_chance(count, needed, below, reaching))


def component_falls(part: Component, count: int, chances: np.ndarray, moment: Moment, factors: np.ndarray) -> Falls:
    """`chances` is its distribution, over two levels or more. Its copies must not join by xor."""
    if len(letters := letters_at(part, count)) > 1:
        survivors = survivors_of(
            lambda scaled: copy_distribution(part, moment.times, scaled, moment.is_settled), letters, count, factors
        )
        shocks = np.tensordot(*shock_sets(letters, count), 1)
        upper, lower = np.nonzero(shocks)
        working = np.arange(count + 1)
        place = working if part.combine == "sum" else working >= (count if part.combine == "series" else part.k or 1)
        rates = survivors[upper] * shocks[upper, lower, None] * _hazard(part, moment, factors)
        return Falls(place[upper].astype(int), place[lower].astype(int), rates)
    beta, own, event = split_at(part, count)
    if is_queued(part):
        queue = queue_of([(part, count)])
        falls = queue_falls(queue, queue.states(moment.times, factors[None] * (1 - beta)), 0, factors * (1 - beta))
    else:
        falls = _of_independent_copies(own, count, moment, factors * (1 - beta))
    if not beta:
        return falls
    spared, above = (
        copy_distribution(event, moment.times, factors * beta, moment.is_settled)[1],
        np.arange(1, len(chances)),
    )
    rates = np.vstack([falls.rates * spared, chances[1:] * _hazard(event, moment, factors * beta)])
    return Falls(np.append(falls.upper, above), np.append(falls.lower, 0 * above), rates)
