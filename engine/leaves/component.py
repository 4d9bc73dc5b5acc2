"""The levels and the distribution of one component, of any kind."""

import math

import numpy as np

from engine.leaves.copies import joined_distribution, joined_levels, lowest_of
from engine.leaves.dependent import dependent_distribution, has_dependent_copies
from engine.leaves.proof_tested import is_upkept, upkept_course
from engine.leaves.queues import crew_queue
from engine.leaves.two_state import behaviour, down_and_up, join_any_counts
from engine.markov.uniformisation import chain_probabilities
from engine.model.batch import Batch
from engine.model.crews import JointBlock
from engine.schema.fields import Component
from engine.schema.levels import Levels, exact_level
from engine.schema.tables import normalised


def copy_levels(component: Component) -> Levels:
    """The levels of one copy. A declared state counts, whatever its probability."""
    if isinstance(component, JointBlock):
        return tuple(range(math.prod(component.sizes)))
    if component.states:
        return tuple(sorted({exact_level(state.level) for state in component.states}))
    return (0, exact_level(component.level)) if component.level else (0,)


def component_levels(component: Component, count: int | np.ndarray) -> Levels:
    """With a count per point, the levels that any of the counts can give."""
    levels = copy_levels(component)
    if not isinstance(count, np.ndarray):
        return joined_levels(levels, component.combine, count, component.k)
    each = (joined_levels(levels, component.combine, n, component.k) for n in _whole_counts(count))
    return tuple(sorted(set().union(*each)))


def _whole_counts(counts: np.ndarray) -> list[int]:
    return sorted({whole(count) for count in set(counts.ravel().tolist()) for whole in (math.floor, math.ceil)})


def own_factors(component: Component, number: int, batch: Batch) -> np.ndarray:
    """One per point. A crew's block has a row of them for each member."""
    if isinstance(component, JointBlock):
        return batch.rate_factors(np.array(component.numbers))
    return batch.rate_factors(np.array([number]))[0]


def own_times(component: Component, batch: Batch) -> tuple[np.ndarray, bool]:
    """Return the times that a component sees, and whether they are moments of the long run's cycle of tests.

    Where its tests and its overhauls are in different cycles, the times have a column for each.
    """
    if not component.test_interval or batch.cycle_times is None:
        return batch.times, False
    times, cycle_of = batch.cycle_times
    of_tests = cycle_of[component.test_interval]
    of_overhauls = cycle_of[component.overhaul_interval or component.test_interval]
    return times[of_tests] if of_tests == of_overhauls else times[[of_tests, of_overhauls]].T, True


def since_last_test(times: np.ndarray, interval: float, first: float) -> np.ndarray:
    """At the moment of a test, or within rounding of it, the part is taken just before it."""
    since, rounding = np.fmod(times - first, interval), 1e-13 * times
    is_at_a_test = (since <= rounding) | (interval - since <= rounding)
    return np.where(times <= first + rounding, times, np.where(is_at_a_test, interval, since))


def copy_distribution(
    component: Component, times: np.ndarray, factors: np.ndarray, is_settled: bool = False
) -> np.ndarray:
    """A row per level of `copy_levels`, and a column per point."""
    levels = copy_levels(component)
    if len(levels) == 1:
        return np.ones((1, len(times)))
    if is_upkept(component):
        return upkept_course(component, times, factors, is_settled)[:2]
    if not component.states:
        kind, *parameters = behaviour(component)
        if component.test_interval:
            times = since_last_test(times, component.test_interval, component.first_test or 0.0)
        return np.concatenate(down_and_up(kind, np.array([parameters], dtype=float), times, factors[None]))
    if component.transitions:
        by_state = chain_probabilities(component, times, factors)
    else:
        by_state = np.array(normalised([state.probability or 0.0 for state in component.states]))[:, None]
    row_of = {level: row for row, level in enumerate(levels)}
    by_level = np.zeros((len(levels), len(times)))
    np.add.at(by_level, [row_of[exact_level(state.level)] for state in component.states], by_state)
    if component.transitions or component.unordered or np.all(factors == 1):
        return by_level
    # As for two states, the factor multiplies the hazard: each P(level ≥ x) is raised to its power.
    scaled = np.where(factors == 1, by_level, lowest_of(by_level, factors))
    best = np.flatnonzero(by_level[:, 0])[-1]
    return np.where(factors > 0, scaled, (np.arange(len(levels)) == best)[:, None])


def component_distribution(
    component: Component,
    levels: Levels,
    count: int | np.ndarray,
    times: np.ndarray,
    factors: np.ndarray,
    is_settled: bool = False,
) -> np.ndarray:
    """The copies joined: a row per level of `levels`, which must hold all that the counts can give.

    In an array of counts, 2.3 means two copies, and a third with probability 0.3.
    """
    if isinstance(component, JointBlock):
        queue = crew_queue(component)
        return queue.by_level(queue.states(times, factors))
    rule, k, is_dependent = component.combine, component.k, has_dependent_copies(component)
    one_levels = copy_levels(component)
    one = np.empty(0) if is_dependent else copy_distribution(component, times, factors, is_settled)

    def joined(number: int, points: np.ndarray | slice) -> np.ndarray:
        if not is_dependent:
            return joined_distribution(one_levels, one[:, points], rule, number, k)

        def one_copy(part: Component, scaled: np.ndarray) -> np.ndarray:
            return copy_distribution(part, times[points], scaled, is_settled)

        return dependent_distribution(component, one_levels, one_copy, number, times[points], factors[points])

    if not isinstance(count, np.ndarray) and len(joined_levels(one_levels, rule, count, k)) == len(levels):
        return joined(count, slice(None))
    counts = np.broadcast_to(count, len(times))
    if len(levels) == len(one_levels) == 2 and levels[0] == one_levels[0] == 0 and rule != "sum" and not is_dependent:
        return join_any_counts(rule, one[0], one[1], counts, np.array(k or 1))
    row_of = {level: row for row, level in enumerate(levels)}
    result = np.zeros((len(levels), len(times)))
    for number in _whole_counts(counts):
        points = np.flatnonzero(np.abs(counts - number) < 1)
        rows = np.array([row_of[level] for level in joined_levels(one_levels, rule, number, k)])
        shares = 1 - np.abs(counts[points] - number)
        result[rows[:, None], points] += shares * joined(number, points)
    return result
