"""The What if page's controls, layout and panels."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.evaluate.headline import measure_title
from dashboard.figures.states import states_figure
from dashboard.figures.style import message_figure
from dashboard.frame.outages import FIRST_OUTAGE, average_table, first_outage_cards, outage_tables
from dashboard.frame.page import Drawing, Page, Panel, Section, of_the_system
from dashboard.frame.scenario import (
    ANSWER,
    AXIS,
    DOUBTS,
    HEADLINE,
    along,
    assumed_sections,
    changes_panel,
    curve_figure,
    headline_layout,
    is_log,
    is_log_for_states,
    states_chart,
)
from dashboard.pages.what_if import answer
from dashboard.pages.what_if.comparison import pin_table, scenarios_in_report
from dashboard.visit import Visit, answers
from dashboard.visit.address import MOST_PINS
from dashboard.visit.messages import Chart, Html, Outline, Updates
from dashboard.widgets import scenario_controls as sliders
from dashboard.widgets.marks import structure_of
from dashboard.widgets.outline import tree_data
from dashboard.widgets.parts import action, card, chart, chart_card, search_box, section, two_columns
from engine.surface import UgfbnError


def layout(visit: Visit) -> Component:
    model = visit.model
    whole = [
        *sliders.system_controls(model),
        html.Div(id="demand-control"),
        sliders.target_control(model, visit.measure),
    ]
    controls = [
        section("Whole system", *whole),
        section("One part", search_box(), html.Div(id="tree", className="tree"), html.Div(id="node-controls")),
    ]
    if model.header.designs:
        controls.append(section("Named designs", *sliders.design_buttons(model)))
    outages = first_outage_cards(visit)
    if model.has_repair(model.top):
        outages.insert(0, card("Outages and downtime", "availability", kind="" if outages else "whole-row"))
    grid = html.Div(
        [
            *outages,
            chart_card("reliability"),
            chart_card("states"),
            chart_card("counts"),
            card("Pinned scenarios", "pins"),
        ],
        className="chart-grid dims",
    )
    above = headline_layout(html.Span(id="pin-button"), action("Copy link", "copyLink"))
    return two_columns([*controls, *assumed_sections(visit)], [*above, grid])


def _demand_control(visit: Visit) -> Updates:
    return {"demand-control": Html(sliders.demand_controls(visit))}


def _tree(visit: Visit) -> Updates:
    # A search solves nothing, so it works while the model is still being compiled.
    node = visit.node or visit.model.top if visit.search else answer.selected(visit)
    return {"tree": Outline(tree_data(visit, node))}


def _node_controls(visit: Visit) -> Updates:
    model, node = visit.model, answer.selected(visit)
    shown = sliders.node_controls(model, node)
    if node in model.components and structure_of(model).parents.get(node, model.top) != model.top:
        shown += sliders.node_controls(model, structure_of(model).parents[node])
    elif answer.countable(visit, node) != node:
        shown += sliders.node_controls(model, answer.countable(visit, node))
    return {"node-controls": Html(shown)}


def _pin_button(visit: Visit) -> Updates:
    is_full = len(visit.pins) >= MOST_PINS
    tip = "Up to four stay on the chart, to compare."
    text = "Four pinned: remove one first" if is_full else "Pin this scenario"
    return {"pin-button": Html(action(text, "pin", MOST_PINS, "button primary", disabled=is_full, title=tip))}


def _charts(visit: Visit) -> Updates:
    (curves, pins), log = answer.curves_with_pins(visit), is_log(visit)
    figure = curve_figure(visit, curves, visit.key, pins)
    title = f"{measure_title(curves.scenario, log)} {along(curves)}"
    return chart("reliability", title, figure) | states_chart(visit, curves)


def _outages(visit: Visit) -> Updates:
    if not visit.model.has_repair(visit.model.top):
        return {}
    found = answers.mission_averages(visit)
    # With no outages to share out among the parts, the card would be empty.
    instead = average_table(visit) if found and not (found.mission and found.mission.failures_per_year) else []
    return {"availability": Html([*instead, *outage_tables(visit)])}


def _counts_chart(visit: Visit) -> Updates:
    name, levels = answer.countable(visit, answer.selected(visit)), answers.unchanged_result(visit).levels
    label = visit.model.label(name)
    x_title = f"Copies of {label}" if name in visit.model.components else f"Components in {label}"
    try:
        figure = states_figure(answer.count_curves(visit, name), levels, is_log_for_states(visit), visit.key, x_title)
    except UgfbnError as error:
        figure = message_figure(f"Other counts cannot be drawn. {error}")
    return chart("counts", "State probabilities against count", figure)


def _curves_in_report(visit: Visit) -> list[Any]:
    (curves, pins), log = answer.curves_with_pins(visit), is_log(visit)
    return [
        html.H3(f"{measure_title(curves.scenario, log)} {along(curves)}"),
        Drawing("reliability", Chart(curve_figure(visit, curves, "", pins))),
        html.H3(f"State probabilities {along(curves)}"),
        Drawing("states", Chart(states_figure(curves, curves.unchanged.levels, is_log_for_states(visit), ""))),
    ]


PAGE = Page(
    "what-if",
    "What if?",
    20,
    layout,
    controls=(
        DOUBTS,
        changes_panel(),
        Panel(("pin-button",), _pin_button, lambda visit: len(visit.pins)),
        Panel(("demand-control",), _demand_control, lambda _: None),
        Panel(("tree",), _tree, lambda visit: (visit.node, visit.search)),
        Panel(("node-controls",), _node_controls, lambda visit: visit.node),
    ),
    results=(
        ANSWER,
        AXIS,
        Panel(("reliability", "states"), _charts),
        HEADLINE,
        Panel(("availability",), _outages, of_the_system),
        Panel(("counts",), _counts_chart),
        FIRST_OUTAGE,
        Panel(("pins",), lambda visit: {"pins": Html(pin_table(visit))}, lambda visit: (visit.pins, visit.set_target)),
    ),
    report=(
        Section("How the answer moves", _curves_in_report, can_estimate=True),
        Section("The scenarios compared", scenarios_in_report, can_estimate=True),
    ),
    can_estimate=True,
)
