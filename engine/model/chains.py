"""The states and transitions of a multi-state component, by position."""

from collections.abc import Sequence

from engine.errors import UgfbnError, quoted, suggestion
from engine.model.schema import Component, State, as_text
from engine.model.tables import is_number


def state_position(reference: object, states: Sequence[State]) -> int:
    """The state that a transition means: by its name, or else by its level."""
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


def transition_rates(component: Component) -> list[tuple[int, int, float]]:
    states = component.states or ()
    return [
        (state_position(step.source, states), state_position(step.target, states), step.rate)
        for step in component.transitions or ()
    ]


def can_recover(component: Component) -> bool:
    levels = [state.level for state in component.states or ()]
    return any(rate > 0 and levels[to] > levels[source] for source, to, rate in transition_rates(component))
