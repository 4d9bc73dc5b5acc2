"""Settles what two edits did to one node's place, before their values are merged.

Each function rewrites the edits so that they agree there.
"""

import copy

from dashboard.library.joining.nodes import names_in
from dashboard.library.joining.values import Merger
from dashboard.references import GROUPS, SECTIONS, Data, node_of, parents_by_node, replace_input

WIRING = ("rule", "inputs", "states", "numbering", "rows", "expression", "source", "sink", "links")
"""The keys of a subsystem that say how it reads its inputs."""


def is_wired(subsystem: Data) -> bool:
    """Whether a subsystem names its inputs in other keys too, so that its list of them cannot change alone."""
    return subsystem["rule"] in ("table", "expression", "network")


def nest_groups(base: Data, mine: Data, theirs: Data) -> None:
    """Where both edits put one node in a new group, put my group inside theirs."""
    old = names_in(base)
    my_groups, their_groups = _new_groups(old, mine), _new_groups(old, theirs)
    for place in my_groups.keys() & their_groups.keys():
        (name, parent), (_, my_outer), (their_inner, their_outer) = place, my_groups[place], their_groups[place]
        if my_outer == their_outer:
            continue
        replace_input(theirs["subsystems"][their_inner], name, my_outer)
        if parent is None:
            mine["top"] = their_outer
        else:
            replace_input(mine["subsystems"][parent], my_outer, their_outer)


def _new_groups(old: dict[str, None], edit: Data) -> dict[tuple[str, str | None], tuple[str, str]]:
    """By an old node and the old subsystem above it, return the innermost and outermost new groups between them."""
    found, parents = {}, parents_by_node(edit)
    for group in (name for name in edit["subsystems"] if name not in old):
        held = [name for name in edit["subsystems"][group]["inputs"] if name in old]
        outer, seen = group, {group}
        while (parent := next(iter(parents.get(outer, ())), None)) and parent not in old and parent not in seen:
            seen.add(outer := parent)
        if len(held) == 1 and (parent or outer == edit["top"]):
            found[held[0], parent] = (group, outer)
    return found


def _members(data: Data) -> list[tuple[str, str, list[str]]]:
    return [(key, title, group["members"]) for key in GROUPS for title, group in data.get(key, {}).items()]


def _uses(data: Data) -> dict[str, set[tuple[str, str]]]:
    """By node, return the subsystems, crews, common causes and designs that name it."""
    uses = {name: {("subsystems", each) for each in parents} for name, parents in parents_by_node(data).items()}
    designs = (("designs", title, list(counts)) for title, counts in data.get("designs", {}).items())
    for key, title, names in (*_members(data), *designs):
        for name in names:
            uses.setdefault(name, set()).add((key, title))
    return uses


def settle_deletions(merger: Merger, base: Data, mine: Data, theirs: Data) -> None:
    """Ask about each node that one edit deleted, and that the other changed or gave a new use."""
    old_uses = _uses(base)
    for deleting, keeping in ((mine, theirs), (theirs, mine)):
        uses = _uses(keeping)
        for section in SECTIONS:
            for name in [each for each in base[section] if each not in deleting[section] and each in keeping[section]]:
                node, new_uses = keeping[section][name], uses.get(name, set()) - old_uses.get(name, set())
                if node == base[section][name] and not new_uses:
                    continue
                shown = node | ({"now in": sorted(title for _, title in new_uses)} if new_uses else {})
                values = (None, shown) if deleting is mine else (shown, None)
                if merger.prefers_mine((section, name), *values) == (deleting is mine):
                    _give_up(base, keeping, section, name, new_uses)
                else:
                    _put_back(base, deleting, section, name)


def _take_out(subsystem: Data, name: str) -> None:
    while name in subsystem["inputs"]:
        column = subsystem["inputs"].index(name)
        for entries in (subsystem["inputs"], *(row["when"] for row in subsystem.get("rows", ()))):
            del entries[column]
    if "links" in subsystem:
        subsystem["links"] = [link for link in subsystem["links"] if link["through"] != name]


def _give_up(base: Data, edit: Data, section: str, name: str, new_uses: set[tuple[str, str]]) -> None:
    """Undo what an edit did to a node that is to be deleted. What it put inside moves up, as the rest does."""
    old = base[section][name]
    added = [each for each in edit[section][name].get("inputs", ()) if each not in old["inputs"]]
    edit[section][name] = copy.deepcopy(old)
    for key, title in new_uses:
        if key == "subsystems":
            _take_out(edit[key][title], name)
        elif key == "designs":
            del edit[key][title][name]
        else:
            edit[key][title]["members"].remove(name)
    for parent in (edit["subsystems"][each] for each in parents_by_node(edit).get(name, ())):
        if not is_wired(parent):
            parent["inputs"] += added


def _put_back(base: Data, edit: Data, section: str, name: str) -> None:
    """Undo an edit's deletion of a node."""
    edit[section][name] = node = copy.deepcopy(base[section][name])
    if "inputs" in node and not is_wired(node):
        node["inputs"] = [each for each in node["inputs"] if node_of(edit, each)]
    for title in parents_by_node(base).get(name, ()):
        old, parent = base["subsystems"][title], edit["subsystems"].get(title)
        if parent is None:
            _put_back(base, edit, "subsystems", title)
        elif is_wired(parent):
            parent |= {key: copy.deepcopy(old[key]) for key in WIRING if key in old}
        elif name not in parent["inputs"]:
            moved_up = set(node.get("inputs", ())) - set(old["inputs"])
            parent["inputs"] = [each for each in parent["inputs"] if each not in moved_up]
            parent["inputs"].insert(old["inputs"].index(name), name)
    put_back_uses(base, edit, name)


def put_back_uses(base: Data, edit: Data, name: str) -> None:
    """Give a node that was deleted its place in the common causes, crews and designs again."""
    for key, title, members in _members(base):
        if name in members:
            own = edit.setdefault(key, {}).setdefault(title, copy.deepcopy(base[key][title]))["members"]
            own[members.index(name) : members.index(name)] = [name] * (name not in own)
    for title, counts in base.get("designs", {}).items():
        if name in counts and title in edit.get("designs", {}):
            edit["designs"][title][name] = counts[name]


def settle_moves(merger: Merger, base: Data, mine: Data, theirs: Data) -> None:
    """Ask about each node that the edits moved to different places. Left in both, it would become a shared part."""
    old, my_parents, their_parents = (parents_by_node(each) for each in (base, mine, theirs))
    for name, was in old.items():
        ours, others = my_parents.get(name, []), their_parents.get(name, [])
        if not (set(ours) - {*was, *others} and set(others) - {*was, *ours}) or set(was) <= {*ours, *others}:
            continue
        section = "components" if name in base["components"] else "subsystems"
        is_mine = merger.prefers_mine((section, name, "inside"), ours, others)
        losing, lost, kept = (theirs, others, ours) if is_mine else (mine, ours, others)
        for title in set(lost) - {*was, *kept}:
            _take_out(losing["subsystems"][title], name)
