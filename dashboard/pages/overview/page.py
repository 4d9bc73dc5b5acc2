"""The page's controls, layout and wiring."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.figures.reliability import reliability_figure
from dashboard.frame.outages import FIRST_OUTAGE, first_outage_cards, first_outage_in_report, outage_tables
from dashboard.frame.page import Drawing, Page, Panel, Section
from dashboard.frame.scenario import (
    ANSWER,
    AXIS,
    DOUBTS,
    HEADLINE,
    along,
    changes_panel,
    headline_layout,
    is_log,
    states_chart,
)
from dashboard.visit import Visit
from dashboard.visit.address import starting_time
from dashboard.visit.answers import curve_axis, curves_for
from dashboard.visit.messages import Html, Outline, Updates
from dashboard.widgets.outline import diagram_data, risk_legend
from dashboard.widgets.parts import assumed_list, chart, chart_card, section, term, two_columns
from dashboard.widgets.scenario_controls import node_controls, time_controls, upkeep_controls
from engine.surface import Model

_WARNINGS_SHOWN = 5


def layout(visit: Visit) -> Component:
    model = visit.model
    controls = [
        section(
            model.name,
            html.P(wording.model_size(model), className="note"),
            *time_controls(model),
            *upkeep_controls(model),
        ),
        section("Selected in the diagram", html.Div(id="node-controls")),
        *_notes(model),
    ]
    meaning = "For the system, the chance of missing the demand. For any other node, of being below its best level."
    diagram = html.Section(
        [
            html.Header([html.H2(["Each node's ", term("chance of failure", meaning)]), risk_legend()]),
            html.Div(id="diagram", className="diagram"),
            html.P("Click a node to open it, and to see its curves and sliders.", className="note"),
        ],
        className="card diagram-card",
    )
    curves = html.Div([*first_outage_cards(visit), chart_card("reliability"), chart_card("states")], className="stack")
    averages = html.Div(id="availability", className="card scrolls", tabIndex=0)
    grid = html.Div([html.Div([averages, diagram], className="column"), curves], className="overview-grid dims")
    return two_columns(controls, [*headline_layout(), grid])


def _notes(model: Model) -> list[Component]:
    assumed = wording.assumed(model)
    if model.mission_time is None and model.depends_on_time(model.top):
        assumed.append(f"The model gives no mission time, so {wording.hours(starting_time(model))} is assumed.")
    listed = assumed_list(assumed)
    notes = [section("Assumed data", listed if assumed else html.P("The model marks none of its data as assumed."))]
    if model.warnings:
        shown = [str(warning) for warning in model.warnings[:_WARNINGS_SHOWN]]
        if len(model.warnings) > _WARNINGS_SHOWN:
            shown.append(f"and {len(model.warnings) - _WARNINGS_SHOWN:,} more")
        notes.insert(0, section("Warnings", assumed_list(shown)))
    if model.header.description:
        notes.append(section("About this model", html.P(model.header.description)))
    return notes


def _selected(visit: Visit) -> str:
    return visit.node or visit.model.top


def _node_controls(visit: Visit) -> Updates:
    return {"node-controls": Html(node_controls(visit.model, _selected(visit)))}


def _charts(visit: Visit) -> Updates:
    model, node, log = visit.model, _selected(visit), is_log(visit)
    curves = curves_for(visit, curve_axis(visit, [visit.scenario]), node)
    target = visit.target if node == model.top and visit.has_target else None
    figure = reliability_figure(curves, target, log, f"{visit.key} {node}")
    return chart("reliability", f"{model.label(node)} {along(curves)}", figure) | states_chart(visit, curves, log)


def _diagram_in_report(visit: Visit) -> list[Any]:
    return [risk_legend(), Drawing("diagram", Outline(diagram_data(visit, visit.model.top)))]


PAGE = Page(
    "",
    "How reliable?",
    10,
    layout,
    controls=(DOUBTS, changes_panel(), Panel(("node-controls",), _node_controls, _selected)),
    results=(
        ANSWER,
        AXIS,
        Panel(("reliability", "states"), _charts),
        HEADLINE,
        Panel(("availability",), lambda visit: {"availability": Html(outage_tables(visit))}),
        Panel(("diagram",), lambda visit: {"diagram": Outline(diagram_data(visit, _selected(visit)))}),
        FIRST_OUTAGE,
    ),
    report=(
        Section("Each node's chance of failure", _diagram_in_report, can_estimate=True),
        Section("Availability and downtime", outage_tables, can_estimate=True),
        Section("The first outage", first_outage_in_report, can_estimate=True),
    ),
    can_estimate=True,
)
