"""The What if page's charts of a measure: against the lifetime, and against a count."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.analyses.core.measures import amount_text
from dashboard.figures import style
from dashboard.figures.style import Figure, Trace
from dashboard.pages.what_if.answer import CountValues, RunningLosses
from engine.surface import Measure, MeasureValue


def measure_title(measure: Measure, log: bool) -> str:
    """Return what a chart of the measure shows. On a log axis, a chance of success gives way to its loss."""
    return f"1 − {measure.name}" if log and measure.is_chance_of_success else measure.label


def _heights(measure: Measure, losses: np.ndarray, log: bool) -> np.ndarray:
    if measure.is_chance_of_success:
        return losses if log else 1 - losses
    with np.errstate(divide="ignore"):
        return 1 / losses if measure.higher_is_better else losses


def _line(name: str, measure: Measure, x: np.ndarray, losses: np.ndarray, colour: str, log: bool, **look: Any) -> Trace:
    heights = _heights(measure, losses, log)
    x, losses, heights = (each[np.isfinite(heights)] for each in (x, losses, heights))
    if measure.is_chance_of_success:
        return style.line(name, x, heights, colour, 1 - losses if log else losses, **look)
    texts = [amount_text(measure, each) for each in heights.tolist()]
    return style.line(name, x, np.zeros(len(x)), colour, **look) | {
        "y": heights.tolist(),
        "text": texts,
        "hovertemplate": "%{text}",
    }


def _figure(
    measure: Measure, traces: list[Trace], x: dict[str, Any], at: float, target: float | None, log: bool, subject: str
) -> Figure:
    """Add the target, and a mark at the scenario's own place. The scenario's trace comes last in `traces`."""
    own = traces[-1]
    here = [(place, height) for place, height in zip(own["x"], own["y"], strict=True) if place == at]
    dot = {"x": [place for place, _ in here], "y": [height for _, height in here], "mode": "markers"}
    traces.append({**dot, "marker": {"color": style.SCENARIO, "size": 9}, "showlegend": False, "hoverinfo": "skip"})
    if target and own["x"]:
        loss = 1 - target if measure.is_chance else 1 / target if measure.higher_is_better else target
        ends = np.array([own["x"][0], own["x"][-1]])
        line = _line("Target", measure, ends, np.full(2, loss), style.FAINT, log, width=1.5, dash="dash")
        traces.append(line | {"hoverinfo": "skip", "hovertemplate": None})
    y = style.chance_axis(measure_title(measure, log), log)
    if not measure.is_chance_of_success:
        y |= {"tickformat": "" if measure.is_safety else ",~r", "exponentformat": "power", "rangemode": "tozero"}
    return style.figure(traces, x, y, [style.marker_line(at)], subject)


def by_lifetime_figure(measure: Measure, found: RunningLosses, target: float | None, log: bool, subject: str) -> Figure:
    """Draw a mean over the mission against the mission's length, for the scenario, the unchanged model and the pins."""
    times, traces = found.lifetimes, []
    if found.unchanged is not None:
        traces.append(_line(style.NAMES[0], measure, times, found.unchanged, style.FAINT, log, width=1.5))
    for (name, losses), colour, dash in zip(found.pins, style.PIN_COLOURS, style.PIN_DASHES, strict=False):
        traces.append(_line(name, measure, times, losses, colour, log, width=2, dash=dash))
    name = "Model" if found.unchanged is None else style.NAMES[1]
    traces.append(_line(name, measure, times, found.scenario, style.SCENARIO, log))
    x = style.x_axis("time", times, "Lifetime (hours)")
    return _figure(measure, traces, x, found.position, target, log, subject)


def by_count_figure(measure: Measure, found: CountValues, title: str, target: float | None, log: bool) -> Figure:
    """Draw a measure against a node's count. An estimate has its interval as a bar."""

    def trace(name: str, values: Sequence[MeasureValue], colour: str, **look: Any) -> Trace:
        losses = np.array([np.nan if each.loss is None else each.loss for each in values])
        is_estimate = any(each.interval for each in values)
        line = _line(name + " (estimate)" * is_estimate, measure, found.counts, losses, colour, log, **look)
        drawn = [each for count, each in zip(found.counts.tolist(), values, strict=True) if count in line["x"]]
        reach = [(each.interval[1] - each.interval[0]) / 2 if each.interval else 0 for each in drawn]
        return line | {"mode": "lines+markers"} | ({"error_y": {"array": reach}} if is_estimate else {})

    traces = [trace(style.NAMES[0], found.unchanged, style.FAINT, width=1.5)] if found.unchanged else []
    traces.append(trace(style.NAMES[1] if found.unchanged else "Model", found.scenario, style.SCENARIO))
    return _figure(measure, traces, style.x_axis("count", found.counts, title), found.position, target, log, title)
