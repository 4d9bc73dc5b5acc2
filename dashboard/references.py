"""The nodes in a model's data, and all that refers to them. The editor and Join both rename through these."""

import re
from typing import Any

from engine.surface import DOUBT, UgfbnError, quoted, with_input_renamed

Data = dict[str, Any]
SECTIONS = ("components", "subsystems")
GROUPS = ("common_causes", "crews")


def has_node(data: Data, name: str) -> bool:
    return any(name in data[section] for section in SECTIONS)


def node_of(data: Data, name: str) -> Data:
    return data["components"].get(name) or data["subsystems"].get(name, {})


def parents_by_node(data: Data) -> dict[str, list[str]]:
    parents: dict[str, list[str]] = {}
    for name, subsystem in data["subsystems"].items():
        for source in dict.fromkeys(subsystem["inputs"]):
            parents.setdefault(source, []).append(name)
    return parents


def renamed_key(mapping: Data, old: str, new: str) -> Data:
    return {new if key == old else key: value for key, value in mapping.items()}


def replace_input(subsystem: Data, old: str, new: str) -> None:
    if old in subsystem["inputs"] and "expression" in subsystem:
        subsystem["expression"] = with_input_renamed(subsystem["expression"], subsystem["inputs"], old, new)
    subsystem["inputs"] = [new if source == old else source for source in subsystem["inputs"]]
    for link in subsystem.get("links", ()):
        link["through"] = new if link["through"] == old else link["through"]


def rename(data: Data, old: str, new: str) -> None:
    if new == old:
        return
    if not new or has_node(data, new):
        raise UgfbnError(f"The name {quoted(new)} is taken." if new else "A name cannot be empty.")
    for section in SECTIONS:
        data[section] = renamed_key(data[section], old, new)
    for subsystem in data["subsystems"].values():
        replace_input(subsystem, old, new)
    for group in (*data.get("common_causes", {}).values(), *data.get("crews", {}).values()):
        group["members"] = [new if member == old else member for member in group["members"]]
    for design, counts in data.get("designs", {}).items():
        data["designs"][design] = renamed_key(counts, old, new)
    data["top"] = new if data["top"] == old else data["top"]
    _follow_in_doubts(data, old, new)


def forget(data: Data, name: str) -> None:
    """Take a deleted node out of the designs, crews, common causes and doubts."""
    _follow_in_doubts(data, name, None)
    for counts in data.get("designs", {}).values():
        counts.pop(name, None)
    for title, crew in list(data.get("crews", {}).items()):
        crew["members"] = [member for member in crew["members"] if member != name]
        if not crew["members"]:
            del data["crews"][title]
    for title, group in list(data.get("common_causes", {}).items()):
        if name in group["members"]:
            group["members"].remove(name)
            # One member alone means across its own copies, which needs it to have some.
            left = [node_of(data, member) for member in group["members"]]
            if len(left) < 2 and all(part.get("count", 1) == 1 and "count_range" not in part for part in left):
                del data["common_causes"][title]


def _follow_in_doubts(data: Data, old: str, new: str | None) -> None:
    """Rename a node in the doubts that its file raised. With no new name, drop those that are about it alone."""
    mention, kept = f"{quoted(old)} (line ", []
    for each in data.get("assumptions", ()):
        if not each.startswith(DOUBT) or mention not in each:
            kept.append(each)
        elif new is not None:
            kept.append(each.replace(mention, f"{quoted(new)} (line "))
        elif each.count(" (line ") > 1 or " more" in each:
            kept.append(re.sub(rf"{re.escape(mention)}\d+\)(, | and )|(, | and ){re.escape(mention)}\d+\)", "", each))
    if "assumptions" in data:
        data["assumptions"] = kept
