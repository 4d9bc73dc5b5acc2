"""Reads the rows of a conditional probability table."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from engine.errors import UgfbnError, quoted, suggestion
from engine.schema.fields import Component, Subsystem, as_text
from engine.schema.levels import Level, exact_level

SUM_TOLERANCE = 1e-6

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
}
_COMPARISON = re.compile(r"\s*(>=|<=|==|!=|>|<|=)?\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*")


class Condition(NamedTuple):
    """A comparison with a level, such as >= 2."""

    comparison: str
    level: Level

    def holds(self, level: Level) -> bool:
        return bool(COMPARISONS[self.comparison](level, self.level))


ANY = Condition(">=", 0)
TWO_STATES = {"working": Condition(">", 0), "failed": Condition("==", 0)}


class Table(NamedTuple):
    """A probability table. Each row has a condition per input, and a probability per state."""

    conditions: tuple[tuple[Condition, ...], ...]
    outcomes: tuple[tuple[float, ...], ...]

    @property
    def has_catch_all(self) -> bool:
        return any(all(condition == ANY for condition in row) for row in self.conditions)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def state_names(part: Component) -> list[str | None]:
    return [state.name for state in part.states or ()]


def named_levels(node: Component | Subsystem) -> dict[str, Level]:
    if isinstance(node, Subsystem):
        return {name: level for level, name in enumerate(node.states or ())}
    return {state.name: exact_level(state.level) for state in node.states or () if state.name is not None}


def read_condition(entry: object, source_name: str, source: Component | Subsystem) -> Condition:
    if isinstance(entry, int | float) and not isinstance(entry, bool):
        return Condition("==", _level(entry))
    text = as_text(entry)
    if not isinstance(text, str):
        raise UgfbnError(f"must be '*', a level, a comparison or a state's name, not {quoted(entry)}.")
    if text == "*":
        return ANY
    names = named_levels(source)
    if text in names:
        if isinstance(source, Component):
            _check_name_has_own_level(text, names[text], source_name, source)
        return Condition("==", names[text])
    if not names and text in TWO_STATES:
        return TWO_STATES[text]
    if match := _COMPARISON.fullmatch(text):
        return Condition("==" if match[1] in (None, "=") else match[1], _level(float(match[2])))
    known = list(names or TWO_STATES)
    raise UgfbnError(
        f"{quoted(text)} is not a state of {quoted(source_name)}, which takes "
        f"{', '.join(map(quoted, known[:10]))}, a level, a comparison or '*'.{suggestion(text, known)}"
    )


def read_comparison(entry: Any) -> Condition | None:
    """Return the condition of an entry that is a level or a comparison with one, or else None."""
    match = _COMPARISON.fullmatch(str(entry))
    if match is None or not float(match[2]) < 1e300:
        return None
    return Condition("==" if match[1] in (None, "=") else match[1], _level(float(match[2])))


def _level(value: float) -> Level:
    if not 0 <= value < 1e300:
        raise UgfbnError(f"a level must be a finite number, 0 or more, not {quoted(value)}.")
    return exact_level(value)


def _check_name_has_own_level(name: str, level: Level, source_name: str, source: Component) -> None:
    if sum(exact_level(state.level) == level for state in source.states or ()) > 1:
        raise UgfbnError(
            f"{quoted(name)} shares its level with another state of {quoted(source_name)}, and a table "
            "sees only levels. Write the level, or give the states different levels."
        )


def read_outcome(entry: object, states: Sequence[str]) -> tuple[float, ...]:
    if not isinstance(entry, list | tuple):
        name = as_text(entry)
        if name not in states:
            raise UgfbnError(f"{quoted(name)} is not one of the table's states.{suggestion(name, states)}")
        return tuple(float(state == name) for state in states)
    if len(entry) != len(states):
        raise UgfbnError(f"has {len(entry)} probabilities, but the table has {len(states)} states.")
    for value in entry:
        if not is_number(value) or not 0 <= value <= 1:
            raise UgfbnError(f"a probability must be a number from 0 to 1, not {quoted(value)}.")
    return normalised(entry)


def normalised(probabilities: Sequence[float]) -> tuple[float, ...]:
    """Rescale probabilities that sum to 1 but for rounding. Any other sum is refused."""
    total = math.fsum(probabilities)
    if abs(total - 1) > SUM_TOLERANCE * (1 + 1e-6):
        raise UgfbnError(f"the probabilities sum to {total:.10g}, not 1.")
    return tuple(probability / total for probability in probabilities)
