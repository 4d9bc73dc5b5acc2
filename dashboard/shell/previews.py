"""Shows how a file was read, with a way to correct each choice. uploads.js sends a correction as an option."""

import json
from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.widgets.parts import action, alert, assumed_list, doubt_list, select, table
from engine.surface import KINDS, KNOWN, ROLES, Column, Document, Model, ReadOptions, Sheet, review

_ROLE_TITLES = {
    "mtbf": "MTBF", "least": "least quantity", "most": "most quantity", "k": "number needed", "ignore": "(left out)",
    "line_rate": "line's total rate", "level": "level in the tree", "outline": "outline number", "duty": "duty cycle",
    "mode": "failure mode", "shape": "Weibull shape", "scale": "Weibull scale", "unit": "each row's unit",
    "common_beta": "common-cause β", "common_beta_detected": "common-cause βD", "fault_tolerance": "HFT",
    "test_frequency": "tests per year", "failure_class": "safe or dangerous", "is_detected": "detected or not",
    "outage_rate": "forced outage rate", "factor": "factor on the rate", "resource": "resource, such as cost",
}  # fmt: skip
_MOST_COLUMNS, _MOST_ROWS = 100, 60


def picker(label: str, path: list[str], choices: Mapping[str, str], chosen: str) -> Component:
    return select(choices, chosen, {"data-option": json.dumps(path), "aria-label": label})


def box(label: str, path: list[str], value: object = None) -> Any:
    return {"type": "input", "props": {"data-option": json.dumps(path), "aria-label": label, "value": value or ""}}


def _column_row(column: Column) -> list[Any]:
    roles = {role: _ROLE_TITLES.get(role, role.replace("_", " ")) for role in ROLES}
    unit: Any = column.unit
    if column.role in KINDS:
        units = {column.unit: column.unit or "not given"} | {each: each for each in KNOWN[KINDS[column.role]]}
        unit = picker(f"Unit of {column.heading}", ["units", column.heading], units, column.unit)
    if column.is_doubted:
        # So that choosing what it was taken for counts as a choice, and settles the doubt.
        roles = {"": "not understood"} | roles
    chosen = "" if column.is_doubted else column.role or "ignore"
    heading = html.B(column.heading, className="doubted") if column.is_doubted else column.heading
    return [
        heading,
        picker(f"Read {column.heading} as", ["columns", column.heading], roles, chosen),
        unit,
        column.example,
    ]


def _left_out(sheet: Sheet, options: ReadOptions) -> list[Component]:
    def choice(line: int, chosen: str) -> Component:
        return picker(f"Line {line}", ["rows", str(line)], {"skip": "leave out", "count": "count it"}, chosen)

    left_out = sorted(sheet.account.left_out, key=lambda each: not each.can_count)
    rows: list[list[Any]] = [
        [line, "", "counted as you asked", choice(line, "count")]
        for line, chosen in options.rows.items()
        if chosen == "count"
    ]
    rows += [
        [each.line, each.text[:60], each.why, choice(each.line, "skip") if each.can_count else ""]
        for each in left_out[:_MOST_ROWS]
    ]
    title = f"Rows left out ({len(left_out):,})"
    return [html.H3(title), table(["Line", "Row", "Why", "Use"], rows, 4)] if rows else []


def _tree(sheet: Sheet) -> list[Component]:
    lines = [html.Li(text, style={"paddingLeft": f"{1.2 * min(depth, 20)}em"}) for depth, text in sheet.account.tree]
    return (
        [html.H3("The system"), html.Ul(lines, className="plain-tree"), html.P(sheet.account.totals_sentence)]
        if lines
        else []
    )


def _notes(model: Model) -> list[Component | None]:
    assumed = wording.assumed(model)
    return [
        doubt_list([*model.doubts, *map(str, review(model))]),
        html.H3("What was assumed") if assumed else None,
        assumed_list(assumed) if assumed else None,
    ]


def _card(
    title: str, model: Model | None, problem: str, left: list[Any], right: list[Any], tools: list[Any]
) -> Component:
    use = (
        action(f"Use this model: {wording.model_size(model)}", "confirmUpload", None, "button primary")
        if model
        else None
    )
    doubts, *assumed = _notes(model) if model else [alert(problem)]
    columns = [html.Div(each, className="scrolls", tabIndex=0) for each in (left, [*right, *assumed])]
    parts = [
        html.H2(title),
        doubts,
        html.Div(columns, className="preview-columns"),
        html.Div([use, action("Cancel", "closeNotice"), *tools], className="row"),
    ]
    return html.Div(parts, className="card preview")


def parts_preview(name: str, sheet: Sheet, options: ReadOptions, model: Model | None, problem: str = "") -> Component:
    marks = {"": "as each number shows", "point": "point: 1,500.5", "comma": "comma: 1.500,5"}
    rules = {"": "as the sheet shows", "series": "all are needed", "sum": "capacities add up"}
    tools = [
        html.Label(["Decimal mark ", picker("Decimal mark", ["decimal"], marks, options.decimal or "")]),
        html.Label(["Top rows ", picker("Top rows", ["rule"], rules, options.rule or "")]),
        html.Label(["Mission time ", box("Mission time", ["mission_time"], options.mission_time)]),
    ]
    if sheet.first("capacity"):
        tools.append(html.Label(["Demand ", box("Demand", ["demand"], options.demand)]))
    if sheet.grid.delimiter and (sheet.grid.notes or options.encoding):
        tools.append(html.Label(["Encoding ", box("Encoding", ["encoding"], options.encoding)]))
    # A column that gives the names as well as a count is listed once.
    columns = sorted(
        {each.position: each for each in reversed(sheet.columns) if each.heading}.values(),
        key=lambda each: (not each.is_doubted, each.position),
    )
    left = [
        table(["Column", "Read as", "Unit", "First value"], map(_column_row, columns[:_MOST_COLUMNS]), 4),
        *_left_out(sheet, options),
    ]
    return _card(
        f"How {name[:200]} was read. Correct anything that is wrong.", model, problem, left, _tree(sheet), tools
    )


def network_preview(name: str, document: Document, model: Model) -> Component:
    bases = {"effect": "their effect", "names": "their names", "chosen": "your choice", "": "no order exists"}
    listed = sorted(document.orders.items(), key=lambda each: each[1][1] == "effect")[:500]
    rows = [
        [node, box(f"Order of {node}", ["order", node], ", ".join(states) if basis else "none"), bases[basis]]
        for node, (states, basis) in listed
    ]
    left = [table(["Node", "States, from worst to best", "Going by"], rows, 3)]
    return _card(f"Which states are better in {name[:200]}. Correct any that is wrong.", model, "", left, [], [])
