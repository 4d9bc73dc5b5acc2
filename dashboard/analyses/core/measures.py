"""A measure's value, SIL band, target and change, in words. Every page and command takes them from here."""

import math

from dashboard import wording
from dashboard.analyses.core.key_figures import NO_COMPARISON, Change, KeyFigure, change_in_points, change_of
from engine.surface import NO_CERTIFICATE, Measure, MeasureValue

_SHORT = {
    "reliability": "{} reliable",
    "availability": "{} available",
    "production_availability": "{} served",
    "failures_per_year": "{} outages a year",
    "mean_time_to_failure": "MTTF {}",
    "pfd_average": "PFDavg {}",
    "pfh": "PFH {}",
}


def amount_text(measure: Measure, value: float, loss: float | None = None, with_unit: bool = True) -> str:
    """Write a number in a measure's unit. For a chance of success, `loss` is its exactly known rest."""
    if measure.is_chance_of_success:
        return wording.chance(value, loss, 4)
    if value == math.inf:
        return "Unlimited"
    if measure.unit == "hours":
        return f"{wording.number(value)} h"
    text = wording.scientific(value) if measure.is_safety and value else wording.number(value, 3)
    return f"{text} {measure.unit}" if with_unit and measure.unit else text


def value_text(found: MeasureValue, with_unit: bool = True) -> str:
    """Write a measure's value. An estimate is marked as one."""
    if found.value is None:
        return "Not found"
    return "≈ " * bool(found.interval) + amount_text(found.measure, found.value, found.loss, with_unit)


def short_text(found: MeasureValue) -> str:
    """Write a value with a word that says what it is, for a block of a picture."""
    return _SHORT[found.measure.key].format(value_text(found, with_unit=False))


def axis_title(measure: Measure) -> str:
    """Write a measure's label with its unit, unless the label says it."""
    return measure.label if measure.unit in measure.label else f"{measure.label} ({measure.unit})"


def interval_text(found: MeasureValue) -> str:
    ends = " to ".join(amount_text(found.measure, end) for end in found.interval or ())
    return f"estimate: {ends}" if ends else ""


def caveat_text(found: MeasureValue) -> str:
    """Write what must be read with a value: its interval, or how whole test intervals bear on it."""
    if found.over_whole_intervals:
        return f"{wording.scientific(found.over_whole_intervals)} over whole intervals"
    return "over a whole interval" if found.so_far is not None else interval_text(found)


def band_name(sil: int | None) -> str:
    return "no SIL band" if sil is None else f"SIL {sil}" if sil else "below SIL 1"


def sil_band(sil: int | None) -> str:
    """Write a band as the end of a sentence."""
    if sil is None:
        return "with no SIL band"
    return f"in the band of SIL {sil}" if sil else "below every SIL band"


def band_text(found: MeasureValue) -> str:
    """Write a safety function's band. Any other measure has none."""
    return band_name(found.sil) if found.measure.is_safety and found.value is not None else ""


def target_text(measure: Measure, target: float) -> str:
    """Write a target as `Visit.target` holds it: the least chance of success, or a limit in the measure's unit."""
    if not measure.is_chance:
        return amount_text(measure, target)
    if measure.higher_is_better:
        return wording.chance(target, digits=2)
    return amount_text(measure, 1 - target)


def verdict_text(found: MeasureValue, target: float | None) -> str:
    """Say whether a value meets its target. With no target, or no value, there is nothing to say."""
    if target is None or found.value is None:
        return ""
    verb = {True: "meets", False: "misses", None: "may or may not meet"}[found.meets(target)]
    return f"{verb} a target of {target_text(found.measure, target)}"


def over_text(time: float) -> str:
    return f"over {wording.years(time) or wording.hours(time)}"


def change_between(now: MeasureValue, before: MeasureValue | None) -> Change:
    """Return the arrow from the unchanged model's value. Estimates get none, since it might be noise."""
    if before is None or now.interval or before.interval:
        return NO_COMPARISON
    if now.value is None or now.loss is None or before.value is None or before.loss is None:
        return NO_COMPARISON
    # A mean is worked out to about this, so two solutions of one design can differ by it.
    if math.isclose(now.loss, before.loss, rel_tol=1e-8):
        return Change("no change")
    if now.measure.is_chance_of_success:
        return change_in_points(now.value, now.loss, before.value, before.loss)
    was = f"from {value_text(before, with_unit=False)}"
    if value_text(now) == value_text(before) and before.value:
        was = f"by {wording.number(100 * abs(now.value / before.value - 1), 2)}%"
    return change_of(now.value, before.value, was, now.measure.higher_is_better)


def measure_figure(now: MeasureValue, before: MeasureValue | None, target: float | None, detail: str = "") -> KeyFigure:
    """Return the key figure of a measure. Its band, interval and verdict stay beside any change."""
    measure = now.measure
    caveat = (now.note or NO_CERTIFICATE) if measure.is_safety else now.note
    standing = " · ".join(filter(None, [band_text(now), caveat_text(now), verdict_text(now, target)]))
    if now.value is None:
        detail = now.note or ""
    return KeyFigure(
        measure.label,
        " ".join(filter(None, [measure.meaning, caveat])),
        value_text(now, with_unit=False),
        detail,
        change_between(now, before),
        standing,
        is_missed=target is not None and now.meets(target) is False,
    )
