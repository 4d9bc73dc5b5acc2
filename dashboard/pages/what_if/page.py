"""The What if page's controls, layout and panels."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.evaluate.headline import chance_texts, measure_title
from dashboard.figures.reliability import reliability_figure
from dashboard.figures.states import states_figure
from dashboard.figures.style import PIN_COLOURS, message_figure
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
    headline_layout,
    is_log,
    is_log_for_states,
    states_chart,
)
from dashboard.pages.what_if import answer
from dashboard.visit import Visit, answers
from dashboard.visit.address import MOST_PINS, PIN_NAMES, read_scenario
from dashboard.visit.messages import Chart, Html, Outline, Updates
from dashboard.widgets import scenario_controls as sliders
from dashboard.widgets.changes import describe_changes
from dashboard.widgets.marks import structure_of
from dashboard.widgets.outline import tree_data
from dashboard.widgets.parts import action, card, chart, chart_card, search_box, section, table, two_columns
from engine.surface import Result, UgfbnError


def layout(visit: Visit) -> Component:
    model = visit.model
    whole = [
        *sliders.system_controls(model),
        html.Div(id="demand-control"),
        sliders.target_control(model),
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


def _pin_table(visit: Visit) -> Component | None:
    if not visit.pins:
        return None
    unchanged = answers.unchanged_result(visit)
    rows = [html.Tr([html.Th("–"), html.Td("The unchanged model"), *_pin_cells(visit, unchanged), html.Td()])]
    for at, settings in enumerate(visit.pins):
        result = answers.result_for(visit, read_scenario(settings, visit.model))
        text = "; ".join(describe_changes(visit.model, settings).values()) or "Nothing changed"
        name = html.Th(PIN_NAMES[at], className="pin-name", style={"borderColor": PIN_COLOURS[at]})
        restore = action(text, "restorePin", at, "link-button wraps", title="Set the sliders to this scenario")
        remove = action("✕", "unpin", at, "icon-button", f"Remove pin {PIN_NAMES[at]}")
        rows.append(html.Tr([name, html.Td(restore), *_pin_cells(visit, result), html.Td(remove)]))
    titles = ["Hours"] * visit.model.depends_on_time(visit.model.top) + [unchanged.measure.capitalize(), "Failure"]
    headings = [html.Th("Pin"), html.Th("Changes"), *(html.Th(title, className="number") for title in titles)]
    return html.Table([html.Thead(html.Tr([*headings, html.Td()])), html.Tbody(rows)])


def _pin_cells(visit: Visit, result: Result) -> list[Component]:
    """Return a pinned scenario's figures. They are at its own lifetime, which need not be the slider's."""
    lifetime = [wording.number(result.times[0], 5)] * visit.model.depends_on_time(visit.model.top)
    return [html.Td(text, className="number") for text in [*lifetime, *chance_texts(result)]]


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
    figure = reliability_figure(curves, visit.set_target, log, visit.key, pins)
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
        Drawing("reliability", Chart(reliability_figure(curves, visit.set_target, log, "", pins))),
        html.H3(f"State probabilities {along(curves)}"),
        Drawing("states", Chart(states_figure(curves, curves.unchanged.levels, is_log_for_states(visit), ""))),
    ]


def _scenarios_in_report(visit: Visit) -> list[Any]:
    model = visit.model
    listed = [("Unchanged", {}), *([("Scenario", visit.settings)] if visit.is_changed else [])]
    listed += [(f"Pin {name}", pin) for name, pin in zip(PIN_NAMES, visit.pins, strict=False)]
    scenarios = [
        (name, "; ".join(describe_changes(model, each).values()) or "None", read_scenario(each, model))
        for name, each in listed
    ]
    scenarios += [
        (name, "A named design", replace(visit.unchanged, counts=counts))
        for name, counts in model.header.designs.items()
    ]
    rows = [[name, changes, *chance_texts(answers.result_for(visit, each))] for name, changes, each in scenarios]
    return [table(["Scenario", "Changes", answers.unchanged_result(visit).measure.capitalize(), "Failure"], rows, 2)]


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
        Panel(("pins",), lambda visit: {"pins": Html(_pin_table(visit))}, lambda visit: visit.pins),
    ),
    report=(
        Section("How the answer moves", _curves_in_report, can_estimate=True),
        Section("The scenarios compared", _scenarios_in_report, can_estimate=True),
    ),
    can_estimate=True,
)
