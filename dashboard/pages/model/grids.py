"""The editor's grids. A cell names its place in `data-edit`, and editor.js sends what is typed into it."""

import json
import math
from collections.abc import Sequence
from typing import Any, get_args

from dash import html
from dash.development.base_component import Component

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.draft import Data
from dashboard.pages.model.edits import RESOURCE, fields_of, row_chances
from dashboard.widgets.parts import action, select, table, term
from engine.surface import Combine, Problem, Rule

_ROWS_SHOWN = 150
_SUSPECT_RATE = 0.05
_HEADINGS = {
    "name": ("Name", "Renaming carries through everything that refers to it."),
    "parent": ("Parent", "The subsystem that it feeds. A new name makes one. A shared part lists several: A | B."),
    "failure_rate": ("Failure rate", "Per hour, or with a unit: 120 FIT, 0.05 per year, MTBF 50000 hours."),
    "count": ("Copies", "Identical copies. They fail independently, unless Dependence says otherwise."),
    "combine": (
        "Joined by",
        "Parallel needs any copy, series needs all, sum adds them, and standby runs one at a time.",
    ),
    "k": ("k", "For k_of_n or standby: how many are needed."),
    "reliability": ("Reliability", "In place of a failure rate: a chance that does not change with time."),
    "repair_rate": ("Repair rate", "Per hour, or such as MTTR 8 hours."),
    "level": ("Capacity", "What a working copy delivers."),
    "least": ("Least", "The fewest copies that the optimiser may choose."),
    "most": ("Most", "The most copies that the optimiser may choose."),
    "label": ("Label", "The name shown, if another."),
    "rule": ("Rule", "Series is as good as its worst input, parallel as its best, and sum adds them."),
    "expression": ("Details", "Arithmetic over the inputs' names, with min and max."),
}
_SETTINGS = {
    "name": "Name",
    "description": "Description",
    "top": "The system is",
    "mission_time": "Mission time (hours, or such as 4 years)",
    "demand": "Demand (a level or a state; empty for the best)",
    "level_unit": "Unit of levels (such as MW)",
    "min_reliability": "Least reliability (such as 0.9 or 90%)",
}
_OTHER_KINDS = ("life", "states", "failure_probability")

Faults = dict[tuple[Any, ...], str]


def faults_by_cell(problems: Sequence[Problem]) -> Faults:
    """Each problem under the place of the cell that can mend it."""
    faults: Faults = {}
    for problem in problems:
        path = problem.path
        if path[2:3] == ("resources",):
            path = (*path[:2], RESOURCE + str(path[-1]))
        elif path[2:3] == ("count_range",):
            path = (*path[:2], "least" if path[3:] == (0,) else "most")
        elif len(path) == 2 and path[0] in drafts.SECTIONS:
            path = (
                *path,
                "k" if "'k'" in problem.cause else "failure_rate" if path[0] == "components" else "expression",
            )
        elif path[2:3] == ("inputs",):
            path = (*path[:2], "name")
        faults.setdefault(path, problem.cause)
    return faults


def cell(
    place: list[Any], value: object, label: str, fault: str | None = None, options: Sequence[str] = (), **props: Any
) -> Any:
    attributes = {
        "data-edit": json.dumps(place),
        "aria-label": label,
        "aria-invalid": "true" if fault else None,
        "title": fault,
    }
    text = "" if value is None else str(value)
    if options:
        return select({each: each for each in dict.fromkeys([*options, text])}, text, attributes)
    return {
        "type": "input",
        "props": {"value": text, "autocomplete": "off", "spellcheck": "false", **attributes, **props},
    }


def edit_button(text: str, verb: str, place: list[Any], label: str = "") -> Component:
    return action(text, "command", {"do": verb, "at": place}, "icon-button" if label else "button", label)


def rows_in_view(listed: Data, search: str) -> list[tuple[int, tuple[str, Data]]]:
    words = search.casefold().split()
    found = [
        (at, item)
        for at, item in enumerate(listed.items())
        if all(word in f"{item[0]} {item[1].get('label', '')}".casefold() for word in words)
    ]
    # The newest rows stay in view beside the empty one that adds another.
    return found if len(found) <= _ROWS_SHOWN else found[: _ROWS_SHOWN - 20] + found[-20:]


def node_grid(draft: Data, section: str, faults: Faults, search: str) -> list[Any]:
    fields, parents, listed = fields_of(draft, section), drafts.parents_by_node(draft), draft[section]
    shown = rows_in_view(listed, search)
    rows = [
        _plain("tr", _cells(section, at, name, node, fields, parents, faults), id=f"row-{section}-{at}")
        for at, (name, node) in shown
    ]
    adding = cell(
        [section, len(listed), "name"], "", f"New {section[:-1]}", placeholder="Add one here", className="wide"
    )
    rows.append(_plain("tr", [_plain("td", each) for each in (adding, *[""] * len(fields))]))
    headings = [term(*_HEADINGS[field]) if field in _HEADINGS else field.removeprefix(RESOURCE) for field in fields]
    note = "Type a name in the last row to add one, or paste rows there from a spreadsheet, in this order of columns."
    if len(shown) < len(listed):
        note = f"{len(shown):,} of {len(listed):,} are shown. Search to find the others."
    groups = html.Datalist([html.Option(value=name) for name in list(draft["subsystems"])[:500]], id="groups")
    return [
        html.Div(
            html.Table([html.Thead(html.Tr([html.Th(each) for each in (*headings, "Delete")])), html.Tbody(rows)]),
            className="scrolls grid",
        ),
        html.P(note, className="note row"),
        groups,
    ]


def _plain(tag: str, children: Any, **props: Any) -> Any:
    """As markup.js takes it. Thousands of Dash's own components would take a tenth of a second to make."""
    return {"type": tag, "props": {"children": children, **props}}


def _cells(section: str, at: int, name: str, node: Data, fields: list[str], parents: Data, faults: Faults) -> list[Any]:
    values = {**node, "name": name, "parent": " | ".join(parents.get(name, ()))}
    values |= dict(zip(("least", "most"), node.get("count_range", ()), strict=False))
    values |= {RESOURCE + resource: amount for resource, amount in node.get("resources", {}).items()}
    cells = [_node_cell([section, at, field], values, faults.get((section, name, field))) for field in fields]
    return [_plain("td", each) for each in (*cells, edit_button("✕", "delete", [section, at], f"Delete {name}"))]


def node_row(draft: Data, section: str, at: int) -> list[Any]:
    name, node = list(draft[section].items())[at]
    return _cells(section, at, name, node, fields_of(draft, section), drafts.parents_by_node(draft), {})


def _node_cell(place: list[Any], values: Data, fault: str | None) -> Any:
    field, rule = place[2], values.get("rule") or values.get("combine")
    label = f"{_HEADINGS[field][0] if field in _HEADINGS else field.removeprefix(RESOURCE)} of {values['name']}"
    if field in ("rule", "combine"):
        return cell(place, rule or "parallel", label, fault, get_args(Rule if field == "rule" else Combine))
    if field == "expression" and rule in ("table", "network"):
        return action(f"Edit the {rule}", "set", {"tab": f"{rule}s", "node": values["name"]}, "link-button")
    if field in ("k", "expression") and field not in drafts.RULE_KEYS.get(rule or "", ()) and field not in values:
        return ""
    other_kind = next((kind.replace("_", " ") for kind in _OTHER_KINDS if kind in values), None)
    props: Data = {"className": "wide" if field in ("name", "parent", "label", "expression", "failure_rate") else None}
    props["className"] = "medium" if field in ("repair_rate", "reliability") else props["className"]
    props["placeholder"] = {"count": "1", "level": "1", "failure_rate": other_kind and f"{other_kind}: see Text"}.get(
        field
    )
    if field == "repair_rate" and "repair_time" in values:
        props["placeholder"] = f"in {values['repair_time']}"
    props["list"] = "groups" if field == "parent" else None
    rate = values.get(field) if field == "failure_rate" else None
    if not fault and isinstance(rate, int | float) and rate > _SUSPECT_RATE:
        return [cell(place, rate, label, **props), html.Div("per hour. Add FIT?", className="control-fault")]
    return cell(place, values.get(field), label, fault, **props)


def table_grid(draft: Data, chosen: str | None, faults: Faults) -> list[Any]:
    tables = [name for name, subsystem in draft["subsystems"].items() if subsystem["rule"] == "table"]
    if not tables:
        return [html.P("There are no probability tables. Under Subsystems, set a rule to 'table' to make one.")]
    name = chosen if chosen and chosen in tables else tables[0]
    node, at = draft["subsystems"][name], ["table", list(draft["subsystems"]).index(name)]
    rows = []
    for number, row in enumerate(node["rows"][:_ROWS_SHOWN]):
        path, chances = ("subsystems", name, "rows", number), row_chances(node, row)
        whens = [
            cell(
                [*at, "when", number, column], entry, f"Row {number + 1}, {source}", faults.get((*path, "when", column))
            )
            for column, (source, entry) in enumerate(zip(node["inputs"], row["when"], strict=True))
        ]
        thens = [
            cell(
                [*at, "then", number, column],
                chance,
                f"Row {number + 1}, chance of {state}",
                faults.get((*path, "then")),
            )
            for column, (state, chance) in enumerate(zip(node["states"], chances, strict=True))
        ]
        total = f"{math.fsum(chances):.8g}" if all(isinstance(chance, int | float) for chance in chances) else "?"
        buttons = [
            edit_button(sign, verb, [*at, "row", number], f"{title} row {number + 1}")
            for sign, verb, title in (("↑", "up", "Move up"), ("✕", "delete", "Delete"))
        ]
        rows.append(
            [
                *whens,
                *thens,
                html.Span(total, className="control-fault" if (*path, "then") in faults else ""),
                html.Span(buttons, className="number"),
            ]
        )
    states = [
        html.Span(
            [
                cell([*at, "state", column], state, f"State {column + 1}"),
                edit_button("✕", "delete", [*at, "state", column], f"Delete the state {state}"),
            ],
            className="number",
        )
        for column, state in enumerate(node["states"])
    ]
    gap = faults.get(("subsystems", name, "rows"))
    note = (
        "The first row that matches decides. An input takes * for anything, a state's name, "
        "a level, or such as >=1. States run from worst to best."
    )
    return [
        html.Label(
            ["Table ", select({each: each for each in tables}, name, {"data-setting": "node"})], className="row"
        ),
        html.Div(
            table([*(f"When {source}" for source in node["inputs"]), *states, "Sum", "Row"], rows, 10_000),
            className="scrolls grid",
        ),
        html.P(f"Not covered: {gap}" if gap else "", className="control-fault", id="uncovered"),
        html.Div(
            [
                edit_button("Add a row", "add", [*at, "row"]),
                edit_button("Add a state below the best", "add", [*at, "state", max(len(states) - 1, 0)]),
            ],
            className="row",
        ),
        html.P(
            note
            if len(node["rows"]) <= _ROWS_SHOWN
            else f"Only the first {_ROWS_SHOWN} rows are shown. The rest are under Text.",
            className="note row",
        ),
    ]


def settings_grid(draft: Data, faults: Faults) -> list[Any]:
    settings = []
    for key, title in _SETTINGS.items():
        value, options = draft.get(key), list(draft["subsystems"])[:500] if key == "top" else ()
        props = {"placeholder": "a load curve: see Text"} if isinstance(value, list | dict) else {}
        settings.append(
            [
                title,
                cell(
                    ["settings", key],
                    None if props else value,
                    title,
                    faults.get((key,)),
                    options,
                    className="widest",
                    **props,
                ),
            ]
        )
    names, resources = drafts.resource_names(draft), []
    for at, name in enumerate(names):
        values = {"name": name, "unit": draft.get("units", {}).get(name), "budget": draft.get("budgets", {}).get(name)}
        cells = [
            cell(
                ["resources", at, key],
                value,
                f"{key.capitalize()} of {name}",
                faults.get((f"{key}s", name)),
                className="wide",
            )
            for key, value in values.items()
        ]
        resources.append([*cells, edit_button("✕", "delete", ["resources", at, "name"], f"Delete the resource {name}")])
    resources.append(
        [
            cell(["resources", len(names), "name"], "", "New resource", placeholder="Add a resource", className="wide"),
            "",
            "",
            "",
        ]
    )
    note = html.P("Each resource, such as cost or mass, becomes a column under Components.", className="note row")
    grids = [table(["Setting", "Value"], settings, 2), table(["Resource", "Unit", "Budget", "Delete"], resources, 4)]
    return [html.Div(grids, className="scrolls grid"), note]
