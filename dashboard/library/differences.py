"""What changed between two versions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.surface import Path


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
