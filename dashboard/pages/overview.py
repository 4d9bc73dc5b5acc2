"""Overview: how reliable is the system, and where does its risk lie?"""

from dash import html
from dash.development.base_component import Component

from dashboard import question_text, wording
from dashboard.answers import curve_axis, curves_for
from dashboard.figures.reliability import reliability_figure
from dashboard.pages.page import Page, along, changes_update, headline_layout, headline_update, states_chart
from dashboard.view import View, starting_time
from dashboard.widgets.outline import diagram_data, risk_legend
from dashboard.widgets.parts import Updates, assumed_list, chart, chart_card, rows_table, section, term, two_columns
from dashboard.widgets.scenario_controls import node_controls, time_controls
from engine.surface import Model, availability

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
    averages = html.Div(id="availability", className="card scrolls", tabIndex=0)
    grid = html.Div([html.Div([averages, diagram], className="column"), curves], className="overview-grid dims")
    return two_columns(controls, [*headline_layout(), grid])


def _notes(model: Model) -> list[Component]:
    assumed = list(model.header.assumptions)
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
    figure = reliability_figure(
        curves, view.target if node == model.top and view.has_target else None, log, f"{view.key} {node}"
    )
    updates |= chart("reliability", f"{model.label(node)} {along(curves)}", figure)
    updates["availability"] = {"children": availability_panel(view)}
    return updates | states_chart(view, curves, log) | {"diagram": {"outline": diagram_data(view, node)}}


def availability_panel(view: View) -> list[Component | None]:
    """Only where downtime comes and goes: with repair, or against a load curve."""
    model = view.model
    if view.is_estimate or not (model.has_repair(model.top) or isinstance(model.header.demand, list | tuple)):
        return []
    result = availability(model, scenario=view.scenario)
    return [rows_table(question_text.availability_rows(model, result)), html.P(result.note, className="note")]


PAGE = Page("", "How reliable?", layout, controls, results, can_estimate=True)
