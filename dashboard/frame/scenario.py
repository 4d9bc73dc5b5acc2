"""The parts that the pages about a scenario share."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.figures.reliability import reliability_figure
from dashboard.figures.states import exceedance_figure, has_many_levels, states_figure
from dashboard.figures.style import Figure
from dashboard.frame.headline import headline, is_of_the_last_moment, sentence
from dashboard.frame.page import Panel, of_the_system
from dashboard.parameters import is_scenario_key
from dashboard.visit import Visit
from dashboard.visit.answers import (
    Curves,
    result_for,
    unchanged_result,
)
from dashboard.visit.measured import scenario_value
from dashboard.visit.messages import Html, Updates
from dashboard.widgets.changes import change_chips
from dashboard.widgets.parts import action, assumed_list, chart, doubt_list, section
from dashboard.widgets.scenario_controls import axis_switch, system_controls
from engine.surface import AVAILABILITY, PFD_AVERAGE, Result, UgfbnError, review, review_of_averages


def mission_section(visit: Visit, *more: Component) -> Component:
    return section("Mission", *system_controls(visit.model), *more)


def assumed_sections(visit: Visit) -> list[Component]:
    assumed = wording.assumed(visit.model)
    return [section("Assumed data", assumed_list(assumed))] if assumed else []


def headline_layout(*tools: Component) -> list[Component]:
    return [
        html.Div(id="headline", className="headline dims"),
        html.Div(
            [html.Div(id="changes"), html.Div([*tools, html.Span(id="axis")], className="tools")],
            className="bar",
        ),
    ]


def along(curves: Curves) -> str:
    return "over time" if curves.scenario.swept == "time" else "against λ"


def curve_figure(visit: Visit, curves: Curves, subject: str, pins: Sequence[tuple[str, Result]] = ()) -> Figure:
    """Draw a node's chance of meeting its demand. The target is drawn only where the measure is that, or its mean."""
    is_judged = curves.scenario.node == visit.model.top
    is_mean = is_judged and visit.measure in (AVAILABILITY, PFD_AVERAGE) and not visit.is_estimate
    target = visit.set_target if is_mean or (is_judged and is_of_the_last_moment(visit)) else None
    mean = scenario_value(visit) if is_mean else None
    return reliability_figure(curves, target, is_log(visit), subject, pins, mean=mean)


def states_chart(visit: Visit, curves: Curves) -> Updates:
    node, log = curves.scenario.node, is_log(visit)
    subject = f"{visit.key} {node}"
    if not has_many_levels(curves):
        return chart(
            "states",
            f"State probabilities {along(curves)}",
            states_figure(curves, curves.unchanged.levels, is_log_for_states(visit), subject),
        )
    now = result_for(visit, visit.scenario, node)
    before = result_for(visit, visit.unchanged, node) if visit.is_changed else None
    title = "Chance of falling below each level" if log else "Chance of reaching each level"
    return chart("states", title, exceedance_figure(now, before, log, subject))


def changes_panel(more: Callable[[Visit], Mapping[str, str]] = lambda _: {}, can_adopt: bool = True) -> Panel:
    """Return the panel of chips. `more` gives a page's own changes, by key."""
    return Panel(("changes",), lambda visit: {"changes": Html(change_chips(visit, more(visit), can_adopt))})


def is_log(visit: Visit) -> bool:
    """Whether charts take a log axis. Chosen on the unchanged model, so that it does not flip during a drag."""
    if "axis" in visit.settings:
        return visit.settings["axis"] == "log"
    return bool(0 < unchanged_result(visit).unreliability[0] < 1e-4)


def is_log_for_states(visit: Visit) -> bool:
    """Whether the chart of states takes a log axis: on a linear one, all but the likeliest might lie flat on 0."""
    if "axis" in visit.settings or visit.is_estimate:
        return is_log(visit)
    return bool(0.8 < unchanged_result(visit).probabilities[0].max() < 1) or is_log(visit)


ANSWER = Panel(("answer",), lambda visit: {"answer": Html(sentence(visit))}, of_the_system)
HEADLINE = Panel(("headline",), lambda visit: {"headline": Html(headline(visit))}, of_the_system)
AXIS = Panel(
    ("axis",), lambda visit: {"axis": Html(axis_switch(is_log(visit)))}, lambda visit: visit.settings.get("axis")
)


def scenario_settings(visit: Visit) -> object:
    """The version of a panel that depends on the scenario alone."""
    return [(key, value) for key, value in visit.settings.items() if is_scenario_key(key)]


def doubts(visit: Visit, with_buttons: bool = True) -> Component | None:
    """List what was in doubt in reading the model, and what its review finds."""
    try:
        # Only a figure for one moment is flattered by a test just before it.
        findings = review(visit.model, visit.scenario.time) if visit.is_estimate else review_of_averages(visit.model)
    except UgfbnError:
        findings = review_of_averages(visit.model)
    found: list[Any] = [
        [
            str(each),
            action(
                "Fix it",
                "fix",
                {"at": each.edit.path, "text": json.dumps(each.edit.value)},
                label=f"Fix it: {each.fix}",
            ),
        ]
        if each.edit and with_buttons
        else str(each)
        for each in findings
    ]
    return doubt_list([*visit.model.doubts, *found])


DOUBTS = Panel(("doubts",), lambda visit: {"doubts": Html(doubts(visit))}, lambda visit: visit.settings.get("time"))
