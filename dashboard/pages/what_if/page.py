"""The What if page's controls, layout and panels."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.evaluate.headline import measure_title
from dashboard.figures.states import states_figure
from dashboard.figures.style import Figure, message_figure
from dashboard.frame.headline import is_of_the_last_moment
from dashboard.frame.outages import FIRST_OUTAGE, average_table, first_outage_cards, outage_tables, safety_offer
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
from dashboard.pages.what_if import answer, figures
from dashboard.pages.what_if.comparison import pin_table, scenarios_in_report
from dashboard.visit import Visit, answers
from dashboard.visit.address import MOST_PINS
from dashboard.visit.answers import Curves
from dashboard.visit.messages import Chart, Html, Outline, Updates
from dashboard.widgets import scenario_controls as sliders
from dashboard.widgets.marks import structure_of
from dashboard.widgets.outline import tree_data
from dashboard.widgets.parts import action, card, chart, chart_card, search_box, section, two_columns
from engine.surface import LimitError, UgfbnError, Unsupported


def layout(visit: Visit) -> Component:
    model = visit.model
    whole = [
        *sliders.system_controls(model),
        html.Div(id="demand-control"),
        sliders.target_control(model, visit.measure),
    ]
    controls = [
        section("Whole system", *whole),
        *safety_offer(visit),
        section("One part", search_box(), html.Div(id="tree", className="tree"), html.Div(id="node-controls")),
    ]
    if model.header.designs:
        controls.append(section("Named designs", *sliders.design_buttons(model)))
    outages = first_outage_cards(visit)
    if model.has_repair(model.top):
        outages.insert(0, card("Outages and downtime", "availability", kind="" if outages else "whole-row"))
    charts, pins = [chart_card("states"), chart_card("counts")], card("Pinned scenarios", "pins")
    # With more than four cards, the measure's chart and its pins are the two that stay in view.
    rest = [pins, *outages, *charts] if outages else [*charts, pins]
    grid = html.Div([chart_card("reliability"), *rest], className="chart-grid dims")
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


def _main_chart(visit: Visit, subject: str) -> tuple[str, Figure, Curves]:
    """Return the title and chart that compare the scenario with the pins, and the scenario's curves over time."""
    measure, log = visit.measure, is_log(visit)
    if measure.is_mean and not visit.is_estimate and visit.model.depends_on_time(visit.model.top):
        curves = answers.curves_for(visit, answers.curve_axis(visit, [visit.scenario]), visit.model.top)
        try:
            figure = figures.by_lifetime_figure(measure, answer.running_losses(visit), visit.set_target, log, subject)
        except (LimitError, Unsupported) as error:
            figure = message_figure(str(error))
        return f"{figures.measure_title(measure, log)} against lifetime", figure, curves
    curves, pins = answer.curves_with_pins(visit)
    return f"{measure_title(curves.scenario, log)} {along(curves)}", curve_figure(visit, curves, subject, pins), curves


def _charts(visit: Visit) -> Updates:
    title, figure, curves = _main_chart(visit, visit.key)
    return chart("reliability", title, figure) | states_chart(visit, curves)


def _outages(visit: Visit) -> Updates:
    if not visit.model.has_repair(visit.model.top):
        return {}
    found = answers.mission_averages(visit)
    # With no outages to share out among the parts, the card would be empty.
    instead = average_table(visit) if found and not (found.mission and found.mission.failures_per_year) else []
    return {"availability": Html([*instead, *outage_tables(visit)])}


def _counts_by_state(visit: Visit) -> bool:
    """Whether the chart of counts shows the states at the scenario's time, which is quick, or else the measure."""
    return visit.is_estimate or is_of_the_last_moment(visit)


def _counts_chart(visit: Visit) -> Updates:
    name, levels = answer.countable(visit, answer.selected(visit)), answers.unchanged_result(visit).levels
    label, measure, log = visit.model.label(name), visit.measure, is_log(visit)
    x_title = f"Copies of {label}" if name in visit.model.components else f"Components in {label}"
    try:
        if _counts_by_state(visit):
            curves = answer.count_curves(visit, name)
            figure = states_figure(curves, levels, is_log_for_states(visit), visit.key, x_title)
        else:
            figure = figures.by_count_figure(measure, answer.count_values(visit, name), x_title, visit.set_target, log)
    except UgfbnError as error:
        figure = message_figure(f"Other counts cannot be drawn. {error}")
    shown = "State probabilities" if _counts_by_state(visit) else figures.measure_title(measure, log)
    return chart("counts", f"{shown} against count", figure)


def _curves_in_report(visit: Visit) -> list[Any]:
    title, figure, curves = _main_chart(visit, "")
    return [
        html.H3(title),
        Drawing("reliability", Chart(figure)),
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
        Panel(("counts",), _counts_chart, is_live=_counts_by_state),
        FIRST_OUTAGE,
        Panel(("pins",), lambda visit: {"pins": Html(pin_table(visit))}, lambda visit: (visit.pins, visit.set_target)),
    ),
    report=(
        Section("How the answer moves", _curves_in_report, can_estimate=True),
        Section("The scenarios compared", scenarios_in_report, can_estimate=True),
    ),
    can_estimate=True,
)
