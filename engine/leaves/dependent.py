"""Copies of a two-state component that are not independent: spares on standby, a shared load, and common causes."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from engine import limits
from engine.behaviours.base import Behaviour
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import Split
from engine.chances import log_of
from engine.errors import LimitError
from engine.leaves.copies import joined_distribution, joined_levels
from engine.leaves.queues import copies_of, queue_of
from engine.markov.uniformisation import propagated
from engine.model.common_cause import WithCommonCause
from engine.model.crews import JointBlock
from engine.model.shocks import shares_by_size
from engine.schema.fields import Component
from engine.schema.levels import Levels

OneCopy = Callable[[Component, np.ndarray], np.ndarray]
"""From a part and factors on its hazard to one copy's chances of being down and up."""

# exp(−800) is 0 as a float.
_CERTAIN_HAZARD = 800.0


def has_independent_copies(behaviour: Behaviour) -> bool:
    # A subclass of `Component` has a common cause across its copies.
    return type(behaviour.part) is Component and behaviour.part.combine != "standby" and not behaviour.shares_load


def has_dependent_copies(component: Component) -> bool:
    """Whether a component's copies depend on each other, or it stands for a crew's members."""
    return isinstance(component, JointBlock) or not has_independent_copies(behaviour_of(component))


def is_queued(component: Component) -> bool:
    return component.combine == "standby" or behaviour_of(component).shares_load


def letters_at(component: Component, count: int) -> tuple[float, ...]:
    return component.letters[: count - 1] if isinstance(component, WithCommonCause) else ()


def split_at(component: Component, count: int) -> Split:
    """Share a component's failures out with any common cause across its copies. That must have beta alone."""
    if isinstance(component, WithCommonCause) and count > 1:
        return behaviour_of(component).split(component.letters[0], component.beta_detected)
    return Split(0.0, component, component)


def dependent_distribution(
    component: Component, levels: Levels, one: OneCopy, count: int, times: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """Return the distribution of dependent copies over `joined_levels`. `levels` are those of one copy."""
    if len(joined_levels(levels, component.combine, count, component.k)) == 1:
        return np.ones((1, len(times)))
    if len(letters := letters_at(component, count)) > 1:
        return _by_survivors(component, survivors_of(partial(one, component), letters, count, factors))
    beta, own, event = split_at(component, count)
    if is_queued(component):
        queue = queue_of([copies_of(component, count)])
        result = queue.by_level(queue.states(times, factors[None] * (1 - beta)))
    else:
        result = joined_distribution(levels, one(own, factors * (1 - beta)), component.combine, count, component.k)
    struck, spared = one(event, factors * beta)
    result = result * spared
    result[0] += struck
    return result


def shock_sets(letters: tuple[float, ...], count: int) -> tuple[list[float], np.ndarray]:
    """Return each size of shock's share, and how many sets of that size take each number of working copies to each."""
    if count >= limits.MARKOV_STATES:
        raise LimitError(f"A common cause with gamma takes at most {limits.MARKOV_STATES - 1} copies.")
    shares = shares_by_size(letters, count)
    sets = np.zeros((len(shares), count + 1, count + 1))
    for at, size in enumerate(shares):
        for working in range(1, count + 1):
            for hit in range(1, min(size, working) + 1):
                sets[at, working, working - hit] = math.comb(working, hit) * math.comb(count - working, size - hit)
    return list(shares.values()), sets


def survivors_of(
    one: Callable[[np.ndarray], np.ndarray], letters: tuple[float, ...], count: int, factors: np.ndarray
) -> np.ndarray:
    """Return the chance that 0, 1, … copies work.

    All sets of one size are alike, so a chain over that number is exact.
    """
    shares, sets = shock_sets(letters, count)
    hazards = np.array([-log_of(*one(factors * share)[::-1]) for share in shares])
    return propagated(np.eye(count + 1)[count], sets, np.clip(hazards, 0, _CERTAIN_HAZARD))


def _by_survivors(component: Component, survivors: np.ndarray) -> np.ndarray:
    if component.combine == "sum":
        return survivors
    needed = len(survivors) - 1 if component.combine == "series" else component.k or 1
    return np.stack([survivors[:needed].sum(axis=0), survivors[needed:].sum(axis=0)])
