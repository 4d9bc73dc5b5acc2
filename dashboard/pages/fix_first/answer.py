"""The rankings and cut sets that the Fix first page shows for a visit."""

from dataclasses import dataclass

import numpy as np

from dashboard.analyses.importance.steps import Copies, copies_of, ranked_columns
from dashboard.analyses.importance.text import MEASURES
from dashboard.cache import cached
from dashboard.visit import Visit, answers
from engine.surface import Cached, CutSets, Importance, cut_sets, importance

_UNCHANGED_IMPORTANCE = Cached[Importance]()
MOST_ROWS = 60
KINDS = {"components": "Components", "subsystems": "Subsystems"}


def chosen(visit: Visit) -> tuple[str, str]:
    measure, kind = visit.settings.get("measure", ""), visit.settings.get("rank", "")
    return measure if measure in MEASURES else "criticality", kind if kind in KINDS else "components"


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
        model, (measure, kind), before = visit.model, chosen(visit), None
        result = answers.importance_for(visit)
        if visit.is_changed:
            before = cached(model, _UNCHANGED_IMPORTANCE(), lambda: importance(model, scenario=visit.unchanged))
        columns = ranked_columns(model, result, measure, kind)
        copies = copies_of(model, [result.nodes[at] for at in columns[:MOST_ROWS]], visit.scenario)
        return Ranking(measure, kind, result, columns, before, copies)

    return visit.once("ranking", work)


def over_time(visit: Visit) -> Importance | None:
    swept, times = answers.curve_axis(visit, [visit.scenario])
    if swept != "time":
        return None
    return importance(visit.model, np.union1d(times[1::3], ranked(visit).result.times), scenario=visit.scenario)


def cuts(visit: Visit) -> CutSets:
    return cut_sets(visit.model, scenario=visit.scenario)
