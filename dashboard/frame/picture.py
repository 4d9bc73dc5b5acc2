"""The card with the system's picture, and its two panels: the drawing, which seldom changes, and the marks on it."""

from collections.abc import Callable, Collection, Sequence
from itertools import islice
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.cache import cached
from dashboard.frame.page import Drawing, Panel
from dashboard.pictures.drawing import EVERYTHING, FOLD, Drawn, draw
from dashboard.pictures.structure import VIEWS, Structure
from dashboard.visit import Visit
from dashboard.visit.answers import importance_for
from dashboard.visit.messages import Html, Outline, Picture, Updates
from dashboard.widgets.marks import IMPORTANCE, Mark, Palette, bars, failure_palette, structure_of
from dashboard.widgets.outline import outline_data, with_marks
from dashboard.widgets.parts import action, search_box, select
from engine.surface import Cached, LimitError, NodeChances, Scenario, chances_of_nodes

_PALETTE = Cached[Palette]()
_DRAWN = Cached[Drawn]()
_MOST_MATCHES = 12


class Marked(NamedTuple):
    marks: dict[str, Mark]
    palette: Palette | None


class InView(NamedTuple):
    names: Sequence[str]
    closed: Sequence[str]
    has_bars: bool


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
        {"": "Colour: failure", "importance": "Colour: importance"},
        folds_of(visit).get(EVERYTHING) == "0",
    )
    folds = dict.fromkeys((FOLD + name for name in folds_of(visit)), None) | {
        FOLD + EVERYTHING: None if is_all else "0"
    }
    return [
        select(VIEWS, view, {"data-setting": "view", "aria-label": "View"}),
        select(colours, visit.settings.get("colour", ""), {"data-setting": "colour", "aria-label": "Colours show"})
        if can_colour
        else None,
        action("Fold" if is_all else "Open all", "set", folds, "link-button") if view != "outline" else None,
    ]


def chance_marks(visit: Visit, in_view: InView, scenario: Scenario | None = None) -> Marked:
    """Mark each node with its chance of failure. The colours go by the unchanged model, so that a drag shows."""
    model, scenario = visit.model, scenario or visit.scenario

    def chances(scenario: Scenario) -> dict[str, NodeChances]:
        try:
            return {} if visit.is_estimate else chances_of_nodes(model, in_view.names, scenario)
        except LimitError:
            return {}

    now = chances(scenario)
    palette = cached(
        model,
        _PALETTE(tuple(in_view.closed), visit.is_estimate),
        lambda: failure_palette(
            each.failure for name, each in chances(visit.unchanged).items() if name in in_view.closed
        ),
    )
    marks: dict[str, Mark] = {name: {} for name in in_view.names}
    for name, each in now.items():
        marks[name] = {"step": palette.step(each.failure), "text": wording.chance(each.failure)}
        # It is always below the best that was written for it, which is no failure.
        marks[name] |= {"step": 0, "text": "less capacity"} if each.is_smaller else {}
        marks[name] |= {"bars": bars(model, name, each.levels, each.probabilities)} if in_view.has_bars else {}
    return Marked(with_counts(visit, marks, scenario), palette if now else None)


def with_counts(visit: Visit, marks: dict[str, Mark], scenario: Scenario) -> dict[str, Mark]:
    for name, mark in marks.items():
        if name in visit.model.components:
            mark["copies"] = int(scenario.counts.get(name, visit.model.components[name].count))
            mark |= {"step": 0, "text": "not fitted"} if not mark["copies"] else {}
        elif name in scenario.counts and "text" in mark:
            mark["text"] = f"of {int(scenario.counts[name]):,}: {mark['text']}"
    return marks


def importance_marks(visit: Visit, in_view: InView) -> Marked:
    """Mark each node with its criticality: the share of the system's risk that would go if it never failed."""
    marks = chance_marks(visit, in_view).marks
    result = importance_for(visit)
    shares = dict(zip(result.nodes, result.measures["criticality"][-1].tolist(), strict=True))
    for name, mark in marks.items():
        share = shares.get(name, float("nan"))
        figure = "" if share != share else f"{share:.1%}" if abs(share) >= 5e-4 else "<0.1%"
        mark |= {"step": IMPORTANCE.step(share) if figure else 0, "text": figure} if mark.get("copies", 1) else {}
    return Marked(marks, IMPORTANCE)


def chosen_marks(visit: Visit, in_view: InView) -> Marked:
    is_by_importance = visit.settings.get("colour") == "importance" and not visit.is_estimate
    return (importance_marks if is_by_importance else chance_marks)(visit, in_view)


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

    @property
    def panels(self) -> tuple[Panel, Panel]:
        marks = Panel(("picture-legend", "picture", "diagram"), self._marks, lambda visit: (visit.query, visit.search))
        return Panel(("picture-drawing",), self._drawing, self._key), marks

    def in_report(self, visit: Visit) -> list[Any]:
        view, folds, wanted = self._key(visit)
        view = structure_of(visit.model).suited_view if view == "outline" else view
        drawn = self._drawn(visit, (view, folds, wanted))
        marks, palette = self._marker(visit, InView(drawn.names, drawn.closed, view == "network"))
        return [palette.legend() if palette else None, Drawing("picture", Picture(marks, drawn.svg))]
