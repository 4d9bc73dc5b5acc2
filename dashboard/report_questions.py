"""The report's sections on what to fix first, what went wrong, how sure we are, and availability."""

from collections.abc import Callable
from typing import Any

from dash import html

from dashboard import answers, observations, question_text
from dashboard.figures.rankings import MOST_BARS
from dashboard.figures.style import Figure
from dashboard.pages import diagnosis, fix_first, overview, uncertainty
from dashboard.view import View
from dashboard.widgets.parts import assumed_list, rows_table
from engine.surface import UgfbnError, diagnose, importance

Figures = dict[str, Figure]


def question_sections(view: View, figures: Figures, log: bool) -> list[tuple[str, list[Any]]]:
    """Each title with its content. Their charts are added to `figures`."""

    def chart(name: str, figure: Figure) -> Any:
        figures[name] = figure
        return html.Div(id=name, className="chart")

    def fixing() -> list[Any]:
        measure, kind = fix_first.chosen(view)
        result = importance(view.model, scenario=view.scenario)
        columns = question_text.ranking(view.model, result, measure, kind)
        return [
            html.P(question_text.fix_first_sentence(view.model, result, measure, columns)),
            chart("ranked", fix_first.ranked_figure(view, result, columns, measure)),
            *fix_first.measures_table(view, result, columns, MOST_BARS),
            html.P(fix_first.MULTI_STATE, className="note"),
        ]

    def diagnosing() -> list[Any]:
        seen = observations.observed(view)
        result = diagnose(view.model, seen, scenario=view.scenario, nodes=())
        supposed = "; ".join(f"{view.model.label(name)} is {observations.title_of(view, name)}" for name in seen)
        return [
            html.P(f"Suppose this is observed: {supposed}." if seen else ""),
            html.P(question_text.diagnosis_sentence(view.model, result, seen)),
            chart("causes", diagnosis.causes_figure(view, result, MOST_BARS - 3)),
            html.P(f"They are ranked by how far their chance rises. {result.note or ''}", className="note"),
        ]

    def doubting() -> list[Any]:
        curves = answers.curves_for(view, answers.curve_axis(view, [view.scenario]), view.model.top)
        result, values, along_it = uncertainty.spread_over(view, curves)
        target = question_text.target_sentence(result) if view.has_target else ""
        return [
            html.P(f"{question_text.uncertainty_sentence(view.model, result)} {target}"),
            assumed_list([result.assumed]) if result.assumed else None,
            chart("band", uncertainty.band_figure(view, curves, values, along_it, log)),
            rows_table(question_text.driver_rows(view.model, result)[:6]),
            html.P(
                f"Estimated from {result.draws:,} draws of the rates, with the seed {result.seed}.", className="note"
            ),
        ]

    sections: dict[str, Callable[[], list[Any]]] = {
        "Availability and downtime": lambda: overview.availability_panel(view),
        "What to fix first": fixing,
        "Single points of failure, and the likeliest cut sets": lambda: fix_first.cuts_panel(view),
        "What went wrong": diagnosing,
        "How sure we are": doubting,
    }
    return [(title, content) for title, build in sections.items() if (content := _or_why_not(view, build))]


def _or_why_not(view: View, build: Callable[[], list[Any]]) -> list[Any]:
    try:
        return [html.P("Not worked out: it needs an exact solution.")] if view.is_estimate else build()
    except UgfbnError as error:
        return [html.P(f"Not worked out. {error}")]
