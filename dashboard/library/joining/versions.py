"""Finds the version that two edits began from, and joins two saved versions."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from dashboard.library.joining.models import Joined, join_models
from dashboard.library.joining.scenarios import join_scenarios
from dashboard.library.joining.values import Side
from dashboard.library.store import Library, Version
from dashboard.references import Data, node_of, rename
from engine.surface import UgfbnError

JOINED_NOTE, RESTORED_NOTE = "Joined versions {} and {}", "Restored version {}"
_JOINED = re.compile(JOINED_NOTE.format(r"(\d+)", r"(\d+)"))
_RESTORED = re.compile(RESTORED_NOTE.format(r"(\d+)"))


class Attempt(NamedTuple):
    """A join of two versions, with the name that the entry is to have."""

    joined: Joined
    name: str

    @property
    def is_done(self) -> bool:
        return self.joined.merger.is_settled and not self.joined.problems


def attempt(library: Library, mine: Version, theirs: Version, choices: Mapping[str, Side], most_pins: int) -> Attempt:
    if mine.number in held_conflicts(library, theirs) or not mine.conflicts:
        raise UgfbnError(f"Version {theirs.number} already holds version {mine.number}, so there is nothing to join.")
    if mine.kind == "scenario":
        base = _common_version(library, mine, theirs)[0]
        was, ours, others = (library.data(each) for each in (base, mine, theirs))
        joined = join_scenarios(was, ours, others, choices, most_pins)
        return Attempt(joined, joined.merger.whole(base.name, mine.name, theirs.name, ("name",)))
    joined = join_models(*three_models(library, mine, theirs), choices)
    return Attempt(joined, joined.content.get("name", mine.name))


def three_models(library: Library, mine: Version, theirs: Version) -> tuple[Data, Data, Data]:
    """Return the common version, mine and theirs. My nodes have the names that an earlier join gave them."""
    base, joined_to = _common_version(library, mine, theirs)
    was, ours, others = (library.data(each) for each in (base, mine, theirs))
    if joined_to:
        earlier = library.find(f"{mine.entry}-{joined_to}", even_deleted=True)
        for old, new in join_models(*three_models(library, base, earlier), {}).renumbered.items():
            for data in (was, ours):
                if node_of(data, old) and not node_of(data, new):
                    rename(data, old, new)
    return was, ours, others


def held_conflicts(library: Library, version: Version) -> set[int]:
    """Return the numbers of the conflicting versions whose edits this one has taken in."""
    history = library.history(version.entry, version.number + 1)
    held = set(_taken_in(history))
    for each in history:
        if each.conflicts and each.number in held:
            held.add(each.based_on)
    return {each.number for each in history if each.conflicts and each.number in held}


def _taken_in(history: list[Version]) -> dict[int, int | None]:
    """By each version that the newest has taken in, return the one it was joined to, or None if it was restored."""
    taken, newest = dict[int, int | None](), history[0].number
    for version in (each for each in history if not each.conflicts):
        if version.number > newest:
            continue
        if found := _JOINED.fullmatch(version.note):
            taken[int(found[2])] = version.based_on
        elif found := _RESTORED.fullmatch(version.note):
            # What was joined since the restored version is undone.
            newest = int(found[1])
            taken[newest] = None
            if any(each.number == newest and each.conflicts for each in history):
                break
    return taken


def _common_version(library: Library, mine: Version, theirs: Version) -> tuple[Version, int | None]:
    """Return the last version that both hold and, if that came by a join, the number that it was joined to.

    It is where the two lines of edits parted, since further edits of a conflicting version conflict too. Or it is one
    of mine that has been taken in already, whose new parts must not be added again.
    """
    taken, base = _taken_in(library.history(mine.entry, theirs.number + 1)), mine
    while base.conflicts and base.number not in taken:
        base = library.find(f"{mine.entry}-{base.based_on}", even_deleted=True)
    return base, taken.get(base.number)
