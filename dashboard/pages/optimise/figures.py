"""The charts that compare designs."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dashboard import wording
from dashboard.analyses.core.measures import amount_text, axis_title
from dashboard.analyses.optimize.measures import loss_name, target_of
from dashboard.figures import style
from dashboard.figures.states import state_titles
from dashboard.figures.style import Figure, Trace
from dashboard.visit.answers import Curves
from engine.surface import Design, Measure, Optimum, Result, usage

SQP_COLOUR = style.PIN_COLOURS[0]
_MOST_MARKERS = 3000


class MeasureAxis(NamedTuple):
    """The axis of the measure that designs are judged by. With `log`, a chance of success is drawn as its rest."""

    measure: Measure
    log: bool

    @property
    def _shows_the_rest(self) -> bool:
        return self.log and self.measure.is_chance_of_success

    def figure(self, traces: list[Trace], x_title: str, shapes: list[dict[str, Any]], subject: str) -> Figure:
        title = loss_name(self.measure).capitalize() if self._shows_the_rest else axis_title(self.measure)
        y = style.chance_axis("Chance of failure" if title == "Unreliability" else title, self.log)
        figure = style.figure(traces, {"title": {"text": x_title}}, y, shapes, subject)
        if not self.measure.is_chance_of_success:
            # Both are a chance's: percent signs, and 0 to 1 for a flat line.
            kept = {key: each for key, each in figure["layout"]["yaxis"].items() if key not in ("tickformat", "range")}
            figure["layout"]["yaxis"] = ({"dtick": "D2"} if self.log else {}) | kept | {"exponentformat": "power"}
        return figure

    def height(self, design: Design | Optimum) -> float:
        return design.unreliability if self._shows_the_rest else design.value

    def height_of_target(self, target: float) -> float:
        is_turned = self._shows_the_rest or (self.measure.is_chance and not self.measure.higher_is_better)
        return 1 - target if is_turned else target

    def line(
        self, name: str, x: Sequence[float], designs: Sequence[Design | Optimum], colour: str, **look: object
    ) -> Trace:
        heights = np.array([*map(self.height, designs)])
        if self.measure.is_chance_of_success:
            rest = np.array([each.reliability if self.log else each.unreliability for each in designs])
            return style.line(name, np.array(x), heights, colour, rest, **look)
        shown = np.isfinite(heights)
        trace = style.line(name, np.array(x)[shown], heights[shown], colour, np.ones(shown.sum()), **look)
        return trace | {"text": [amount_text(self.measure, each) for each in trace["y"]], "hovertemplate": "%{text}"}


def _designs(
    name: str, designs: Sequence[Design | Optimum], resource: str, colour: str, axis: MeasureAxis, **look: object
) -> Trace:
    trace = axis.line(name, [design.totals[resource] for design in designs], designs, colour, **look)
    return trace | {"hovertemplate": f"%{{x}}: {trace['hovertemplate']}"}


def _marked(trace: Trace, symbol: str, size: int) -> Trace:
    return trace | {"mode": "markers", "marker": {"color": trace["line"]["color"], "symbol": symbol, "size": size}}


def front_figure(
    best: Optimum, baseline: Design, resource: str, x_title: str, axis: MeasureAxis, subject: str
) -> Figure:
    """Chart the best design at each total of a resource. Clicking a point sets the budget to its total."""
    finite = [design for design in best.front if math.isfinite(design.value)]
    points = [design for design in finite if design.reliability != 0] or finite
    name = "Best at each total" if best.proved else "Best found at each total"
    front = _designs(name, points, resource, style.SCENARIO, axis, width=1.5, shape="hv")
    clicks = [json.dumps({f"budget.{resource}": f"{design.totals[resource]:.15g}", "least": None}) for design in points]
    front |= {"mode": "lines+markers" if len(points) <= _MOST_MARKERS else "lines", "marker": {"size": 5}}
    rows = [[design.totals[resource], axis.height(design)] for design in finite]
    traces = [front | {"customdata": clicks} | ({"rows": rows} if len(rows) > len(points) else {})]
    if (target := target_of(best)) and points:
        ends = np.array([points[0].totals[resource], points[-1].totals[resource]])
        line = style.line("Target", ends, np.full(2, axis.height_of_target(target)), style.FAINT, width=1, dash="dash")
        traces.append(line | {"hoverinfo": "skip", "hovertemplate": None})
    traces.append(_marked(_designs("Baseline", [baseline], resource, style.FAINT, axis), "square", 9))
    if best.status != "infeasible":
        traces.append(_marked(_designs("Chosen", [best], resource, style.PIN_COLOURS[1], axis), "diamond", 13))
    shapes = [style.marker_line(best.budgets[resource])] if resource in best.budgets else []
    figure = axis.figure(traces, style.escaped(x_title), shapes, subject)
    figure["layout"]["hovermode"] = "closest"
    if len(points) > 2 and not axis.log and axis.measure.is_chance:
        figure["layout"]["xaxis"]["range"] = _steep_part(points, resource, [baseline, best])
    return figure


def _steep_part(front: Sequence[Design], resource: str, marked: Sequence[Design | Optimum]) -> list[float]:
    """Return the range that the front's chart opens on: the totals that buy all but a thousandth of the gain."""
    enough = front[-1].unreliability + (front[0].unreliability - front[-1].unreliability) / 1000
    knee = next(design for design in front if design.unreliability <= enough)
    totals = [design.totals[resource] for design in (front[0], knee, *marked)]
    margin = (max(totals) - min(totals)) / 20
    return [min(totals) - margin, max(totals) + margin]


def sqp_figure(sqp: Optimum, best: Optimum, axis: MeasureAxis, subject: str) -> Figure:
    last, title = max(len(sqp.path) - 1, 1), "Proved optimum" if best.status == "optimal" else "Exact search"
    traces = [
        axis.line("SQP, real counts", range(len(sqp.path)), sqp.path, SQP_COLOUR, width=2),
        axis.line(title, [0, last], [best] * 2, style.SCENARIO, width=1.5, dash="dash"),
        _marked(axis.line("SQP, whole counts", [last], [sqp], SQP_COLOUR), "diamond", 11),
    ]
    return axis.figure(traces, "Iteration", [], subject)


def _bars(name: str, labels: Sequence[str], lengths: Sequence[float], texts: Sequence[str], colour: str) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "meta": name,
        "orientation": "h",
        "x": list(lengths),
        "y": [style.escaped(label) for label in labels],
        "text": list(texts),
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "marker": {"color": colour},
        "hovertemplate": "%{text}",
    }


def budget_figure(designs: Mapping[str, Design | Optimum], budgets: Mapping[str, float], subject: str) -> Figure:
    """Chart the share K of each budget that a design uses, and its excess ΔS.

    One bar shows both, since ΔS is K less 1: its length is K, and its distance from the line is ΔS.
    """
    limited = {resource: budget for resource, budget in budgets.items() if budget > 0}
    if not limited:
        return style.message_figure("No budget is set. Move a budget slider to set one.")
    traces = []
    for (name, design), colour in zip(designs.items(), (style.FAINT, style.SCENARIO), strict=True):
        used = [usage(design.totals[resource], budget) for resource, budget in limited.items()]
        texts = [f"K {k:.3g}, ΔS {100 * delta:+.3g}%".replace("-", "−") for k, delta in used]
        traces.append(_bars(name, list(limited), [k for k, _ in used], texts, colour))
    longest: float = max(1.0, *(float(length) for trace in traces for length in trace["x"]))
    x = {"title": {"text": "K = total / budget"}, "range": [0, 1.75 * longest]}
    return _bar_figure(traces, x, "Resource", [style.marker_line(1) | {"layer": "below"}], subject)


def _bar_figure(
    traces: list[Trace], x: dict[str, Any], y_title: str, shapes: list[dict[str, Any]], subject: str
) -> Figure:
    y = {"title": {"text": y_title}, "type": "category", "autorange": "reversed", "nticks": 0}
    figure = style.figure(traces, x, y, shapes, subject)
    figure["layout"]["hovermode"] = "y unified"
    return figure


def state_bars(curves: Curves, names: tuple[str, str], log: bool, subject: str) -> Figure:
    """Chart the state probabilities of two designs side by side. `curves` holds one point for each."""
    results: tuple[Result, Result] = curves.unchanged, curves.scenario
    titles = {
        level: title
        for result in results
        for level, title in zip(result.levels.tolist(), state_titles(result), strict=True)
    }
    levels = sorted(titles, reverse=True)
    traces = []
    for name, result, colour in zip(names, results, (style.FAINT, style.SCENARIO), strict=True):
        chances = dict(zip(result.levels.tolist(), result.probabilities[0].tolist(), strict=True))
        texts = [
            wording.chance(chances.get(x, 0), sum(p for other, p in chances.items() if other != x)) for x in levels
        ]
        traces.append(_bars(name, [titles[x] for x in levels], [chances.get(x, 0) for x in levels], texts, colour))
    x = style.chance_axis("Probability", log) | ({} if log else {"range": [0, 1.19]})
    return _bar_figure(traces, x, "State", [], subject)
