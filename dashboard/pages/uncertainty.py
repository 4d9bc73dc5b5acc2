"""How sure are we?"""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard import answers, question_text, wording
from dashboard.answers import Curves
from dashboard.figures.rankings import MOST_BARS, Bars, band, bar_figure
from dashboard.figures.reliability import measure_title, reliability_figure
from dashboard.figures.style import Figure, message_figure
from dashboard.pages.page import Page, along, assumed_sections, axis_update, headline_layout, mission_section
from dashboard.view import View, read_number
from dashboard.widgets.changes import change_chips
from dashboard.widgets.control import Scale, control
from dashboard.widgets.headline import figure_card
from dashboard.widgets.parts import Updates, assumed_list, chart, chart_card, section, two_columns
from dashboard.widgets.scenario_controls import target_control
from engine.surface import (
    ASSUMED_ERROR_FACTOR,
    DEFAULT_DRAWS,
    LEAST_DRAWS,
    Scenario,
    Uncertainty,
    affordable_draws,
    carries_uncertainty,
    evaluate,
    uncertainty,
)

_EVERY_NTH_POINT, _POINTS = 8, 15
# About a tenth of a second for a moving slider, and a second for one at rest.
_WORK_WHILE_HELD, _WORK_AT_REST = 4e7, 6e8


def layout(view: View) -> Component:
    model = view.model
    default = 1.0 if carries_uncertainty(model) else ASSUMED_ERROR_FACTOR
    meaning = "For each rate with no uncertainty in the model: at 3, it is 90% sure to be within 3 times its median."
    spread = control(Scale("error_factor", "log", 1, 30, default, 1, 1000), "Assumed error factor", "×", meaning)
    how = "Give each rate its own under Model, then Uncertainty: an error factor, or the failures seen so far."
    controls = [
        section("How well the rates are known", spread, html.Div(id="assumed"), html.P(how, className="note row")),
        mission_section(view, target_control(model)),
        *assumed_sections(view),
    ]
    note = html.P("A rank correlation near 1 means that this rate alone decides the answer.", className="note")
    cards = html.Div([chart_card("band"), chart_card("drivers", "", note)], className="chart-grid tall dims")
    return two_columns(controls, [*headline_layout(), cards])


def controls(view: View) -> Updates:
    factor = view.settings.get("error_factor")
    chips = {"error_factor": f"Assumed error factor {factor[:20]}"} if factor else {}
    return {"changes": {"children": change_chips(view, chips)}} if view.needs("changes", view.query) else {}


def spread_over(view: View, curves: Curves) -> tuple[Uncertainty, np.ndarray, list[Uncertainty]]:
    """The figures where the scenario stands, some of the curve's points, and the figures there."""
    model, values = view.model, curves.scenario.values
    # Closer near the start, where a repaired system settles.
    values = np.union1d(values[::_EVERY_NTH_POINT], [*values[[1, 3, -1]], *values[values == curves.position]])
    draws = affordable_draws(model, _POINTS, _WORK_WHILE_HELD if view.held else _WORK_AT_REST)
    factor = read_number(view.settings, "error_factor") if "error_factor" in view.settings else None
    options: dict[str, Any] = {"draws": min(max(round(draws, -2), LEAST_DRAWS), DEFAULT_DRAWS), "error_factor": factor}

    def solve(scenario: Scenario, times: Any = None) -> Uncertainty:
        return uncertainty(model, times, scenario=scenario, target=view.target, **options)

    if curves.scenario.swept == "time":
        result = solve(view.scenario, [*values, curves.position])
        return result, values, [result]
    return solve(view.scenario), values, [solve(replace(view.scenario, rate_factor=each)) for each in values.tolist()]


def band_figure(view: View, curves: Curves, values: np.ndarray, along_it: list[Uncertainty], log: bool) -> Figure:
    figure = reliability_figure(curves, view.target, log, view.key)
    percentiles = np.concatenate([each.unreliability if log else each.reliability for each in along_it])
    figure["data"][:0] = band(values, percentiles[: len(values)])
    return figure


def drivers_figure(view: View, result: Uncertainty) -> Figure:
    drivers = question_text.clear_drivers(result)[:MOST_BARS]
    if not drivers:
        return message_figure("No one rate stands out from the sampling error.")
    texts = [question_text.driver_range(each) for each in drivers]
    bars = Bars("Rank correlation", [each.correlation for each in drivers], texts)
    labels = [question_text.driver_label(view.model, each) for each in drivers]
    figure = bar_figure(labels, bars, None, "Rank correlation with the risk (95% interval)")
    axis = figure["layout"]["xaxis"]
    axis["range"][1] *= 1.2
    if axis["range"][1] > 1:
        # The room past 1 is for the labels. No correlation lies there.
        axis["tickvals"] = [-1, -0.5, 0, 0.5, 1]
    return figure


def _cards(view: View, result: Uncertainty) -> list[Component]:
    written = evaluate(view.model, scenario=view.scenario)
    good, bad = result.reliability[-1], result.unreliability[-1][::-1]
    exact = wording.chance(written.reliability[0], written.unreliability[0], 4)
    chance = float(result.target_chance[-1]) if result.target_chance is not None else 0.0
    shown = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"≈ {chance:.0%}"
    drawn = f"estimate from {result.draws:,} draws"
    return [
        figure_card("At the written rates", "The figure on the other pages.", exact, f"{written.measure}, exact"),
        figure_card(
            "Pessimistic",
            "The 5th percentile: 1 chance in 20 that it is worse.",
            f"≈ {wording.chance(good[0], bad[0])}",
            drawn,
        ),
        figure_card(
            "Optimistic",
            "The 95th percentile: 1 chance in 20 that it is better.",
            f"≈ {wording.chance(good[-1], bad[-1])}",
            drawn,
        ),
        figure_card(
            f"Chance of reaching {wording.chance(view.target, digits=2)}",
            "The share of the draws that meet the target. Below it is the 95% interval of that share.",
            shown,
            f"estimate: {question_text.target_range(result)}",
        ),
    ]


def results(view: View) -> Updates:
    updates: Updates = {}
    log = axis_update(view, updates, answers.unchanged_figures(view).result)
    curves = answers.curves_for(view, answers.curve_axis(view, [view.scenario]), view.model.top)
    result, values, along_it = spread_over(view, curves)
    # Once the slider rests, it is worked out again from more draws.
    view.wants_poll = view.held
    assumed = assumed_list([result.assumed], "assumed row") if result.assumed else None
    title = f"{measure_title(curves.scenario, log)} {along(curves)}, with its estimated band"
    return updates | {
        "answer": {"children": question_text.uncertainty_sentence(view.model, result)},
        "headline": {"children": _cards(view, result)},
        "assumed": {"children": assumed},
        **chart("band", title, band_figure(view, curves, values, along_it, log)),
        **chart("drivers", "Which rates drive the spread", drivers_figure(view, result)),
    }


PAGE = Page("uncertainty", "How sure are we?", layout, controls, results)
