"""The follow-up questions' answers as sentences and rows of text, for the pages, the report and the commands."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dashboard import wording
from engine.surface import (
    Availability,
    CutSets,
    Diagnosis,
    Driver,
    Importance,
    Model,
    Scenario,
    Uncertainty,
    with_design,
)

Rows = list[list[str]]
"""The headings, then a list of cells for each row."""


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


def label(model: Model, name: str) -> str:
    """Common causes, and copies that a scenario adds, are not in the model as written."""
    return model.label(name) if name in model else name


def _in_a_sentence(model: Model, name: str) -> str:
    """A part named with one letter would read as a word."""
    text = label(model, name)
    return f"“{text}”" if len(text) == 1 else text


def _tied(values: Sequence[float]) -> str:
    ties = sum(math.isclose(value, values[0], rel_tol=1e-9) for value in values) - 1
    return f" (tied with {wording.plural(ties, 'other')})" if ties else ""


def _after(model: Model, time: float) -> str:
    return f" after {wording.hours(time)}" if model.depends_on_time(model.top) else ""


def measure_text(measure: str, value: float) -> str:
    if math.isnan(value) or math.isinf(value):
        return "–" if math.isnan(value) else "∞"
    if measure == "criticality":
        return ("−" if value < 0 else "") + (
            wording.chance(abs(value)) if abs(value) < 1 else f"{wording.number(100 * abs(value), 3)}%"
        )
    return wording.number(value, 4 if measure.endswith("worth") else 3).replace("-", "−")


def ranking(model: Model, result: Importance, measure: str, kind: str) -> list[int]:
    """The columns of the components or of the subsystems, greatest first at the last time."""
    values = np.nan_to_num(result.measures[measure][-1], nan=-math.inf, posinf=math.inf).tolist()
    is_wanted = [(name in model.subsystems) == (kind == "subsystems") for name in result.nodes]
    columns = [
        at for at, name in enumerate(result.nodes) if is_wanted[at] and (name != model.top or kind != "subsystems")
    ]
    # Rounded, so that equal parts keep the model's order and do not swap places during a drag.
    return sorted(columns, key=lambda at: -float(f"{values[at]:.9g}"))


def fix_first_sentence(model: Model, result: Importance, measure: str, columns: list[int]) -> str:
    values, when = result.measures[measure][-1, columns].tolist(), _after(model, result.times[-1])
    if not columns:
        return "This model has no subsystems to rank below the system itself."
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
    return f"{opening} {_in_a_sentence(model, result.nodes[columns[0]])} first{_tied(values)}: {claim}{when}."


def importance_rows(model: Model, result: Importance, columns: Sequence[int], measures: Sequence[str]) -> Rows:
    rows = [
        [label(model, result.nodes[at]), *(measure_text(each, result.measures[each][-1, at]) for each in measures)]
        for at in columns
    ]
    return [["Node", *(MEASURES[each].title for each in measures)], *rows]


def single_points_sentence(model: Model, cuts: CutSets, most: int = 12) -> str:
    if not cuts.single_points:
        return "There is no single point of failure." if cuts.cut_sets else ""
    names = [
        label(model, name) + " (by a common cause)" * (how == "common cause" and name in model)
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
            return f"{label(model, name)} at {wording.number(level, 8)} or less"
        if part is None or count == 1:
            return label(model, name)
        needed = count if part.combine == "series" else part.k or 1
        lost = "any of" if needed == count else "all" if needed == 1 else f"{count - needed + 1:,} of"
        return f"{part.label or name} ({lost} {count:,})"

    rows = [
        [" + ".join(event(*each) for each in cut.levels.items()), wording.chance(cut.probability)]
        for cut in cuts.cut_sets
    ]
    return [["These fail together", "Chance"], *rows]


def diagnosis_sentence(model: Model, result: Diagnosis, observed: Mapping[str, object]) -> str:
    if not observed:
        return "Nothing is observed yet."
    if not result.causes:
        return "What was observed makes no other part likelier to be faulty."
    first = result.causes[0]
    tied = _tied([each.posterior for each in result.causes])
    chances = f"{wording.chance(first.posterior)} likely to be faulty, up from {wording.chance(first.prior)}"
    is_partial = result.note and any(name not in result.posterior for name in model.components)
    opening = "Of those worked out, the" if is_partial else "The"
    return f"{opening} likeliest cause is {_in_a_sentence(model, first.node)}{tied}: {chances}."


def cause_rows(model: Model, result: Diagnosis) -> Rows:
    rows = [
        [label(model, each.node), wording.chance(each.prior), wording.chance(each.posterior)] for each in result.causes
    ]
    return [["Likeliest causes", "Faulty before", "Faulty now"], *rows]


def posterior_rows(model: Model, result: Diagnosis, observed: Mapping[str, object], most: int = 10**6) -> Rows:
    """Every node that is not observed, by its chance of being below its best, the most changed first."""
    before, now = result.faulty()
    names = sorted(
        (name for name in now if name not in observed),
        key=lambda name: (-round(abs(now[name][0] - before[name][0]), 12), name),
    )
    rows = [[label(model, name), wording.chance(*before[name]), wording.chance(*now[name])] for name in names[:most]]
    return [["Below its best", "Before", "Now"], *rows]


def uncertainty_sentence(model: Model, result: Uncertainty) -> str:
    good, bad, when = result.reliability[-1], result.unreliability[-1], _after(model, result.times[-1])
    if not result.drivers:
        return "No rate is uncertain, so there is no spread. Raise the assumed error factor to see one."
    measure = "availability" if model.has_repair(model.top) else "reliability"
    low, high = wording.chance(good[0], bad[-1]), wording.chance(good[-1], bad[0])
    if 0 < bad[-1] < 1e-4:
        measure, low, high = "the chance of failure", wording.chance(bad[0]), wording.chance(bad[-1])
    basis = "On the assumed spread, we" if result.assumed else "We"
    return f"{basis} are 90% sure that {measure}{when} is between about {low} and {high}."


def target_range(result: Uncertainty) -> str:
    low, high = (0, 1) if result.target_interval is None else result.target_interval[-1].tolist()
    return f"{math.floor(1000 * low) / 10:g}% to {math.ceil(1000 * high) / 10:g}%"


def target_sentence(result: Uncertainty) -> str:
    if result.target is None:
        return ""
    target = wording.chance(result.target, digits=2)
    return f"The chance of meeting the target of {target} is {target_range(result)} (95% interval)."


def driver_label(model: Model, driver: Driver) -> str:
    others = len(driver.components) - 1
    return label(model, driver.components[0]) + (f" and {others} alike" if others else "")


def driver_range(driver: Driver) -> str:
    """Rounded outwards, so that a narrow interval does not close to a point."""
    low, high = driver.interval
    return f"{math.floor(100 * low) / 100:.2f} to {math.ceil(100 * high) / 100:.2f}"


def clear_drivers(result: Uncertainty) -> list[Driver]:
    """Those whose interval leaves out 0."""
    return [each for each in result.drivers if each.interval[0] * each.interval[1] > 0]


def driver_rows(model: Model, result: Uncertainty) -> Rows:
    rows = [
        [driver_label(model, each), f"{each.correlation:.2f}", driver_range(each)] for each in clear_drivers(result)
    ]
    return [["Rate that drives the spread", "Rank correlation", "95% interval"], *rows]


def availability_rows(model: Model, result: Availability) -> Rows:
    spans = {f"Over {wording.hours(result.time)}": result.mission, "In the long run": result.steady_state}
    rows = [
        [
            title,
            wording.chance(each.availability, each.unavailability, 4),
            wording.hours(float(f"{each.downtime_hours_per_year:.4g}")),
            wording.number(each.unserved_per_year),
        ]
        for title, each in (spans if model.depends_on_time(model.top) else {"At any time": result.mission}).items()
        if each
    ]
    return [["Average", "Availability", "Downtime a year", "Unserved a year (level × hours)"], *rows]
