"""The states and transitions of a multi-state component, by position."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import UgfbnError, quoted, suggestion
from engine.schema.fields import Component, State, Transition, TransitionKind, as_text
from engine.schema.tables import is_number


class Move(NamedTuple):
    """A transition between two states by position. The rate factor scales a failure, and the repair factor a repair."""

    source: int
    target: int
    rate: float
    kind: TransitionKind


def state_position(reference: object, states: Sequence[State]) -> int:
    """Return the state that a transition means: by its name, or else by its level."""
    names = [state.name for state in states]
    if reference is not None and as_text(reference) in names:
        return names.index(as_text(reference))
    if is_number(reference):
        at_level = [position for position, state in enumerate(states) if state.level == reference]
        if len(at_level) == 1:
            return at_level[0]
        if at_level:
            raise UgfbnError(f"several states have the level {quoted(reference)}. Name them.")
    hint = suggestion(reference, [name for name in names if name]) if isinstance(reference, str) else ""
    raise UgfbnError(f"{quoted(reference)} is not one of the component's states.{hint}")


def moves_of(component: Component) -> tuple[Move, ...]:
    """Return a component's transitions, in the order written, each with its kind."""
    steps = component.transitions or ()
    if not steps:
        return ()
    chain = _Chain(component.states or (), steps)
    return tuple(
        Move(source, target, rate, step.kind or chain.likely_kind(source, target))
        for step, (source, target, rate) in zip(steps, chain.transitions, strict=True)
    )


def guessed_kinds(component: Component) -> dict[int, TransitionKind]:
    """Return, by position, the kind taken for each transition whose kind is not written and cannot be told."""
    steps = component.transitions or ()
    if not steps:
        return {}
    chain = _Chain(component.states or (), steps)
    return {
        at: chain.likely_kind(source, target)
        for at, (source, target, rate) in enumerate(chain.transitions)
        if steps[at].kind is None and rate > 0 and not chain.is_kind_clear(source, target)
    }


class _Chain:
    """Tells the kind of a transition from where it leads.

    A fall in level is a failure and a rise a repair. Between working states of one level, such as a duty unit handing
    over to its standby, a failure leads away from the start and leaves a fall no less likely. A repair leads back.
    """

    def __init__(self, states: Sequence[State], steps: Sequence[Transition]) -> None:
        self._levels = [state.level for state in states]
        self.transitions = [
            (state_position(step.source, states), state_position(step.target, states), step.rate) for step in steps
        ]
        self._next: list[list[int]] = [[] for _ in states]
        self._falling = [0.0] * len(states)
        self._can_rise = False
        for source, target, rate in self.transitions:
            if rate > 0:
                self._next[source].append(target)
                self._falling[source] += rate * (self._levels[target] < self._levels[source])
                self._can_rise |= self._levels[target] > self._levels[source]
        likeliest = max(range(len(states)), key=lambda at: states[at].probability or 0.0)
        self._from_start = self._distances(likeliest, set(range(len(states))))

    def _distances(self, start: int, allowed: set[int]) -> dict[int, int]:
        """Count the fewest transitions from `start` to each state that it can reach through `allowed` states."""
        distances, reached = {start: 0}, [start]
        for state in reached:
            for target in self._next[state]:
                if target in allowed and target not in distances:
                    distances[target] = distances[state] + 1
                    reached.append(target)
        return distances

    def _is_one_way(self, source: int, target: int) -> bool:
        """Whether there is no way back without a change of level."""
        same_level = {state for state, level in enumerate(self._levels) if level == self._levels[source]}
        return source not in self._distances(target, same_level)

    def likely_kind(self, source: int, target: int) -> TransitionKind:
        level = self._levels[source]
        if self._levels[target] != level:
            return "failure" if self._levels[target] < level else "repair"
        if level == min(self._levels):
            return "other"
        outward = self._from_start.get(target, 0) - self._from_start.get(source, 0)
        if self._falling[target] >= self._falling[source] and (outward > 0 or self._is_one_way(source, target)):
            return "failure"
        return "repair" if outward < 0 and self._falling[target] <= self._falling[source] else "other"

    def is_kind_clear(self, source: int, target: int) -> bool:
        level = self._levels[source]
        if self._levels[target] != level:
            return True
        # Below the best level, it could as well be a stage of a repair.
        could_be_repair = self._can_rise and level < max(self._levels)
        return (
            self.likely_kind(source, target) == "failure" and self._is_one_way(source, target) and not could_be_repair
        )
