"""The Fix first page's charts: the ranking, and how it moves over time."""

import math

import numpy as np

from dashboard import wording
from dashboard.analyses.importance import text
from dashboard.analyses.importance.text import IMPORTANCES
from dashboard.figures.rankings import MOST_BARS, Bars, bar_figure, curves_figure
from dashboard.figures.style import NAMES, Figure, message_figure
from dashboard.pages.fix_first.answer import Ranking
from dashboard.visit import Visit
from engine.surface import Importance

_MOST_CURVES = 5


def ranked_figure(visit: Visit, ranking: Ranking) -> Figure:
    measure, names = ranking.measure, [ranking.result.nodes[at] for at in ranking.columns[:MOST_BARS]]

    def bars(title: str, of: Importance) -> Bars:
        known = dict(zip(of.nodes, of.measures[measure][-1].tolist(), strict=True))
        values = [known.get(name, math.nan) for name in names]
        return Bars(title, values, [text.measure_text(measure, value) for value in values])

    now = bars(NAMES[1] if ranking.before else "Model", ranking.result)
    if all(map(math.isnan, now.values)):
        return message_figure("There is nothing to rank.")
    before = bars(NAMES[0], ranking.before) if ranking.before else None
    labels = [ranking.copies.title(visit.model, name) for name in names]
    return bar_figure(labels, now, before, IMPORTANCES[measure].title, measure == "criticality")


def over_time_figure(visit: Visit, ranking: Ranking, over_time: Importance | None) -> Figure:
    measure, columns = ranking.measure, ranking.columns[:_MOST_CURVES]
    if over_time is None or not columns:
        return message_figure("Nothing in this model changes with time." if columns else "There is nothing to rank.")
    names = [ranking.result.nodes[at] for at in columns]
    known = dict(zip(over_time.nodes, over_time.measures[measure].T, strict=True))
    curves = np.array([known.get(name, np.full(len(over_time.times), np.nan)) for name in names])
    if not np.isfinite(curves).any():
        return message_figure("These have no finite value at any time.")
    labels, now = [wording.label(visit.model, name) for name in names], float(ranking.result.times[0])
    return curves_figure(labels, over_time.times, curves, now, IMPORTANCES[measure].title, measure == "criticality")
