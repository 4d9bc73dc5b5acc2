"""The card that shows one headline number."""

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.core.key_figures import NO_COMPARISON, Change, KeyFigure
from dashboard.widgets.parts import term

_TONES = {True: "better", False: "worse", None: ""}


def change_line(change: Change) -> Component | None:
    """Return a change's arrow and text, coloured by whether it is better."""
    return html.Div(change.text, className=f"figure-change {_TONES[change.is_better]}") if change.text else None


def figure_card(
    title: str,
    meaning: str,
    value: str,
    detail: str,
    change: Change = NO_COMPARISON,
    standing: str = "",
    is_missed: bool = False,
) -> Component:
    """Return the card for a `KeyFigure`'s fields. Its last line is the change if there is one, and else the detail."""
    last_line = change_line(change) if change.text else html.Div(detail, className="note", title=detail)
    lines = [term(title, meaning), html.Div(value, className="figure-value")]
    if standing:
        lines.append(html.Div(standing, className="figure-standing" + " missed" * is_missed))
    return html.Div([*lines, last_line], className="card figure")


def figure_cards(figures: list[KeyFigure]) -> list[Component]:
    return [figure_card(*figure) for figure in figures]
