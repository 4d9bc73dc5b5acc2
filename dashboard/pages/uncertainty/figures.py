"""The Uncertainty page's charts: the band round the curve, the measure's distribution, and the rates that drive it."""

import numpy as np

from dashboard.analyses.core.measures import amount_text, axis_title, target_text
from dashboard.analyses.uncertainty import text
from dashboard.figures import style
from dashboard.figures.rankings import MOST_BARS, Bars, band, bar_figure
from dashboard.figures.style import Figure, message_figure
from dashboard.frame.scenario import curve_figure, is_log
from dashboard.pages.uncertainty.answer import Band
from dashboard.visit import Visit
from engine.surface import MeasureValue, Uncertainty


def band_figure(visit: Visit, found: Band) -> Figure:
    figure, log = curve_figure(visit, found.curves, visit.key), is_log(visit)
    percentiles = np.concatenate([each.unreliability if log else each.reliability for each in found.percentiles])
    figure["data"][:0] = band(found.curves.scenario.values, percentiles)
    return figure


def distribution_figure(visit: Visit, result: Uncertainty, undrawn: MeasureValue) -> Figure:
    """Chart the chance that the measure is no higher than each value, from its 1st percentile to its 99th."""
    measure, values, target = undrawn.measure, result.every_percentile, visit.set_target
    assert values is not None and undrawn.value is not None
    curve = style.line("Drawn rates", values, np.arange(1, 100) / 100, style.SCENARIO)
    texts = [amount_text(measure, value) for value in values.tolist()]
    traces = [curve | {"text": texts, "hovertemplate": "%{y:.0%} likely to be %{text} or less<extra></extra>"}]
    uprights = {"No rate drawn": (undrawn.value, "dot")}
    uprights |= {} if target is None else {f"Target {target_text(measure, target)}": (target, "dash")}
    for name, (value, dash) in uprights.items():
        line = style.line(name, np.full(2, value), np.array([0, 1]), style.FAINT, width=1.5, dash=dash)
        traces.append(line | {"hoverinfo": "skip", "hovertemplate": None})
    x = {"title": {"text": axis_title(measure)}, "nticks": 6, "exponentformat": "power"}
    x |= {"tickformat": ".10~%"} if measure.is_chance else {"rangemode": "tozero"}
    y = style.chance_axis("Chance of that or less", False) | {"range": [0, 1]}
    figure = style.figure(traces, x, y, [], visit.key)
    figure["layout"]["hovermode"] = "closest"
    return figure


def drivers_figure(visit: Visit, result: Uncertainty) -> Figure:
    drivers = text.clear_drivers(result)[:MOST_BARS]
    if not drivers:
        return message_figure("No one rate stands out from the sampling error.")
    texts = [text.driver_range(each) for each in drivers]
    bars = Bars("Rank correlation", [each.correlation for each in drivers], texts)
    labels = [text.driver_label(visit.model, each) for each in drivers]
    figure = bar_figure(labels, bars, None, "Rank correlation with the risk (95% interval)")
    axis = figure["layout"]["xaxis"]
    axis["range"][1] *= 1.2
    if axis["range"][1] > 1:
        # The room past 1 is for the labels. No correlation lies there.
        axis["tickvals"] = [-1, -0.5, 0, 0.5, 1]
    return figure
