"""What changed between two versions."""

import copy
from collections.abc import Iterator
from typing import Any, NamedTuple

from dashboard.library.joining.nodes import added_twice, renames
from dashboard.library.joining.tables import has_distinct_inputs, set_columns
from dashboard.library.joining.values import aligned
from dashboard.references import Data, rename
from engine.surface import Path


class Difference(NamedTuple):
    """A value that differs between two versions. None stands for a missing key, since saved content has no nulls."""

    path: Path
    before: Any
    after: Any


def differences(before: Any, after: Any, path: Path = ()) -> Iterator[Difference]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        are_tables = all(each.get("rule") == "table" and has_distinct_inputs(each) for each in (before, after))
        by_key = _in_tables if are_tables and before["inputs"] != after["inputs"] else _by_key
        yield from by_key(before, after, path)
    elif _are_rows(before) and _are_rows(after):
        became, new = aligned(before, after)
        for at in range(len(before) + 1):
            yield from (Difference((*path, after.index(row)), None, row) for row in new.get(at, ()))
            if at < len(before):
                yield from differences(before[at], became.get(at), (*path, at))
    else:
        yield Difference(path, before, after)


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)


def _by_key(before: Data, after: Data, path: Path) -> Iterator[Difference]:
    for key in before | after:
        yield from differences(before.get(key), after.get(key), (*path, key))


def _in_tables(before: Data, after: Data, path: Path) -> Iterator[Difference]:
    """Compare tables whose inputs differ. A condition is left out where that is all that is different in it."""
    if set(before["inputs"]) == set(after["inputs"]):
        yield Difference((*path, "inputs"), before["inputs"], after["inputs"])
        set_columns(after := copy.deepcopy(after), before["inputs"])
        yield from _by_key(before, after, path)
        return
    for found in _by_key(before, after, path):
        if found.path[-1] == "when":
            was = dict(zip(before["inputs"], found.before, strict=True))
            if found.after == [was.get(name, "*") for name in after["inputs"]]:
                continue
        yield found


def model_differences(one: Data, other: Data, base: Data | None = None) -> tuple[list[Difference], list[str]]:
    """Compare two models node by node, as Join pairs them, and leave each renamed node under its old name in both.

    With the `base` that both are edits of, also return the names that each gave to a new node of its own.
    """
    for data in (one, other, base or {}):
        data.setdefault("subsystems", {})
    new_names = [renames(base or one, each) for each in (one, other)]
    for data, names in zip((one, other), new_names, strict=True):
        for old, new in names.items():
            rename(data, new, old)

    def place(name: str) -> tuple[str, str]:
        return "components" if name in (base or one)["components"] else "subsystems", name

    found = [
        Difference((*place(old), "name"), new_names[0].get(old, old), new_names[1].get(old, old))
        for old in new_names[0] | new_names[1]
        if new_names[0].get(old) != new_names[1].get(old)
    ]
    twice = added_twice(base, one, other) if base else []
    for name in twice:
        for data in (one, other):
            section = "components" if name in data["components"] else "subsystems"
            node = data[section].pop(name)
            found.append(Difference((section, name), *((node, None) if data is one else (None, node))))
    return [*found, *differences(one, other)], twice
