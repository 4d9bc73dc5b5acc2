"""Reliability over time, beside the unchanged model, the target and any pinned scenarios."""

from collections.abc import Sequence

import numpy as np

from dashboard import wording
from dashboard.analyses.evaluate.headline import measure_title
from dashboard.figures import style
from dashboard.figures.style import Figure, Trace
from dashboard.visit.answers import Curves
from engine.surface import MeasureValue, Result

_MEAN = "#7048e8"


def reliability_figure(
    curves: Curves,
    target: float | None,
    log: bool,
    subject: str,
    pins: Sequence[tuple[str, Result]] = (),
    names: tuple[str, str] = style.NAMES,
    mean: MeasureValue | None = None,
) -> Figure:
    """Draw the reliability, or with `log` the chance of failure, where near-certainties can be told apart.

    `mean` is the curve's mean over the mission, where that is the measure. The target is then for it, not the curve.
    """
    now = curves.scenario
    traces = _interval(now, log)
    if curves.unchanged is not now:
        traces.append(reliability_line(names[0], curves.unchanged, style.FAINT, log, width=1.5))
    for (name, pinned), colour, dash in zip(pins, style.PIN_COLOURS, style.PIN_DASHES, strict=False):
        traces.append(reliability_line(name, pinned, colour, log, width=2, dash=dash))
    name = "Model" if curves.unchanged is now else names[1]
    traces.append(reliability_line(style.marked(name, now), now, style.SCENARIO, log))
    here = np.flatnonzero(now.values == curves.position)
    heights = [traces[-1]["y"][at] for at in here]
    if mean and mean.loss is not None and now.swept == "time":
        span, loss = np.array([0, mean.time]), np.full(2, mean.loss)
        shown, rest = (loss, 1 - loss) if log else (1 - loss, loss)
        traces.append(style.line("Mean", span, shown, _MEAN, rest, width=2))
        heights = shown[: len(here)].tolist()
    dot = {"x": now.values[here].tolist(), "y": heights, "mode": "markers"}
    marker = {"color": traces[-1]["line"]["color"], "size": 9}
    traces.append({**dot, "marker": marker, "showlegend": False, "hoverinfo": "skip"})
    if target is not None:
        traces.append(target_line("Mean's target" if mean else "Target", target, now.values, log))
    shapes = [style.marker_line(curves.position)] if len(here) else []
    return style.figure(
        traces, style.x_axis(now.swept, now.values), style.chance_axis(measure_title(now, log), log), shapes, subject
    )


def target_line(title: str, target: float, across: np.ndarray, log: bool) -> Trace:
    name, heights = f"{title} {wording.chance(target, digits=2)}", np.full(2, 1 - target if log else target)
    line = style.line(name, across[[0, -1]], heights, style.FAINT, width=1.5, dash="dash")
    return line | {"hoverinfo": "skip", "hovertemplate": None}


def reliability_line(name: str, result: Result, colour: str, log: bool, **look: object) -> Trace:
    shown, rest = (result.unreliability, result.reliability) if log else (result.reliability, result.unreliability)
    return style.line(name, result.values, shown, colour, rest, **look)


def _interval(result: Result, log: bool) -> list[Trace]:
    if not result.intervals:
        return []
    bounds = result.intervals.unreliability if log else result.intervals.reliability
    name = "Proved bounds" if result.intervals.are_bounds else f"{result.intervals.confidence:.0%} interval"
    return style.band(name, result.values, bounds, style.SCENARIO)
