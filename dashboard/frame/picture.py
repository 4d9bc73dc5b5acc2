"""The card with the system's picture, and its two panels: the drawing, which seldom changes, and the marks on it."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.cache import cached
from dashboard.frame.headline import is_of_the_last_moment
from dashboard.frame.node_marks import InView, Marked, chosen_marks
from dashboard.frame.page import Drawing, Panel
from dashboard.pictures.drawing import EVERYTHING, FOLD, Drawn, draw
from dashboard.pictures.structure import VIEWS, Structure
from dashboard.visit import Visit
from dashboard.visit.messages import Html, Outline, Picture, Updates
from dashboard.widgets.marks import structure_of
from dashboard.widgets.outline import outline_data, with_marks
from dashboard.widgets.parts import action, search_box, select
from engine.surface import Cached

_DRAWN = Cached[Drawn]()
_MOST_MATCHES = 12


Marker = Callable[[Visit, InView], Marked]
Wanted = Callable[[Visit], Collection[str]]


def picture_tools(name: str) -> Component:
    def tool(text: str, verb: str, label: str) -> Component:
        return action(text, "picture", [name, verb], "link-button", label)

    zooms = [tool("−", "out", "Zoom out"), tool("+", "in", "Zoom in"), tool("Fit", "fit", "Fit the whole picture")]
    more = [
        tool("Enlarge", "enlarge", "Fill the window, or stop"),
        *(tool(kind, kind, f"Download as {kind}") for kind in ("SVG", "PNG")),
    ]
    return html.Div([*zooms, *more], className="picture-tools")


def picture_card(
    *below: Component, above: Component | None = None, kind: str = "", has_search: bool = True
) -> Component:
    top = html.Header(
        [html.Div(id="picture-choices", className="tools"), search_box("Find a part") if has_search else None]
    )
    bottom = html.Footer([html.Div(id="picture-legend"), picture_tools("picture")])
    body = [html.Div(id="picture", className="picture"), html.Div(id="diagram", className="diagram")]
    return html.Section([above, top, *body, bottom, *below], className=f"card picture-card {kind}")


def view_of(visit: Visit, structure: Structure) -> str:
    return visit.settings["view"] if visit.settings.get("view") in VIEWS else structure.suited_view


def folds_of(visit: Visit) -> dict[str, str]:
    return {key.removeprefix(FOLD): value for key, value in visit.settings.items() if key.startswith(FOLD)}


def matches(structure: Structure, search: str) -> list[str]:
    words = search.casefold().split()
    found = (
        name
        for name in structure.parents
        if all(word in f"{name} {structure.label(name)}".casefold() for word in words)
    )
    return list(islice(found, _MOST_MATCHES)) if words else []


def view_choices(visit: Visit, view: str, can_colour: bool = False) -> list[Component | None]:
    colours, is_all = (
        {"": "Share of the risk", "failure": "Chance of failure"},
        folds_of(visit).get(EVERYTHING) == "0",
    )
    folds = dict.fromkeys((FOLD + name for name in folds_of(visit)), None) | {
        FOLD + EVERYTHING: None if is_all else "0"
    }
    return [
        select(VIEWS, view, {"data-setting": "view", "aria-label": "View"}),
        select(
            colours,
            "failure" * (visit.settings.get("colour") == "failure"),
            {"data-setting": "colour", "aria-label": "Colours show"},
        )
        if can_colour
        else None,
        action("Fold" if is_all else "Open all", "set", folds, "link-button") if view != "outline" else None,
    ]


class Pictured:
    """A page's picture. `wanted` gives the nodes that it must show, whatever is folded, and `lit` those to light up."""

    def __init__(self, marker: Marker, wanted: Wanted = lambda _: (), lit: Wanted = lambda _: ()) -> None:
        self._marker, self._wanted, self._lit = marker, wanted, lit

    def _found(self, visit: Visit) -> list[str]:
        return visit.once("matches", lambda: matches(structure_of(visit.model), visit.search))

    def _key(self, visit: Visit) -> tuple[Any, ...]:
        structure = structure_of(visit.model)
        wanted = (*self._found(visit), *([visit.node] if visit.node else []), *self._lit(visit), *self._wanted(visit))
        # What is in view anyway must not make another drawing of the same.
        view, folds = view_of(visit, structure), tuple(folds_of(visit).items())
        shown = () if view == "outline" else self._drawn(visit, (view, folds, ())).names
        return view, folds, tuple(name for name in dict.fromkeys(wanted) if name not in shown and name in structure)

    def _drawn(self, visit: Visit, key: tuple[Any, ...]) -> Drawn:
        return cached(visit.model, _DRAWN(key), lambda: draw(structure_of(visit.model), key[0], dict(key[1]), key[2]))

    def _drawing(self, visit: Visit) -> Updates:
        key = self._key(visit)
        svg = "" if key[0] == "outline" else self._drawn(visit, key).svg
        return {"picture": Picture({}, svg, f"{visit.model.name} {key[:2]}")}

    def _marks(self, visit: Visit) -> Updates:
        key, selected = self._key(visit), visit.node or visit.model.top
        outline = outline_data(visit, next(iter(self._found(visit)), selected)) if key[0] == "outline" else None
        drawn = outline or self._drawn(visit, key)
        marks, palette = self._marker(visit, InView(drawn.names, drawn.closed, key[0] == "network"))
        for name in marks.keys() & {*self._found(visit), *self._lit(visit)}:
            marks[name]["lit"] = True
        if visit.node in marks:
            marks[visit.node]["selected"] = True
        return {
            "picture-marks": Picture(marks, show=next(iter(self._found(visit)), None)),
            "diagram": Outline(with_marks(outline, marks)) if outline else Html(None),
            "picture-legend": Html(palette.legend() if palette else None),
            "picture-choices": Html(view_choices(visit, key[0], self._marker is chosen_marks)),
        }

    def _is_live(self, visit: Visit) -> bool:
        """Whether the marks follow a drag. Shares of a mean would double the delay of the answer itself."""
        is_by_chance = self._marker is chosen_marks and visit.settings.get("colour") == "failure"
        return is_by_chance or visit.is_estimate or is_of_the_last_moment(visit)

    @property
    def panels(self) -> tuple[Panel, Panel]:
        marks = Panel(
            ("picture-legend", "picture", "diagram"),
            self._marks,
            lambda visit: (visit.query, visit.search),
            self._is_live,
        )
        return Panel(("picture-drawing",), self._drawing, self._key), marks

    def in_report(self, visit: Visit) -> list[Any]:
        view, folds, wanted = self._key(visit)
        view = structure_of(visit.model).suited_view if view == "outline" else view
        drawn = self._drawn(visit, (view, folds, wanted))
        marks, palette = self._marker(visit, InView(drawn.names, drawn.closed, view == "network"))
        return [palette.legend() if palette else None, Drawing("picture", Picture(marks, drawn.svg))]
