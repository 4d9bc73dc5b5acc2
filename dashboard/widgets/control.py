"""A slider with a box to type in, a unit and a reset. controls.js keeps the three in step with the address."""

import json
from dataclasses import asdict, dataclass
from typing import Any, Literal

from dash import html
from dash.development.base_component import Component

from dashboard.widgets.parts import action, term


@dataclass(frozen=True)
class Scale:
    """The slider runs from `low` to `high`. The box takes `least` to `most`, and shows the value × `shown_as`."""

    key: str
    kind: Literal["linear", "log", "whole", "nines", "choice"]
    low: float
    high: float
    default: float | None
    least: float = 0
    most: float = 1e30
    shown_as: float = 1
    steps: int = 200
    choices: tuple[tuple[float, str], ...] = ()


def control(scale: Scale, label: str, unit: str, meaning: str, placeholder: str = "") -> Component:
    """controls.js puts the browser's own inputs in it. Through React, they cost a fifth of a slider's delay."""
    steps = {"whole": int(scale.high - scale.low), "choice": len(scale.choices) - 1}.get(scale.kind, scale.steps)
    described = {**asdict(scale), "steps": steps, "label": label, "unit": unit, "placeholder": placeholder}
    marked: dict[str, Any] = {"data-control": scale.key, "data-scale": json.dumps(described)}
    return html.Div(
        [
            html.Div(term(label, meaning), className="control-label"),
            html.Div(className="control-box wide" if scale.kind == "choice" or placeholder else "control-box"),
            html.Span(unit, className="control-unit"),
            html.Div(className="control-slider"),
            action("↺", "reset", [scale.key], "icon-button", f"Reset: {label}"),
            html.Div(className="control-fault", role="alert"),
        ],
        className="control",
        **marked,
    )
