"""Importance in a mean over the mission. The mean of the risk is linear in the risk at each time."""

import numpy as np

from engine.analysis.core.averaging import Precision, integrate, mission_edges, tolerance_for
from engine.analysis.core.question import Question
from engine.analysis.importance.effects import Effects, measures_from
from engine.model.batch import at_times

# The risk itself, and its sums with each node at its worst and at its best. They decide how fine the panels are.
_WATCHED = 3


def mean_importance(question: Question, effects: Effects) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean risk from 0 to each of the question's times, and the importance measures in that mean."""
    forcing, ends = effects.forcing, question.batch.times

    def rows_at(times: np.ndarray) -> np.ndarray:
        found = []
        for part in forcing.plan.parts(at_times(question.batch, times)):
            now, given, halving = effects.passes(part)
            worst, best = given[forcing.worst], given[effects.best]
            found.append(np.vstack([now, worst.sum(axis=0), best.sum(axis=0), worst, best, halving]))
        return np.hstack(found)

    means = rows_at(ends)
    if ends.max() > 0 and question.sized.depends_on_time(question.node):
        edges = np.union1d(mission_edges(question.sized, question.node, question.batch, float(ends.max())), ends)
        precision = Precision(_WATCHED, tolerance_for(question.behaviours))
        start, area = 0.0, np.zeros(len(means))
        for end in np.unique(ends[ends > 0]).tolist():
            area = area + integrate(rows_at, edges[(start <= edges) & (edges <= end)], precision).total
            means[:, ends == end], start = area[:, None] / end, end
    worst, best, halving = means[_WATCHED:].reshape(3, len(forcing.nodes), -1)
    return means[0], np.stack(measures_from(means[0], worst, best, halving))
