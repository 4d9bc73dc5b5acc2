"""What changed between two versions, and joining two edits of one version."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.surface import Path, UgfbnError


class Difference(NamedTuple):
    """A value that differs between two versions. None stands for a missing key, since saved content has no nulls."""

    path: Path
    before: Any
    after: Any


def differences(before: Any, after: Any, path: Path = ()) -> Iterator[Difference]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), (*path, key))
    elif _are_rows(before) and _are_rows(after) and len(before) == len(after):
        for at, pair in enumerate(zip(before, after, strict=True)):
            yield from differences(pair[0], pair[1], (*path, at))
    elif before != after:
        yield Difference(path, before, after)


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)


def merged(base: Any, one: Any, other: Any, path: Path = ()) -> Any:
    """Merge two edits of `base`. Lists are taken whole: a table's rows mean nothing apart from their order."""
    if one in (base, other):
        return other
    if other == base:
        return one
    # A subsystem's keys depend on each other's positions, so two edits of one are not mixed.
    is_subsystem = len(path) == 2 and path[0] == "subsystems"
    if is_subsystem or not all(isinstance(each, dict) for each in (base, one, other)):
        raise UgfbnError(f"Both edits change {' › '.join(map(str, path))}, so they cannot be joined.")
    joined = {key: merged(base.get(key), one.get(key), other.get(key), (*path, key)) for key in one | other}
    return {key: value for key, value in joined.items() if value is not None}
