"""Applies what the visitor typed, pasted or clicked to a draft."""

import functools
import json
import operator
from typing import Any, NamedTuple

from dashboard.pages.model import draft as drafts
from dashboard.pages.model import regrouping
from dashboard.pages.model.cell_edits import set_cell
from dashboard.pages.model.detail_edits import edit_design, edit_group, edit_network
from dashboard.pages.model.draft import Losses, store
from dashboard.pages.model.drawing_edits import edit_drawing
from dashboard.pages.model.form_edits import edit_demand, edit_part, edit_setting
from dashboard.pages.model.identities import Gone, Identities
from dashboard.pages.model.pasting import paste
from dashboard.pages.model.table_edits import edit_table
from dashboard.references import Data, has_node
from dashboard.visit.messages import Edit
from engine.surface import UgfbnError, quoted

# What the identities in the place of a table's cell are of.
_OF_A_TABLE = {"when": ("rows", "inputs"), "then": ("rows", "states"), "row": ("rows",), "state": ("states",)}


class Applied(NamedTuple):
    """What an edit leaves to show: the node to select, and what the reader says of a paste."""

    selected: str | None = None
    notes: tuple[str, ...] = ()


def apply_edit(draft: Data, edit: Edit, ids: Identities, losses: Losses) -> Applied:
    """Make one edit to the draft."""
    place, text = _present_place(edit, ids), edit.text.strip()
    match edit.do, place[0]:
        case "fix", _:
            owner = functools.reduce(operator.getitem, place[:-1], draft)
            owner.pop(place[-1], None) if text == "null" else owner.update({place[-1]: json.loads(text)})
        case "draw", _:
            text = ids.find(text) if text and place[0] in ("move", "connect") else text
            return Applied(edit_drawing(draft, place, text, losses))
        case "paste", _:
            return Applied(notes=tuple(paste(draft, place[0], place[1], place[2:], edit.text, losses)))
        case "add", "components" | "subsystems":
            if has_node(draft, text):
                raise UgfbnError(f"The name {quoted(text)} is taken.")
            if text:
                regrouping.add_node(draft, place[0], text)
        case "set", "components" | "subsystems" | "standby" | "upkeep" | "uncertainty":
            set_cell(draft, place[0], place[1], place[2], text, losses)
        case "delete", "components" | "subsystems":
            regrouping.delete(draft, place[1], losses)
        case _, "part":
            edit_part(draft, place[1], edit.do, place[2:], text, losses)
        case _, "demand":
            edit_demand(draft, edit.do, place[1:], text, losses)
        case _, "designs":
            edit_design(draft, edit.do, place[1:], text)
        case _, "assumptions":
            draft["assumptions"] = [line.strip() for line in text.splitlines() if line.strip()]
        case _, "settings":
            edit_setting(draft, place[1], text)
        case _, "resources":
            _edit_resource(draft, edit.do, place[1:], text)
        case _, "common_causes" | "crews":
            edit_group(draft, place[0], edit.do, place[1:], text)
        case _, "network":
            edit_network(draft["subsystems"][place[1]], edit.do, place[2:], text)
        case _, "table":
            edit_table(draft, place[1], edit.do, place[2:], text, losses)
    return Applied()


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
