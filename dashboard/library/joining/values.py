"""The three-way merge of plain data, and the clashes that it meets."""

import hashlib
import json
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any, Literal, NamedTuple

from engine.surface import Path

Side = Literal["mine", "theirs"]
_LISTS_OF_NAMES = ("inputs", "members", "assumptions", "pin")


class Clash(NamedTuple):
    """A value that both edits changed. None stands for one that is not there, since saved content has no nulls."""

    path: Path
    mine: Any
    theirs: Any

    @property
    def key(self) -> str:
        """What a choice goes by. It holds the values, so that no choice settles a clash that was not shown."""
        return hashlib.blake2s(json.dumps(self).encode(), digest_size=8).hexdigest()


class Merger:
    """Merges two edits of `base`. A clash with no choice yet is listed, and has their value for the time being."""

    def __init__(self, choices: Mapping[str, Side]) -> None:
        self.choices = choices
        self.clashes: dict[str, Clash] = {}

    @property
    def is_settled(self) -> bool:
        return self.clashes.keys() <= self.choices.keys()

    def prefers_mine(self, path: Path, mine: Any, theirs: Any) -> bool:
        clash = Clash(path, mine, theirs)
        self.clashes[clash.key] = clash
        return self.choices.get(clash.key) == "mine"

    def whole(self, base: Any, mine: Any, theirs: Any, path: Path) -> Any:
        """Merge a value whose pieces mean nothing apart."""
        if mine in (base, theirs):
            return theirs
        return mine if theirs == base or self.prefers_mine(path, mine, theirs) else theirs

    def merged(self, base: Any, mine: Any, theirs: Any, path: Path = ()) -> Any:
        if mine in (base, theirs) or theirs == base:
            return self.whole(base, mine, theirs, path)
        # The figures of one distribution mean nothing in another.
        if len({each.get("distribution") for each in (mine, theirs) if isinstance(each, dict) and len(path) == 3}) > 1:
            return self.whole(base, mine, theirs, path)
        # The last entry of a list or a mapping may take its key with it. Only a named thing is deleted as a whole.
        is_collection = len(path) == 1 or path[-1:] == ("resources",)
        if all(isinstance(each, dict) or (each is None and is_collection) for each in (mine, theirs)):
            base, mine, theirs = (each if isinstance(each, dict) else {} for each in (base, mine, theirs))
            joined = {
                key: self.merged(base.get(key), mine.get(key), theirs.get(key), (*path, key)) for key in theirs | mine
            }
            return {key: value for key, value in joined.items() if value is not None}
        sides = [each or [] for each in (base, mine, theirs)]
        if all(isinstance(each, list) for each in sides):
            if path[-1] in _LISTS_OF_NAMES and all(isinstance(name, str) for each in sides for name in each):
                return merged_names(*sides)
            if mine and theirs and all(isinstance(row, dict) for each in sides for row in each):
                return self._rows(sides[0], mine, theirs, path)
            if path[-1] in ("when", "count_range") and len(sides[0]) == len(sides[1]) == len(sides[2]):
                return [self.whole(base[at], mine[at], theirs[at], (*path, at)) for at in range(len(base))]
        return self.whole(base, mine, theirs, path)

    def _rows(self, base: list[Any], mine: list[Any], theirs: list[Any], path: Path) -> list[Any]:
        (my_rows, my_new), (their_rows, their_new) = aligned(base, mine), aligned(base, theirs)
        joined = []
        for at in range(len(base) + 1):
            added = their_new.get(at, [])
            joined += [*added, *(row for row in my_new.get(at, ()) if row not in added)]
            if at < len(base):
                joined.append(self.merged(base[at], my_rows.get(at), their_rows.get(at), (*path, at)))
        return [row for row in joined if row is not None]


def aligned(base: list[Any], edited: list[Any]) -> tuple[dict[int, Any], dict[int, list[Any]]]:
    """Return, by position in `base`, what each row has become, and the rows that are new before it."""
    texts = [[json.dumps(row, sort_keys=True) for row in rows] for rows in (base, edited)]
    became, new = dict[int, Any](), dict[int, list[Any]]()
    for _, start, end, first, last in SequenceMatcher(None, texts[0], texts[1]).get_opcodes():
        rows = edited[first:last]
        if end - start == len(rows):
            became |= dict(enumerate(rows, start))
            continue
        # Rows were both changed and added or deleted here, so each is taken for the one that it is most like.
        at = start
        for row in rows:
            likeness = {each: _likeness(base[each], row) for each in range(at, end)}
            best = max(likeness, key=likeness.__getitem__, default=None)
            if best is not None and likeness[best] >= 0.5:
                became[best], at = row, best + 1
            else:
                new.setdefault(at, []).append(row)
    return became, new


def _likeness(one: dict[str, Any], other: dict[str, Any]) -> float:
    return sum(one[key] == other.get(key) for key in one) / max(len(one), len(other), 1)


def merged_names(base: list[str], mine: list[str], theirs: list[str]) -> list[str]:
    """Keep what either added, and drop what either removed. The order is that of the edit that changed it."""
    was, in_theirs = set(base), set(theirs)
    is_reordered = [name for name in theirs if name in was] != [name for name in base if name in in_theirs]
    first, second = (theirs, mine) if is_reordered else (mine, theirs)
    in_first, in_second = set(first), set(second)
    after: dict[str | None, list[str]] = {}
    previous = None
    for name in second:
        if name in in_first:
            previous = name
        elif name not in was:
            after.setdefault(previous, []).append(name)
    joined = list(after.get(None, ()))
    for name in first:
        joined += [*[name] * (name in in_second or name not in was), *after.pop(name, ())]
    return joined
