"""Edits to one cell of a sheet, or to the same field in a node's form."""

from dashboard.pages.model import draft as drafts
from dashboard.pages.model import regrouping
from dashboard.pages.model.detail_edits import edit_uncertainty
from dashboard.pages.model.draft import Losses, store, titled, typed
from dashboard.references import SECTIONS, Data, rename
from dashboard.widgets.fields import MAINTENANCE, STANDBY, UNCERTAINTY, in_words

_COMPONENT_FIELDS = (
    "name",
    "parent",
    "failure_rate",
    "count",
    "combine",
    "k",
    "reliability",
    "repair_rate",
    "level",
    "least",
    "most",
)
_SUBSYSTEM_FIELDS = ("name", "parent", "rule", "k", "expression", "label")
RESOURCE = "resource:"
_TEXT_FIELDS = ("label", "expression", "combine")


def fields_of(draft: Data, sheet: str) -> list[str]:
    if sheet != "components":
        return list({"subsystems": _SUBSYSTEM_FIELDS, "upkeep": MAINTENANCE, "uncertainty": UNCERTAINTY}[sheet])
    return [*_COMPONENT_FIELDS, *(RESOURCE + name for name in drafts.resource_names(draft)), "label"]


def parents_in(draft: Data, text: str) -> list[str]:
    return [text] if text in draft["subsystems"] else [each.strip() for each in text.split("|") if each.strip()]


def set_cell(draft: Data, sheet: str, name: str, field: str, text: str, losses: Losses) -> None:
    if sheet not in SECTIONS:
        (edit_uncertainty if sheet == "uncertainty" else store)(draft["components"][name], field, text)
        return
    node = draft[sheet][name]
    if field == "name":
        rename(draft, name, text)
    elif field == "parent":
        regrouping.set_parents(draft, name, parents_in(draft, text), losses)
    elif field == "rule":
        regrouping.set_rule(draft, name, text.lower() or "series", losses)
    elif field == "one_type":
        node["one_type"] = text == "yes"
    elif field in ("least", "most"):
        ends = dict(zip(("least", "most"), node.get("count_range") or [node.get("count", 1)] * 2, strict=True))
        node["count_range"] = list((ends | {field: typed(text)}).values())
        if not text:
            del node["count_range"]
    elif field.startswith(RESOURCE):
        store(node.setdefault("resources", {}), field.removeprefix(RESOURCE), text)
    else:
        store(node, field, text, as_text=field in _TEXT_FIELDS)
    if field == "combine":
        unused = [key for key in ("k", *STANDBY) if key in node and key not in drafts.RULE_KEYS.get(text, ())]
        if lost := [key for key in unused if key in STANDBY]:
            losses.append(f"{titled(draft, name)} would lose its {in_words(lost)}.")
        for key in unused:
            del node[key]
