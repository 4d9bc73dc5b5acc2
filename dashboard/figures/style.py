"""One look for every chart. Text and grid colours come from charts.css, so they follow the theme."""

import html
import math
from functools import lru_cache
from typing import Any

import numpy as np

from dashboard import wording
from engine.surface import Result

Figure = dict[str, Any]
Trace = dict[str, Any]

NAMES = ("Unchanged", "Scenario")
SCENARIO = "#1c7ed6"
FAINT = "#8b949e"
PIN_COLOURS = ("#cc79a7", "#009e73", "#b8860b", "#8f6fe0")
PIN_DASHES = ("dash", "dot", "dashdot", "longdash")

# Vermilion through amber to blue, after Okabe and Ito. The last stop is for levels above the model's own.
_STOPS = (0, 1 / 3, 2 / 3, 1, 2)
_SCALE = np.array([(213, 70, 0), (235, 170, 20), (110, 195, 235), (30, 120, 220), (150, 90, 220)])

_X_AXES: dict[str, dict[str, Any]] = {
    "time": {"title": {"text": "Time (hours)"}, "tickformat": ",~g", "hoverformat": ",.5~g"},
    "rate": {"title": {"text": "Multiplier on every λ (log scale)"}, "type": "log", "hoverformat": ".3~g"},
    "count": {"title": {"text": "Count"}, "tickformat": ",d"},
}


def escaped(text: str) -> str:
    """Escape text for Plotly, which reads a subset of HTML and fills in %{…} in hover labels."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{")


def level_colour(level: float, written_levels: np.ndarray) -> str:
    """Return a level's colour, by its place among the unchanged model's levels, so that all charts agree."""
    return _colour(float(level), tuple(written_levels.tolist()))


@lru_cache(maxsize=1024)
def _colour(level: float, written_levels: tuple[float, ...]) -> str:
    levels = np.union1d(written_levels, [0.0])
    places = np.linspace(0, 1, len(levels)) if len(levels) > 1 else np.zeros(1)
    place = np.interp(level, [*levels, 1.15 * levels[-1] or 1], [*places, 2])
    return "#" + "".join(f"{round(np.interp(place, _STOPS, channel)):02x}" for channel in _SCALE.T)


def line(name: str, x: np.ndarray, y: np.ndarray, colour: str, rest: np.ndarray | None = None, **style: Any) -> Trace:
    """Return the trace of a curve of probabilities. `rest` is 1 − y, where that is known more precisely."""
    trace = {
        "type": "scatter",
        "mode": "lines",
        "name": escaped(name),
        "meta": name,
        "x": x.tolist(),
        "y": y.tolist(),
        "line": {"color": colour, "width": 2.5, **style},
        "hovertemplate": "%{y:.6~p}",
    }
    rest = 1 - y if rest is None else rest
    if (((rest > 0) & (rest < 1e-5)) | ((y > 0) & (y < 1e-6))).any():
        trace |= {"text": list(map(wording.chance, y.tolist(), rest.tolist())), "hovertemplate": "%{text}"}
    return trace


def faint(trace: Trace) -> Trace:
    return {**trace, "opacity": 0.4, "line": {**trace["line"], "width": 1.5}}


def x_axis(swept: str, values: np.ndarray, title: str | None = None) -> dict[str, Any]:
    axis = dict(_X_AXES[swept])
    if swept == "count" and values[-1] - values[0] < 12:
        axis["dtick"] = 1
    if swept == "rate" and values[-1] <= 1000 * values[0]:
        axis |= {"dtick": "D2", "tickformat": "~g"}
    if swept == "time" and values[-1] >= 1e6:
        axis["tickformat"] = "~s"
    return axis | ({"title": {"text": escaped(title)}} if title else {})


def chance_axis(title: str, log: bool) -> dict[str, Any]:
    if log:
        return {"title": {"text": f"{title} (log)"}, "type": "log", "exponentformat": "power"}
    return {"title": {"text": title}, "type": "linear", "tickformat": ".10~%"}


def _log_ticks(traces: list[Trace]) -> dict[str, Any]:
    """Return a log axis's ticks, with whole labels only: Plotly's own mix bare digits with powers of ten."""
    heights = [height for trace in traces for height in trace["y"] if height > 0] or [1.0]
    decades = math.log10(max(heights)) - math.log10(min(heights))
    ticks: dict[str, Any] = {"dtick": math.ceil(decades / 6)} if decades > 1.8 else {"minorloglabels": "complete"}
    return ticks | ({"tickformat": ".10~%"} if min(heights) >= 1e-6 else {})


def _range_if_flat(traces: list[Trace], log: bool) -> dict[str, Any]:
    """Return a range for the y axis if the curves are flat.

    Left to itself, Plotly stretches rounding over the whole axis, or runs a chance from −100%.
    """
    ends = [end(trace["y"]) for trace in traces if trace["y"] for end in (min, max)]
    if not ends or max(ends) - min(ends) > 1e-14 * max(ends) or (log and not ends[0]):
        return {}
    return {"range": [math.log10(ends[0]) - 1, math.log10(ends[0]) + 1] if log else [-0.05, 1.05]}


def marker_line(position: float) -> dict[str, Any]:
    style = {"color": FAINT, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": position, "x1": position, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def figure(
    traces: list[Trace], x: dict[str, Any], y: dict[str, Any], shapes: list[dict[str, Any]], subject: str
) -> Figure:
    """Put traces in the common layout. The zoom is kept while `subject` and the kinds of axes stay the same."""
    if y.get("type") in ("linear", "log"):
        y = _range_if_flat(traces, y["type"] == "log") | y
    if y.get("type") == "log":
        y = y | _log_ticks(traces)
    common = {"automargin": True, "zeroline": False, "showline": False, "ticklabelstandoff": 4}
    title = {"standoff": 6, "font": {"size": 12}}
    return {
        "data": traces,
        "layout": {
            "xaxis": {**common, **x, "title": {**x["title"], **title}},
            "yaxis": {**common, "nticks": 6, **y, "title": {**y["title"], **title}},
            "shapes": shapes,
            "uirevision": f"{subject} {x['title']['text']} {y['title']['text']}",
            "margin": {"l": 56, "r": 12, "t": 8, "b": 38},
            "font": {"family": "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif", "size": 11},
            "showlegend": True,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0},
            "hovermode": "x unified",
            "hoverlabel": {"namelength": -1},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
        },
    }


def message_figure(text: str) -> Figure:
    words, lines = escaped(text).split(), [""]
    for word in words:
        lines[-1:] = [f"{lines[-1]} {word}"] if len(lines[-1]) + len(word) < 52 else [lines[-1], word]
    result = figure([], {"title": {"text": ""}, "visible": False}, {"title": {"text": ""}, "visible": False}, [], "")
    result["layout"]["annotations"] = [
        {"text": "<br>".join(lines), "showarrow": False, "xref": "paper", "yref": "paper"}
    ]
    return result


def band(name: str, x: np.ndarray, bounds: np.ndarray, colour: str) -> list[Trace]:
    """Return the traces of a shaded band. `bounds` has a row per point: low, then high."""
    lower, upper = (
        line(f"{name}, {end}", x, y, colour, width=0) for end, y in zip(("low", "high"), bounds.T, strict=True)
    )
    shade = f"rgba({','.join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5))},0.2)"
    return [{**lower, "showlegend": False}, {**upper, "name": name, "fill": "tonexty", "fillcolor": shade}]


def marked(name: str, result: Result) -> str:
    if result.intervals is None:
        return name
    return f"{name} ({'middle of the bounds' if result.intervals.are_bounds else 'estimate'})"
