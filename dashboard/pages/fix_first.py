"""What should we fix first?"""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard import answers, question_text
from dashboard.figures.rankings import MOST_BARS, Bars, bar_figure, curves_figure
from dashboard.figures.style import NAMES, Figure, message_figure
from dashboard.pages.page import Page, assumed_sections, changes_update, mission_section
from dashboard.question_text import MEASURES
from dashboard.view import View
from dashboard.widgets.parts import Updates, card, chart, chart_card, choice, rows_table, section, term, two_columns
from engine.surface import Importance, LimitError, cut_sets, importance

_KINDS = {"components": "Components", "subsystems": "Subsystems"}
_MOST_CURVES, _MOST_ROWS, _QUICK_COMPONENTS = 5, 60, 100
MULTI_STATE = (
    "Each measure holds a node, with all its copies, at its worst or its best level, and sees what that does to the "
    "chance of missing the demand. The levels between count through the chance as it stands."
)


def layout(view: View) -> Component:
    controls = [
        section("Ranking", html.Div(id="ranking")),
        mission_section(view),
        *assumed_sections(view),
        section("How it is defined", html.P(MULTI_STATE, className="note")),
    ]
    cut = term("cut sets", "The smallest sets of parts whose failing together is certain to fail the system.")
    cards = [
        chart_card("ranked"),
        chart_card("ranked-over-time"),
        card(["Single points of failure, and the likeliest ", cut], "cuts", kind="whole-row fits"),
        card("Every measure", "measures", kind="whole-row fits"),
    ]
    return two_columns(controls, [html.Div(id="changes"), html.Div(cards, className="long-grid dims")])


def chosen(view: View) -> tuple[str, str]:
    measure, kind = view.settings.get("measure", ""), view.settings.get("rank", "")
    return measure if measure in MEASURES else "criticality", kind if kind in _KINDS else "components"


def controls(view: View) -> Updates:
    updates, (measure, kind) = changes_update(view), chosen(view)
    if view.needs("ranking", (measure, kind)):
        titles = {name: each.title for name, each in MEASURES.items()}
        lists = [choice("Rank", "rank", _KINDS, kind), choice("By", "measure", titles, measure)]
        updates["ranking"] = {"children": [*lists, html.P(MEASURES[measure].meaning, className="note")]}
    return updates


def results(view: View) -> Updates:
    model, (measure, kind) = view.model, chosen(view)
    result = importance(model, scenario=view.scenario)
    columns, title = question_text.ranking(model, result, measure, kind), MEASURES[measure].title
    updates: Updates = {
        "answer": {"children": question_text.fix_first_sentence(model, result, measure, columns)},
        "measures": {"children": measures_table(view, result, columns, _MOST_ROWS)},
        **chart("ranked", f"{_KINDS[kind]}, ranked", ranked_figure(view, result, columns, measure)),
        **chart("ranked-over-time", f"{title} over time", _over_time(view, result, columns[:_MOST_CURVES], measure)),
    }
    if view.held and len(model.components) > _QUICK_COMPONENTS:
        view.wants_poll = True
        view.shown.pop("cuts", None)
        updates["cuts"] = {"children": html.P("They are found when the slider rests.", className="note")}
    elif view.needs("cuts", view.scenario):
        updates["cuts"] = {"children": cuts_panel(view)}
    return updates


def ranked_figure(view: View, result: Importance, columns: list[int], measure: str) -> Figure:
    names = [result.nodes[at] for at in columns[:MOST_BARS]]

    def bars(title: str, of: Importance) -> Bars:
        known = dict(zip(of.nodes, of.measures[measure][-1].tolist(), strict=True))
        values = [known.get(name, math.nan) for name in names]
        return Bars(title, values, [question_text.measure_text(measure, value) for value in values])

    now = bars(NAMES[1] if view.is_changed else "Model", result)
    if all(map(math.isnan, now.values)):
        return message_figure("There is nothing to rank.")
    before = None
    if view.is_changed:
        before = bars(
            NAMES[0], view.model.cached("importance", lambda: importance(view.model, scenario=view.unchanged))
        )
    labels = [question_text.label(view.model, name) for name in names]
    return bar_figure(labels, now, before, MEASURES[measure].title, measure == "criticality")


def _over_time(view: View, result: Importance, columns: list[int], measure: str) -> Figure:
    swept, times = answers.curve_axis(view, [view.scenario])
    if swept != "time" or not columns:
        return message_figure("Nothing in this model changes with time." if columns else "There is nothing to rank.")
    times = np.union1d(times[1::3], result.times)
    try:
        curves = importance(view.model, times, scenario=view.scenario).measures[measure][:, columns].T
    except LimitError as error:
        return message_figure(str(error))
    if not np.isfinite(curves).any():
        return message_figure("These have no finite value at any time.")
    labels = [question_text.label(view.model, result.nodes[at]) for at in columns]
    return curves_figure(
        labels, times, curves, float(result.times[0]), MEASURES[measure].title, measure == "criticality"
    )


def measures_table(view: View, result: Importance, columns: list[int], most: int) -> list[Component | None]:
    rows = question_text.importance_rows(view.model, result, columns[:most], list(MEASURES))
    headings = [rows[0][0], *(term(each.title, each.meaning) for each in MEASURES.values())]
    notes = [f"The first {most} of {len(columns):,} are shown; ugfbn importance gives them all."] * (
        len(columns) > most
    )
    if np.isinf(result.measures["risk_reduction_worth"][-1, columns[:most]]).any():
        notes.append("∞ means that the system cannot fail while that node is at its best.")
    return [rows_table([headings, *rows[1:]]), html.P(" ".join([*notes, result.note or ""]), className="note row")]


def cuts_panel(view: View) -> list[Component | None]:
    try:
        found = cut_sets(view.model, scenario=view.scenario)
    except LimitError as error:
        return [html.P(str(error))]
    note = ("These are all the minimal cut sets. " if found.is_complete and found.cut_sets else "") + (found.note or "")
    return [
        html.P(question_text.single_points_sentence(view.model, found)),
        html.P(note, className="note" if found.cut_sets else ""),
        rows_table(question_text.cut_rows(view.model, found, view.scenario)),
    ]


PAGE = Page("fix-first", "What to fix first?", layout, controls, results)
