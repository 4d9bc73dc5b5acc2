"""The Diagnosis page's controls, layout and panels."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.diagnose import text
from dashboard.figures.rankings import MOST_BARS
from dashboard.figures.states import MOST_STATES
from dashboard.figures.style import message_figure
from dashboard.frame.page import Drawing, Page, Panel, Section
from dashboard.frame.picture import Pictured, picture_card
from dashboard.frame.scenario import DOUBTS, assumed_sections, changes_panel, mission_section
from dashboard.pages.diagnosis import answer
from dashboard.pages.diagnosis.answer import PREFIX, UNSEEN
from dashboard.pages.diagnosis.figures import causes_figure
from dashboard.pages.diagnosis.marks import diagnosis_marks
from dashboard.visit import Visit
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.parts import action, alert, card, chart, chart_card, choice, rows_table, section, two_columns
from engine.surface import Diagnosis

_MOST_ROWS, _MOST_LISTED = 60, 8
_IMPOSSIBLE = "What was observed cannot happen in the model."


def layout(visit: Visit) -> Component:
    controls = [
        section(
            "What was observed",
            html.Div(id="observing", className="stacked-choices"),
            html.Div(id="node-states", className="dims"),
        ),
        mission_section(visit),
        *assumed_sections(visit),
    ]
    how = (
        "Click a part to say that it was faulty, again for sound, and again to take it back. A bar sets its own state."
    )
    diagram = picture_card(html.P(how, className="note"))
    side = html.Div(
        [chart_card("causes"), card("Every other node's chance of being faulty", "posteriors")], className="stack even"
    )
    return two_columns(
        controls,
        [
            html.Div(id="contradiction"),
            html.Div(id="changes"),
            html.Div([diagram, side], className="overview-grid dims"),
        ],
    )


def _picker(visit: Visit, name: str) -> Component:
    chosen = visit.settings.get(PREFIX + name, "")
    options = answer.choices(visit, name)
    return choice(
        f"{visit.model.label(name)} is", PREFIX + name, options | {chosen: options.get(chosen, chosen)}, chosen
    )


def _marked(visit: Visit) -> dict[str, str]:
    return {key: state for key, state in visit.settings.items() if key.startswith(PREFIX)}


def _pickers(visit: Visit) -> Updates:
    other: Component = html.P("Click any other node in the picture to mark it too.", className="note")
    if visit.node and visit.node != visit.model.top:
        other = _picker(visit, visit.node)
    return {"observing": Html([_picker(visit, visit.model.top), other])}


def _observations(visit: Visit) -> dict[str, str]:
    names = {key: key.removeprefix(PREFIX) for key in _marked(visit)}
    return {key: f"{wording.label(visit.model, name)}: {answer.title_of(visit, name)}" for key, name in names.items()}


def _causes(visit: Visit) -> Updates:
    result = answer.diagnosis(visit)
    moment = html.Span(text.moment_sentence(visit.model, visit.scenario.time or 0), className="note under")
    if result is None:
        return {
            "answer": Html([_IMPOSSIBLE, moment]),
            "contradiction": Html(alert(_contradiction(visit), *_ways_back(visit))),
            **chart("causes", "Likeliest causes", message_figure("Nothing to rank.")),
        }
    title = text.causes_title(result)
    return {
        "answer": Html([text.diagnosis_sentence(visit.model, result, answer.observed(visit)), moment]),
        "contradiction": Html(None),
        **chart("causes", title, causes_figure(visit, result, MOST_BARS - 3)),
    }


def _contradiction(visit: Visit) -> str:
    seen = answer.observations_in_words(visit)
    more = f"; and {len(seen) - _MOST_LISTED:,} more" * (len(seen) > _MOST_LISTED)
    return f"These cannot all be so: {'; '.join(seen[:_MOST_LISTED])}{more}. An observation or the model is wrong."


def _ways_back(visit: Visit) -> list[Component]:
    model, ways = visit.model, []
    marked = [name for name in answer.observed(visit) if name != model.top]
    if marked:
        last = visit.node if visit.node in marked else marked[-1]
        ways.append(action(f"Take back {wording.label(model, last)}", "reset", [PREFIX + last], "button primary"))
    if model.top in answer.observed(visit):
        ways.append(action(f"Leave {model.label(model.top)} unobserved", "set", {PREFIX + model.top: UNSEEN}))
    if len(marked) > 1:
        ways.append(action("Take back every mark", "reset", list(_marked(visit))))
    return ways


def _nodes(visit: Visit) -> Updates:
    model, seen, node = visit.model, answer.observed(visit), visit.node or visit.model.top
    result = answer.diagnosis(visit)
    if result is None:
        return {"posteriors": Html(None), "node-states": Html(None)}
    rows = text.posterior_rows(model, result, seen, _MOST_ROWS)
    notes = [f"Of those worked out, the {_MOST_ROWS} that change most are shown."] * (
        len(result.posterior) - len(seen) > _MOST_ROWS
    ) + [result.note or ""]
    return {
        "posteriors": Html([rows_table(rows), html.P(" ".join(notes), className="note row")]),
        "node-states": Html(_states(visit, result, node, bool(seen))),
    }


def _states(visit: Visit, result: Diagnosis, node: str, is_anything_seen: bool) -> list[Component | None]:
    rarity = f"Beforehand, the chance of all that was observed was {wording.chance(result.evidence_probability)}."
    parts: list[Component | None] = [html.P(rarity, className="note row") if is_anything_seen else None]
    if node not in result.levels or len(result.levels[node]) > MOST_STATES:
        return parts
    titles, rows = answer.choices(visit, node), []
    for at, level in enumerate(result.levels[node].tolist()):
        chances = [
            wording.chance(each[node][at], sum(each[node][:at]) + sum(each[node][at + 1 :]))
            for each in (result.prior, result.posterior)
        ]
        rows.append(
            [
                titles.get(
                    answer.observation_of(visit.model, node, level),
                    f"level {wording.level(level, visit.model.level_unit(node), 8)}",
                ),
                *chances,
            ]
        )
    return [rows_table([[visit.model.label(node), "Before", "Now"], *rows[::-1]]), *parts]


def _in_report(visit: Visit) -> list[Any]:
    seen, result = answer.observed(visit), answer.diagnosis(visit)
    moment = text.moment_sentence(visit.model, visit.scenario.time or 0)
    if result is None:
        return [html.P(f"{_IMPOSSIBLE} {_contradiction(visit)} {moment}")]
    supposed = f"Suppose this is observed: {'; '.join(answer.observations_in_words(visit))}." if seen else ""
    return [
        html.P(f"{supposed} {moment}".strip()),
        html.P(text.diagnosis_sentence(visit.model, result, seen)),
        Drawing("causes", Chart(causes_figure(visit, result, MOST_BARS - 3))),
        html.P(f"They are ranked by how far their chance rises. {result.note or ''}", className="note"),
    ]


_PICTURE = Pictured(diagnosis_marks, lambda visit: [key.removeprefix(PREFIX) for key in _marked(visit)])
PAGE = Page(
    "diagnose",
    "What went wrong?",
    40,
    layout,
    controls=(
        DOUBTS,
        changes_panel(_observations),
        Panel(("observing",), _pickers, lambda visit: (visit.node, visit.settings.get("demand"), _marked(visit))),
    ),
    results=(
        Panel(("answer", "causes", "contradiction"), _causes),
        *_PICTURE.panels,
        Panel(("posteriors", "node-states"), _nodes),
    ),
    report=(Section("What went wrong", _in_report),),
)
