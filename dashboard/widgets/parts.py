"""Small pieces of layout. An element with `data-action` is handled in the browser, by actions.js."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.figures.style import message_figure
from dashboard.visit.messages import Chart, Html, Reply, Updates
from engine.surface import UgfbnError

_GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "responsive": True,
    "showTips": False,
    "doubleClick": "autosize",
}


def action(
    text: Any, name: str, argument: object = None, kind: str = "button", label: str = "", **props: Any
) -> Component:
    """Return a button that runs the action `name` of actions.js, with `argument`."""
    attributes: dict[str, Any] = {"data-action": name, "data-argument": json.dumps(argument), **props}
    if label:
        attributes |= {"aria-label": label, "title": label}
    return html.Button(text, className=kind, type="button", **attributes)


def of_answer(name: str) -> dict[str, Any]:
    """Mark a button that acts on an answer. A click on an outdated one waits for the next button of this name."""
    return {"data-of-answer": name}


def term(text: str, meaning: str) -> Component:
    """A term of art, with its one-line tooltip."""
    tip: dict[str, Any] = {"data-tip": meaning, "aria-description": meaning}
    return html.Span(text, className="term", tabIndex=0, **tip)


def assumed_list(texts: Iterable[str], kind: str = "assumed") -> Component:
    return html.Ul([html.Li(text) for text in texts], className=kind)


def section(title: Any, *children: Any) -> Component:
    return html.Section([html.H2(title), *children], className="panel-section")


def chart_card(name: str, title: str = "", *below: Component, kind: str = "") -> Component:
    download = action("CSV", "download", name, "link-button", "Download this chart's data as CSV", **of_answer(name))
    return html.Section(
        [
            html.Header([html.H2(title, id=f"{name}-title"), download]),
            dcc.Graph(id=name, figure=message_figure(""), config=_GRAPH_CONFIG, className="chart", responsive=True),
            *below,
        ],
        className=f"card chart-card {kind}",
    )


def card(title: Any, body_id: str, *tools: Component, kind: str = "") -> Component:
    body = html.Div(id=body_id, className="scrolls", tabIndex=0)
    return html.Section([html.Header([html.H2(title), *tools]), body], className=f"card {kind}")


def table(headings: Sequence[Any], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> Component:
    def cells(tag: Any, row: Sequence[Any]) -> Component:
        return html.Tr([tag(cell, className="" if at < text_columns else "number") for at, cell in enumerate(row)])

    return html.Table([html.Thead(cells(html.Th, headings)), html.Tbody([cells(html.Td, row) for row in rows])])


def rows_table(rows: Sequence[Sequence[Any]]) -> Component | None:
    """Return a table whose first row is the headings, or None if it has no other."""
    return table(rows[0], rows[1:]) if len(rows) > 1 else None


def choice(label: Any, key: str, options: Mapping[str, str], chosen: str) -> Component:
    """A list that sets one key of the address. The option "" removes the key."""
    return html.Label([label, select(options, chosen, {"data-setting": key})], className="choice")


def select(options: Mapping[str, str], chosen: str, attributes: dict[str, Any]) -> Component:
    return html.Select(
        [html.Option(text, value=value, selected=value == chosen) for value, text in options.items()], **attributes
    )


def search_box(label: str = "Search the parts") -> Component:
    """Return the place for a search box. controls.js puts the browser's own input in it, which React leaves alone."""
    marked: dict[str, Any] = {"data-search": label}
    return html.Span(**marked)


def chart(name: str, title: str, figure: dict[str, Any]) -> Updates:
    return {name: Chart(figure), f"{name}-title": Html(title)}


def two_columns(controls: list[Component], results: list[Component]) -> Component:
    """Lay out a page's controls beside its results. The answer comes first, so that a phone shows it on top."""
    return html.Div(
        [
            html.Div(
                [
                    html.H1(id="answer", className="dims"),
                    html.Div(id="doubts"),
                    html.Div(id="problem", role="alert"),
                    job_place(),
                ],
                className="lead",
            ),
            html.Aside(controls, className="controls", **_labelled("Controls")),
            html.Div(results, className="results"),
        ],
        className="two-columns",
    )


def _labelled(label: str) -> dict[str, Any]:
    return {"aria-label": label}


def alert(message: str, *ways_out: Component) -> Component:
    return html.Div([html.P(message), html.Div(list(ways_out), className="ways-out")], className="alert")


def job_place() -> Component:
    return html.Div(id="job", role="status")


def file_button(text: str, purpose: str, most_bytes: int, label: str = "") -> Component:
    """Return a button that takes files, chosen or dropped. uploads.js sends them as a model, or else as a press."""
    button = html.Button(text, className="button", type="button", **_labelled(label or text))
    return dcc.Upload(
        button, id={"upload": purpose, "text": text, "most": most_bytes}, multiple=True, className="file-button"
    )


def press(text: str, button: str, kind: str = "button", label: str = "", at: int = 0) -> Component:
    return action(text, "command", {"do": "press", "button": button, "at": at}, kind, label)


def notice(content: Component | None) -> Reply:
    """A reply that shows something above the page, which stays as it is."""
    return Reply({"notice": Html(content)})


def with_notice_first(reply: Reply, content: Component) -> Reply:
    """Add a notice to a reply, above any that it has."""
    other = reply.updates.get("notice")
    both = [content, other.children if isinstance(other, Html) else None]
    return replace(reply, updates={**reply.updates, "notice": Html(both)})


def refusal(error: UgfbnError) -> Reply:
    return notice(alert(str(error), action("Close", "closeNotice")))


def doubt_list(doubts: Sequence[Any]) -> Component | None:
    """List the doubts about a model, without the names of flags: on a page, the preview has a control for each."""
    items = [html.Li(re.sub(r" \(--[^()]*\)", "", each) if isinstance(each, str) else each) for each in doubts]
    return (
        html.Div([html.B("Check before you rely on this:"), html.Ul(items)], className="doubts", tabIndex=0)
        if items
        else None
    )
