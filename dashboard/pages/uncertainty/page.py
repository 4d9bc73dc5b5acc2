"""The Uncertainty page's controls, layout and panels."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.evaluate.headline import measure_title
from dashboard.analyses.uncertainty import text
from dashboard.frame.page import Drawing, Page, Panel, Section
from dashboard.frame.scenario import (
    AXIS,
    DOUBTS,
    along,
    assumed_sections,
    changes_panel,
    headline_layout,
    is_log,
    mission_section,
)
from dashboard.pages.uncertainty import answer
from dashboard.pages.uncertainty.figures import band_figure, drivers_figure
from dashboard.slider import Scale
from dashboard.visit import Visit, answers
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.control import control
from dashboard.widgets.headline import figure_card
from dashboard.widgets.parts import assumed_list, chart, chart_card, rows_table, section, two_columns
from dashboard.widgets.scenario_controls import target_control
from engine.surface import (
    Uncertainty,
)


def layout(visit: Visit) -> Component:
    model = visit.model
    default = answer.starting_error_factor(model)
    meaning = "For each rate with no uncertainty in the model: at 3, it is 90% sure to be within 3 times its median."
    spread = control(Scale("error_factor", "log", 1, 30, default, 1, 1000), "Assumed error factor", "×", meaning)
    how = "Give each rate its own under Model, then Uncertainty: an error factor, or the failures seen so far."
    controls = [
        section("How well the rates are known", spread, html.Div(id="assumed"), html.P(how, className="note row")),
        mission_section(visit, target_control(model, visit.measure)),
        *assumed_sections(visit),
    ]
    note = html.P("A rank correlation near 1 means that this rate alone decides the answer.", className="note")
    cards = html.Div([chart_card("band"), chart_card("drivers", "", note)], className="chart-grid tall dims")
    return two_columns(controls, [*headline_layout(), cards])


def _cards(visit: Visit, result: Uncertainty) -> list[Component]:
    written = answers.scenario_result(visit)
    good, bad = result.reliability[-1], result.unreliability[-1][::-1]
    exact = wording.chance(written.reliability[0], written.unreliability[0], 4)
    chance = float(result.target_chance[-1]) if result.target_chance is not None else 0.0
    shown = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"≈ {chance:.0%}"
    drawn, middle = f"estimate from {result.draws:,} draws", len(good) // 2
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
            "Median", "As likely to be better as worse.", f"≈ {wording.chance(good[middle], bad[middle])}", drawn
        )
        if not visit.has_target
        else figure_card(
            f"Chance of reaching {wording.chance(visit.target, digits=2)}",
            "The share of the draws that meet the target. Below it is the 95% interval of that share.",
            shown,
            f"estimate: {text.target_range(result)}",
        ),
    ]


def _assumed_factor(visit: Visit) -> dict[str, str]:
    factor = visit.settings.get("error_factor")
    return {"error_factor": f"Assumed error factor {factor[:20]}"} if factor else {}


def _spread(visit: Visit) -> Updates:
    spread, log = answer.spread(visit), is_log(visit)
    result, curves = spread.result, spread.curves
    title = f"{measure_title(curves.scenario, log)} {along(curves)}, with its estimated band"
    return {
        "answer": Html(text.uncertainty_sentence(visit.model, result)),
        "headline": Html(_cards(visit, result)),
        "assumed": Html(assumed_list([result.assumed], "assumed row") if result.assumed else None),
        **chart("band", title, band_figure(visit, spread, log)),
        **chart("drivers", "Which rates drive the spread", drivers_figure(visit, result)),
    }


def _in_report(visit: Visit) -> list[Any]:
    spread = answer.spread(visit)
    result = spread.result
    target = text.target_sentence(result) if visit.has_target else ""
    return [
        html.P(f"{text.uncertainty_sentence(visit.model, result)} {target}"),
        assumed_list([result.assumed]) if result.assumed else None,
        Drawing("band", Chart(band_figure(visit, spread, is_log(visit)))),
        rows_table(text.driver_rows(visit.model, result)[:6]),
        html.P(f"Estimated from {result.draws:,} draws of the rates, with the seed {result.seed}.", className="note"),
    ]


PAGE = Page(
    "uncertainty",
    "How sure are we?",
    50,
    layout,
    controls=(
        DOUBTS,
        changes_panel(_assumed_factor),
    ),
    # Once the slider rests, it is worked out again from more draws.
    results=(AXIS, Panel(("answer", "headline", "band", "drivers"), _spread, lambda visit: (visit.query, visit.held))),
    report=(Section("How sure we are", _in_report),),
)
