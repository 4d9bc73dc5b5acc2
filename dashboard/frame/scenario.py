"""The parts that the pages about a scenario share."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.availability.headline import outage_figures
from dashboard.analyses.availability.text import outage_sentence
from dashboard.analyses.evaluate.headline import answer_sentence, key_figures, level_key_figure, reliability_key_figure
from dashboard.figures.states import exceedance_figure, has_many_levels, states_figure
from dashboard.frame.page import Panel, of_the_system
from dashboard.parameters import is_scenario_key
from dashboard.visit import Visit
from dashboard.visit.answers import (
    Curves,
    figures_for,
    mission_averages,
    result_for,
    scenario_result,
    unchanged_averages,
    unchanged_figures,
    unchanged_result,
    with_rates_halved_and_doubled,
)
from dashboard.visit.messages import Html, Updates
from dashboard.widgets.changes import change_chips
from dashboard.widgets.headline import figure_cards
from dashboard.widgets.parts import action, assumed_list, chart, doubt_list, section
from dashboard.widgets.scenario_controls import axis_switch, system_controls
from engine.surface import Availability, UgfbnError, review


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


def changes_panel(more: Callable[[Visit], Mapping[str, str]] = lambda _: {}) -> Panel:
    """Return the panel of chips. `more` gives a page's own changes, by key."""
    return Panel(("changes",), lambda visit: {"changes": Html(change_chips(visit, more(visit)))})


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


def _repaired(visit: Visit) -> Availability | None:
    """Return a repaired system's averages, which say more than its state at the end of the mission."""
    return mission_averages(visit) if visit.model.has_repair(visit.model.top) and visit.scenario.time else None


def headline(visit: Visit) -> list[Component]:
    """Return the cards with the scenario's key figures."""
    averages = _repaired(visit)
    if averages and averages.mission:
        old_averages = unchanged_averages(visit) if visit.is_changed else None
        figures = outage_figures(visit.model, averages, averages.mission, old_averages)
        result, old = scenario_result(visit), unchanged_result(visit) if visit.is_changed else None
        figures += [reliability_key_figure(result, old, visit.set_target), level_key_figure(result, old)]
        return figure_cards(figures[:5])
    unchanged = unchanged_figures(visit)
    now = figures_for(visit, visit.scenario) if visit.is_changed else unchanged
    before = unchanged if visit.is_changed else None
    return figure_cards(key_figures(now, before, visit.set_target, lambda: with_rates_halved_and_doubled(visit)))


def sentence(visit: Visit) -> str:
    if (found := _repaired(visit)) and found.mission:
        return outage_sentence(found, found.mission)
    return answer_sentence(visit.model, scenario_result(visit))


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
        time = visit.scenario.time
    except UgfbnError:
        time = None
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
        for each in review(visit.model, time)
    ]
    return doubt_list([*visit.model.doubts, *found])


DOUBTS = Panel(("doubts",), lambda visit: {"doubts": Html(doubts(visit))}, lambda visit: visit.settings.get("time"))
