"""The options that say what a file does not, and the error that asks for one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from engine.errors import ModelError, Problem, quoted, suggestion


class Loads(NamedTuple):
    """A demand read from a file of loads. `demand` is in a model's keys, and `unit` is the heading's, if any."""

    demand: dict[str, Any]
    unit: str
    assumptions: list[str]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's choices for reading a file. `load` describes each."""

    top: str | None = None
    demand: float | str | None = None
    mission_time: float | str | None = None
    sheet: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    # By a parts list's line: "count" or "skip".
    rows: Mapping[Any, str] = field(default_factory=dict)
    # What joins a parts list's top rows: "series" or "sum".
    rule: str | None = None
    encoding: str | None = None
    # By a network's node: its states from worst to best with commas between them, or "none".
    order: Mapping[str, str] = field(default_factory=dict)
    loads: Loads | None = None

    @property
    def has_demand(self) -> bool:
        return self.demand is not None or self.loads is not None


class ChoiceNeeded(ModelError):
    """Raised when a file can be read only once `option` is set: to one of `choices`, or with none to a number."""

    def __init__(self, source: str, cause: str, option: str, choices: Sequence[str], given: object = None) -> None:
        self.option, self.choices = option, list(choices)
        listed = ", ".join(map(quoted, choices[:30])) + (", …" if len(choices) > 30 else "")
        if given is not None:
            cause = f"{quoted(given)} is not a choice for the {option}.{suggestion(given, choices)}"
        self.question = cause
        way = f"Choose with --{option}: {listed}." if choices else f"Give it with --{option}."
        super().__init__([Problem((), f"{cause} {way}")], source)
