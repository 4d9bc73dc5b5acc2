"""Copies of a two-state component that are not independent: spares on standby, and common causes."""

import math
from collections.abc import Callable

import numpy as np

from engine import limits
from engine.errors import LimitError
from engine.leaves.copies import joined_distribution, joined_levels
from engine.leaves.markov import propagated
from engine.leaves.two_state import complement, log_of
from engine.model.common_cause import WithCommonCause
from engine.model.levels import Levels
from engine.model.schema import Component
from engine.model.shocks import shares_by_size

OneCopy = Callable[[np.ndarray], np.ndarray]
"""From factors on the hazard to one copy's chances of being down and up."""

# exp(−800) is 0 as a float.
_CERTAIN_HAZARD = 800.0


def has_dependent_copies(component: Component) -> bool:
    return component.combine == "standby" or isinstance(component, WithCommonCause)


def dependent_distribution(
    component: Component, levels: Levels, one: OneCopy, count: int, times: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """The distribution over `joined_levels`. `levels` are those of one copy."""
    if len(joined_levels(levels, component.combine, count, component.k)) == 1:
        return np.ones((1, len(times)))
    letters = component.letters[: count - 1] if isinstance(component, WithCommonCause) else ()
    if len(letters) > 1:
        return _by_survivors(component, _survivors(one, letters, count, factors))
    beta = letters[0] if letters else 0.0
    if component.combine == "standby":
        result = _standby(component, count, times, factors * (1 - beta))
    else:
        result = joined_distribution(levels, one(factors * (1 - beta)), component.combine, count, component.k)
    struck, spared = one(factors * beta)
    result = result * spared
    result[0] += struck
    return result


def _survivors(one: OneCopy, letters: tuple[float, ...], count: int, factors: np.ndarray) -> np.ndarray:
    """The chance that 0, 1, … copies work. All sets of one size are alike, so a chain over that number is exact."""
    if count >= limits.MARKOV_STATES:
        raise LimitError(f"A common cause with gamma takes at most {limits.MARKOV_STATES - 1} copies.")
    shares = shares_by_size(letters, count)
    sets = np.zeros((len(shares), count + 1, count + 1))
    for at, size in enumerate(shares):
        for working in range(1, count + 1):
            for hit in range(1, min(size, working) + 1):
                sets[at, working, working - hit] = math.comb(working, hit) * math.comb(count - working, size - hit)
    hazards = np.array([-log_of(*one(factors * share)[::-1]) for share in shares.values()])
    return propagated(np.eye(count + 1)[count], sets, np.clip(hazards, 0, _CERTAIN_HAZARD))


def _by_survivors(component: Component, survivors: np.ndarray) -> np.ndarray:
    if component.combine == "sum":
        return survivors
    needed = len(survivors) - 1 if component.combine == "series" else component.k or 1
    return np.stack([survivors[:needed].sum(axis=0), survivors[needed:].sum(axis=0)])


def _standby(component: Component, count: int, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """A chain over the number of failed copies. After a failed changeover it is stuck until a repair ends."""
    if count > limits.STANDBY_COPIES:
        raise LimitError(f"Standby takes at most {limits.STANDBY_COPIES} copies, not {count:,}.")
    needed = component.k or 1
    spares, switch = count - needed, 1.0 if component.switch_reliability is None else component.switch_reliability
    failing, mending = np.zeros((2, count + 1 + spares, count + 1 + spares))
    for failed in range(count):
        running = min(needed, count - failed) * (component.failure_rate or 0.0)
        mended = (failed + 1) * (component.repair_rate or 0.0)
        failing[failed, failed + 1], mending[failed + 1, failed] = running, mended
        if failed < spares:
            stuck = count + 1 + failed
            failing[failed, failed + 1] = running * switch + (spares - failed) * (component.standby_failure_rate or 0.0)
            failing[failed, stuck], mending[stuck, failed] = running * complement(switch), mended
    chances = propagated(np.eye(len(failing))[0], np.stack([failing, mending]), np.stack([factors * times, times]))
    return np.stack([chances[spares + 1 :].sum(axis=0), chances[: spares + 1].sum(axis=0)])
