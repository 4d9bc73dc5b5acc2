"""What if: how do the answers move when rates, lifetime, counts or the demand change?"""

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard import answers, wording
from dashboard.figures.reliability import measure_title, reliability_figure
from dashboard.figures.states import states_figure
from dashboard.figures.style import PIN_COLOURS, message_figure
from dashboard.pages.page import (
    Page,
    along,
    assumed_sections,
    changes_update,
    headline_layout,
    headline_update,
    states_chart,
)
from dashboard.view import MOST_PINS, PIN_NAMES, View, read_scenario
from dashboard.widgets import scenario_controls as sliders
from dashboard.widgets.changes import describe_changes
from dashboard.widgets.headline import chance_texts
from dashboard.widgets.outline import parents, tree_data
from dashboard.widgets.parts import Updates, action, chart, chart_card, search_box, section, two_columns
from engine.surface import Result, UgfbnError, evaluate

_RANKED_LEVELS = 4


def layout(view: View) -> Component:
    model = view.model
    whole = [
        *sliders.time_controls(model),
        sliders.rate_control(),
        *sliders.demand_controls(view),
        sliders.target_control(model),
    ]
    controls = [
        section("Whole system", *whole),
        section("One part", search_box(), html.Div(id="tree", className="tree"), html.Div(id="node-controls")),
    ]
    if model.header.designs:
        controls.append(section("Named designs", *sliders.design_buttons(model)))
    pins = html.Section(
        [
            html.Header([html.H2("Pinned scenarios"), html.Span(id="pin-button")]),
            html.Div(id="pins", className="scrolls"),
        ],
        className="card",
    )
    grid = html.Div(
        [chart_card("reliability"), chart_card("states"), chart_card("counts"), pins],
        className="chart-grid dims",
    )
    return two_columns([*controls, *assumed_sections(view)], [*headline_layout(action("Copy link", "copyLink")), grid])


def _countable(view: View, name: str) -> str:
    """The node itself if it has a count, else the nearest below it that has, by way of the weakest inputs."""
    steps = 0
    while not answers.has_count(view.model, name):
        # Each ranking is a plan of its own, which a very deep model cannot afford at every level.
        name = (answers.weakest_inputs(view, name) if steps < _RANKED_LEVELS else view.model.inputs(name))[0]
        steps += 1
    return name


def _selected(view: View) -> str:
    return view.node or _countable(view, view.model.top)


def controls(view: View) -> Updates:
    model, node = view.model, _selected(view)
    updates = changes_update(view)
    if view.needs("tree", (node, view.search)):
        updates["tree"] = {"outline": tree_data(view, node)}
    if view.needs("node", node):
        shown = sliders.node_controls(model, node)
        if node in model.components and parents(model).get(node, model.top) != model.top:
            shown += sliders.node_controls(model, parents(model)[node])
        elif _countable(view, node) != node:
            shown += sliders.node_controls(model, _countable(view, node))
        updates["node-controls"] = {"children": shown}
    if view.needs("pin-button", len(view.pins)):
        is_full = len(view.pins) >= MOST_PINS
        text = "Four pinned: remove one first" if is_full else "Pin this scenario"
        updates["pin-button"] = {"children": action(text, "pin", MOST_PINS, "button primary", disabled=is_full)}
    return updates


def results(view: View) -> Updates:
    model = view.model
    updates, now, log = headline_update(view)
    pinned = [read_scenario(settings, model) for settings in view.pins]
    axis = answers.curve_axis(view, [view.scenario, *pinned])
    curves = answers.curves_for(view, axis, model.top)
    pins = [
        (f"Pin {name}", answers.curve_for(view, pin, axis, model.top))
        for name, pin in zip(PIN_NAMES, pinned, strict=False)
    ]
    figure = reliability_figure(curves, view.target, log, view.key, pins)
    updates |= chart("reliability", f"{measure_title(now.result, log)} {along(curves)}", figure)
    updates |= states_chart(view, curves, log) | _counts_chart(view, curves.unchanged.levels, log)
    if view.needs("pins", (view.pins, view.is_estimate)):
        updates["pins"] = {"children": _pin_table(view)}
    return updates


def _counts_chart(view: View, written_levels: np.ndarray, log: bool) -> Updates:
    name = _countable(view, _selected(view))
    label = view.model.label(name)
    x_title = f"Copies of {label}" if name in view.model.components else f"Components in {label}"
    try:
        figure = states_figure(answers.count_curves(view, name), written_levels, log, view.key, x_title)
    except UgfbnError as error:
        figure = message_figure(f"Other counts cannot be drawn. {error}")
    return chart("counts", "State probabilities against count", figure)


def _pin_table(view: View) -> Component:
    if not view.pins:
        return html.P(
            "Move some sliders, then pin the scenario. Up to four stay on the chart, to compare.",
            className="note",
        )
    unchanged = answers.unchanged_figures(view).result
    rows = [html.Tr([html.Th("–"), html.Td("The unchanged model"), *_pin_cells(view, unchanged), html.Td()])]
    for at, settings in enumerate(view.pins):
        result = evaluate(view.model, scenario=read_scenario(settings, view.model), **view.method)
        text = "; ".join(describe_changes(view.model, settings).values()) or "Nothing changed"
        name = html.Th(PIN_NAMES[at], className="pin-name", style={"borderColor": PIN_COLOURS[at]})
        restore = action(text, "restorePin", at, "link-button wraps", title="Set the sliders to this scenario")
        remove = action("✕", "unpin", at, "icon-button", f"Remove pin {PIN_NAMES[at]}")
        rows.append(html.Tr([name, html.Td(restore), *_pin_cells(view, result), html.Td(remove)]))
    titles = ["Hours"] * view.model.depends_on_time(view.model.top) + [unchanged.measure.capitalize(), "Failure"]
    headings = [html.Th("Pin"), html.Th("Changes"), *(html.Th(title, className="number") for title in titles)]
    return html.Table([html.Thead(html.Tr([*headings, html.Td()])), html.Tbody(rows)])


def _pin_cells(view: View, result: Result) -> list[Component]:
    """Each row is at its own lifetime, which need not be the slider's."""
    lifetime = [wording.number(result.times[0], 5)] * view.model.depends_on_time(view.model.top)
    return [html.Td(text, className="number") for text in [*lifetime, *chance_texts(result)]]


PAGE = Page("what-if", "What if?", layout, controls, results, can_estimate=True)
