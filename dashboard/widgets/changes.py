"""The list of what has been changed, each with a reset."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.core.changes import describe_changes
from dashboard.visit import Visit
from dashboard.widgets.parts import action, of_answer
from engine.surface import MEASURES

_MOST_CHIPS = 60


def adopt_button(counts: Mapping[str, int] | None = None) -> Component:
    """Return the button that writes the sliders into the model, with `counts` in place of the address's."""
    meaning = "Write these settings into the model, as an edit that you can undo and save."
    return action("Adopt this design", "adopt", counts, title=meaning, **({} if counts is None else of_answer("adopt")))


def change_chips(visit: Visit, more: Mapping[str, str] | None = None, can_adopt: bool = True) -> list[Component]:
    """Return a chip for each change, which resets it. `more` holds a page's own changes, by key."""
    changes = describe_changes(visit.model, visit.settings) | dict(more or {})
    chips = [_chip(text, [key]) for key, text in list(changes.items())[:_MOST_CHIPS]]
    if len(changes) > _MOST_CHIPS:
        chips.append(_chip(f"{len(changes) - _MOST_CHIPS:,} more", list(changes)[_MOST_CHIPS:]))
    if len(changes) > 1:
        chips.append(action("Reset all", "reset", list(changes), "link-button"))
    if visit.settings.get("measure") in MEASURES:
        chips.append(_chip(f"Judged by {visit.measure.name}", ["measure"]))
    if can_adopt and visit.is_changed:
        chips.append(adopt_button())
    if visit.is_estimate:
        chips.append(_chip("Monte Carlo estimate", ["estimate"]))
    return chips or [html.Span("Nothing is changed: this is the model as written.", className="note")]


def _chip(text: str, keys: list[str]) -> Component:
    return action(f"{text}  ✕", "reset", keys, "chip", f"Reset: {text}")
