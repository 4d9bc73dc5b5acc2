"""Asks the engine."""

from dataclasses import dataclass

import numpy as np

from dashboard.cache import cached
from dashboard.pages.fix_first import text
from dashboard.pages.fix_first.text import MEASURES, Copies
from dashboard.visit import Visit, answers
from engine.surface import Cached, CutSets, Importance, cut_sets, importance, one_copy_importance

_UNCHANGED_IMPORTANCE = Cached[Importance]()
MOST_ROWS = 60
KINDS = {"components": "Components", "subsystems": "Subsystems"}


def chosen(visit: Visit) -> tuple[str, str]:
    measure, kind = visit.settings.get("measure", ""), visit.settings.get("rank", "")
    return measure if measure in MEASURES else "criticality", kind if kind in KINDS else "components"


@dataclass(frozen=True)
class Ranking:
    """`columns` are those of `result` that are ranked, greatest first. `before` is the unchanged model's."""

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
        columns = text.ranking(model, result, measure, kind)
        singly = one_copy_importance(model, [result.nodes[at] for at in columns[:MOST_ROWS]], scenario=visit.scenario)
        return Ranking(measure, kind, result, columns, before, Copies(text.copy_counts(model, visit.scenario), singly))

    return visit.once("ranking", work)


def over_time(visit: Visit) -> Importance | None:
    swept, times = answers.curve_axis(visit, [visit.scenario])
    if swept != "time":
        return None
    return importance(visit.model, np.union1d(times[1::3], ranked(visit).result.times), scenario=visit.scenario)


def cuts(visit: Visit) -> CutSets:
    return cut_sets(visit.model, scenario=visit.scenario)
