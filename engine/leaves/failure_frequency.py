"""How often a component, with all its copies, fails from one of its levels to a lower one."""

import numpy as np
from scipy import sparse, special

from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import FailureFrequency, Moment, from_up_to_down
from engine.leaves.component import copy_distribution
from engine.leaves.copies import joined_distribution, joined_levels
from engine.leaves.dependent import is_queued, letters_at, shock_sets, split_at, survivors_of
from engine.leaves.queues import Queue, copies_of, queue_of
from engine.schema.fields import Component


def deciding_chance(count: np.ndarray | int, needed: np.ndarray | int, down: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Return `count` times the chance that a given copy is critical: just `needed` − 1 of the others work."""
    ways = -special.betaln(needed, count - needed + 1)
    return np.exp(ways + special.xlogy(needed - 1, up) + special.xlogy(count - needed, down))


def queue_failure_frequency(queue: Queue, states: np.ndarray, member: int, factors: np.ndarray) -> FailureFrequency:
    """Return how often one member's failures lower the level of a queue, given the chances of its `states`."""
    upper, lower = queue.place[queue.chain.source], queue.place[queue.chain.target]
    chosen = np.flatnonzero((queue.member == member) & (upper != lower))
    pairs, pair_of = np.unique(upper[chosen] * queue.levels + lower[chosen], return_inverse=True)
    flows = sparse.csr_array(
        (queue.chain.rate[chosen], (pair_of, queue.chain.source[chosen])), (len(pairs), len(states))
    )
    return FailureFrequency(*np.divmod(pairs, queue.levels), flows @ states * factors)


def _hazard(part: Component, moment: Moment, factors: np.ndarray) -> np.ndarray:
    """Return the failure rate of a working copy, for a part that can share a common cause."""
    working = np.outer([0.0, 1.0], np.ones(len(factors)))
    return behaviour_of(part).failure_frequency(moment, factors, working).rates[0]


def _of_independent_copies(part: Component, count: int, moment: Moment, factors: np.ndarray) -> FailureFrequency:
    behaviour = behaviour_of(part)
    levels = behaviour.levels
    one, failures = behaviour.probabilities_and_frequency(moment, factors)
    if part.combine == "xor":
        return from_up_to_down(failures.rates[failures.lower == 0].sum(axis=0, keepdims=True))
    if count == 1:
        return failures
    if part.combine == "sum":
        others = joined_levels(levels, "sum", count - 1, None)
        place = {level: at for at, level in enumerate(joined_levels(levels, "sum", count, None))}
        upper, lower = (
            np.array([place[levels[at] + rest] for at in each for rest in others], int) for each in failures[:2]
        )
        rates = count * failures.rates[:, None] * joined_distribution(levels, one, "sum", count - 1, None)
        return FailureFrequency(upper, lower, rates.reshape(-1, len(factors)))
    # Against each level, a copy either reaches it or does not.
    edges, needed = np.arange(1, len(levels)), count if part.combine == "series" else part.k or 1
    crossing = ((failures.lower < edges[:, None]) & (edges[:, None] <= failures.upper)) @ failures.rates
    below, reaching = one.cumsum(axis=0)[:-1], one[::-1].cumsum(axis=0)[-2::-1]
    return FailureFrequency(edges, edges - 1, crossing * deciding_chance(count, needed, below, reaching))


def component_failure_frequency(
    part: Component, count: int, chances: np.ndarray, moment: Moment, factors: np.ndarray
) -> FailureFrequency:
    """Return how often the joined copies fail. `chances` is their distribution, and they must not join by xor."""
    if len(letters := letters_at(part, count)) > 1:
        survivors = survivors_of(
            lambda scaled: copy_distribution(part, moment.times, scaled, moment.is_settled), letters, count, factors
        )
        shocks = np.tensordot(*shock_sets(letters, count), 1)
        upper, lower = np.nonzero(shocks)
        working = np.arange(count + 1)
        place = working if part.combine == "sum" else working >= (count if part.combine == "series" else part.k or 1)
        rates = survivors[upper] * shocks[upper, lower, None] * _hazard(part, moment, factors)
        return FailureFrequency(place[upper].astype(int), place[lower].astype(int), rates)
    beta, own, event = split_at(part, count)
    if is_queued(part):
        queue = queue_of([copies_of(part, count)])
        failures = queue_failure_frequency(
            queue, queue.states(moment.times, factors[None] * (1 - beta)), 0, factors * (1 - beta)
        )
    else:
        failures = _of_independent_copies(own, count, moment, factors * (1 - beta))
    if not beta:
        return failures
    spared, above = (
        copy_distribution(event, moment.times, factors * beta, moment.is_settled)[1],
        np.arange(1, len(chances)),
    )
    rates = np.vstack([failures.rates * spared, chances[1:] * _hazard(event, moment, factors * beta)])
    return FailureFrequency(np.append(failures.upper, above), np.append(failures.lower, 0 * above), rates)
