"""Changes to a draft's structure. Each keeps every reference to a node, and every table's columns, in step."""

from typing import Any

from engine.surface import FORMAT, HOURS_PER_YEAR, UgfbnError, plain_value, quoted, with_input_renamed

Data = dict[str, Any]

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


def add_node(draft: Data, section: str, name: str = "") -> str:
    """Add a node, and return its name. It starts under the top, so that it counts from the first."""
    name = new_node(draft, section, name)
    if draft["top"] in draft["subsystems"]:
        add_input(draft["subsystems"][draft["top"]], name)
    return name


def add_input(subsystem: Data, name: str) -> None:
    subsystem["inputs"].append(name)
    for row in subsystem.get("rows", ()):
        row["when"].append("*")
    if "links" in subsystem:
        subsystem["links"].append(new_link(name))


def _remove_input(subsystem: Data, name: str) -> None:
    while name in subsystem["inputs"]:
        position = subsystem["inputs"].index(name)
        for entries in (subsystem["inputs"], *(row["when"] for row in subsystem.get("rows", ()))):
            del entries[position]
    if "links" in subsystem:
        subsystem["links"] = [link for link in subsystem["links"] if link["through"] != name]


def set_parents(draft: Data, name: str, parents: list[str]) -> None:
    """Make a node an input of just these subsystems. A parent that does not exist yet is made."""
    for parent in parents:
        if parent in draft["components"]:
            raise UgfbnError(f"{quoted(parent)} is a component, so it cannot hold other parts.")
        if parent not in draft["subsystems"]:
            add_node(draft, "subsystems", parent)
    for parent, subsystem in draft["subsystems"].items():
        if parent not in parents:
            _remove_input(subsystem, name)
        elif name not in subsystem["inputs"]:
            add_input(subsystem, name)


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


def delete(draft: Data, name: str) -> None:
    """Delete a node. A subsystem's inputs move up to its parents, so that deleting it deletes nothing else."""
    if name == draft["top"]:
        raise UgfbnError(f"{quoted(name)} is the system. Choose another top under Settings first.")
    orphans = draft["subsystems"].get(name, {}).get("inputs", [])
    for section in SECTIONS:
        draft[section].pop(name, None)
    for subsystem in draft["subsystems"].values():
        if name in subsystem["inputs"]:
            _remove_input(subsystem, name)
            for orphan in (each for each in orphans if each not in subsystem["inputs"] and each != name):
                add_input(subsystem, orphan)
    for counts in draft.get("designs", {}).values():
        counts.pop(name, None)
    for title, crew in list(draft.get("crews", {}).items()):
        crew["members"] = [member for member in crew["members"] if member != name]
        if not crew["members"]:
            del draft["crews"][title]
    for title, group in list(draft.get("common_causes", {}).items()):
        if name in group["members"]:
            group["members"].remove(name)
            # One member alone would mean something else: across its own copies.
            if len(group["members"]) < 2:
                del draft["common_causes"][title]


def set_rule(subsystem: Data, rule: str) -> None:
    if rule == subsystem["rule"]:
        return
    for key in RULE_KEYS.get(subsystem["rule"], ()):
        subsystem.pop(key, None)
    subsystem["rule"] = rule
    if rule == "network":
        subsystem |= {"source": "in", "sink": "out", "links": [new_link(name) for name in subsystem["inputs"]]}
    if rule == "table":
        size = len(subsystem["inputs"])
        rows = [{"when": [">0"] * size, "then": "working"}, {"when": ["*"] * size, "then": "failed"}]
        subsystem |= {"states": ["failed", "working"], "rows": rows}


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
