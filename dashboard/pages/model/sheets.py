"""The tabs that are spreadsheets. sheet.js draws them with AG Grid, from the draft that the tab keeps."""

from typing import Any, get_args

from dashboard.pages.model.cell_edits import RESOURCE, fields_of
from dashboard.pages.model.grids import Faults
from dashboard.pages.model.identities import Identities
from dashboard.references import Data
from dashboard.visit.messages import Sheet
from dashboard.widgets.fields import FIELDS, UNITS
from engine.surface import Combine, Rule

_ADDING = "Type a name in the last row to add one, or paste rows there: in this order of columns, or with headings."
NOTES = {
    "components": _ADDING,
    "subsystems": _ADDING,
    "upkeep": "Times are in hours, or take a unit: 2 days, 1 year.",
    "uncertainty": "How well each rate is known. Give it in one of the three ways.",
}
_OPTIONS = {"rule": get_args(Rule), "combine": get_args(Combine)}
_WIDTHS = {"name": 150, "parent": 130, "label": 170, "expression": 200, "failure_rate": 130, "k": 66}
_WIDTHS |= dict.fromkeys(("count", "least", "most"), 92)


def _column(draft: Data, sheet: str, field: str) -> dict[str, Any]:
    resource = field.removeprefix(RESOURCE)
    title, meaning = FIELDS.get(field, (resource, "For one copy."))
    unit = UNITS.get(field) if field in FIELDS else draft.get("units", {}).get(resource)
    unit = draft.get("level_unit") if field == "level" else unit
    path: list[Any] = ["resources", resource] if field not in FIELDS else [field]
    path = ["count_range", int(field == "most")] if field in ("least", "most") else path
    return {
        "field": field,
        "title": f"{title} ({unit})" if unit else title,
        "meaning": meaning,
        "path": ["uncertainty", field] if sheet == "uncertainty" and field != "failure_rate" else path,
        "options": _OPTIONS.get(field),
        "width": _WIDTHS.get(field, 118),
    }


def sheet_for(draft: Data, ids: Identities, sheet: str, faults: Faults, search: str) -> Sheet:
    section, by_node = "subsystems" if sheet == "subsystems" else "components", dict[str, dict[str, str]]()
    columns = [_column(draft, sheet, field) for field in fields_of(draft, sheet)]
    if sheet != section:
        columns[:0] = [_column(draft, sheet, field) | {"is_fixed": True} for field in ("name", "failure_rate")]
    for path, cause in faults.items():
        if path[0] == section and len(path) > 2:
            field = "error_factor" if path[-1] == "uncertainty" else path[-1]
            is_column = any(column["field"] == field for column in columns)
            by_node.setdefault(path[1], {}).setdefault(field if is_column else "name", cause)
    return Sheet(sheet, section, [(ids.of(name), name) for name in draft[section]], columns, by_node, search)
