"""Ranked bars, importance over time, and the band of an uncertain curve."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.figures import style
from dashboard.figures.style import Figure, Trace

MOST_BARS = 10
_LONGEST_LABEL = 30
_CURVE_COLOURS = (style.SCENARIO, *style.PIN_COLOURS)


class Bars(NamedTuple):
    name: str
    values: Sequence[float]
    texts: Sequence[str]


def _short(label: str) -> str:
    # Events of one group differ only in their members, so those are what must stay.
    label = label.replace("(common cause of ", "(")
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 9]}…{label[-8:]}"


def bar_figure(labels: Sequence[str], now: Bars, before: Bars | None, title: str, percent: bool = False) -> Figure:
    """Draw ranked bars, the first label at the top. An infinite bar is hatched, and runs past all the others."""
    finite = [abs(value) for bars in (now, before) if bars for value in bars.values if math.isfinite(value)]
    longest = 1.15 * max(finite, default=0) or 1.0

    def trace(bars: Bars, colour: str) -> Trace:
        return {
            "type": "bar",
            "orientation": "h",
            "name": bars.name,
            "meta": bars.name,
            "y": list(range(len(labels))),
            "x": [0 if math.isnan(value) else min(value, longest) for value in bars.values],
            "text": bars.texts if bars is now else None,
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "marker": {"color": colour, "pattern": {"shape": ["/" * math.isinf(value) for value in bars.values]}},
            "hovertext": [style.escaped(f"{label}: {text}") for label, text in zip(labels, bars.texts, strict=True)],
            "hoverinfo": "text+name",
            # For the CSV, which must not give the drawn length of an infinite bar.
            "rows": [
                [value if math.isfinite(value) else text, label]
                for label, value, text in zip(labels, bars.values, bars.texts, strict=True)
            ],
        }

    traces = [trace(now, style.SCENARIO), *([trace(before, style.FAINT)] if before else [])]
    least = min(0, *(length for each in traces for length in each["x"]))
    x = {"title": {"text": title}, "range": [1.6 * least, 1.15 * longest], "nticks": 5, "exponentformat": "power"}
    x |= {"tickformat": ".4~%"} if percent else {}
    ticks = {"tickvals": traces[0]["y"], "ticktext": [style.escaped(_short(label)) for label in labels]}
    y = {"title": {"text": ""}, "range": [max(len(labels), 4) - 0.5, -0.5], "showgrid": False, **ticks}
    figure = style.figure(traces, x, y, [], "")
    figure["layout"] |= {"hovermode": "closest", "showlegend": before is not None, "uirevision": None, "bargap": 0.25}
    return figure


def curves_figure(
    labels: Sequence[str], times: np.ndarray, curves: np.ndarray, at: float, title: str, percent: bool
) -> Figure:
    """Draw a curve over time for each label.

    `curves` has a row per label. A value that is infinite or has no meaning leaves a gap.
    """
    traces: list[Trace] = []
    for label, curve, colour, dash in zip(labels, curves, _CURVE_COLOURS, ("solid", *style.PIN_DASHES), strict=False):
        heights = [value if math.isfinite(value) else None for value in curve.tolist()]
        line = {"color": colour, "width": 2, "dash": dash}
        traces.append({"type": "scatter", "mode": "lines", "name": style.escaped(_short(label)), "meta": label})
        traces[-1] |= {"x": times.tolist(), "y": heights, "line": line}
    y = {"title": {"text": title}, "rangemode": "tozero", "exponentformat": "power"}
    y |= {"tickformat": ".4~%", "hoverformat": ".3~p"} if percent else {"hoverformat": ".4~g"}
    return style.figure(traces, style.x_axis("time", times), y, [style.marker_line(at)], " ".join(labels))


def band(values: np.ndarray, percentiles: np.ndarray) -> list[Trace]:
    """Draw the band of an uncertain curve. `percentiles` has a row per value: the 5th, the median and the 95th."""
    low, median, high = percentiles.T
    return [
        style.line("5th percentile", values, low, style.SCENARIO, width=0) | {"showlegend": False},
        style.line("95th percentile", values, high, style.SCENARIO, width=0)
        | {"name": "90% band", "fill": "tonexty", "fillcolor": "rgba(28,126,214,0.2)"},
        style.line("Median", values, median, style.SCENARIO, width=1.5, dash="dot"),
    ]
