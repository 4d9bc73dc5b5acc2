"""Importance measures and cut sets, in sentences and rows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard import wording
from dashboard.analyses.importance.steps import Copies
from dashboard.wording import Rows
from engine.surface import CutSets, Importance, Model, Scenario, with_design


class Measure(NamedTuple):
    title: str
    meaning: str
    claim: str


MEASURES = {
    "criticality": Measure(
        "Criticality",
        "The share of the system's risk that goes if this never fails.",
        "making it perfect removes {} of the risk",
    ),
    "halving_effect": Measure(
        "Halving λ",
        "How far the chance of failure falls if this part fails half as often.",
        "halving its λ lowers the chance of failure by {}",
    ),
    "improvement_potential": Measure(
        "Improvement potential",
        "How far the chance of failure falls if this never fails.",
        "making it perfect lowers the chance of failure by {}",
    ),
    "birnbaum": Measure(
        "Birnbaum",
        "The system's chance of failure with this at its worst, less that with it at its best.",
        "its Birnbaum importance is {}",
    ),
    "risk_achievement_worth": Measure(
        "Achievement worth",
        "How many times larger the risk is while this is out of service.",
        "losing it multiplies the risk by {}",
    ),
    "risk_reduction_worth": Measure(
        "Reduction worth",
        "How many times smaller the risk is if this never fails.",
        "making it perfect divides the risk by {}",
    ),
}


def measure_text(measure: str, value: float) -> str:
    if math.isnan(value) or math.isinf(value):
        return "–" if math.isnan(value) else "∞"
    if measure == "criticality":
        return ("−" if value < 0 else "") + (
            wording.chance(abs(value)) if abs(value) < 1 else f"{wording.number(100 * abs(value), 3)}%"
        )
    return wording.number(value, 4 if measure.endswith("worth") else 3).replace("-", "−")


def fix_first_sentence(model: Model, result: Importance, measure: str, columns: list[int], copies: Copies) -> str:
    values, when = result.measures[measure][-1, columns].tolist(), wording.after(model, result.times[-1])
    if not columns:
        return (
            "This model has no subsystems to rank below the system itself."
            if len(model.subsystems) < 2 and not result.note
            else "There is nothing of this kind to rank."
        )
    if result.unreliability[-1] == 0:
        return f"There is nothing to fix: the system cannot have failed{when}."
    if math.isnan(values[0]):
        return "Halving λ is worked out for components only. Pick another measure, or rank the components."
    if not values[0] > measure.endswith("worth"):
        return f"By this measure, no one part changes the answer{when}."
    claim = MEASURES[measure].claim.format(measure_text(measure, values[0]))
    claim = "the system cannot fail while it works" if values[0] == math.inf else claim
    ranked = set(result.nodes)
    kind = model.subsystems if result.nodes[columns[0]] in model.subsystems else model.components
    is_partial = result.note and any(name in kind and name not in ranked for name in model.below(model.top))
    opening = "Of those that could be ranked, fix" if is_partial else "Fix"
    first = wording.in_a_sentence(model, result.nodes[columns[0]])
    said, name = f"{opening} {first} first{wording.tied(values)}: {claim}{when}.", result.nodes[columns[0]]
    if name not in copies.counts:
        return said
    one = (
        f"; for one copy it is {measure_text(measure, copies.one_copy[name][measure])}"
        if name in copies.one_copy
        else ""
    )
    return f"{said} That is for all {copies.counts[name]:,} copies{one}."


def importance_rows(
    model: Model, result: Importance, columns: Sequence[int], measures: Sequence[str], copies: Copies
) -> Rows:
    rows = [["Node", *(MEASURES[each].title for each in measures)]]
    for at in columns:
        name = result.nodes[at]
        rows.append(
            [copies.title(model, name), *(measure_text(each, result.measures[each][-1, at]) for each in measures)]
        )
        if name in copies.one_copy:
            rows.append(
                [
                    f"{model.label(name)} (one copy)",
                    *(measure_text(each, copies.one_copy[name][each]) for each in measures),
                ]
            )
    return rows


def single_points_sentence(model: Model, cuts: CutSets, most: int = 12) -> str:
    if not cuts.single_points:
        return "There is no single point of failure." if cuts.cut_sets else ""
    names = [
        wording.label(model, name) + " (by a common cause)" * (how == "common cause" and name in model)
        for name, how in cuts.single_points.items()
    ]
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return f"{wording.plural(len(names), 'single point')} of failure: {', '.join(names[:most])}{more}."


def cut_rows(model: Model, cuts: CutSets, scenario: Scenario, design: str | None = None) -> Rows:
    counts = with_design(model, scenario, design).counts

    def event(name: str, level: float) -> str:
        part = model.components.get(name)
        count = int(counts.get(name, part.count)) if part else 1
        if level:
            return f"{wording.label(model, name)} at {wording.level(level, model.header.level_unit, 8)} or less"
        if part is None or count == 1:
            return wording.label(model, name)
        needed = count if part.combine == "series" else part.k or 1
        lost = "any of" if needed == count else "all" if needed == 1 else f"{count - needed + 1:,} of"
        return f"{part.label or name} ({lost} {count:,})"

    rows = [
        [" + ".join(event(*each) for each in cut.levels.items()), wording.chance(cut.probability)]
        for cut in cuts.cut_sets
    ]
    return [["These fail together", "Chance"], *rows]


MULTI_STATE = (
    "Each measure holds a node, with all its copies, at its worst or its best level, and sees what that does to the "
    "chance of missing the demand. The table also gives one copy's figure, where copies fail one by one. The levels "
    "between count through the chance as it stands."
)
