"""Rank what to fix first, with single points of failure and cut sets. They are for the last time given."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import MeasureKey, TimesRequest
from dashboard.analyses.core.text import MOST_ROWS, Block, assumption_lines, sentences, short_table
from dashboard.analyses.importance import steps, text
from engine.surface import MEASURES, CutSets, Importance, Model, cut_sets, importance, one_copy_importance


class ImportanceRequest(TimesRequest):
    """A request for every node's importance measures, and the likeliest cut sets."""

    cut_sets: int = Field(default=10, description="How many of the likeliest to find.")
    measure: MeasureKey = None


class Weaknesses(NamedTuple):
    """Every node's importance measures, and the likeliest cut sets."""

    importance: Importance
    cut_sets: CutSets


def run(model: Model, request: ImportanceRequest) -> Weaknesses:
    scenario, design = request.at_last_time, request.design
    return Weaknesses(
        importance(model, request.times, scenario=scenario, design=design, measure=request.measure),
        cut_sets(model, most=request.cut_sets, scenario=scenario, design=design, measure=request.measure),
    )


def to_json(model: Model, request: ImportanceRequest, result: Weaknesses) -> Json:
    cuts = result.cut_sets.to_dict()
    cuts["cut_sets_complete"] = cuts.pop("is_complete")
    cuts["cut_sets_note"] = cuts.pop("note")
    by_node = one_copy_importance(
        model, result.importance.nodes, scenario=request.at_last_time, design=request.design, measure=request.measure
    )
    one_copy = {
        name: {measure: _json_number(value) for measure, value in measures.items()}
        for name, measures in by_node.items()
    }
    return {**result.importance.to_dict(), **cuts, "one_copy": one_copy, "assumptions": model.header.assumptions}


def _json_number(value: float) -> float | str | None:
    if math.isnan(value):
        return None
    return "Infinity" if value == math.inf else value


def to_text(model: Model, request: ImportanceRequest, result: Weaknesses) -> Iterator[Block]:
    measured, scenario, design = result.importance, request.at_last_time, request.design
    components = steps.ranked_columns(model, measured, "criticality", "components")
    subsystems = steps.ranked_columns(model, measured, "criticality", "subsystems")
    copies = steps.copies_of(
        model, [measured.nodes[at] for at in components[:MOST_ROWS]], scenario, design, request.measure
    )
    yield from sentences(text.fix_first_sentence(model, measured, "criticality", components, copies), measured.note)
    for columns in (components, subsystems):
        yield from short_table(text.importance_rows(model, measured, columns, list(text.IMPORTANCES), copies))
    yield from sentences(text.single_points_sentence(model, result.cut_sets), result.cut_sets.note)
    yield from short_table(text.cut_rows(model, result.cut_sets, scenario, design, MEASURES.get(request.measure or "")))
    yield from assumption_lines(model)


ANALYSIS = Analysis(ImportanceRequest, run, to_json, to_text)
