"""The published method's idea as a picture: the full network, beside the one that UGF reduces it to."""

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.page import Panel
from dashboard.frame.picture import picture_tools
from dashboard.pictures.drawing import draw_reduction
from dashboard.visit import Visit
from dashboard.visit.messages import Html, Picture, Updates
from dashboard.widgets.marks import structure_of
from engine.surface import folded_by_ugf

_PICTURES = ("full-network", "reduced-network")


def reduction_cards() -> list[Component]:
    return [
        html.Section(
            [html.H2(id=f"{name}-title"), html.Div(id=name, className="picture"), html.Footer(picture_tools(name))],
            className="card picture-card",
        )
        for name in _PICTURES
    ]


def _draw(visit: Visit) -> Updates:
    model, folded = visit.model, folded_by_ugf(visit.model, visit.model.top)
    whole, updates = set(model.below(model.top)), Updates()
    gone = {part for name in folded for part in model.inputs(name)}
    marks = {name: {"step": 2} for name in (*folded, *gone)}
    titles = (
        f"The full network: {wording.plural(len(whole), 'node')}",
        f"After UGF folds the yellow ones: {wording.plural(len(whole - gone), 'node')}"
        if folded
        else "UGF can fold nothing here, since no lowest subsystem stands alone",
    )
    for name, title, closed in zip(_PICTURES, titles, ((), folded), strict=True):
        drawn = draw_reduction(structure_of(model), closed)
        its = {each: marks[each] for each in drawn.names if each in marks}
        updates |= {name: Picture(its, drawn.svg, visit.key), f"{name}-title": Html(title)}
    return updates


REDUCTION = Panel(_PICTURES, _draw, lambda _: None)
