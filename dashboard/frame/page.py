"""What a page is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from dash.development.base_component import Component

from dashboard.pictures.drawing import FOLD
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.messages import Chart, Picture, Reply, Updates


def _always(_: Visit) -> bool:
    return True


def _keys_but_the_pictures(visit: Visit) -> list[tuple[str, str]]:
    """Return the address's keys but for the picture's, so that folding it starts no slow answer again."""
    pairs = parse_qsl(visit.query, keep_blank_values=True)
    return [(key, value) for key, value in pairs if key not in ("view", "colour") and not key.startswith(FOLD)]


def of_the_system(visit: Visit) -> object:
    """The version of a panel that is about the whole system, whichever node is selected."""
    return [(key, value) for key, value in _keys_but_the_pictures(visit) if key != "node"]


@dataclass(frozen=True)
class Panel:
    """A part of a page that is worked out as one: at once if that is quick, and otherwise in a job."""

    # The elements that it fills, which are marked as pending until it has. The first names the panel.
    fills: tuple[str, ...]
    draw: Callable[[Visit], Updates]
    # What it depends on, besides the model. It is drawn again only when this changes.
    version: Callable[[Visit], object] = _keys_but_the_pictures
    # Whether it keeps up with a drag. Otherwise it waits for the slider to rest.
    is_live: Callable[[Visit], bool] = _always

    @property
    def name(self) -> str:
        return self.fills[0]


@dataclass(frozen=True)
class Drawing:
    """A chart or a picture in the report."""

    name: str
    content: Chart | Picture


@dataclass(frozen=True)
class Section:
    """A page's part of the report. With no content it is left out."""

    title: str
    content: Callable[[Visit], list[Any]]
    can_estimate: bool = False


@dataclass(frozen=True)
class Page:
    path: str
    title: str
    # Its place in the navigation and in the report.
    order: int
    # It solves nothing, so that the frame is there at once.
    layout: Callable[[Visit], Component]
    # These are shown even when the scenario is refused: they hold the means to mend it.
    controls: tuple[Panel, ...] = ()
    results: tuple[Panel, ...] = ()
    # For a page that does more than answer a visit. It runs first, and its reply is joined to the panels'.
    respond: Callable[[Call], Reply] | None = None
    report: tuple[Section, ...] = ()
    # Tools stand apart from the questions in the navigation.
    is_tool: bool = False
    # Whether the same frame serves the next model too, as it must where each edit makes one.
    outlives_model: bool = False
    # Whether Monte Carlo can answer its question.
    can_estimate: bool = False

    @property
    def panels(self) -> tuple[Panel, ...]:
        return (*self.controls, *self.results)
