"""The spread of the reliability and the rates that drive it, in sentences and rows."""

import math

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Driver, Model, Uncertainty


def uncertainty_sentence(model: Model, result: Uncertainty) -> str:
    good, bad, when = result.reliability[-1], result.unreliability[-1], wording.after(model, result.times[-1])
    if not result.drivers:
        return "No rate is uncertain, so there is no spread. Raise the assumed error factor to see one."
    measure = model.measure()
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
    rows = [["time (h)", "5th percentile", "median", "95th percentile"]]
    for time, reliabilities, unreliabilities in zip(
        result.times, result.reliability, result.unreliability, strict=True
    ):
        # The lowest reliability goes with the highest chance of failure.
        pairs = zip(reliabilities, unreliabilities[::-1], strict=True)
        rows.append([wording.number(time, 10), *(wording.chance(good, bad, 4) for good, bad in pairs)])
    return rows
