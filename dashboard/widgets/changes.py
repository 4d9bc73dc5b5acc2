"""The list of what has been changed, each with a reset."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.visit import Visit
from dashboard.visit.address import is_scenario_key
from dashboard.visit.answers import has_count
from dashboard.widgets.parts import action
from engine.surface import Model

_MOST_CHIPS = 60
_UPKEEP = {"repair": "repair time", "test": "test interval"}


def describe_changes(model: Model, settings: Mapping[str, str]) -> dict[str, str]:
    """By key. It also words values that the engine refuses, so that they can be reset."""
    return {key: _describe(model, key, text) for key, text in settings.items() if is_scenario_key(key)}


def _describe(model: Model, key: str, text: str) -> str:
    kind, _, name = key.partition(".")
    try:
        value = float(text)
        shown = wording.number(value, 6)
    except (ValueError, OverflowError):
        return f"{key[:60]} = {text[:40]}"
    if key == "time":
        return f"Lifetime {shown} h"
    if key == "rate":
        return f"All λ × {shown}"
    if key in _UPKEEP:
        return f"All {_UPKEEP[key]}s × {wording.number(value, 3)}"
    if kind == "crew" and name in model.header.crews:
        return f"{name}: crew of {model.header.crews[name].size:,} → {shown}"
    if key == "demand":
        named = [state for state, level in model.state_levels(model.top).items() if level == value]
        return f"Demand: {named[0] if named else wording.level(value, model.level_unit(model.top), 6)}"
    if name not in model or kind == "crew" or (kind == "count" and not has_count(model, name)):
        return f"{key[:60]} = {shown}"
    if kind != "count":
        return f"{model.label(name)}: {_UPKEEP.get(kind, 'λ')} × {wording.number(value, 3)}"
    return f"{model.label(name)}: count {model.written_count(name):,} → {shown}"


def change_chips(visit: Visit, more: Mapping[str, str] | None = None) -> list[Component]:
    """`more` holds a page's own changes, by key."""
    changes = describe_changes(visit.model, visit.settings) | dict(more or {})
    chips = [_chip(text, [key]) for key, text in list(changes.items())[:_MOST_CHIPS]]
    if len(changes) > _MOST_CHIPS:
        chips.append(_chip(f"{len(changes) - _MOST_CHIPS:,} more", list(changes)[_MOST_CHIPS:]))
    if len(changes) > 1:
        chips.append(action("Reset all", "reset", list(changes), "link-button"))
    if visit.is_estimate:
        chips.append(_chip("Monte Carlo estimate", ["estimate"]))
    return chips or [html.Span("Nothing is changed: this is the model as written.", className="note")]


def _chip(text: str, keys: list[str]) -> Component:
    return action(f"{text}  ✕", "reset", keys, "chip", f"Reset: {text}")
