"""The Methods page's charts. Each takes named runs; the first is drawn in full, and the others dashed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dashboard.analyses.compare.text import PLAIN
from dashboard.figures import style
from dashboard.figures.style import Figure, Trace
from engine.surface import EXACT_METHODS, SQP_TIME_RATIO, Growth, Optimisation, fit_line, sqp_ratio, time_ratios

_COLOURS = dict(zip(EXACT_METHODS, (style.PIN_COLOURS[0], style.PIN_COLOURS[1], style.SCENARIO), strict=True))
_DASHES = ("solid", *style.PIN_DASHES, "longdashdot", "2px,6px", "10px,10px", "6px,2px")
_X: dict[str, Any] = {"title": {"text": "Number of components"}, "tickformat": ",d"}


def _series(name: str, x: np.ndarray, y: np.ndarray, colour: str, dash: str, mode: str = "lines+markers") -> Trace:
    look = {"mode": mode, "marker": {"size": 6, "color": colour}, "line": {"color": colour, "width": 1.5, "dash": dash}}
    return {
        "name": style.escaped(name),
        "meta": name,
        "x": x.tolist(),
        "y": y.tolist(),
        "hovertemplate": "%{y:.3~g}",
        **look,
    }


def time_figure(runs: Mapping[str, Growth]) -> Figure:
    traces = []
    for at, (name, growth) in enumerate(runs.items()):
        for method, colour in _COLOURS.items():
            points = [(point.components, point.timings[method]) for point in growth.points if method in point.timings]
            sizes = np.array([size for size, _ in points])
            median, fastest, slowest = (
                1000 * np.array([getattr(t, key) for _, t in points]) for key in ("median", "fastest", "slowest")
            )
            trace = _series(PLAIN[method] + f", {name}" * bool(at), sizes, median, colour, _DASHES[at])
            bars = {
                "array": (slowest - median).tolist(),
                "arrayminus": (median - fastest).tolist(),
                "thickness": 1,
                "width": 2,
            }
            traces.append(trace | {"error_y": bars, "showlegend": not at or method == "bn"})
    figure = style.figure(traces, _X, {"title": {"text": "Run time, ms (log)"}}, [], "times")
    figure["layout"]["yaxis"] |= {"type": "log", "dtick": 1, "tickformat": ",~g"}
    return figure


def ratio_figure(runs: Mapping[str, Growth]) -> Figure:
    """Chart the ratios of the methods' times against the model's size.

    The published method expects a straight line. One is drawn only through points that lie on it.
    """
    traces, highest = [], 1.0
    for at, (name, growth) in enumerate(runs.items()):
        for faster in ("ugf-bn",) if at else ("ugf-bn", "auto"):
            sizes, ratios = time_ratios(growth, "bn", faster)
            title, fit = PLAIN[faster] + f", {name}" * bool(at), fit_line(sizes, ratios)
            is_straight, highest = fit and fit.is_straight, ratios.max(initial=highest)
            mode = "markers" if is_straight else "lines+markers"
            traces.append(_series(title, sizes, ratios, _COLOURS[faster], _DASHES[at], mode))
            if fit and is_straight:
                line = _series(f"{title}, fitted line", sizes, fit.line, _COLOURS[faster], _DASHES[at], "lines")
                traces.append(line | {"showlegend": False})
    is_log = highest > 20
    figure = style.figure(traces, _X, {"title": {"text": "Times as fast" + " (log)" * bool(is_log)}}, [], "ratios")
    figure["layout"]["yaxis"] |= (
        {"type": "log", "dtick": "D2", "tickformat": ",~g"} if is_log else {"rangemode": "tozero"}
    )
    return figure


def growth_states_figure(growth: Growth) -> Figure:
    states = list(dict.fromkeys(state for point in growth.points for state in point.probabilities))
    sizes = np.array([point.components for point in growth.points])
    traces = []
    for at, state in reversed(list(enumerate(states[:16]))):
        chances = np.array([point.probabilities.get(state, 0.0) for point in growth.points])
        trace = style.line(state, sizes, chances, style.level_colour(at, np.arange(len(states))), width=2)
        traces.append(trace | {"mode": "lines+markers", "marker": {"size": 5}})
    return style.figure(traces, _X, style.chance_axis("Probability", True), [], "growth")


def sqp_ratio_figure(runs: Mapping[str, Optimisation]) -> Figure:
    ratios = {name: ratio for name, each in runs.items() if (ratio := sqp_ratio(each, "bn", "ugf-bn"))}
    low, high = SQP_TIME_RATIO
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Gain from UGF",
        "meta": "Gain from UGF",
        "x": list(ratios.values()),
        "y": [style.escaped(name) for name in ratios],
        "width": 0.4,
        "texttemplate": "%{x:.1f}",
        "textposition": "outside",
        "marker": {"color": _COLOURS["ugf-bn"]},
    }
    band = {
        "type": "rect",
        "x0": low,
        "x1": high,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "line": {"width": 0},
    }
    band |= {"fillcolor": "rgba(139,148,158,0.25)", "name": f"Published: {low} to {high}", "showlegend": True}
    x = {"title": {"text": "Time ratio of the optimisation"}, "range": [0, 1.2 * max([high, *ratios.values()])]}
    figure = style.figure([bars], x, {"title": {"text": "Run"}, "type": "category"}, [band], "sqp")
    figure["layout"]["hovermode"] = False
    return figure
