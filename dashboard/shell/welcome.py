"""The three ways in, for a visitor who has named no model."""

from urllib.parse import quote

from dash import html
from dash.development.base_component import Component

from dashboard.cache import cached
from dashboard.pictures.drawing import draw
from dashboard.visit.call import Call
from dashboard.widgets.marks import structure_of
from dashboard.widgets.parts import action
from engine.surface import Cached, Model

_THUMBNAIL = Cached[str]()
_GALLERY = {
    "pumping-station": "How often does it stop, and what does a second crew buy?",
    "shutdown-function": "Voting sensors and proof tests: which SIL band?",
    "uav-power-drive": "68 parts that degrade before the drone fails.",
    "px4-autopilot": "The best autopilot that a budget buys.",
    "ieee-rts-79-hourly": "32 generators against a year of hourly loads.",
    "bridge": "The classic network, to see how it all works.",
}


def _thumbnail(model: Model) -> str:
    structure = structure_of(model)
    return cached(
        model,
        _THUMBNAIL(),
        lambda: "data:image/svg+xml," + quote(draw(structure, structure.suited_view, {}).svg, safe=" =/:,"),
    )


def welcome(call: Call) -> Component | None:
    catalogue = call.services.catalogue
    if call.visit.settings.keys() - {"view"} or catalogue.served:
        return None
    cases = [
        action(
            [html.Img(src=_thumbnail(model), alt=""), html.B(model.name), html.Span(line, className="note")],
            "openCase",
            key,
            "case",
        )
        for key, line in _GALLERY.items()
        if (model := catalogue.cases.get(key))
    ]
    ways = [
        html.H2("Explore a case, or start on your own system:"),
        action("Upload a parts list", "chooseFile", None, "button primary"),
        action("Draw it", "startDrawing", None, "button primary"),
        action("✕", "closeWelcome", None, "icon-button", "Close the welcome"),
    ]
    return html.Section([html.Div(ways, className="row"), html.Div(cases, className="gallery")], className="welcome")
