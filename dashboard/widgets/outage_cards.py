"""The headline figures of a system that is repaired or tested."""

from collections.abc import Callable

from dash.development.base_component import Component

from dashboard import outage_wording, wording
from dashboard.widgets.headline import change_in_points, change_of, figure_card
from engine.surface import Availability, Average, Model, Safety

Text = Callable[[float], str]


def _card(title: str, meaning: str, text: Text, now: float, before: float | None, detail: str) -> Component:
    """For a figure that is better when lower."""
    change = ("", None) if before is None else change_of(now, before, f"from {text(before)}", higher_is_better=False)
    return figure_card(title, meaning, text(now), detail, *change)


def _pfd(safety: Safety) -> float:
    """Return the PFDavg to show: that over a whole interval where the mission is too short to hold a test."""
    is_short = safety.sil_low_demand is None
    return (safety.pfd_over_whole_intervals if is_short else None) or safety.pfd_average


def outage_cards(model: Model, result: Availability, now: Average, before: Availability | None) -> list[Component]:
    """Those that apply, the most telling first. `before` is the unchanged model's, if the scenario changes any."""
    old, over = before.mission if before else None, f"over {wording.years(result.time) or wording.hours(result.time)}"
    cards = []
    if safety := result.safety:
        was = before.safety if before else None
        meaning = f"The average chance of being failed when called on. {safety.band_note or safety.note}"
        band = outage_wording.band(safety.sil_low_demand)
        title = "PFDavg" if _pfd(safety) == safety.pfd_average else "PFDavg, whole interval"
        cards.append(_card(title, meaning, wording.scientific, _pfd(safety), _pfd(was) if was else None, band))
        if safety.pfh is not None:
            meaning = "Failures an hour that no diagnostic sees, for a function that is called on more than yearly."
            band = outage_wording.band(safety.sil_high_demand)
            cards.append(_card("PFH", meaning, wording.scientific, safety.pfh, was.pfh if was else None, band))
    else:
        change = (
            change_in_points(now.availability, now.unavailability, old.availability, old.unavailability)
            if old
            else ("", None)
        )
        meaning = "The share of the lifetime for which the system meets the demand."
        share = wording.chance(now.availability, now.unavailability, 4)
        cards.append(figure_card("Average availability", meaning, share, over, *change))
    if now.failures_per_year and now.mean_down_hours:
        meaning, expected = (
            "How often the system falls below the demand.",
            f"{wording.number(now.expected_failures or 0, 3)} {over}",
        )
        yearly = old.failures_per_year if old else None
        cards.append(
            _card("Outages a year", meaning, lambda n: wording.number(n, 3), now.failures_per_year, yearly, expected)
        )
        meaning, between = (
            "The mean time below the demand, each time.",
            f"after {wording.span(now.mean_up_hours or 0)} up",
        )
        if not safety:
            cards.append(
                _card(
                    "Each outage",
                    meaning,
                    wording.span,
                    now.mean_down_hours,
                    old.mean_down_hours if old else None,
                    between,
                )
            )
    meaning, lost = (
        "The time below the demand in an average year.",
        outage_wording.unserved(model, now.unserved_per_year),
    )
    hours, detail = (
        old.downtime_hours_per_year if old else None,
        f"{lost} unserved" if model.level_unit(model.top) else "in an average year",
    )
    return [*cards, _card("Downtime a year", meaning, wording.span, now.downtime_hours_per_year, hours, detail)]
