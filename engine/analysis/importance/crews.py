"""What a perfect node is worth where it shares a crew: the others then wait less, which forcing it leaves out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine import progress
from engine.analysis.core.question import Question
from engine.analysis.importance.effects import IMPORTANCE_MEASURES, measures_from
from engine.model.crews import crew_of

_MOST_SOLUTIONS = 60
_TOO_MANY = "So many parts share crews that the figures leave out how much less the others would wait."
_POTENTIAL = IMPORTANCE_MEASURES.index("improvement_potential")
_OF_THE_BEST = [
    IMPORTANCE_MEASURES.index(each) for each in ("improvement_potential", "criticality", "risk_reduction_worth")
]


def free_the_crews(
    question: Question,
    nodes: tuple[str, ...],
    now: np.ndarray,
    values: np.ndarray,
    solve: Callable[[Question], tuple[np.ndarray, np.ndarray]],
) -> list[str]:
    """Rewrite in `values` the importance measures that rest on a node at its best, and return any notes.

    `solve` gives the risk and the importance measures. It is asked again with a node's crew members never failing.
    """
    model, by_members = question.sized, dict[frozenset[str], list[int]]()
    crewed, crews = crew_of(model.header).keys(), [set(crew.members) for crew in model.header.crews.values()]
    for at, name in enumerate(nodes):
        members = frozenset(crewed & model.components_below(name) if name in model else ())
        if any(crew & members and crew - members for crew in crews):
            by_members.setdefault(members, []).append(at)
    if len(by_members) > _MOST_SOLUTIONS:
        return [_TOO_MANY]
    for members, rows in by_members.items():
        progress.step()
        factors = question.batch.factors.copy()
        factors[[model.component_index[name] for name in members]] = 0.0
        then, again = solve(question._replace(batch=replace(question.batch, factors=factors)))
        best = np.maximum(then - again[_POTENTIAL, rows], 0.0)
        found = measures_from(now, best, best, best)
        for measure in _OF_THE_BEST:
            values[measure, rows] = found[measure]
    return []
