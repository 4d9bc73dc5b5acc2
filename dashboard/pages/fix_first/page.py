"""The Fix first page's controls, layout and panels."""

from typing import Any
from urllib.parse import parse_qs, urlencode

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.analyses.importance import text
from dashboard.analyses.importance.text import IMPORTANCES
from dashboard.figures.rankings import MOST_BARS
from dashboard.figures.style import message_figure
from dashboard.frame.headline import is_of_the_last_moment
from dashboard.frame.node_marks import risk_marks
from dashboard.frame.page import Drawing, Page, Panel, Section
from dashboard.frame.picture import Pictured, picture_card
from dashboard.frame.scenario import DOUBTS, assumed_sections, changes_panel, mission_section, scenario_settings
from dashboard.pages.fix_first import answer, figures
from dashboard.pages.fix_first.answer import Ranking
from dashboard.visit import Visit
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.parts import action, card, chart, chart_card, choice, rows_table, section, term, two_columns
from engine.surface import LimitError, UgfbnError, is_linear

_QUICK_COMPONENTS = 100


def layout(visit: Visit) -> Component:
    controls = [
        section("Ranking", html.Div(id="ranking")),
        mission_section(visit),
        *assumed_sections(visit),
        section("How it is defined", html.P(text.definition(visit.model, visit.measure), className="note")),
    ]
    cut = term("cut sets", "The smallest sets of parts whose failing together is certain to fail the system.")
    cards = [
        chart_card("ranked"),
        card(["Single points of failure, and the likeliest ", cut], "cuts"),
        picture_card(kind="whole-row tall"),
        *[chart_card("ranked-over-time", kind="whole-row")] * is_linear(visit.model, visit.measure),
        card(f"Every importance measure, for {visit.measure.name}", "measures", kind="whole-row fits"),
    ]
    return two_columns(controls, [html.Div(id="changes"), html.Div(cards, className="long-grid dims")])


def _measures(visit: Visit, ranking: Ranking, most: int) -> list[Component | None]:
    result, columns = ranking.result, ranking.columns
    rows = text.importance_rows(visit.model, result, columns[:most], list(IMPORTANCES), ranking.copies)
    headings = [
        rows[0][0],
        *(term(each.title, text.in_measure(each.meaning, visit.measure)) for each in IMPORTANCES.values()),
    ]
    notes = [f"The first {most} of {len(columns):,} are shown; ugfbn importance gives them all."] * (
        len(columns) > most
    )
    if np.isinf(result.measures["risk_reduction_worth"][-1, columns[:most]]).any():
        notes.append("∞ means that the system cannot fail while that node is at its best.")
    return [rows_table([headings, *rows[1:]]), html.P(" ".join([*notes, result.note or ""]), className="note row")]


def _chosen_cut_set(visit: Visit) -> list[str]:
    """Return the parts of the chosen cut set. A common cause stands for its members."""
    names, groups = parse_qs(visit.settings.get("cut", "")).get("part", []), visit.model.header.common_causes
    return [each for name in names[:MOST_BARS] for each in (groups[name].members if name in groups else [name])]


def _cuts(visit: Visit, with_buttons: bool = False) -> list[Component | None]:
    try:
        found = answer.cuts(visit)
    except LimitError as error:
        return [html.P(str(error))]
    note = ("These are all the minimal cut sets. " if found.is_complete and found.cut_sets else "") + (found.note or "")
    rows: list[list[Any]] = text.cut_rows(visit.model, found, visit.scenario, None, visit.measure)
    for row, cut in zip(rows[1:], found.cut_sets if with_buttons else (), strict=False):
        chosen = urlencode([("part", name) for name in cut.levels])
        is_lit = chosen == visit.settings.get("cut")
        pressed: dict[str, Any] = {"aria-pressed": str(is_lit).lower()}
        row[0] = action(row[0], "lightUp", None if is_lit else chosen, "link-button wraps", **pressed)
    return [
        html.P(text.single_points_sentence(visit.model, found)),
        html.P(note + " Click one to see it." * (with_buttons and len(rows) > 1), className="note" * (len(rows) > 1)),
        rows_table(rows),
        html.Div(action("See cut sets on the pumping station", "openCase", "pumping-station"), className="row")
        if with_buttons and not found.cut_sets
        else None,
    ]


def _choices(visit: Visit) -> Updates:
    measure, kind = answer.chosen(visit)
    titles = {name: each.title for name, each in IMPORTANCES.items()}
    lists = [choice("Rank", "rank", answer.KINDS, kind), choice("By", "by", titles, measure)]
    return {
        "ranking": Html(
            [*lists, html.P(text.in_measure(IMPORTANCES[measure].meaning, visit.measure), className="note")]
        )
    }


def _sentence(visit: Visit, ranking: Ranking) -> str:
    return text.fix_first_sentence(visit.model, ranking.result, ranking.measure, ranking.columns, ranking.copies)


def _ranking(visit: Visit) -> Updates:
    ranking = answer.ranked(visit)
    return {
        "answer": Html(_sentence(visit, ranking)),
        "measures": Html(_measures(visit, ranking, answer.MOST_ROWS)),
        **chart(
            "ranked",
            f"{answer.KINDS[ranking.kind]}, ranked for {visit.measure.name}",
            figures.ranked_figure(visit, ranking),
        ),
    }


def _over_time(visit: Visit) -> Updates:
    if not is_linear(visit.model, visit.measure):
        return {}
    ranking = answer.ranked(visit)
    try:
        figure = figures.over_time_figure(visit, ranking, answer.over_time(visit))
    except UgfbnError as error:
        figure = message_figure(str(error))
    along = f"for {visit.measure.name}, by lifetime" if visit.measure.is_mean else "over time"
    return chart("ranked-over-time", f"{IMPORTANCES[ranking.measure].title} {along}", figure)


def _in_report(visit: Visit) -> list[Any]:
    ranking = answer.ranked(visit)
    return [
        html.P(_sentence(visit, ranking)),
        Drawing("ranked", Chart(figures.ranked_figure(visit, ranking))),
        *_measures(visit, ranking, MOST_BARS),
        html.P(text.definition(visit.model, visit.measure), className="note"),
    ]


PAGE = Page(
    "fix-first",
    "What to fix first?",
    30,
    layout,
    controls=(DOUBTS, changes_panel(), Panel(("ranking",), _choices, answer.chosen)),
    results=(
        Panel(("answer", "ranked", "measures"), _ranking),
        *Pictured(risk_marks, lit=_chosen_cut_set).panels,
        Panel(("ranked-over-time",), _over_time, is_live=is_of_the_last_moment),
        Panel(
            ("cuts",),
            lambda visit: {"cuts": Html(_cuts(visit, with_buttons=True))},
            lambda visit: (scenario_settings(visit), visit.settings.get("cut")),
            is_live=lambda visit: is_of_the_last_moment(visit) and len(visit.model.components) <= _QUICK_COMPONENTS,
        ),
    ),
    report=(
        Section("What to fix first", _in_report),
        Section("Single points of failure, and the likeliest cut sets", _cuts),
    ),
)
