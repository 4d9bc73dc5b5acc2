"""State probabilities along a sweep, and for many levels, the curve of P(level ≥ x)."""

import numpy as np

from dashboard import wording
from dashboard.figures import style
from dashboard.figures.style import Figure, Trace
from dashboard.visit.answers import Curves
from engine.surface import Result

MOST_STATES = 8
_MOST_STEPS = 1500


def has_many_levels(curves: Curves) -> bool:
    return max(len(curves.scenario.levels), len(curves.unchanged.levels)) > MOST_STATES


def states_figure(
    curves: Curves, written_levels: np.ndarray, log: bool, subject: str, x_title: str | None = None
) -> Figure:
    """Draw each state's probability along a sweep.

    With many levels, they are gathered into those that meet the demand and those that do not.
    """
    now = curves.scenario

    def lines(result: Result) -> list[Trace]:
        return _against_demand(result) if has_many_levels(curves) else _by_state(result, written_levels)

    traces = [{**trace, "legendgroup": trace["name"]} for trace in lines(now)]
    if now.swept == "count":
        traces = [{**trace, "mode": "lines+markers", "marker": {"size": 5}} for trace in traces]
    if curves.unchanged is not now:
        hidden = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
        traces[:0] = [
            style.faint(trace) | hidden | {"legendgroup": trace["name"], "meta": f"{trace['meta']} (unchanged)"}
            for trace in lines(curves.unchanged)
        ]
    shapes = [style.marker_line(curves.position)] if curves.position in now.values else []
    y = style.chance_axis(
        "Probability"
        if now.exact
        else "Bounded probability"
        if now.intervals and now.intervals.are_bounds
        else "Estimated probability",
        log,
    )
    return style.figure(traces, style.x_axis(now.swept, now.values, x_title), y, shapes, subject)


def _by_state(result: Result, written_levels: np.ndarray) -> list[Trace]:
    traces, rests = [], result.probabilities @ (1 - np.eye(len(result.levels)))
    for at, name in reversed(list(enumerate(state_titles(result)))):
        colour = style.level_colour(result.levels[at], written_levels)
        trace = style.line(name, result.values, result.probabilities[:, at], colour, rests[:, at], width=2)
        bounds = result.intervals.probabilities[:, at] if result.intervals else None
        traces.append(_with_error_bars(trace, bounds))
    return traces


def state_titles(result: Result) -> list[str]:
    if len(result.levels) == 2 and result.levels[0] == 0 and not any(result.state_names):
        return ["failed", "working"]
    if not result.level_unit:
        return result.state_labels
    return [
        name or wording.level(level, result.level_unit, 12)
        for name, level in zip(result.state_names, result.levels.tolist(), strict=True)
    ]


def _against_demand(result: Result) -> list[Trace]:
    ends, bounds = np.arange(2), result.intervals
    meets = style.line(
        "meets the demand",
        result.values,
        result.reliability,
        style.level_colour(1, ends),
        result.unreliability,
    )
    short = style.line(
        "falls short", result.values, result.unreliability, style.level_colour(0, ends), result.reliability
    )
    return [
        _with_error_bars(meets, bounds.reliability if bounds else None),
        _with_error_bars(short, bounds.unreliability if bounds else None),
    ]


def _with_error_bars(trace: Trace, bounds: np.ndarray | None) -> Trace:
    if bounds is None:
        return trace
    below, above = np.abs(bounds.T - trace["y"]).tolist()
    return {**trace, "error_y": {"array": above, "arrayminus": below, "thickness": 1, "width": 2}}


def exceedance_figure(
    now: Result, unchanged: Result | None, log: bool, subject: str, names: tuple[str, str] = style.NAMES
) -> Figure:
    """Draw P(level ≥ x), or with `log` the other tail, P(level < x). Each result holds one point."""
    traces = [] if unchanged is None else [_exceedance(names[0], unchanged, style.FAINT, log, 1.5)]
    name = "Model" if unchanged is None else names[1]
    traces.append(_exceedance(style.marked(name, now), now, style.SCENARIO, log, 2.5))
    y = style.chance_axis("P(level &lt; x)" if log else "P(level ≥ x)", log) | {"rangemode": "tozero"}
    shapes = [] if now.demand is None else [style.marker_line(now.demand)]
    return style.figure(
        traces,
        {
            "title": {"text": style.escaped(f"Level x{now.level_unit and f' ({now.level_unit})'}")},
            "separatethousands": True,
        },
        y,
        shapes,
        subject,
    )


def _exceedance(name: str, result: Result, colour: str, log: bool, width: float) -> Trace:
    at_least, below = result.at_least[0], result.below[0]
    kept = np.arange(len(at_least))
    if len(kept) > _MOST_STEPS:
        # Evenly over the levels and evenly over the probability, so no visible step is lost.
        by_chance = np.searchsorted(below, np.linspace(0, 1, _MOST_STEPS // 6)).clip(1, kept[-1])
        kept = np.unique([*np.linspace(0, kept[-1], _MOST_STEPS // 3).astype(int), *by_chance, *(by_chance - 1)])
    shown, rest = (below, at_least) if log else (at_least, below)
    return style.line(name, result.levels[kept], shown[kept], colour, rest[kept], width=width, shape="vh")
