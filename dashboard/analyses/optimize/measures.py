"""The measure that an optimum is for, and a design's value in it."""

import math
from dataclasses import replace

from dashboard import wording
from dashboard.analyses.core.measures import amount_text
from engine.surface import (
    AVAILABILITY,
    MEASURES,
    RELIABILITY,
    Design,
    Measure,
    MeasureValue,
    Model,
    Optimum,
    Scenario,
    measure_value,
)

AT_THE_END = replace(
    RELIABILITY,
    key="availability at the end",
    label="Availability",
    meaning="The chance of meeting the demand at the last moment of the lifetime.",
)
"""What a repaired model's designs are judged by where no measure is asked for."""


def judged_by(best: Optimum) -> Measure:
    return {"availability": AT_THE_END, "average availability": AVAILABILITY}.get(best.measure) or MEASURES[
        best.measure
    ]


def value_of(best: Optimum, design: Design | Optimum) -> MeasureValue:
    return MeasureValue(judged_by(best), best.time, design.value, design.unreliability)


def value_with_band(model: Model, scenario: Scenario, best: Optimum) -> MeasureValue:
    """Return the best design's value, with its SIL band if it is a safety function."""
    if not judged_by(best).is_safety:
        return value_of(best, best)
    chosen = replace(scenario, time=best.time, counts={**scenario.counts, **best.counts})
    return measure_value(model, judged_by(best), scenario=chosen)


def target_of(best: Optimum) -> float | None:
    return best.min_reliability if judged_by(best).is_chance else best.limit


def loss_name(measure: Measure) -> str:
    """Name the rest of a chance of success."""
    names = {"reliability": "unreliability", "production_availability": "share unserved"}
    return names.get(measure.key) or measure.name.replace("availability", "unavailability")


def design_text(best: Optimum, design: Design | Optimum, digits: int = 4) -> str:
    """Write a design's value in the measure of `best`. `digits` are for a chance of success."""
    measure = judged_by(best)
    if measure.is_chance_of_success:
        return wording.chance(design.reliability, design.unreliability, digits)
    is_passed_over = design.value == math.inf and not measure.higher_is_better
    return "mostly down" if is_passed_over else amount_text(measure, design.value)
