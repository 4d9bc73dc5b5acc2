"""A draft's nodes and resources. Renaming or deleting one carries through all that refers to it."""

import re
from typing import Any

from engine.surface import DOUBT, FORMAT, HOURS_PER_YEAR, UgfbnError, plain_value, quoted, with_input_renamed

Data = dict[str, Any]
Losses = list[str]
"""What an edit would drop or change beside its own target, in sentences. The visitor is asked before it is kept."""

_RIVALS = {"repair_rate": "repair_time", "repair_time": "repair_rate"}
SECTIONS = ("components", "subsystems")
RULE_KEYS: dict[str, tuple[str, ...]] = {
    "k_of_n": ("k",),
    "expression": ("expression",),
    "table": ("states", "rows", "numbering"),
}
RULE_KEYS |= {"network": ("source", "sink", "links"), "standby": ("k", "standby_failure_rate", "switch_reliability")}


def typed(text: str) -> Any:
    """Return typed text as a number if it is one. Anything else is kept, for the model's checks to read or refuse."""
    value = plain_value(text)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        return text
    return int(value) if isinstance(value, int) else float(value)


def store(owner: Data, key: str, text: str, as_text: bool = False) -> None:
    if text:
        owner[key] = text if as_text else typed(text)
        owner.pop(_RIVALS.get(key, ""), None)
    else:
        owner.pop(key, None)


def new_link(through: str) -> Data:
    """Return a new link. Its junctions are left blank, so that no figure is shown until they are given."""
    return {"from": "", "to": "", "through": through}


def empty_draft() -> Data:
    subsystems = {"System": {"rule": "series", "inputs": []}}
    return {
        "format": FORMAT,
        "name": "New system",
        "top": "System",
        "mission_time": HOURS_PER_YEAR,
        "components": {},
        "subsystems": subsystems,
    }


def has_node(draft: Data, name: str) -> bool:
    return any(name in draft[section] for section in SECTIONS)


def node_of(draft: Data, name: str) -> Data:
    return draft["components"].get(name) or draft["subsystems"].get(name, {})


def parents_by_node(draft: Data) -> dict[str, list[str]]:
    parents: dict[str, list[str]] = {}
    for name, subsystem in draft["subsystems"].items():
        for source in dict.fromkeys(subsystem["inputs"]):
            parents.setdefault(source, []).append(name)
    return parents


def new_node(draft: Data, section: str, name: str = "") -> str:
    number = len(draft[section]) + (section == "components")
    while not name or has_node(draft, name):
        name, number = f"{'Part' if section == 'components' else 'Group'} {number}", number + 1
    draft[section][name] = {} if section == "components" else {"rule": "series", "inputs": []}
    return name


def renamed_key(mapping: Data, old: str, new: str) -> Data:
    return {new if key == old else key: value for key, value in mapping.items()}


def replace_input(subsystem: Data, old: str, new: str) -> None:
    if old in subsystem["inputs"] and "expression" in subsystem:
        subsystem["expression"] = with_input_renamed(subsystem["expression"], subsystem["inputs"], old, new)
    subsystem["inputs"] = [new if source == old else source for source in subsystem["inputs"]]
    for link in subsystem.get("links", ()):
        link["through"] = new if link["through"] == old else link["through"]


def rename(draft: Data, old: str, new: str) -> None:
    if new == old:
        return
    if not new or has_node(draft, new):
        raise UgfbnError(f"The name {quoted(new)} is taken." if new else "A name cannot be empty.")
    for section in SECTIONS:
        draft[section] = renamed_key(draft[section], old, new)
    for subsystem in draft["subsystems"].values():
        replace_input(subsystem, old, new)
    for group in (*draft.get("common_causes", {}).values(), *draft.get("crews", {}).values()):
        group["members"] = [new if member == old else member for member in group["members"]]
    for design, counts in draft.get("designs", {}).items():
        draft["designs"][design] = renamed_key(counts, old, new)
    draft["top"] = new if draft["top"] == old else draft["top"]
    _follow_in_doubts(draft, old, new)


def forget(draft: Data, name: str) -> None:
    """Take a deleted node out of the designs, crews, common causes and doubts."""
    _follow_in_doubts(draft, name, None)
    for counts in draft.get("designs", {}).values():
        counts.pop(name, None)
    for title, crew in list(draft.get("crews", {}).items()):
        crew["members"] = [member for member in crew["members"] if member != name]
        if not crew["members"]:
            del draft["crews"][title]
    for title, group in list(draft.get("common_causes", {}).items()):
        if name in group["members"]:
            group["members"].remove(name)
            # One member alone means across its own copies, which needs it to have some.
            left = [node_of(draft, member) for member in group["members"]]
            if len(left) < 2 and all(part.get("count", 1) == 1 and "count_range" not in part for part in left):
                del draft["common_causes"][title]


def _follow_in_doubts(draft: Data, old: str, new: str | None) -> None:
    """Rename a node in the doubts that its file raised. With no new name, drop those that are about it alone."""
    mention, kept = f"{quoted(old)} (line ", []
    for each in draft.get("assumptions", ()):
        if not each.startswith(DOUBT) or mention not in each:
            kept.append(each)
        elif new is not None:
            kept.append(each.replace(mention, f"{quoted(new)} (line "))
        elif each.count(" (line ") > 1 or " more" in each:
            kept.append(re.sub(rf"{re.escape(mention)}\d+\)(, | and )|(, | and ){re.escape(mention)}\d+\)", "", each))
    if "assumptions" in draft:
        draft["assumptions"] = kept


def resource_names(draft: Data) -> list[str]:
    used = (resource for part in draft["components"].values() for resource in part.get("resources", ()))
    return list(dict.fromkeys([*draft.get("units", ()), *draft.get("budgets", ()), *used]))


def rename_resource(draft: Data, old: str, new: str | None) -> None:
    """Rename a resource everywhere. With no new name, the resource is deleted."""
    if new != old and new in resource_names(draft):
        raise UgfbnError(f"The resource {quoted(new)} exists already.")
    for owner, key in (
        (draft, "units"),
        (draft, "budgets"),
        *((part, "resources") for part in draft["components"].values()),
    ):
        if old in owner.get(key, ()):
            owner[key] = {name: value for name, value in renamed_key(owner[key], old, new or "").items() if name}
