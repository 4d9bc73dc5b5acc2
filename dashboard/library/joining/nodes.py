"""Tells which nodes of two edits are the same one.

A node that an edit added is that edit's own, whatever its name. One that it renamed is still the node that it was.
"""

import itertools
import re
from collections.abc import Container

from dashboard.references import SECTIONS, Data, node_of, parents_by_node

_NUMBERED = re.compile(r"(Part|Group) (\d+)")
_OF_ANY_PART = ("count", "combine", "level")


def names_in(data: Data) -> dict[str, None]:
    return dict.fromkeys(name for section in SECTIONS for name in data[section])


def renames(base: Data, edit: Data) -> dict[str, str]:
    """Return the new name of each node that an edit renamed: one that is gone, with a like one in its very place."""
    old, new = names_in(base), names_in(edit)
    found: dict[str, str] = {}
    if old.keys() <= new.keys():
        return found

    def pair(before: list[str], after: list[str]) -> None:
        waiting = _by_place(after, old)
        for place, names in _by_place(before, new).items():
            for name in (each for each in names if each not in found):
                free = (each for each in waiting.get(place, ()) if each not in found.values())
                if match := next((each for each in free if _are_alike(base, name, edit, each)), None):
                    found[name] = match
                    parents.append(name)

    parents = [name for name in base["subsystems"] if name in edit["subsystems"]]
    pair([base["top"]], [edit["top"]])
    for name in parents:
        if name in base["subsystems"]:
            pair(base["subsystems"][name]["inputs"], edit["subsystems"][found.get(name, name)]["inputs"])
    return found


def _by_place(inputs: list[str], on_both_sides: Container[str]) -> dict[int, list[str]]:
    """Group the inputs that only one side has by how many others come before them."""
    groups, place = dict[int, list[str]](), 0
    for name in inputs:
        if name in on_both_sides:
            place += 1
        else:
            groups.setdefault(place, []).append(name)
    return groups


def _are_alike(base: Data, name: str, edit: Data, new: str) -> bool:
    one, other = node_of(base, name), node_of(edit, new)
    if "rule" in one or "rule" in other:
        return one.get("rule") == other.get("rule") or one.get("inputs") == other.get("inputs")
    # The editor draws a new part under such a name, and never renames one to it.
    is_drawn = _NUMBERED.fullmatch(new) is not None
    return not is_drawn and any(one[key] == other.get(key) for key in one if key not in _OF_ANY_PART)


def added_twice(base: Data, mine: Data, theirs: Data) -> list[str]:
    """Return the names under which the two edits have different new nodes.

    Only a name that people chose, for the same data in the same place, is taken for one node.
    """
    old, their_names = names_in(base), names_in(theirs)
    both = [name for name in names_in(mine) if name not in old and name in their_names]
    my_parents, their_parents = (parents_by_node(each) if both else {} for each in (mine, theirs))
    different = {
        name
        for name in both
        if _NUMBERED.fullmatch(name)
        or (node_of(mine, name), my_parents.get(name)) != (node_of(theirs, name), their_parents.get(name))
    }
    # What is inside two different groups is not in the same place.
    while more := {name for name in both if name not in different and different & set(my_parents.get(name, ()))}:
        different |= more
    return [name for name in both if name in different]


def free_name(name: str, taken: Container[str]) -> str:
    if numbered := _NUMBERED.fullmatch(name):
        names = (f"{numbered[1]} {number}" for number in itertools.count(int(numbered[2])))
    else:
        names = (f"{name} ({number})" for number in itertools.count(2))
    return next(each for each in names if each not in taken)
