"""A finding of the review, and the change that would put it right."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import Path, quoted
from engine.model.model import Model
from engine.schema.fields import Component


class Change(NamedTuple):
    """An edit that sets the key at `path` in the model's data, or with None removes it."""

    path: Path
    value: object


class Finding(NamedTuple):
    """One probable slip. `meaning` is what the model now says. `edit` makes the fix, where that is one change."""

    node: str
    meaning: str
    fix: str
    edit: Change | None = None

    def __str__(self) -> str:
        return f"{self.meaning} {self.fix}"


def titled_parts(model: Model) -> Iterator[tuple[str, str, Component]]:
    return ((name, quoted(model.label(name)), model.components[name]) for name in model.components_below(model.top))


def change_of(model: Model, name: str, key: str, value: object) -> Change:
    return Change(("components" if name in model.components else "subsystems", name, key), value)
