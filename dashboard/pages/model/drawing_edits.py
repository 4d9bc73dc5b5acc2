"""The edits that are made on the picture. Each returns the node to select afterwards."""

import itertools
from collections.abc import Iterator
from typing import Any

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.draft import Data
from dashboard.pictures.structure import Structure
from engine.surface import UgfbnError, quoted

# The rules under which one more input stands in a row with the others, or beside them.
_TAKES = {"series": ("series",), "parallel": ("parallel", "k_of_n", "sum")}


def edit_drawing(draft: Data, place: list[Any], text: str) -> str:
    verb, name, *rest = place
    structure = Structure(draft)
    if name not in structure:
        raise KeyError(name)
    parent = structure.parents.get(name)
    if verb in _TAKES:
        return _add_beside(draft, name, parent, verb)
    if verb == "inside":
        drafts.add_input(draft["subsystems"][name], new := drafts.new_node(draft, "components"))
        return new
    if verb == "group":
        return _wrap(draft, name, parent, "series")
    if verb == "delete":
        drafts.delete(draft, name)
        return parent or draft["top"]
    if verb == "link":
        return _link(draft, name, *rest)
    if verb == "rule":
        set_drawn_rule(draft, name, text)
    elif verb in ("earlier", "later") and parent:
        _shift(draft["subsystems"][parent], name, 1 if verb == "later" else -1)
    elif verb in ("move", "connect") and text:
        if text == name or name in structure.way_to(text):
            raise UgfbnError(f"{quoted(text)} is inside {quoted(name)}, so it cannot also hold it.")
        kept = [each for each in drafts.parents_by_node(draft).get(name, []) if verb == "connect" or each != parent]
        drafts.set_parents(draft, name, [*kept, text])
    elif verb == "disconnect":
        drafts.set_parents(draft, name, [each for each in drafts.parents_by_node(draft)[name] if each != rest[0]])
    return name


def _wrap(draft: Data, name: str, parent: str | None, rule: str) -> str:
    group = drafts.new_node(draft, "subsystems")
    if parent:
        drafts.replace_input(draft["subsystems"][parent], name, group)
    elif name == draft["top"]:
        draft["top"] = group
    draft["subsystems"][group] = {"rule": rule, "inputs": [name]}
    return group


def _suits(subsystem: Data | None, way: str) -> bool:
    """Whether a subsystem can join its inputs this way.

    A row or a stack of one is still either, so it becomes what is asked for.
    """
    if subsystem and subsystem["rule"] in _TAKES and len(subsystem["inputs"]) < 2:
        subsystem["rule"] = way if subsystem["inputs"] else subsystem["rule"]
        return True
    return bool(subsystem and subsystem["rule"] in _TAKES[way])


def _add_beside(draft: Data, name: str, parent: str | None, way: str) -> str:
    own, above = draft["subsystems"].get(name), draft["subsystems"].get(parent)
    new = drafts.new_node(draft, "components")
    if own and (not own["inputs"] or not parent) and _suits(own, way):
        own["inputs"].append(new)
    elif above and above["rule"] == "network":
        link = next(each for each in above["links"] if each["through"] == name)
        above["links"].append(added := {**link, "through": new})
        above["inputs"].append(new)
        if way == "series":
            link["to"] = added["from"] = next(_free_junctions(above))
    elif above and _suits(above, way):
        above["inputs"].insert(above["inputs"].index(name) + 1, new)
    else:
        group = _wrap(draft, name, parent, way)
        draft["subsystems"][group]["inputs"].append(new)
    return new


def _free_junctions(network: Data) -> Iterator[str]:
    used = {str(link[end]) for link in network["links"] for end in ("from", "to")}
    return (f"j{number}" for number in itertools.count(1) if f"j{number}" not in used)


def _link(draft: Data, name: str, start: str, end: str) -> str:
    network, new = draft["subsystems"][name], drafts.new_node(draft, "components")
    network["links"].append({"from": start, "to": end, "through": new})
    network["inputs"].append(new)
    return new


def _shift(subsystem: Data, name: str, step: int) -> None:
    at = subsystem["inputs"].index(name)
    if 0 <= at + step < len(subsystem["inputs"]):
        for entries in (subsystem["inputs"], *(row["when"] for row in subsystem.get("rows", ()))):
            entries.insert(at + step, entries.pop(at))


def set_drawn_rule(draft: Data, name: str, rule: str) -> None:
    """Change a subsystem's rule.

    A network starts out wired as it was drawn, with the rows inside it taken apart into links.
    """
    node, structure = draft["subsystems"][name], Structure(draft)
    was, uses, links, junctions = node["rule"], structure.uses, list[Data](), itertools.count(1)
    drafts.set_rule(node, rule)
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
        for section in drafts.SECTIONS
        for each in draft[section].values()
    )
    if not any(has_levels):
        draft.setdefault("demand", 1)
