"""The Overview page's controls, layout and panels."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.node_marks import chosen_marks
from dashboard.frame.outages import (
    FIRST_OUTAGE,
    average_table,
    first_outage_cards,
    first_outage_in_report,
    outage_tables,
    safety_offer,
)
from dashboard.frame.page import Page, Panel, Section, of_the_system
from dashboard.frame.picture import Pictured, picture_card
from dashboard.frame.scenario import (
    ANSWER,
    AXIS,
    DOUBTS,
    HEADLINE,
    along,
    changes_panel,
    curve_figure,
    headline_layout,
    states_chart,
)
from dashboard.parameters import starting_time
from dashboard.visit import Visit
from dashboard.visit.answers import curve_axis, curves_for
from dashboard.visit.messages import Html, Updates
from dashboard.widgets.parts import assumed_list, chart, chart_card, section, two_columns
from dashboard.widgets.scenario_controls import node_controls, system_controls
from engine.surface import Model

_WARNINGS_SHOWN = 5


def layout(visit: Visit) -> Component:
    model = visit.model
    controls = [
        section(
            model.name,
            html.P(wording.model_size(model), className="note"),
            *system_controls(model),
        ),
        *safety_offer(visit),
        section(
            "Selected in the picture",
            html.Div(id="node-controls"),
            html.P("Click a part in the picture for its own sliders.", className="note"),
        ),
        *_notes(model),
    ]
    charts = [chart_card("reliability"), chart_card("states")]
    # The chart that shows the measure comes first.
    at = int(visit.measure.is_mean)
    curves = html.Div([*charts[:at], *first_outage_cards(visit), *charts[at:]], className="stack")
    tables = [html.Div(id="averages"), html.Div(id="availability")]
    averages = html.Div(tables, className="card scrolls outage-tables", tabIndex=0)
    grid = html.Div([html.Div([picture_card(), averages], className="column"), curves], className="overview-grid dims")
    return two_columns(controls, [*headline_layout(), grid])


def _notes(model: Model) -> list[Component]:
    assumed = wording.assumed(model)
    if model.mission_time is None and model.depends_on_time(model.top):
        assumed.append(f"The model gives no mission time, so {wording.hours(starting_time(model))} is assumed.")
    listed = assumed_list(assumed)
    notes = [section("Assumed data", listed if assumed else html.P("The model marks none of its data as assumed."))]
    if model.warnings:
        # An upload is kept in another form than its file's, so its lines would mislead.
        shown = [str(replace(warning, line=None)) for warning in model.warnings[:_WARNINGS_SHOWN]]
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
    model, node = visit.model, _selected(visit)
    curves = curves_for(visit, curve_axis(visit, [visit.scenario]), node)
    figure = curve_figure(visit, curves, f"{visit.key} {node}")
    return chart("reliability", f"{model.label(node)} {along(curves)}", figure) | states_chart(visit, curves)


def _is_long_run_quick(visit: Visit) -> bool:
    """Whether the long run can follow a drag. With tests it is an average of its own, which is too slow."""
    return not visit.model.has_tests(visit.model.top)


_PICTURE = Pictured(chosen_marks)
PAGE = Page(
    "",
    "How reliable?",
    10,
    layout,
    controls=(DOUBTS, changes_panel(), Panel(("node-controls",), _node_controls, _selected)),
    results=(
        ANSWER,
        *_PICTURE.panels,
        AXIS,
        Panel(("reliability", "states"), _charts),
        HEADLINE,
        Panel(("availability",), lambda visit: {"availability": Html(outage_tables(visit))}, of_the_system),
        Panel(("averages",), lambda visit: {"averages": Html(average_table(visit))}, of_the_system, _is_long_run_quick),
        FIRST_OUTAGE,
    ),
    report=(
        Section("The system", _PICTURE.in_report, can_estimate=True),
        Section(
            "Availability and downtime", lambda visit: [*average_table(visit), *outage_tables(visit)], can_estimate=True
        ),
        Section("The first outage", first_outage_in_report, can_estimate=True),
    ),
    can_estimate=True,
)
