"""The figures and colours on a picture's nodes."""

import statistics
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.cache import cached
from dashboard.pictures.structure import Structure
from dashboard.widgets.parts import term
from engine.surface import Cached, Measure, Model, model_data

_STRUCTURE = Cached[Structure]()
_SINGLE_POINT = "A single point of failure: losing one copy, or all by one common cause, fails the system."
Mark = dict[str, Any]
"""Any of: step (of colour), text, copies, added, bars, lit, selected, single (point of failure),
and the settings that a click makes."""


class Palette(NamedTuple):
    """A scale of colours. A value takes the next colour from each of `bounds`."""

    title: str
    meaning: str
    bounds: tuple[float, ...]
    has_single_points: bool = False

    def step(self, value: float) -> int:
        return bisect_right(self.bounds, value)

    def legend(self) -> Component:
        lows = [wording.chance(bound, digits=2).replace(".0%", "%") for bound in self.bounds]
        titles = [f"under {lows[0]}", *(f"{low}+" for low in lows)]
        swatches = [html.Span(title, className=f"swatch step-{step}") for step, title in enumerate(titles)]
        parts = [html.Span(term(self.title, self.meaning), className="note"), html.Div(swatches, className="legend")]
        single = html.Span(term("single point", _SINGLE_POINT), className="swatch single-point")
        return html.Div([*parts, single if self.has_single_points else None], className="row")


FAULTY = Palette(
    "Chance of being faulty", "That of being below its best, given what was observed.", (0.02, 0.1, 0.3, 0.7)
)


def risk_palette(measure: Measure) -> Palette:
    meaning = f"How much of {measure.risk} would go if this never failed. Parts that fail together both count."
    return Palette(f"Share of {measure.risk.partition(' (')[0].removeprefix('the ')}", meaning, (0.01, 0.1, 0.25, 0.5))


def failure_palette(chances: Iterable[float], depends_on_time: bool) -> Palette:
    """Return a palette scaled to the median chance, so that only the parts that stand out get an alarm colour."""
    typical = statistics.median([each for each in chances if each > 0] or [0.01])
    bounds = (
        float(f"{min(typical * times, most):.1g}") for times, most in ((0.3, 0.3), (1.8, 0.6), (4, 0.8), (10, 0.9))
    )
    meaning = "For the system, that of missing the demand. For any other node, that of being below its best."
    return Palette("Chance of failure" + " at the end" * depends_on_time, meaning, tuple(bounds))


def structure_of(model: Model) -> Structure:
    return cached(model, _STRUCTURE(), lambda: Structure(model_data(model)))


def bars(model: Model, name: str, levels: Sequence[Any], chances: np.ndarray) -> list[tuple[float, str, str]]:
    """Return a node's state bars, best first: each one's share, its figure, and any title that the picture lacks."""
    if states := structure_of(model).states(name):
        named, by_level = model.state_levels(name), dict(zip(map(float, levels), chances.tolist(), strict=True))
        shares, titles = [by_level.get(float(named[state]), 0.0) for state in states], [""] * len(states)
    else:
        is_up = levels[-1] > 0
        shares = [float(chances[-1]) * is_up, float(chances[: -1 if is_up else None].sum())]
        titles = ["working", "failed"] if len(levels) <= 2 and not levels[0] else ["at its best", "below it"]
    rests = (sum(shares[:at]) + sum(shares[at + 1 :]) for at in range(len(shares)))
    return [(share, _short(share, rest), title) for share, rest, title in zip(shares, rests, titles, strict=True)]


def _short(share: float, rest: float) -> str:
    if 0 < rest < 1e-3:
        return ">99.9%"
    return wording.scientific(share, 1) if 0 < share < 1e-4 else wording.chance(min(share, 1.0), rest, 2)
