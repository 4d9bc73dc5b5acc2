"""Takes in an upload. A parts list is first shown as it was read, and a file that leaves a choice open asks."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.visit.catalogue import for_the_tab, unpacked
from dashboard.visit.messages import Reply, Upload
from dashboard.widgets.parts import action, alert, assumed_list, notice, refusal, select, table
from engine.surface import (
    KINDS,
    KNOWN,
    ROLES,
    ChoiceNeeded,
    Column,
    File,
    ReadOptions,
    Sheet,
    UgfbnError,
    load_opened,
    open_files,
)

_MOST_FILES = 20
_ROLE_TITLES = {"mtbf": "MTBF", "least": "least quantity", "most": "most quantity", "ignore": "(left out)"}


def accept(upload: Upload) -> Reply:
    chosen: dict[str, Any] = {key: value for key, value in upload.options.items() if value}
    options, name = ReadOptions(**chosen), upload.files[0].name
    opened = None
    try:
        if len(upload.files) > _MOST_FILES:
            raise UgfbnError(f"A model can be split over at most {_MOST_FILES} files.")
        files = [File(each.name[:200], unpacked(each)) for each in upload.files]
        opened = open_files(files, options)
        model = load_opened(opened, " with ".join(file.name for file in files), options)
    except ChoiceNeeded as choice:
        question = html.P(f"{choice.source}: {choice.problems[0].cause.partition(' Choose with')[0]}")
        picker = _picker(
            f"Choose the {choice.option}", [choice.option], {"": "Choose…"} | {c: c for c in choice.choices[:2000]}, ""
        )
        return notice(
            html.Div([question, html.Div([picker, action("Cancel", "closeNotice")], className="row")], className="card")
        )
    except UgfbnError as error:
        if isinstance(opened, Sheet):
            return notice(_preview(name, opened, options, alert(str(error))))
        return refusal(error)
    if isinstance(opened, Sheet) and not upload.confirmed:
        assumed = assumed_list(model.header.assumptions[:20])
        use = action(f"Use this model: {wording.model_size(model)}", "confirmUpload", None, "button primary")
        return notice(_preview(name, opened, options, assumed if model.header.assumptions else None, use))
    return replace(notice(None), model=for_the_tab(model))


def _picker(label: str, path: list[str], choices: Mapping[str, str], chosen: str) -> Component:
    return select(choices, chosen, {"data-option": json.dumps(path), "aria-label": label})


def _column_row(column: Column) -> list[Any]:
    roles = {role: _ROLE_TITLES.get(role, role.replace("_", " ")) for role in ROLES}
    unit: Any = column.unit
    if column.role in KINDS:
        units = {column.unit: column.unit or "not given"} | {each: each for each in KNOWN[KINDS[column.role]]}
        unit = _picker(f"Unit of {column.heading}", ["units", column.heading], units, column.unit)
    return [
        column.heading,
        _picker(f"Read {column.heading} as", ["columns", column.heading], roles, column.role or "ignore"),
        unit,
        column.example,
    ]


def _preview(
    name: str, sheet: Sheet, options: ReadOptions, verdict: Component | None, *buttons: Component
) -> Component:
    marks = {"": "as each number shows", "point": "point: 1,500.5", "comma": "comma: 1.500,5"}
    decimal = html.Label(["Decimal mark ", _picker("Decimal mark", ["decimal"], marks, options.decimal or "")])
    rows = [_column_row(column) for column in sheet.columns[:100] if column.heading]
    parts = [
        html.H2(f"How {name[:200]} was read. Check the units, and correct anything that is wrong."),
        html.Div(table(["Column", "Read as", "Unit", "First value"], rows, 4), className="scrolls"),
        verdict,
        html.Div([*buttons, action("Cancel", "closeNotice"), decimal], className="row"),
    ]
    return html.Div(parts, className="card preview")
