"""Importance measures and cut sets, in sentences and rows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard import wording
from dashboard.analyses.core.measures import over_text
from dashboard.analyses.importance.steps import Copies
from dashboard.wording import Rows
from engine.surface import (
    MEAN_TIME_TO_FAILURE,
    MEASURES,
    RELIABILITY,
    CutSets,
    Importance,
    Measure,
    Model,
    Scenario,
    counts_first_outage,
    is_linear,
    with_design,
)


class ImportanceMeasure(NamedTuple):
    """An importance measure in words. `in_measure` fills in the risk, or its amount, and the value."""

    title: str
    meaning: str
    claim: str


IMPORTANCES = {
    "criticality": ImportanceMeasure(
        "Criticality",
        "The share of {risk} that goes if this never fails.",
        "making it perfect removes {value} of {risk}",
    ),
    "halving_effect": ImportanceMeasure(
        "Halving λ",
        "How far {amount} falls if this part fails half as often.",
        "halving its λ lowers {amount} by {value}",
    ),
    "improvement_potential": ImportanceMeasure(
        "Improvement potential",
        "How far {amount} falls if this never fails.",
        "making it perfect lowers {amount} by {value}",
    ),
    "birnbaum": ImportanceMeasure(
        "Birnbaum",
        "The difference in {amount} between this at its worst and at its best.",
        "its Birnbaum importance to {amount} is {value}",
    ),
    "risk_achievement_worth": ImportanceMeasure(
        "Achievement worth",
        "The factor on {risk} while this is out of service.",
        "losing it multiplies {risk} by {value}",
    ),
    "risk_reduction_worth": ImportanceMeasure(
        "Reduction worth",
        "The factor taken off {risk} if this never fails.",
        "making it perfect divides {risk} by {value}",
    ),
}
# A difference is a plain number, so it needs the name of the quantity that has its unit.
_AMOUNTS = {
    "availability": "the mean unavailability",
    "production_availability": "the unserved share of the demand",
    "failures_per_year": "the number of outages a year",
}


def in_measure(template: str, measure: Measure | None, value: str = "") -> str:
    """Fill in an importance measure's words. Without a measure, the risk is the chance of failure at one time."""
    measure = measure or RELIABILITY
    return template.format(risk=measure.risk, amount=_AMOUNTS.get(measure.key, measure.risk), value=value)


def _when(model: Model, result: Importance) -> str:
    measure, time = MEASURES.get(result.measure or ""), result.times[-1]
    if measure == MEAN_TIME_TO_FAILURE or not model.depends_on_time(model.top):
        return ""
    is_span = measure and (measure.is_mean or counts_first_outage(model))
    return f" {over_text(time)}" if is_span else wording.after(model, time)


def measure_text(measure: str, value: float) -> str:
    if math.isnan(value) or math.isinf(value):
        return "–" if math.isnan(value) else "∞"
    if measure == "criticality":
        return ("−" if value < 0 else "") + (
            wording.chance(abs(value)) if abs(value) < 1 else f"{wording.number(100 * abs(value), 3)}%"
        )
    return wording.number(value, 4 if measure.endswith("worth") else 3).replace("-", "−")


def fix_first_sentence(model: Model, result: Importance, measure: str, columns: list[int], copies: Copies) -> str:
    values, when = result.measures[measure][-1, columns].tolist(), _when(model, result)
    if not columns:
        return (
            "This model has no subsystems to rank below the system itself."
            if len(model.subsystems) < 2 and not result.note
            else "There is nothing of this kind to rank."
        )
    if result.unreliability[-1] == 0:
        return f"There is nothing to fix: the system cannot have failed{when}."
    if math.isnan(values[0]):
        if measure == "halving_effect":
            return "Halving λ is worked out for components only. Rank by something else, or rank the components."
        return f"{IMPORTANCES[measure].title} is not worked out for this measure. Rank by something else."
    if not values[0] > measure.endswith("worth"):
        return f"By this ranking, no one part changes the answer{when}."
    claim = in_measure(IMPORTANCES[measure].claim, MEASURES.get(result.measure or ""), measure_text(measure, values[0]))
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
    rows = [["Node", *(IMPORTANCES[each].title for each in measures)]]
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


def cut_rows(model: Model, cuts: CutSets, scenario: Scenario, design: str | None, measure: Measure | None) -> Rows:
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
    is_timed = model.depends_on_time(model.top)
    title = "Mean chance" if is_timed and measure and measure.is_mean else "Chance at the end" if is_timed else "Chance"
    return [["These fail together", title], *rows]


def definition(model: Model, measure: Measure) -> str:
    """Say in a few sentences how the importance measures are found."""
    if not is_linear(model, measure):
        return f"The model is solved again with each node's λ at 0, and halved, to see the effect on {measure.risk}."
    return (
        "Each figure holds a node, with all its copies, at its worst or its best level, and sees what that does to "
        f"{measure.risk}. The table also gives one copy's figure, where copies fail one by one. The levels between "
        "count through the risk as it stands."
    )
