"""The Settings tab: the header, the demand, the resources and the named designs."""

import json
from typing import Any

from dash import html

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.detail_grids import small_grid
from dashboard.pages.model.form_edits import DEMANDS, demand_kind
from dashboard.pages.model.grids import Faults, adding_cell, cell, edit_button, rows_in_view
from dashboard.pages.model.identities import Identities
from dashboard.pages.model.plots import load_plot
from dashboard.references import Data
from dashboard.widgets.parts import term
from engine.surface import MEASURES, Model, default_measure, measures_for

_SETTINGS = {
    "name": "Name",
    "description": "Description",
    "top": "The system is",
    "mission_time": "Mission time (hours, or such as 4 years)",
    "level_unit": "Unit of levels (such as MW)",
    "min_reliability": "Least reliability (such as 0.9 or 90%)",
}
_MOST_LOADS_SHOWN = 400


def text_area(place: list[Any], value: str, label: str, kind: str = "") -> Any:
    props = {"value": value, "data-edit": json.dumps(place), "aria-label": label, "spellcheck": "false"}
    return {"type": "textarea", "props": props | {"className": kind}}


def _measure(draft: Data, faults: Faults, model: Model | None) -> list[Any]:
    """Return the row that chooses the measure. While the draft has problems, any may turn out to apply."""
    usual = f"The usual one: {default_measure(model).name}" if model else "The usual one"
    options = {"": usual} | {each.key: each.label for each in (measures_for(model) if model else MEASURES.values())}
    field = cell(
        ["settings", "measure"],
        draft.get("measure"),
        "Judged by",
        faults.get(("measure",)),
        options,
        className="widest",
    )
    return [term("Judged by", "The figure that every page is about. PFDavg and PFH make it a safety function."), field]


def _header(draft: Data, faults: Faults, model: Model | None) -> list[list[Any]]:
    tops = list(draft["subsystems"])[:500]
    rows = [
        [
            title,
            cell(
                ["settings", key], draft.get(key), title, faults.get((key,)), tops * (key == "top"), className="widest"
            ),
        ]
        for key, title in _SETTINGS.items()
    ]
    assumed = text_area(["assumptions"], "\n".join(draft.get("assumptions", ())), "Assumptions", "short")
    return [*rows, _measure(draft, faults, model), ["Assumptions, one on each line", assumed]]


def _demand(draft: Data, ids: Identities, faults: Faults) -> list[Any]:
    kind, demand, fault = demand_kind(draft), draft.get("demand"), faults.get(("demand",))
    first = [cell(["demand", "kind"], kind, "Kind of demand", None, DEMANDS)]
    if kind == "level":
        level = cell(["settings", "demand"], demand, "Demand", fault, className="wide", placeholder="the best")
        return [html.Div([*first, level, html.Span("A level, or a state's name.", className="note")], className="row")]
    if kind == "series":
        step = cell(["demand", "step"], draft["demand"].get("step"), "Each load lasts", placeholder="1 hour")
        loads = text_area(["demand", "series"], " ".join(map(str, draft["demand"]["series"])), "Loads", "short")
        return [html.Div([*first, "Each lasts", step], className="row"), loads, load_plot(draft["demand"])]
    rows = [
        [
            *(
                cell(["demand", ids.of(at, "demand"), key], load.get(key), f"Load {at + 1}, {key}", className="medium")
                for key in ("level", "weight")
            ),
            edit_button("✕", "delete", ["demand", ids.of(at, "demand")], f"Delete load {at + 1}"),
        ]
        for at, load in enumerate(draft["demand"][:_MOST_LOADS_SHOWN])
    ]
    more = f"The first {len(rows)} of {len(draft['demand']):,} are shown." * (len(rows) < len(draft["demand"]))
    return [
        html.Div([*first, edit_button("Add a load", "add", ["demand"]), more], className="row"),
        html.Div(
            [small_grid(["Level", "Weight", "Delete"], rows, "brief"), load_plot(draft["demand"])], className="row"
        ),
    ]


def _resources(draft: Data, ids: Identities, faults: Faults) -> Any:
    names, rows = drafts.resource_names(draft), []
    for at, name in enumerate(names):
        values = {"name": name, "unit": draft.get("units", {}).get(name), "budget": draft.get("budgets", {}).get(name)}
        cells = [
            cell(
                ["resources", ids.of(at, "resources"), key],
                value,
                f"{key.capitalize()} of {name}",
                faults.get((f"{key}s", name)),
                className="wide",
            )
            for key, value in values.items()
        ]
        rows.append(
            [*cells, edit_button("✕", "delete", ["resources", ids.of(at, "resources")], f"Delete the resource {name}")]
        )
    new = adding_cell(["resources"], "New resource", "Add a resource")
    return small_grid(["Resource", "Unit", "Budget", "Delete"], [*rows, [new, "", "", ""]])


def _designs(draft: Data, ids: Identities, faults: Faults, search: str) -> list[Any]:
    designs = [(ids.of(title, "designs"), (title, counts)) for title, counts in draft.get("designs", {}).items()]
    headings = [
        html.Span(
            [
                cell(["designs", at, "name"], title, f"Name of the design {title}", className="wide"),
                edit_button("✕", "delete", ["designs", at], f"Delete the design {title}"),
            ],
            className="number",
        )
        for at, (title, _) in designs
    ]
    rows = [
        [
            name,
            *(
                cell(
                    ["designs", at, "count", ids.of(name)],
                    counts.get(name),
                    f"Copies of {name} in {title}",
                    faults.get(("designs", title, name)),
                    placeholder=str(part.get("count", 1)),
                )
                for at, (title, counts) in designs
            ),
        ]
        for name, part in rows_in_view(draft["components"], search)
    ]
    new = adding_cell(["designs"], "New design", "Add a design")
    return [small_grid(["Copies of", *headings], rows, "brief") if designs else None, html.Div(new, className="row")]


def settings_form(draft: Data, ids: Identities, faults: Faults, search: str, model: Model | None) -> list[Any]:
    return [
        small_grid(["Setting", "Value"], _header(draft, faults, model)),
        html.H2("Demand", className="row"),
        *_demand(draft, ids, faults),
        html.H2("Resources", className="row"),
        _resources(draft, ids, faults),
        html.P("Each resource, such as cost or mass, becomes a column under Components.", className="note row"),
        html.H2("Named designs", className="row"),
        *_designs(draft, ids, faults, search),
    ]
