"""What a draft starts with, how typed text is stored in it, and its resources."""

from typing import Any

from dashboard.references import Data, has_node, node_of, renamed_key
from engine.surface import FORMAT, HOURS_PER_YEAR, UgfbnError, plain_value, quoted

Losses = list[str]
"""What an edit would drop or change beside its own target, in sentences. The visitor is asked before it is kept."""

_RIVALS = {"repair_rate": "repair_time", "repair_time": "repair_rate"}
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


def titled(draft: Data, name: str) -> str:
    """Return a node's name for a sentence, as the picture shows it."""
    return quoted(node_of(draft, name).get("label") or name)


def new_node(draft: Data, section: str, name: str = "") -> str:
    number = len(draft[section]) + (section == "components")
    while not name or has_node(draft, name):
        name, number = f"{'Part' if section == 'components' else 'Group'} {number}", number + 1
    draft[section][name] = {} if section == "components" else {"rule": "series", "inputs": []}
    return name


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
