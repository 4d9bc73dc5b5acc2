"""The spread of a measure and the rates that drive it, in sentences and rows."""

import math

from dashboard import wording
from dashboard.analyses.core.measures import amount_text, band_name, over_text, target_text
from dashboard.wording import Rows
from engine.surface import (
    MEAN_TIME_TO_FAILURE,
    MEASURES,
    RELIABILITY,
    Driver,
    Model,
    SilChance,
    Uncertainty,
    counts_first_outage,
)


def uncertainty_sentence(model: Model, result: Uncertainty) -> str:
    if not result.drivers:
        return "No rate is uncertain, so there is no spread. Raise the assumed error factor to see one."
    subject, low, high = _range(model, result)
    basis = "On the assumed spread, we" if result.assumed else "We"
    return f"{basis} are 90% sure that {subject} is between about {low} and {high}."


def _range(model: Model, result: Uncertainty) -> tuple[str, str, str]:
    """Return what the spread is of, with its time, and its 5th and 95th percentiles."""
    measure, time = MEASURES.get(result.measure or ""), float(result.times[-1])
    if measure and (measure != RELIABILITY or counts_first_outage(model)):
        has_span = model.depends_on_time(model.top) and measure != MEAN_TIME_TO_FAILURE
        low, _, high = percentile_texts(result, with_unit=measure.unit != "a year")
        name = f"the number of {measure.name}" if measure.unit == "a year" else measure.name
        return f"{name} {over_text(time)}" if has_span else name, low, high
    good, bad, when = result.reliability[-1], result.unreliability[-1], wording.after(model, time)
    if 0 < bad[-1] < 1e-4:
        return f"the chance of failure{when}", wording.chance(bad[0]), wording.chance(bad[-1])
    return f"{model.measure()}{when}", wording.chance(good[0], bad[-1]), wording.chance(good[-1], bad[0])


def percentile_texts(result: Uncertainty, at: int = -1, with_unit: bool = True) -> list[str]:
    """Write the 5th, 50th and 95th percentiles at one of the times."""
    measure = MEASURES[result.measure or RELIABILITY.key]
    values = result.reliability if result.value is None else result.value
    # The lowest chance of success goes with the highest of failure.
    pairs = zip(values[at].tolist(), result.unreliability[at, ::-1].tolist(), strict=True)
    return [amount_text(measure, value, loss, with_unit) for value, loss in pairs]


def share_range(low: float, high: float) -> str:
    return f"{math.floor(1000 * low) / 10:g}% to {math.ceil(1000 * high) / 10:g}%"


def target_sentence(result: Uncertainty) -> str:
    if result.target is None or result.target_interval is None:
        return ""
    target = target_text(MEASURES[result.measure or RELIABILITY.key], result.target)
    return f"The chance of meeting the target of {target} is {share_range(*result.target_interval[-1])} (95% interval)."


def sil_aim(sil: SilChance) -> str:
    return f"keeping {band_name(sil.band)}" if sil.band else f"reaching {band_name(1)}"


def sil_sentence(result: Uncertainty) -> str:
    if result.sil is None or not result.drivers:
        return ""
    return f"The chance of {sil_aim(result.sil)} is {share_range(*result.sil.interval)} (95% interval)."


def driver_label(model: Model, driver: Driver) -> str:
    others = len(driver.components) - 1
    return wording.label(model, driver.components[0]) + (f" and {others} alike" if others else "")


def driver_range(driver: Driver) -> str:
    """Write a correlation's interval, rounded outwards so that a narrow one does not close to a point."""
    low, high = driver.interval
    return f"{math.floor(100 * low) / 100:.2f} to {math.ceil(100 * high) / 100:.2f}"


def clear_drivers(result: Uncertainty) -> list[Driver]:
    """Return the drivers whose correlation's interval leaves out 0."""
    return [each for each in result.drivers if each.interval[0] * each.interval[1] > 0]


def driver_rows(model: Model, result: Uncertainty) -> Rows:
    rows = [
        [driver_label(model, each), f"{each.correlation:.2f}", driver_range(each)] for each in clear_drivers(result)
    ]
    return [["Rate that drives the spread", "Rank correlation", "95% interval"], *rows]


def percentile_rows(result: Uncertainty) -> Rows:
    rows = [[wording.number(time, 10), *percentile_texts(result, at)] for at, time in enumerate(result.times.tolist())]
    return [["time (h)", "5th percentile", "median", "95th percentile"], *rows]
