"""The key figures of a system that is repaired or tested."""

from collections.abc import Callable

from dashboard import wording
from dashboard.analyses.availability import text
from dashboard.analyses.core.key_figures import NO_COMPARISON, KeyFigure, change_in_points, change_of
from dashboard.analyses.core.measures import over_text
from engine.surface import (
    AVAILABILITY,
    FAILURES_PER_YEAR,
    PFD_AVERAGE,
    PFH,
    Availability,
    Average,
    Measure,
    Model,
    Safety,
)


def outage_figures(
    model: Model, measure: Measure, result: Availability, before: Availability | None
) -> list[KeyFigure]:
    """Return the key figures that go beside a measure, the most telling first. All are means over the mission.

    `before` is the unchanged model's result, if the scenario changes anything.
    """
    now, old, over = result.mission, before.mission if before else None, over_text(result.time)
    if now is None:
        return []
    if measure.is_safety and result.safety:
        return [*_safety_figures(result.safety, before.safety if before else None), _downtime(model, now, old)]
    figures = [_average_availability(now, old, over)]
    if now.failures_per_year and now.mean_down_hours:
        yearly = _lower_is_better(
            FAILURES_PER_YEAR.label,
            FAILURES_PER_YEAR.meaning,
            lambda yearly: wording.number(yearly, 3),
            now.failures_per_year,
            old.failures_per_year if old else None,
            f"{wording.number(now.expected_failures or 0, 3)} {over}",
        )
        each = _lower_is_better(
            "Each outage",
            "The mean time below the demand, each time.",
            wording.span,
            now.mean_down_hours,
            old.mean_down_hours if old else None,
            f"after {wording.span(now.mean_up_hours or 0)} up",
        )
        figures += [yearly, each]
    return [*figures, _downtime(model, now, old)]


def _lower_is_better(
    title: str, meaning: str, write: Callable[[float], str], now: float, before: float | None, detail: str
) -> KeyFigure:
    change = NO_COMPARISON
    if before is not None:
        change = change_of(now, before, f"from {write(before)}", higher_is_better=False)
    return KeyFigure(title, meaning, write(now), detail, change)


def _safety_figures(now: Safety, old: Safety | None) -> list[KeyFigure]:
    """Return PFDavg, the risk reduction and PFH, with no band: that goes with the measure alone."""
    pfd, before = _pfd(now), _pfd(old) if old else None
    figures = [
        _lower_is_better(PFD_AVERAGE.label, PFD_AVERAGE.meaning, wording.scientific, pfd, before, "in low demand")
    ]
    if pfd:
        meaning = "1 over PFDavg: of so many demands, one would be missed."
        change = change_of(1 / pfd, 1 / before, f"from {_factor(before)}") if before else NO_COMPARISON
        figures.append(KeyFigure("Risk reduction", meaning, _factor(pfd), "in low demand", change))
    if now.pfh is not None:
        was = old.pfh if old else None
        figures.append(_lower_is_better(PFH.label, PFH.meaning, wording.scientific, now.pfh, was, "in high demand"))
    return figures


def _pfd(safety: Safety) -> float:
    """Return the PFDavg to show: that over a whole interval where the mission is too short to hold a test."""
    is_short = safety.sil_low_demand is None
    return (safety.pfd_over_whole_intervals if is_short else None) or safety.pfd_average


def _factor(pfd: float) -> str:
    return f"× {wording.number(float(f'{1 / pfd:.3g}'), 3)}"


def _average_availability(now: Average, old: Average | None, over: str) -> KeyFigure:
    change = NO_COMPARISON
    if old:
        change = change_in_points(now.availability, now.unavailability, old.availability, old.unavailability)
    share = wording.chance(now.availability, now.unavailability, 4)
    return KeyFigure(AVAILABILITY.label, AVAILABILITY.meaning, share, over, change)


def _downtime(model: Model, now: Average, old: Average | None) -> KeyFigure:
    has_unit = model.level_unit(model.top)
    return _lower_is_better(
        "Downtime a year",
        "The time below the demand in an average year.",
        wording.span,
        now.downtime_hours_per_year,
        old.downtime_hours_per_year if old else None,
        f"{text.unserved(model, now.unserved_per_year)} unserved" if has_unit else "in an average year",
    )
