"""Overview: how reliable is the system, and where does its risk lie?"""

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.answers import curve_axis, curves_for
from dashboard.figures.reliability import reliability_figure
from dashboard.pages.page import Page, along, changes_update, headline_layout, headline_update, states_chart
from dashboard.view import View, starting_time
from dashboard.widgets.outline import diagram_data, risk_legend
from dashboard.widgets.parts import Updates, chart, chart_card, section, term, two_columns
from dashboard.widgets.scenario_controls import node_controls, time_controls
from engine import Model

_WARNINGS_SHOWN = 5


def layout(view: View) -> Component:
    model = view.model
    controls = [
        section(model.name, html.P(wording.model_size(model), className="note"), *time_controls(model)),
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
    curves = html.Div([chart_card("reliability"), chart_card("states")], className="stack")
    return two_columns(controls, [*headline_layout(), html.Div([diagram, curves], className="overview-grid dims")])


def _notes(model: Model) -> list[Component]:
    assumed = list(model.header.assumptions)
    if model.mission_time is None and model.depends_on_time(model.top):
        assumed.append(f"The model gives no mission time, so {wording.hours(starting_time(model))} is assumed.")
    listed = html.Ul([html.Li(text) for text in assumed], className="assumed")
    notes = [section("Assumed data", listed if assumed else html.P("The model marks none of its data as assumed."))]
    if model.warnings:
        shown = [html.Li(str(warning)) for warning in model.warnings[:_WARNINGS_SHOWN]]
        if len(model.warnings) > _WARNINGS_SHOWN:
            shown.append(html.Li(f"and {len(model.warnings) - _WARNINGS_SHOWN:,} more"))
        notes.insert(0, section("Warnings", html.Ul(shown, className="assumed")))
    if model.header.description:
        notes.append(section("About this model", html.P(model.header.description)))
    return notes


def controls(view: View) -> Updates:
    node = view.node or view.model.top
    updates = changes_update(view)
    if view.needs("node", node):
        updates["node-controls"] = {"children": node_controls(view.model, node)}
    return updates


def results(view: View) -> Updates:
    model, node = view.model, view.node or view.model.top
    updates, _, log = headline_update(view)
    curves = curves_for(view, curve_axis(view, [view.scenario]), node)
    figure = reliability_figure(curves, view.target if node == model.top else None, log, f"{view.key} {node}")
    updates |= chart("reliability", f"{model.label(node)} {along(curves)}", figure)
    return updates | states_chart(view, curves, log) | {"diagram": {"outline": diagram_data(view, node)}}


PAGE = Page("", "Overview", layout, controls, results)
