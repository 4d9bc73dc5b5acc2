"""What went wrong?"""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from dashboard import observations, question_text, wording
from dashboard.figures.rankings import MOST_BARS, Bars, bar_figure
from dashboard.figures.states import MOST_STATES
from dashboard.figures.style import Figure, message_figure
from dashboard.observations import PREFIX
from dashboard.pages.page import Page, assumed_sections, mission_section
from dashboard.view import View
from dashboard.widgets.changes import change_chips
from dashboard.widgets.outline import Branch, Mark, diagram_data, risk_legend
from dashboard.widgets.parts import Updates, card, chart, chart_card, choice, rows_table, section, term, two_columns
from engine.surface import Diagnosis, diagnose

_MOST_ROWS = 60


def layout(view: View) -> Component:
    controls = [
        section("What was observed", html.Div(id="observing", className="stacked-choices")),
        mission_section(view),
        *assumed_sections(view),
    ]
    meaning = "The chance that a node is below its best level: before the observations → given them."
    diagram = html.Section(
        [
            html.Header([html.H2(["Each node's ", term("chance of being faulty", meaning)]), risk_legend()]),
            html.Div(id="diagram", className="diagram roomy"),
            html.P("Click a node to open it, then say on the left what you saw.", className="note"),
        ],
        className="card diagram-card",
    )
    side = html.Div(
        [chart_card("causes"), card("Every other node's chance of being faulty", "posteriors")], className="stack even"
    )
    return two_columns(controls, [html.Div(id="changes"), html.Div([diagram, side], className="overview-grid dims")])


def _picker(view: View, name: str) -> Component:
    chosen = view.settings.get(PREFIX + name, "")
    options = observations.choices(view, name)
    return choice(
        f"{view.model.label(name)} is", PREFIX + name, options | {chosen: options.get(chosen, chosen)}, chosen
    )


def controls(view: View) -> Updates:
    model, updates = view.model, Updates()
    marked = {key: key.removeprefix(PREFIX) for key in view.settings if key.startswith(PREFIX)}
    if view.needs("observing", (view.node, view.settings.get("demand"), [(key, view.settings[key]) for key in marked])):
        other: Component = html.P("Click any other node in the diagram to mark it too.", className="note")
        if view.node and view.node != model.top:
            other = _picker(view, view.node)
        updates["observing"] = {"children": [_picker(view, model.top), other, html.Div(id="node-states")]}
    if view.needs("changes", view.query):
        chips = {
            key: f"{question_text.label(model, name)}: {observations.title_of(view, name)}"
            for key, name in marked.items()
        }
        updates["changes"] = {"children": change_chips(view, chips)}
    return updates


def results(view: View) -> Updates:
    model, seen, node = view.model, observations.observed(view), view.node or view.model.top
    is_large = len(model.subsystems) > _MOST_ROWS
    result = diagnose(model, seen, scenario=view.scenario, nodes=() if is_large else None)
    weakness = {name: chances[0] for name, chances in result.faulty()[1].items()}

    def diagram(mark: Callable[[str], Mark | None]) -> Branch:
        return diagram_data(view, node, mark, lambda name: weakness.get(name, 0))

    if is_large:
        # A subsystem that shares parts costs a solution of its own, so only those in view are worked out.
        in_view: list[str] = []
        diagram(in_view.append)
        result = diagnose(model, seen, scenario=view.scenario, nodes=in_view)
    before, now = result.faulty()

    def mark(name: str) -> Mark | None:
        if name not in now:
            return None
        if name in seen:
            return Mark(now[name][0], f"seen: {observations.title_of(view, name)}")
        if 0 < now[name][0] < 1e-6 and before[name][0] < 1e-6:
            return Mark(now[name][0], "under 10⁻⁶")
        return Mark(now[name][0], " → ".join(wording.chance(*each[name], 2) for each in (before, now)))

    rows = question_text.posterior_rows(model, result, seen, _MOST_ROWS)
    notes = [f"Of those worked out, the {_MOST_ROWS} that change most are shown."] * (
        len(now) - len(seen) > _MOST_ROWS
    ) + [result.note or ""]
    return {
        "answer": {"children": question_text.diagnosis_sentence(model, result, seen)},
        "diagram": {"outline": diagram(mark)},
        "posteriors": {"children": [rows_table(rows), html.P(" ".join(notes), className="note row")]},
        "node-states": {"children": _states(view, result, node, bool(seen))},
        **chart("causes", "Likeliest causes, by rise in chance", causes_figure(view, result, MOST_BARS - 3)),
    }


def causes_figure(view: View, result: Diagnosis, most: int) -> Figure:
    causes = result.causes[:most]
    if not causes:
        return message_figure("No part is likelier to be faulty than it was before.")
    now, before = ([getattr(cause, key) for cause in causes] for key in ("posterior", "prior"))
    now_bars, before_bars = (
        Bars(name, each, [*map(wording.chance, each)]) for name, each in (("Now", now), ("Before", before))
    )
    labels = [question_text.label(view.model, cause.node) for cause in causes]
    return bar_figure(labels, now_bars, before_bars, "Chance of being faulty", percent=True)


def _states(view: View, result: Diagnosis, node: str, is_anything_seen: bool) -> list[Component | None]:
    rarity = f"Beforehand, the chance of all that was observed was {wording.chance(result.evidence_probability)}."
    parts: list[Component | None] = [html.P(rarity, className="note row") if is_anything_seen else None]
    if node not in result.levels or len(result.levels[node]) > MOST_STATES:
        return parts
    titles, rows = observations.choices(view, node), []
    for at, level in enumerate(result.levels[node].tolist()):
        chances = [
            wording.chance(each[node][at], sum(each[node][:at]) + sum(each[node][at + 1 :]))
            for each in (result.prior, result.posterior)
        ]
        rows.append([titles.get(f"={level!r}", f"level {wording.number(level, 8)}"), *chances])
    return [rows_table([[view.model.label(node), "Before", "Now"], *rows[::-1]]), *parts]


PAGE = Page("diagnose", "What went wrong?", layout, controls, results)
