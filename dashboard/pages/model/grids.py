"""The editor's cells, and its probability tables. A cell names its place in `data-edit`, for editor.js."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.pages.model.cell_edits import RESOURCE
from dashboard.pages.model.identities import Identities
from dashboard.pages.model.state_edits import row_chances
from dashboard.references import SECTIONS, Data
from dashboard.widgets.fields import in_the_forms_words
from dashboard.widgets.parts import action, select, table
from engine.surface import Problem

_ROWS_SHOWN = 150

Faults = dict[tuple[Any, ...], str]


def faults_by_cell(problems: Sequence[Problem]) -> Faults:
    """Put each problem under the place of the cell that can mend it."""
    faults: Faults = {}
    for problem in problems:
        path = problem.path
        if path[2:3] == ("resources",):
            path = (*path[:2], RESOURCE + str(path[-1]))
        elif path[2:3] == ("count_range",):
            path = (*path[:2], "least" if path[3:] == (0,) else "most")
        elif len(path) == 2 and path[0] in SECTIONS:
            usual = "failure_rate" if path[0] == "components" else "expression"
            path = (*path, "k" if problem.missing == "k" else usual)
        elif path[2:3] == ("inputs",):
            path = (*path[:2], "name")
        faults.setdefault(path, in_the_forms_words(problem.cause))
    return faults


def cell(
    place: list[Any],
    value: object,
    label: str,
    fault: str | None = None,
    options: Sequence[str] | Mapping[str, str] = (),
    **props: Any,
) -> Any:
    attributes = {
        "data-edit": json.dumps(place),
        "aria-label": label,
        "aria-invalid": "true" if fault else None,
        "title": fault,
    }
    text = "" if value is None else str(value)
    if options:
        titles = options if isinstance(options, Mapping) else {}
        return select({each: titles.get(each, each) for each in dict.fromkeys([*options, text])}, text, attributes)
    return {
        "type": "input",
        "props": {"value": text, "autocomplete": "off", "spellcheck": "false", **attributes, **props},
    }


def adding_cell(place: list[Any], label: str, placeholder: str) -> Any:
    """Return the empty cell in which a name is typed to add something."""
    adds: dict[str, Any] = {"data-do": "add"}
    return cell(place, "", label, placeholder=placeholder, className="wide", **adds)


def edit_button(text: str, verb: str, place: list[Any], label: str = "") -> Component:
    return action(text, "command", {"do": verb, "at": place}, "icon-button" if label else "button", label)


def rows_in_view(listed: Data, search: str) -> list[tuple[str, Data]]:
    words = search.casefold().split()
    found = [
        item
        for item in listed.items()
        if all(word in f"{item[0]} {item[1].get('label', '')}".casefold() for word in words)
    ]
    # The newest rows stay in view beside the empty one that adds another.
    return found if len(found) <= _ROWS_SHOWN else found[: _ROWS_SHOWN - 20] + found[-20:]


def table_grid(draft: Data, ids: Identities, chosen: str | None, faults: Faults) -> list[Any]:
    tables = [name for name, subsystem in draft["subsystems"].items() if subsystem["rule"] == "table"]
    if not tables:
        return [html.P("There are no probability tables. Under Subsystems, set a rule to 'table' to make one.")]
    name = chosen if chosen and chosen in tables else tables[0]
    node, at = draft["subsystems"][name], ["table", ids.of(name)]
    rows = []
    for number, row in enumerate(node["rows"][:_ROWS_SHOWN]):
        path, chances = ("subsystems", name, "rows", number), row_chances(node, row)
        identity = ids.of(number, "rows", name)
        whens = [
            cell(
                [*at, "when", identity, ids.of(column, "inputs", name)],
                entry,
                f"Row {number + 1}, {source}",
                faults.get((*path, "when", column)),
            )
            for column, (source, entry) in enumerate(zip(node["inputs"], row["when"], strict=True))
        ]
        thens = [
            cell(
                [*at, "then", identity, ids.of(column, "states", name)],
                chance,
                f"Row {number + 1}, chance of {state}",
                faults.get((*path, "then")),
            )
            for column, (state, chance) in enumerate(zip(node["states"], chances, strict=True))
        ]
        total = f"{math.fsum(chances):.8g}" if all(isinstance(chance, int | float) for chance in chances) else "?"
        buttons = [
            edit_button(sign, verb, [*at, "row", identity], f"{title} row {number + 1}")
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
                cell([*at, "state", ids.of(column, "states", name)], state, f"State {column + 1}"),
                edit_button("✕", "delete", [*at, "state", ids.of(column, "states", name)], f"Delete the state {state}"),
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
                edit_button("Add a state below the best", "add", [*at, "state"]),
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
