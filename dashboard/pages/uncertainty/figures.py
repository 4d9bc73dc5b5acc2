"""The Uncertainty page's charts: the band round the curve, and the rates that drive it."""

import numpy as np

from dashboard.analyses.uncertainty import text
from dashboard.figures.rankings import MOST_BARS, Bars, band, bar_figure
from dashboard.figures.reliability import reliability_figure
from dashboard.figures.style import Figure, message_figure
from dashboard.pages.uncertainty.answer import Spread
from dashboard.visit import Visit
from engine.surface import Uncertainty


def band_figure(visit: Visit, spread: Spread, log: bool) -> Figure:
    figure = reliability_figure(spread.curves, visit.set_target, log, visit.key)
    percentiles = np.concatenate([each.unreliability if log else each.reliability for each in spread.at_values])
    figure["data"][:0] = band(spread.values, percentiles[: len(spread.values)])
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
