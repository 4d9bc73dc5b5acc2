"""The rankings and cut sets that the Fix first page shows for a visit."""

from dataclasses import dataclass

import numpy as np

from dashboard.analyses.importance.steps import Copies, copies_of, ranked_columns
from dashboard.analyses.importance.text import IMPORTANCES
from dashboard.visit import Visit, answers
from dashboard.visit.measured import importance_for
from engine.surface import CutSets, Importance, cut_sets, importance

_MEANS = 12
MOST_ROWS = 60
KINDS = {"components": "Components", "subsystems": "Subsystems"}


def chosen(visit: Visit) -> tuple[str, str]:
    """Return the importance measure to rank by, and the kind of node to rank."""
    # Released links hold the first under `measure`.
    measure, kind = visit.settings.get("by") or visit.settings.get("measure", ""), visit.settings.get("rank", "")
    return measure if measure in IMPORTANCES else "criticality", kind if kind in KINDS else "components"


@dataclass(frozen=True)
class Ranking:
    """The nodes of one kind, ranked by one importance measure.

    `columns` are the ranked columns of `result`, greatest first. `before` is the unchanged model's result.
    """

    measure: str
    kind: str
    result: Importance
    columns: list[int]
    before: Importance | None
    copies: Copies


def ranked(visit: Visit) -> Ranking:
    def work() -> Ranking:
        model, (measure, kind) = visit.model, chosen(visit)
        result = importance_for(visit, visit.scenario)
        before = importance_for(visit, visit.unchanged) if visit.is_changed else None
        columns = ranked_columns(model, result, measure, kind)
        copies = copies_of(
            model, [result.nodes[at] for at in columns[:MOST_ROWS]], visit.scenario, None, visit.measure.key
        )
        return Ranking(measure, kind, result, columns, before, copies)

    return visit.once("ranking", work)


def over_time(visit: Visit) -> Importance | None:
    """Return the importance measures for missions of other lengths, if anything changes with time."""
    swept, times = answers.curve_axis(visit, [visit.scenario])
    if swept != "time":
        return None
    # A mean is smooth where the curve has teeth, and each of its points is an area of its own.
    times = np.linspace(0, times[-1], _MEANS + 1)[1:] if visit.measure.is_mean else times[1::3]
    times = np.union1d(times, ranked(visit).result.times)
    return importance(visit.model, times, scenario=visit.scenario, measure=visit.measure.key)


def cuts(visit: Visit) -> CutSets:
    return cut_sets(visit.model, scenario=visit.scenario, measure=visit.measure.key)
