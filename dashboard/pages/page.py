"""What a page is, and the parts that the pages about a scenario share."""

from collections.abc import Callable
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from dashboard.answers import Curves, Figures, figures_for, for_node, unchanged_figures
from dashboard.figures.states import exceedance_figure, has_many_levels, states_figure
from dashboard.view import View
from dashboard.widgets.changes import change_chips
from dashboard.widgets.headline import answer_sentence, headline_cards
from dashboard.widgets.parts import Updates, assumed_list, chart, section
from dashboard.widgets.scenario_controls import axis_switch, rate_control, time_controls
from engine.surface import Result, evaluate


@dataclass(frozen=True)
class Page:
    """`controls` must not fail on a bad scenario: it holds the means to mend one. `results` may."""

    path: str
    title: str
    layout: Callable[[View], Component]
    controls: Callable[[View], Updates]
    results: Callable[[View], Updates]
    # Whether the same frame serves the next model too, as it must where each edit makes one.
    outlives_model: bool = False
    # Whether Monte Carlo can answer its question.
    can_estimate: bool = False


def mission_section(view: View, *more: Component) -> Component:
    return section("Mission", *time_controls(view.model), rate_control(), *more)


def assumed_sections(view: View) -> list[Component]:
    assumed = view.model.header.assumptions
    return [section("Assumed data", assumed_list(assumed))] if assumed else []


def headline_layout(*tools: Component) -> list[Component]:
    return [
        html.Div(id="headline", className="headline dims"),
        html.Div(
            [html.Div(id="changes"), html.Div([*tools, html.Span(id="axis")], className="tools")],
            className="bar",
        ),
    ]


def changes_update(view: View) -> Updates:
    return {"changes": {"children": change_chips(view)}} if view.needs("changes", view.query) else {}


def headline_update(view: View) -> tuple[Updates, Figures, bool]:
    """Also the scenario's figures, and whether charts take a log axis."""
    unchanged = unchanged_figures(view)
    now = figures_for(view, view.scenario) if view.is_changed else unchanged
    updates: Updates = {
        "answer": {"children": answer_sentence(view.model, now.result)},
        "headline": {
            "children": headline_cards(now, unchanged if view.is_changed else None, view.target, view.has_target)
        },
    }
    return updates, now, axis_update(view, updates, unchanged.result)


def axis_update(view: View, updates: Updates, unchanged: Result) -> bool:
    """Adds the axis switch to `updates`, and returns whether charts take a log axis."""
    # Chosen on the unchanged model, so that the axis does not flip during a drag.
    log = view.settings.get("axis", "log" if 0 < unchanged.unreliability[0] < 1e-4 else "") == "log"
    if view.needs("axis", log):
        updates["axis"] = {"children": axis_switch(log)}
    return log


def along(curves: Curves) -> str:
    return "over time" if curves.scenario.swept == "time" else "against λ"


def states_chart(view: View, curves: Curves, log: bool) -> Updates:
    node = curves.scenario.node
    subject = f"{view.key} {node}"
    if not has_many_levels(curves):
        return chart(
            "states",
            f"State probabilities {along(curves)}",
            states_figure(curves, curves.unchanged.levels, log, subject),
        )
    now = evaluate(view.model, scenario=for_node(view, view.scenario, node), node=node, **view.method)
    before = evaluate(view.model, scenario=view.unchanged, node=node, **view.method) if view.is_changed else None
    title = "Chance of falling below each level" if log else "Chance of reaching each level"
    return chart("states", title, exceedance_figure(now, before, log, subject))
