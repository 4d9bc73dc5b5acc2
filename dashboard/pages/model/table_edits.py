"""Edits to a probability table."""

from typing import Any

from dashboard.pages.model.draft import Losses, typed
from dashboard.pages.model.levels import named_levels
from dashboard.pages.model.state_edits import add_table_state, delete_table_state, rename_table_state, row_chances
from dashboard.references import Data, node_of


def edit_table(draft: Data, name: str, verb: str, place: list[Any], text: str, losses: Losses) -> None:
    table = draft["subsystems"][name]
    rows = table["rows"]
    request: list[Any] = [verb, *place]
    match request:
        case "set", "when", row, column:
            is_state = text in named_levels(node_of(draft, table["inputs"][column]))
            rows[row]["when"][column] = text if is_state else typed(text) if text else "*"
        case "set", "then", row, column:
            rows[row]["then"] = row_chances(table, rows[row])
            rows[row]["then"][column] = typed(text) if text else 0
        case "add", "row":
            # Above a last row that takes everything, where it could never match. It starts with that row's outcome,
            # so that the table means the same until the new row is filled in.
            is_last_open = bool(rows) and all(entry == "*" for entry in rows[-1]["when"])
            then = rows[-1]["then"][:] if is_last_open else table["states"][0]
            rows.insert(len(rows) - is_last_open, {"when": ["*"] * len(table["inputs"]), "then": then})
        case "up", "row", row:
            rows.insert(max(row - 1, 0), rows.pop(row))
        case "delete", "row", row:
            del rows[row]
        case "set", "state", column:
            rename_table_state(draft, name, column, text)
        case "add", "state":
            add_table_state(draft, name, losses)
        case "delete", "state", column:
            delete_table_state(draft, name, column, losses)
