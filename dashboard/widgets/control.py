"""A slider with a box to type in, a unit and a reset. controls.js keeps the three in step with the address."""

import json
from dataclasses import asdict
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.slider import Scale
from dashboard.widgets.parts import action, term


def control(scale: Scale, label: str, unit: str, meaning: str, placeholder: str = "") -> Component:
    """Lay out a slider, with empty places that controls.js fills with the browser's own inputs.

    Through React, the inputs would cost a fifth of a slider's delay.
    """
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
            html.Div(className="control-outer note"),
            html.Div(className="control-fault", role="alert"),
        ],
        className="control",
        **marked,
    )
