"""Small plots beside the forms, as images, so that a mistyped figure is seen at once."""

import itertools
import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.figures.states import MOST_STATES, state_titles
from dashboard.figures.style import SCENARIO, level_colour
from dashboard.pictures.canvas import safe
from dashboard.references import Data
from dashboard.widgets.fields import MAINTENANCE
from engine.surface import FORMAT, HOURS_PER_YEAR, Deadline, Document, TooSlow, UgfbnError, checked, evaluate, listening

_LEFT, _WIDTH, _HEIGHT, _MOST_POINTS = 40, 230, 70, 400
_OF_ONE_COPY = ("failure_rate", "life", "states", "transitions", "repair_rate", "repair_time")


def _plot(
    lines: Mapping[str, tuple[str, Sequence[float]]], top: float, labels: tuple[str, str], title: str
) -> Component:
    """Draw a small plot as an image.

    Each line has a colour, and heights that are evenly spaced. `labels` are those at the ends of the axes.
    """
    parts = [f'<path d="M{_LEFT} 6v{_HEIGHT}h{_WIDTH}" fill="none" stroke="#8b949e"/>']
    for colour, heights in lines.values():
        across = np.linspace(_LEFT, _LEFT + _WIDTH, len(heights))
        points = " ".join(f"{x:.1f},{6 + _HEIGHT * (1 - y / top):.1f}" for x, y in zip(across, heights, strict=True))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.8"/>')
    ends = ((_LEFT - 3, 13, labels[1]), (_LEFT - 3, _HEIGHT + 8, "0"), (_LEFT + _WIDTH, _HEIGHT + 19, labels[0]))
    parts += [f'<text x="{x}" y="{y}" text-anchor="end">{safe(text)}</text>' for x, y, text in ends]
    size = f'width="{_LEFT + _WIDTH + 4}" height="{_HEIGHT + 24}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11" fill="#7a8490">'
    keys: list[list[Any]] = [
        [html.Span(" ━ ", style={"color": colour}), name] for name, (colour, _) in lines.items() if name
    ]
    image = html.Img(src="data:image/svg+xml," + quote(f"{svg}{''.join(parts)}</svg>"), alt=title)
    return html.Figure([html.Figcaption([title, *itertools.chain(*keys)], className="note"), image], className="plot")


def part_plot(part: Data, mission_time: Any) -> Component | None:
    """Plot one copy's states over time, unless it has a key, such as a test, that the plot would leave out."""
    one = {key: part[key] for key in _OF_ONE_COPY if key in part}
    has_tests = bool(part.keys() & MAINTENANCE.keys() - {*_OF_ONE_COPY, "load_exponent"})
    data = {"format": FORMAT, "top": "it", "mission_time": mission_time or HOURS_PER_YEAR, "components": {"it": one}}
    return _plot_of(json.dumps(data)) if one and not has_tests else None


@lru_cache(maxsize=32)
def _plot_of(data: str) -> Component | None:
    try:
        with listening(Deadline(0.3)):
            model = checked(Document(json.loads(data)), "The part")
            result = evaluate(model, np.linspace(0, 2 * (model.mission_time or 0), 61))
    except (UgfbnError, TooSlow):
        return None
    if not model.depends_on_time("it") or len(result.levels) > MOST_STATES:
        return None
    named = zip(state_titles(result), result.levels, result.probabilities.T.tolist(), strict=True)
    lines = {name: (level_colour(level, result.levels), chances) for name, level, chances in named}
    return _plot(lines, 1, (wording.hours(result.times[-1]), "100%"), "One copy:")


def load_plot(demand: Any) -> Component | None:
    try:
        if isinstance(demand, dict):
            loads, along = np.array(demand["series"], dtype=float), f"{len(demand['series']):,} loads"
            loads = np.array([each.max() for each in np.array_split(loads, min(len(loads), _MOST_POINTS // 2))])
        else:
            levels, weights = np.array(
                sorted(((each["level"], each["weight"]) for each in demand), reverse=True), float
            ).T
            places = np.searchsorted(weights.cumsum(), np.linspace(0, weights.sum(), _MOST_POINTS))
            loads, along = levels[places.clip(max=len(levels) - 1)], "all of the time"
    except (KeyError, TypeError, ValueError):
        return None
    title = "The highest load in each stretch" if isinstance(demand, dict) else "The loads, highest first"
    top = float(loads.max())
    return _plot({"": (SCENARIO, loads.tolist())}, top, (along, wording.number(top)), title) if top > 0 else None
