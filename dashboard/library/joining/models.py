"""Joins two edits of a model."""

import copy
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from dashboard.library.joining.nodes import added_twice, free_name, names_in, renames
from dashboard.library.joining.structure import (
    WIRING,
    is_wired,
    nest_groups,
    put_back_uses,
    settle_deletions,
    settle_moves,
)
from dashboard.library.joining.tables import line_up
from dashboard.library.joining.values import Merger, Side
from dashboard.references import SECTIONS, Data, node_of, rename
from engine.surface import ModelError, Path, Problem, load, quoted


class Joined(NamedTuple):
    """The outcome of a join. `content` can be saved only if `merger` is settled and there are no `problems`.

    `notes` say what the visitor should check, and `renumbered` has the new names of my nodes whose names were taken.
    """

    content: Data
    merger: Merger
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()
    renumbered: Mapping[str, str] = {}


def join_models(base: Data, mine: Data, theirs: Data, choices: Mapping[str, Side]) -> Joined:
    """Join two edits. Where their values do not fit together, the node or setting that holds them is a clash."""
    merger, unfit = Merger(choices), set[Path]()
    while True:
        joined = _join(merger, _own_copy(base), _own_copy(mine), _own_copy(theirs), unfit)
        if not merger.is_settled:
            return joined
        try:
            warnings = load(joined.content).warnings
        except ModelError as error:
            places = {each.path[: 2 if each.path[0] in SECTIONS else 1] for each in error.problems if each.path}
            if places <= unfit:
                return joined._replace(problems=error.problems)
            unfit |= places
        else:
            loose = (
                each.path[1] for each in warnings if each.path[1:] and each.path[0] in SECTIONS and not each.path[2:]
            )
            said = [f"{quoted(name)} is kept, but is not part of the system." for name in loose]
            return joined._replace(notes=(*joined.notes, *said))


def _own_copy(data: Data) -> Data:
    return copy.deepcopy({"subsystems": {}} | data)


def _join(merger: Merger, base: Data, mine: Data, theirs: Data, unfit: Collection[Path]) -> Joined:
    taken = {*names_in(base), *names_in(mine), *names_in(theirs)}
    my_names, their_names = renames(base, mine), renames(base, theirs)
    for edit, names in ((mine, my_names), (theirs, their_names)):
        for old, new in names.items():
            rename(edit, new, old)
    renumbered = {}
    for name in added_twice(base, mine, theirs):
        renumbered[name] = free_name(name, taken)
        taken.add(renumbered[name])
        rename(mine, name, renumbered[name])
    notes = [f"You both added a {quoted(old)}. Yours is now {quoted(new)}." for old, new in renumbered.items()]
    nest_groups(base, mine, theirs)
    settle_deletions(merger, base, mine, theirs)
    settle_moves(merger, base, mine, theirs)

    def merged(path: Path, was: Any, ours: Any, others: Any) -> Any:
        name = path[-1]
        shown = {(*path[:-1], each) for each in (name, my_names.get(str(name)), their_names.get(str(name))) if each}
        if ours != others and None not in (ours, others) and not shown.isdisjoint(unfit):
            return ours if merger.prefers_mine(path, ours, others) else others
        if path[0] == "subsystems" and was and ours and others and was not in (ours, others):
            return _subsystem(merger, path, was, ours, others, notes)
        return merger.merged(was, ours, others, path)

    def merged_keys(path: Path, was: Data, ours: Data, others: Data) -> Data:
        values = {key: merged((*path, key), was.get(key), ours.get(key), others.get(key)) for key in others | ours}
        return {key: value for key, value in values.items() if value is not None}

    parts = mine["components"] | theirs["components"]
    nodes = {key: merged_keys((key,), base.pop(key), mine.pop(key), theirs.pop(key)) for key in SECTIONS}
    content = merged_keys((), base, mine, theirs) | nodes
    for title, subsystem in nodes["subsystems"].items():
        for name in subsystem["inputs"] if "rows" in subsystem else ():
            if name in parts and not node_of(content, name):
                content["components"][name] = parts[name]
                put_back_uses(base, content, name)
                notes.append(f"{quoted(name)} is not deleted, since the chosen table of {quoted(title)} reads it.")
    for old in (each for each in their_names | my_names if node_of(content, each)):
        path = ("components" if old in content["components"] else "subsystems", old, "name")
        new = merger.whole(old, my_names.get(old, old), their_names.get(old, old), path)
        if node_of(content, new):
            wanted, new = new, free_name(new, taken)
            notes.append(
                f"Two nodes would be named {quoted(wanted)}, so the one that was {quoted(old)} is {quoted(new)}."
            )
            taken.add(new)
        rename(content, old, new)
    return Joined(content, merger, tuple(notes), (), renumbered)


def _subsystem(merger: Merger, path: Path, base: Data, mine: Data, theirs: Data, notes: list[str]) -> Data:
    """Merge a subsystem that both edits changed. A table's rows mean nothing apart from its inputs and its states."""
    sides = (base, mine, theirs)
    rules = {each["rule"] for each in sides}
    if rules == {"table"}:
        line_up(*sides)
    is_alike = all((each["inputs"], each.get("states")) == (base["inputs"], base.get("states")) for each in sides)
    if any(map(is_wired, sides)) and (len(rules) > 1 or (rules == {"table"} and not is_alike)):
        was, ours, others = ({key: each.pop(key) for key in WIRING if key in each} for each in sides)
        return merger.whole(was, ours, others, path) | merger.merged(base, mine, theirs, path)
    joined = merger.merged(base, mine, theirs, path)
    if "links" in joined:
        joined["inputs"] = list(dict.fromkeys(link["through"] for link in joined["links"]))
    if joined["rule"] != "k_of_n":
        joined.pop("k", None)
    if any(each["rule"] != joined["rule"] and each["inputs"] != base["inputs"] for each in (mine, theirs)):
        notes.append(f"Check {quoted(path[-1])}: one of you changed its rule, and the other what it holds.")
    return joined
