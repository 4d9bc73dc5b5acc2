"""The Uncertainty page's controls, layout and panels."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.evaluate.headline import measure_title
from dashboard.analyses.uncertainty import text
from dashboard.analyses.uncertainty.headline import spread_figures
from dashboard.figures.style import Figure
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
from dashboard.pages.uncertainty.figures import band_figure, distribution_figure, drivers_figure
from dashboard.slider import Scale
from dashboard.visit import Visit
from dashboard.visit.measured import scenario_value
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.control import control
from dashboard.widgets.headline import figure_cards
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


def _assumed_factor(visit: Visit) -> dict[str, str]:
    factor = visit.settings.get("error_factor")
    return {"error_factor": f"Assumed error factor {factor[:20]}"} if factor else {}


def _sentence(visit: Visit, result: Uncertainty) -> str:
    return f"{text.uncertainty_sentence(visit.model, result)} {text.sil_sentence(result)}".rstrip()


def _cards(visit: Visit, result: Uncertainty) -> list[Component]:
    as_written = answer.at_the_written_rates(visit)
    return figure_cards(spread_figures(result, scenario_value(visit), as_written, visit.set_target))


def _spread(visit: Visit) -> Updates:
    result = answer.spread(visit)
    title = f"Which rates drive the spread of {visit.measure.name}"
    return {
        "answer": Html(_sentence(visit, result)),
        "headline": Html(_cards(visit, result)),
        "assumed": Html(assumed_list([result.assumed], "assumed row") if result.assumed else None),
        **chart("drivers", title, drivers_figure(visit, result)),
    }


def _titled_band(visit: Visit) -> tuple[str, Figure]:
    """Return the band round the curve, or where the measure is not read from that, the measure's distribution."""
    if not answer.has_band(visit):
        figure = distribution_figure(visit, answer.spread(visit), scenario_value(visit))
        return f"The estimated spread of {visit.measure.name}", figure
    band = answer.band(visit)
    subject = f"{measure_title(band.curves.scenario, is_log(visit))} {along(band.curves)}"
    return f"{subject}, with its band from {band.draws:,} draws", band_figure(visit, band)


def _axis(visit: Visit) -> Updates:
    return AXIS.draw(visit) if answer.has_band(visit) else {"axis": Html(None)}


def _in_report(visit: Visit) -> list[Any]:
    result, (title, figure) = answer.spread(visit), _titled_band(visit)
    target = text.target_sentence(result) if visit.has_target else ""
    return [
        html.P(f"{_sentence(visit, result)} {target}"),
        assumed_list([result.assumed]) if result.assumed else None,
        html.H3(title),
        Drawing("band", Chart(figure)),
        rows_table(text.driver_rows(visit.model, result)[:6]),
        html.P(f"Estimated from {result.draws:,} draws of the rates, with the seed {result.seed}.", className="note"),
    ]


def _with_rest(visit: Visit) -> object:
    """The version of a panel that is worked out again from more draws once the slider rests."""
    return visit.query, visit.held


PAGE = Page(
    "uncertainty",
    "How sure are we?",
    50,
    layout,
    controls=(
        DOUBTS,
        changes_panel(_assumed_factor),
    ),
    results=(
        replace(AXIS, draw=_axis),
        Panel(("answer", "headline", "drivers"), _spread, _with_rest),
        Panel(("band",), lambda visit: chart("band", *_titled_band(visit)), _with_rest),
    ),
    report=(Section("How sure we are", _in_report),),
)
