"""The edits that are made on the picture. Each returns the node to select afterwards."""

import itertools
from collections.abc import Iterator
from typing import Any

from dashboard.pages.model import draft as drafts
from dashboard.pages.model import levels, regrouping
from dashboard.pages.model.draft import Losses, titled
from dashboard.pictures.structure import Structure
from dashboard.references import SECTIONS, Data, node_of, parents_by_node
from engine.surface import UgfbnError

# The rules under which one more input stands in a row with the others, or beside them.
_TAKES = {"series": ("series",), "parallel": ("parallel", "k_of_n", "sum")}


def edit_drawing(draft: Data, place: list[Any], text: str, losses: Losses) -> str:
    verb, name, *rest = place
    structure, parents = Structure(draft), parents_by_node(draft).get(name, [])
    parent = structure.parents.get(name) or (parents[0] if parents and name != draft["top"] else None)
    if verb in _TAKES:
        return _add_beside(draft, name, parent, verb, losses)
    if verb == "inside":
        return _add_inside(draft, name, losses)
    if verb == "group":
        return _wrap(draft, name, parent, "series", losses)
    if verb == "delete":
        regrouping.delete(draft, name, losses)
        return parent or draft["top"]
    if verb == "link":
        return _link(draft, name, *rest)
    if verb == "rule":
        set_drawn_rule(draft, name, text, losses)
    elif verb in ("earlier", "later") and parent:
        _shift(draft["subsystems"][parent], name, 1 if verb == "later" else -1)
    elif verb in ("move", "connect") and text:
        if text in levels.below(draft, name):
            raise UgfbnError(f"{titled(draft, text)} is inside {titled(draft, name)}, so it cannot also hold it.")
        kept = [each for each in parents if verb == "connect" or each != parent]
        regrouping.set_parents(draft, name, [*kept, text], losses)
    elif verb == "disconnect":
        regrouping.set_parents(draft, name, [each for each in parents if each != rest[0]], losses)
    return name


def _new_part(draft: Data, level: float) -> str:
    """Make a part that carries a level. With the default of 1 it would cap what it is in series with."""
    name = drafts.new_node(draft, "components")
    draft["components"][name] |= {"level": level} if level not in (0, 1) else {}
    return name


def _wrap(draft: Data, name: str, parent: str | None, rule: str, losses: Losses) -> str:
    node, group = node_of(draft, name), drafts.new_node(draft, "subsystems")
    if node.get("unordered"):
        raise UgfbnError(
            f"No state of {titled(draft, name)} is better than another, so it cannot be in series or parallel."
        )
    if parent:
        regrouping.put_in_place_of(draft, parent, name, group)
        _check_one_type(draft, parent, losses)
    elif name == draft["top"]:
        for state, level in levels.named_levels(node).items():
            levels.rename_in_demand(draft, name, state, level)
        draft["top"] = group
    draft["subsystems"][group] = {"rule": rule, "inputs": [name]}
    return group


def _check_one_type(draft: Data, name: str, losses: Losses) -> None:
    if draft["subsystems"][name].get("one_type"):
        losses.append(f"{titled(draft, name)} may hold only one type of part, and this would be another.")


def _suits(draft: Data, name: str | None, way: str, level: float) -> bool:
    """Whether one more input of this level can join a subsystem this way.

    A row or a stack of one is still either, so it becomes what is asked for.
    """
    if name is None or name not in draft["subsystems"]:
        return False
    subsystem = draft["subsystems"][name]
    rule = subsystem["rule"]
    if not subsystem["inputs"] or (rule in _TAKES and len(subsystem["inputs"]) < 2):
        subsystem["rule"] = way if subsystem["inputs"] else rule
        return rule not in ("table", "expression", "network")
    if rule not in _TAKES[way]:
        return False
    return rule == way or _may_rise(draft, name) or (rule == "k_of_n" and level <= levels.best_level(draft, name))


def _may_rise(draft: Data, name: str) -> bool:
    """Whether a subsystem can gain a higher level. A table has no row for that, and a default demand would rise too."""
    return draft.get("demand") is not None and not levels.tables_above(draft, name)


def _check_lowest_level(draft: Data, name: str, losses: Losses) -> None:
    """Say so if a part in series could bring a node to a level 0 that a table above was not written for."""
    parts = (draft["components"].get(each, {}) for each in levels.below(draft, name))
    is_never_out = any(all(state.get("level") for state in part["states"]) for part in parts if "states" in part)
    if is_never_out and (tables := levels.tables_above(draft, name)):
        losses.append(
            f"{titled(draft, name)} could then fall to level 0. "
            f"Check that the table {titled(draft, tables[0])} allows for it."
        )


def _level_inside(draft: Data, name: str) -> float:
    """Return the level for a new input: that of the whole, or where levels add, that of its last input."""
    subsystem = draft["subsystems"][name]
    is_whole = subsystem["rule"] in ("series", "parallel", "k_of_n") or not subsystem["inputs"]
    return levels.best_level(draft, name if is_whole else subsystem["inputs"][-1])


def _add_inside(draft: Data, name: str, losses: Losses) -> str:
    rule = draft["subsystems"][name]["rule"]
    new = _new_part(draft, 1 if rule in ("table", "expression", "xor") else _level_inside(draft, name))
    if rule == "series":
        _check_lowest_level(draft, name, losses)
    _check_one_type(draft, name, losses)
    regrouping.add_input(draft, name, new, losses)
    return new


def _add_beside(draft: Data, name: str, parent: str | None, way: str, losses: Losses) -> str:
    """Add a part in series or in parallel with a node. While it works, all that reads the node sees what it saw."""
    own, above = draft["subsystems"].get(name), draft["subsystems"].get(parent)
    level = levels.best_level(draft, name)
    if own and (not own["inputs"] or not parent) and _suits(draft, name, way, level):
        return _add_inside(draft, name, losses)
    new = _new_part(draft, level)
    if way == "series":
        _check_lowest_level(draft, name, losses)
    if parent and above and above["rule"] == "network" and (way == "series" or _may_rise(draft, parent)):
        link = next(each for each in above["links"] if each["through"] == name)
        above["links"].append(added := {**link, "through": new})
        above["inputs"].append(new)
        if way == "series":
            link["to"] = added["from"] = next(_free_junctions(above))
    elif parent and above and _suits(draft, parent, way, level):
        above["inputs"].insert(above["inputs"].index(name) + 1, new)
        _check_one_type(draft, parent, losses)
    else:
        group = _wrap(draft, name, parent, way, losses)
        draft["subsystems"][group]["inputs"].append(new)
    return new


def _free_junctions(network: Data) -> Iterator[str]:
    used = {str(link[end]) for link in network["links"] for end in ("from", "to")}
    return (f"j{number}" for number in itertools.count(1) if f"j{number}" not in used)


def _link(draft: Data, name: str, start: str, end: str) -> str:
    network, new = draft["subsystems"][name], _new_part(draft, _level_inside(draft, name))
    network["links"].append({"from": start, "to": end, "through": new})
    network["inputs"].append(new)
    return new


def _shift(subsystem: Data, name: str, step: int) -> None:
    at = subsystem["inputs"].index(name)
    if 0 <= at + step < len(subsystem["inputs"]):
        for entries in (subsystem["inputs"], *(row["when"] for row in subsystem.get("rows", ()))):
            entries.insert(at + step, entries.pop(at))


def set_drawn_rule(draft: Data, name: str, rule: str, losses: Losses) -> None:
    """Change a subsystem's rule.

    A network starts out wired as it was drawn, with the rows inside it taken apart into links.
    """
    node, structure = draft["subsystems"][name], Structure(draft)
    was, uses, links, junctions = node["rule"], structure.uses, list[Data](), itertools.count(1)
    regrouping.set_rule(draft, name, rule, losses)
    if rule != "network" or was == rule:
        return
    waiting = [(was, node["inputs"], "in", "out")]
    for way, inputs, start, end in waiting:
        ends = [start, *(f"j{next(junctions)}" for _ in inputs[1:] if way == "series"), end]
        for at, each in enumerate(inputs):
            first, last = ends[at : at + 2] if way == "series" else (start, end)
            if structure.rule(each) == "series" and uses[each] == 1 and structure.inputs(each) and each != name:
                waiting.append(("series", draft["subsystems"].pop(each)["inputs"], first, last))
            else:
                links.append({"from": first, "to": last, "through": each})
    node |= {"links": links, "inputs": list(dict.fromkeys(link["through"] for link in links))}
    # Flows add, so with no demand every path would be needed where one was before.
    has_levels = (
        each.keys() & {"level", "states", "expression"} or "sum" in (each.get("combine"), each.get("rule"))
        for section in SECTIONS
        for each in draft[section].values()
    )
    if not any(has_levels):
        draft.setdefault("demand", 1)
