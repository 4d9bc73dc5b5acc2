"""The form in which the visitor settles each clash of a join."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.library.joining.models import Joined
from dashboard.library.joining.values import Clash, Side
from dashboard.library.store import Version
from dashboard.visit.call import Call
from dashboard.visit.messages import Html, Reply
from dashboard.widgets.parts import action, alert, assumed_list, table
from dashboard.widgets.version_words import ModelWords, ScenarioWords
from dashboard.widgets.versions import side_headings

_MOST_ITEMS = 12


def clash_form(call: Call, mine: Version, theirs: Version, joined: Joined) -> Component:
    """Return the form with both values of each clash, and any reason why the last choices did not fit together."""
    library = call.library
    words = (
        ScenarioWords(library, mine)
        if mine.kind == "scenario"
        else ModelWords(joined.content, library.data(theirs), library.data(mine))
    )

    def option(clash: Clash, side: Side, lines: list[str]) -> Component:
        props = {"type": "radio", "name": f"choice.{clash.key}", "value": side, "required": True}
        box: Any = {"type": "input", "props": props | {"checked": joined.merger.choices.get(clash.key) == side}}
        return html.Label([box, html.Span("\n".join(lines))])

    rows = []
    for clash in joined.merger.clashes.values():
        ours, others = words.sides(*clash)
        rows.append([words.place(clash.path), option(clash, "mine", ours), option(clash, "theirs", others)])
    hidden: list[Any] = [
        {"type": "input", "props": {"type": "hidden", "name": name, "value": value}}
        for name, value in (("of", mine.reference), ("seen", theirs.number))
    ]
    problems = "\n".join(
        ["Together these would not be a sound model, so nothing was saved.", *map(str, joined.problems[:5])]
    )
    parts = [
        html.H2(f"Join the edits of “{mine.name}”"),
        html.P("You both changed these. Choose which value to keep. Every other change of both edits is kept."),
        html.Div(table(["What", *side_headings(mine, theirs)], rows, 3), className="scrolls", tabIndex=0),
        html.Div(alert(problems) if joined.problems else None, id="save-refusal"),
        html.Div(
            [html.Button("Join with these choices", className="button primary"), action("Decide later", "closeNotice")],
            className="row",
        ),
    ]
    if not rows:
        return alert(problems, action("Close", "closeNotice"))
    marked: dict[str, Any] = {"data-library": "join", "aria-label": "Settle the clashes"}
    return html.Form([*parts, *hidden], className="card preview clashes", **marked)


def with_notes(reply: Reply, joined: Joined) -> Reply:
    """Add what the visitor should check to the notice of a join."""
    said = reply.updates["notice"]
    if not joined.notes or not isinstance(said, Html):
        return reply
    more = [f"And {len(joined.notes) - _MOST_ITEMS:,} more."] * (len(joined.notes) > _MOST_ITEMS)
    notes = html.Div(assumed_list([*joined.notes[:_MOST_ITEMS], *more]), className="card")
    return replace(reply, updates={**reply.updates, "notice": Html([said.children, notes])})
