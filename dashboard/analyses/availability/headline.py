"""The key figures of a system that is repaired or tested."""

from collections.abc import Callable

from dashboard import wording
from dashboard.analyses.availability import text
from dashboard.analyses.core.key_figures import NO_COMPARISON, KeyFigure, change_in_points, change_of
from engine.surface import Availability, Average, Model, Safety


def outage_figures(model: Model, result: Availability, now: Average, before: Availability | None) -> list[KeyFigure]:
    """Return the key figures that apply, the most telling first.

    `now` is the result's mission, and `before` is the unchanged model's result if the scenario changes anything.
    """
    old = before.mission if before else None
    over = f"over {wording.years(result.time) or wording.hours(result.time)}"
    if result.safety:
        figures = _safety_figures(result.safety, before.safety if before else None)
    else:
        figures = [_average_availability(now, old, over)]
    if now.failures_per_year and now.mean_down_hours:
        figures.append(
            _lower_is_better(
                "Outages a year",
                "How often the system falls below the demand.",
                lambda yearly: wording.number(yearly, 3),
                now.failures_per_year,
                old.failures_per_year if old else None,
                f"{wording.number(now.expected_failures or 0, 3)} {over}",
            )
        )
        if not result.safety:
            figures.append(
                _lower_is_better(
                    "Each outage",
                    "The mean time below the demand, each time.",
                    wording.span,
                    now.mean_down_hours,
                    old.mean_down_hours if old else None,
                    f"after {wording.span(now.mean_up_hours or 0)} up",
                )
            )
    return [*figures, _downtime(model, now, old)]


def _lower_is_better(
    title: str, meaning: str, write: Callable[[float], str], now: float, before: float | None, detail: str
) -> KeyFigure:
    change = NO_COMPARISON
    if before is not None:
        change = change_of(now, before, f"from {write(before)}", higher_is_better=False)
    return KeyFigure(title, meaning, write(now), detail, change)


def _safety_figures(now: Safety, old: Safety | None) -> list[KeyFigure]:
    pfd = _lower_is_better(
        "PFDavg" if _pfd(now) == now.pfd_average else "PFDavg, whole interval",
        f"The average chance of being failed when called on. {now.band_note or now.note}",
        wording.scientific,
        _pfd(now),
        _pfd(old) if old else None,
        text.sil_band(now.sil_low_demand),
    )
    if now.pfh is None:
        return [pfd]
    pfh = _lower_is_better(
        "PFH",
        "Failures an hour that no diagnostic sees, for a function that is called on more than yearly.",
        wording.scientific,
        now.pfh,
        old.pfh if old else None,
        text.sil_band(now.sil_high_demand),
    )
    return [pfd, pfh]


def _pfd(safety: Safety) -> float:
    """Return the PFDavg to show: that over a whole interval where the mission is too short to hold a test."""
    is_short = safety.sil_low_demand is None
    return (safety.pfd_over_whole_intervals if is_short else None) or safety.pfd_average


def _average_availability(now: Average, old: Average | None, over: str) -> KeyFigure:
    change = NO_COMPARISON
    if old:
        change = change_in_points(now.availability, now.unavailability, old.availability, old.unavailability)
    meaning = "The share of the lifetime for which the system meets the demand."
    share = wording.chance(now.availability, now.unavailability, 4)
    return KeyFigure("Average availability", meaning, share, over, change)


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
