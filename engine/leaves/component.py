"""The levels and the distribution of one component, of any kind."""

import math
from collections.abc import Callable

import numpy as np

from engine.behaviours.base import Behaviour
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import Moment
from engine.leaves.copies import joined_distribution, joined_levels
from engine.leaves.dependent import dependent_distribution, has_independent_copies
from engine.leaves.queues import crew_queue
from engine.leaves.two_state import join_any_counts
from engine.model.batch import Batch
from engine.model.crews import JointBlock
from engine.model.model import Model, behaviours_of
from engine.schema.fields import Component
from engine.schema.levels import Levels


def copy_levels(component: Component) -> Levels:
    """Return the levels of one copy. A declared state counts, whatever its probability."""
    if isinstance(component, JointBlock):
        return tuple(range(math.prod(component.sizes)))
    return behaviour_of(component).levels


def component_levels(component: Component, count: int | np.ndarray) -> Levels:
    """Return the levels of the joined copies. With a count per point, they are all that any of the counts can give."""
    levels = copy_levels(component)
    if not isinstance(count, np.ndarray):
        return joined_levels(levels, component.combine, count, component.k)
    each = (joined_levels(levels, component.combine, n, component.k) for n in _whole_counts(count))
    return tuple(sorted(set().union(*each)))


def levels_as_written(model: Model) -> Callable[[str], Levels]:
    """Return the function that gives a component's levels at its written count, by its name."""
    components, behaviours = model.components, behaviours_of(model)

    def levels(name: str) -> Levels:
        part = components[name]
        one = behaviours[name].levels if name in behaviours else copy_levels(part)
        return joined_levels(one, part.combine, part.count, part.k)

    return levels


def _whole_counts(counts: np.ndarray) -> list[int]:
    return sorted({whole(count) for count in set(counts.ravel().tolist()) for whole in (math.floor, math.ceil)})


def own_factors(component: Component, number: int, batch: Batch) -> np.ndarray:
    """Return the factor on a component's failure rate at each point. A crew's block has a row for each member."""
    if isinstance(component, JointBlock):
        return batch.rate_factors(np.array(component.numbers))
    return batch.rate_factors(np.array([number]))[0]


def own_moment(component: Component, batch: Batch) -> Moment:
    """Return the times that a component sees. In the long run, those of a part with a schedule are within its cycle."""
    if batch.cycle_times is None or isinstance(component, JointBlock):
        return Moment(batch.times)
    times, cycle_of = batch.cycle_times
    cycles = list(dict.fromkeys(cycle_of[each.interval] for each in behaviour_of(component).schedules))
    if not cycles:
        return Moment(batch.times)
    return Moment(times[cycles[0]] if len(cycles) == 1 else times[cycles].T, is_settled=True)


def copy_distribution(
    component: Component, times: np.ndarray, factors: np.ndarray, is_settled: bool = False
) -> np.ndarray:
    """Return one copy's distribution: a row per level of `copy_levels`, and a column per point."""
    return _of_one_copy(behaviour_of(component), Moment(times, is_settled), factors)


def _of_one_copy(behaviour: Behaviour, moment: Moment, factors: np.ndarray) -> np.ndarray:
    return np.ones((1, len(moment.times))) if len(behaviour.levels) == 1 else behaviour.probabilities(moment, factors)


def component_distribution(
    component: Component,
    levels: Levels,
    count: int | np.ndarray,
    times: np.ndarray,
    factors: np.ndarray,
) -> np.ndarray:
    """Return the distribution of the joined copies: a row per level of `levels`, which must hold all that can occur.

    In an array of counts, 2.3 means two copies, and a third with probability 0.3.
    """
    if isinstance(component, JointBlock):
        queue = crew_queue(component)
        return queue.by_level(queue.states(times, factors))
    return copies_distribution(behaviour_of(component), levels, count, Moment(times), factors)


def copies_distribution(
    behaviour: Behaviour, levels: Levels, count: int | np.ndarray, moment: Moment, factors: np.ndarray
) -> np.ndarray:
    """Return `component_distribution` for a component whose behaviour is at hand."""
    component, one_levels, (times, is_settled, _) = behaviour.part, behaviour.levels, moment
    rule, k, is_dependent = component.combine, component.k, not has_independent_copies(behaviour)
    one = np.empty(0) if is_dependent else _of_one_copy(behaviour, moment, factors)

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
