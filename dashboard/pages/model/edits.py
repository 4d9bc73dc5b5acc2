"""Applies what the visitor typed, pasted or clicked to a draft."""

import csv
import functools
import io
import json
import operator
from typing import Any

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.detail_edits import edit_design, edit_group, edit_network, edit_uncertainty
from dashboard.pages.model.draft import Data, store, typed
from dashboard.pages.model.drawing_edits import edit_drawing
from dashboard.pages.model.fields import MAINTENANCE, UNCERTAINTY
from dashboard.pages.model.form_edits import edit_demand, edit_part
from dashboard.pages.model.identities import Gone, Identities
from dashboard.visit.messages import Edit
from engine.surface import UgfbnError, quoted, read_heading

COMPONENT_FIELDS = (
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
    "label",
)
SUBSYSTEM_FIELDS = ("name", "parent", "rule", "k", "expression", "label")
RESOURCE = "resource:"
_TEXT_FIELDS = ("name", "label", "expression", "description", "top", "combine", "level_unit")
_MOST_PASTED_ROWS = 2000
# What the identities in the place of a table's cell are of.
_OF_A_TABLE = {"when": ("rows", "inputs"), "then": ("rows", "states"), "row": ("rows",), "state": ("states",)}


def fields_of(draft: Data, section: str) -> list[str]:
    if section != "components":
        return list({"subsystems": SUBSYSTEM_FIELDS, "upkeep": MAINTENANCE, "uncertainty": UNCERTAINTY}[section])
    return [*COMPONENT_FIELDS[:-1], *(RESOURCE + name for name in drafts.resource_names(draft)), "label"]


def apply_edit(draft: Data, edit: Edit, ids: Identities) -> str | None:
    """Make one edit to the draft. Return the node to select, if the edit makes one on the picture."""
    place, text = _present_place(edit, ids), edit.text.strip()
    match edit.do, place[0]:
        case "fix", _:
            owner = functools.reduce(operator.getitem, place[:-1], draft)
            owner.pop(place[-1], None) if text == "null" else owner.update({place[-1]: json.loads(text)})
        case "draw", _:
            return edit_drawing(draft, place, ids.find(text) if text and place[0] in ("move", "connect") else text)
        case "paste", _:
            _paste(draft, place[0], place[2:], place[1], edit.text)
        case "add", "components" | "subsystems":
            if drafts.has_node(draft, text):
                raise UgfbnError(f"The name {quoted(text)} is taken.")
            if text:
                drafts.add_node(draft, place[0], text)
        case "set", "components" | "subsystems" | "standby" | "upkeep" | "uncertainty":
            _set_cell(draft, place[0], place[1], place[2], text)
        case "delete", "components" | "subsystems":
            drafts.delete(draft, place[1])
        case _, "part":
            edit_part(draft["components"][place[1]], edit.do, place[2:], text)
        case _, "demand":
            edit_demand(draft, edit.do, place[1:], text)
        case _, "designs":
            edit_design(draft, edit.do, place[1:], text)
        case _, "assumptions":
            draft["assumptions"] = [line.strip() for line in text.splitlines() if line.strip()]
        case _, "settings":
            store(draft, place[1], text, as_text=place[1] in _TEXT_FIELDS)
        case _, "resources":
            _edit_resource(draft, edit.do, place[1:], text)
        case _, "common_causes" | "crews":
            edit_group(draft, place[0], edit.do, place[1:], text)
        case _, "network":
            edit_network(draft["subsystems"][place[1]], edit.do, place[2:], text)
        case _, "table":
            _edit_table(draft, place[1], edit.do, place[2:], text)
    return None


def _present_place(edit: Edit, ids: Identities) -> list[Any]:
    """Return an edit's place, with each identity in it replaced by the name or the position that it has now."""
    place: list[Any] = list(edit.at)
    match edit.do, place:
        case "fix", _:
            return place
        case "paste", [sheet, field, *nodes]:
            return [sheet, field, *map(ids.find, nodes)]
        case "draw", ["disconnect", node, parent]:
            return ["disconnect", ids.find(node), ids.find(parent)]
        case _, ["designs", design, "count", node]:
            return ["designs", ids.find(design, "designs"), "count", ids.find(node)]
        case _, ["designs" | "common_causes" | "crews" | "resources" as collection, item, *rest]:
            return [collection, ids.find(item, collection), *rest]
        case _, ["demand", int(row), *rest]:
            return ["demand", ids.find(row, "demand"), *rest]
        case _, ["demand" | "settings", *_] | [_]:
            return place
        case _, ["table", node, part, *within]:
            name = ids.find(node)
            return ["table", name, part, *map(lambda each, key: ids.find(each, key, name), within, _OF_A_TABLE[part])]
        case _, ["part" | "network" as kind, node, "states" | "transitions" | "links" as key, row, *rest]:
            return [kind, name := ids.find(node), key, ids.find(row, key, name), *rest]
        case _, [first, node, *rest]:
            return [first, ids.find(node), *rest]
    raise Gone


def _set_cell(draft: Data, sheet: str, name: str, field: str, text: str) -> None:
    if sheet not in drafts.SECTIONS:
        (edit_uncertainty if sheet == "uncertainty" else store)(draft["components"][name], field, text)
        return
    node = draft[sheet][name]
    if field == "name":
        drafts.rename(draft, name, text)
    elif field == "parent":
        is_one = text in draft["subsystems"]
        drafts.set_parents(
            draft, name, [text] if is_one else [each.strip() for each in text.split("|") if each.strip()]
        )
    elif field == "rule":
        drafts.set_rule(node, text.lower() or "series")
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
        for key in ("k", "standby_failure_rate", "switch_reliability") if field == "combine" else ():
            if key not in drafts.RULE_KEYS.get(text, ()):
                node.pop(key, None)


def _paste(draft: Data, section: str, places: list[str], first_field: str, text: str) -> None:
    """Paste rows of cells into a sheet.

    `places` are the rows as they are sorted and filtered, from the first that is pasted on. The rest are new.
    """
    rows = [row for row in csv.reader(io.StringIO(text, newline=None), delimiter="\t") if any(map(str.strip, row))]
    fields = fields_of(draft, section)
    fields = fields[fields.index(first_field) :]
    if (
        rows
        and sum(read_heading(0, cell).role not in (None, "ignore") for cell in rows[0]) > len(rows[0]) / 2
        and len(rows) > 1
        and not any(c.isdigit() for c in "".join(rows[0][:1]))
    ):
        raise UgfbnError(
            "Paste the rows without their headings. To have headings and their units read, upload the file."
        )
    if len(rows) > _MOST_PASTED_ROWS or any(any(row[len(fields) :]) for row in rows):
        raise UgfbnError(
            f"From this cell there is room for {len(fields)} columns and "
            f"{_MOST_PASTED_ROWS:,} rows. Nothing was pasted."
        )
    if section not in drafts.SECTIONS and len(rows) > len(places):
        raise UgfbnError(f"From this cell there is room for {len(places):,} rows. Nothing was pasted.")
    for offset, row in enumerate(rows):
        name = places[offset] if offset < len(places) else drafts.add_node(draft, section)
        for field, cell in zip(fields, row, strict=False):
            if cell.strip() or offset < len(places):
                _set_cell(draft, section, name, field, cell.strip())
                name = cell.strip() if field == "name" else name


def _edit_resource(draft: Data, verb: str, place: list[Any], text: str) -> None:
    names = drafts.resource_names(draft)
    if verb == "add":
        if not text or text in names:
            raise UgfbnError("Start a resource with a name that is not in use.")
        draft.setdefault("units", {})[text] = ""
        return
    name = names[place[0]]
    if verb == "delete" or place[1] == "name":
        drafts.rename_resource(draft, name, None if verb == "delete" else text or name)
    elif place[1] == "unit":
        draft.setdefault("units", {})[name] = text
    else:
        store(draft.setdefault("budgets", {}), name, text)


def row_chances(table: Data, row: Data) -> list[Any]:
    then = row["then"]
    return then if isinstance(then, list) else [int(state == then) for state in table["states"]]


def _edit_table(draft: Data, name: str, verb: str, place: list[Any], text: str) -> None:
    table = draft["subsystems"][name]
    rows, states = table["rows"], table["states"]
    if place[0] == "state":
        table.pop("numbering", None)
    request: list[Any] = [verb, *place]
    match request:
        case "set", "when", row, column:
            is_state = text in draft["subsystems"].get(table["inputs"][column], {}).get("states", ())
            rows[row]["when"][column] = text if is_state else typed(text) if text else "*"
        case "set", "then", row, column:
            rows[row]["then"] = row_chances(table, rows[row])
            rows[row]["then"][column] = typed(text) if text else 0
        case "set", "state", column:
            _rename_state(draft, name, column, text)
        case "add", "row":
            # Above a last row that takes everything, where it could never match.
            is_last_open = bool(rows) and all(entry == "*" for entry in rows[-1]["when"])
            rows.insert(len(rows) - is_last_open, {"when": ["*"] * len(table["inputs"]), "then": states[0]})
        case "up", "row", row:
            rows.insert(max(row - 1, 0), rows.pop(row))
        case "delete", "row", row:
            del rows[row]
        case (("add" | "delete"), "state", *chosen):
            column = chosen[0] if chosen else max(len(states) - 1, 0)
            for each in rows:
                each["then"] = row_chances(table, each)
                each["then"][column : column + (verb == "delete")] = [0] if verb == "add" else []
            new = next(f"state {at}" for at in range(1, len(states) + 2) if f"state {at}" not in states)
            states[column : column + (verb == "delete")] = [new] if verb == "add" else []


def _rename_state(draft: Data, name: str, column: int, new: str) -> None:
    table = draft["subsystems"][name]
    old = table["states"][column]
    if new != old and (not new or new in table["states"]):
        raise UgfbnError(f"A state needs a name of its own, which {quoted(new)} is not.")
    table["states"][column] = new
    for row in table["rows"]:
        row["then"] = new if row["then"] == old else row["then"]
    for parent in draft["subsystems"].values():
        for row in parent.get("rows", ()):
            pairs = zip(parent["inputs"], row["when"], strict=True)
            row["when"] = [new if (source, entry) == (name, old) else entry for source, entry in pairs]
    if (draft["top"], draft.get("demand")) == (name, old):
        draft["demand"] = new
