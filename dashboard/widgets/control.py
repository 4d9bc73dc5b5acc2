"""A slider with a box to type in, a unit and a reset. controls.js keeps the three in step with the address."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import MATCH, ClientsideFunction, Dash, Input, Output, State, dcc, html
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
    steps = {"whole": int(scale.high - scale.low), "choice": len(scale.choices) - 1}.get(scale.kind, scale.steps)
    box = dmc.TextInput(
        id={"part": "box", "key": scale.key},
        value="",
        debounce=True,
        size="xs",
        placeholder=placeholder,
        className="control-box wide" if scale.kind == "choice" or placeholder else "control-box",
        **{"aria-label": f"{label} ({unit})" if unit else label},
    )
    slider = dmc.Slider(
        id={"part": "slider", "key": scale.key},
        min=0,
        max=steps,
        step=1,
        value=0,
        updatemode="drag",
        label=None,
        size="sm",
        thumbLabel=label,
    )
    marked: dict[str, Any] = {"data-control": scale.key}
    return html.Div(
        [
            html.Div(term(label, meaning), className="control-label"),
            box,
            html.Span(unit, className="control-unit"),
            html.Div(slider, className="control-slider"),
            action("↺", "reset", [scale.key], "icon-button", f"Reset: {label}"),
            html.Div(id={"part": "fault", "key": scale.key}, className="control-fault", role="alert"),
            dcc.Store(id={"part": "scale", "key": scale.key}, data={**asdict(scale), "steps": steps}),
        ],
        className="control",
        **marked,
    )


def register_controls(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("ugfbn", "syncControl"),
        Output({"part": "slider", "key": MATCH}, "value"),
        Output({"part": "box", "key": MATCH}, "value"),
        Output({"part": "fault", "key": MATCH}, "children"),
        Input({"part": "slider", "key": MATCH}, "value"),
        Input({"part": "box", "key": MATCH}, "value"),
        Input("revision", "data"),
        State({"part": "scale", "key": MATCH}, "data"),
    )
