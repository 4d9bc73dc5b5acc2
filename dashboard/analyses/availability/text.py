"""Outages, downtime and safety figures, in sentences and rows."""

import math

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import HOURS_PER_YEAR, Availability, Average, Duration, Model, Safety


def outages(per_year: float) -> str:
    if per_year < 0.5:
        return f"an outage every {wording.span(HOURS_PER_YEAR / per_year)}"
    return f"{per_year:.1f} outages a year" if per_year < 10 else f"{wording.number(per_year, 2)} outages a year"


def sil_band(number: int | None) -> str:
    if number is None:
        return "with no SIL band"
    return f"in the band of SIL {number}" if number else "below every SIL band"


def _pfd_sentence(safety: Safety) -> str:
    pfd, whole = wording.scientific(safety.pfd_average), safety.pfd_over_whole_intervals
    if whole is None or wording.scientific(whole) == pfd:
        misses = wording.one_in(safety.pfd_average).replace(" in ", " demand in ")
        why = " for so short a lifetime" * (safety.sil_low_demand is None)
        return f"It would fail {misses}: a PFDavg of {pfd}, {sil_band(safety.sil_low_demand)}{why}."
    if safety.sil_low_demand is None:
        return f"PFDavg is {pfd} so far, but {wording.scientific(whole)} over a whole test interval: no SIL band."
    band = sil_band(safety.sil_low_demand)
    return f"PFDavg is {pfd}, but {wording.scientific(whole)} over whole test intervals: {band}."


def outage_sentence(result: Availability, mission: Average) -> str:
    if result.safety and result.safety.pfd_average:
        return _pfd_sentence(result.safety)
    sentence = f"It meets the demand {wording.chance(mission.availability, mission.unavailability, 4)} of the time."
    if not (mission.failures_per_year and mission.mean_down_hours):
        return f"{sentence} Expect {wording.span(mission.downtime_hours_per_year)} a year below it."
    return f"{sentence} Expect {outages(mission.failures_per_year)}, of {wording.span(mission.mean_down_hours)} each."


def unserved(model: Model, amount: float) -> str:
    unit = model.level_unit(model.top)
    total = (
        unit.removesuffix("/h")
        if unit.endswith("/h")
        else f"{unit}h"
        if unit.endswith("W")
        else f"{unit or 'level'} × h"
    )
    return wording.level(amount, total)


def availability_rows(model: Model, result: Availability) -> Rows:
    spans = {f"Over {wording.hours(result.time)}": result.mission, "In the long run": result.steady_state}
    spans = spans if model.depends_on_time(model.top) else {"At any time": result.mission}
    found = {title: each for title, each in spans.items() if each}
    figures = {
        "Availability": lambda each: wording.chance(each.availability, each.unavailability, 4),
        "Downtime a year": lambda each: wording.hours(float(f"{each.downtime_hours_per_year:.4g}")),
        "Unserved a year": lambda each: unserved(model, each.unserved_per_year),
        "Outages a year": lambda each: each.failures_per_year is not None and wording.number(each.failures_per_year),
        "Mean time up": lambda each: each.mean_up_hours and wording.span(each.mean_up_hours),
        "Mean time down": lambda each: each.mean_down_hours and wording.span(each.mean_down_hours),
    }
    columns = {title: [text(each) for each in found.values()] for title, text in figures.items()}
    rows = [[title, *(cell or "–" for cell in cells)] for title, cells in columns.items() if any(cells)]
    return [["Average", *found], *rows]


def cause_rows(model: Model, mission: Average | None) -> Rows:
    """Return the parts that cause outages. Their downtime overlaps where several must be down, so need not add up."""
    rows = [["What stops it", "Outages a year", "Share", "Downtime it is part of"]]
    if not (mission and mission.failures_per_year):
        return rows
    causes = [
        (wording.label(model, each.node), each.failures_per_year, each.downtime_hours_per_year)
        for each in mission.causes
    ]
    causes += [("The load rising", by_load, math.nan)] if (by_load := mission.failures_by_load_per_year) else []
    for label, yearly, hours in sorted(causes, key=lambda each: -float(f"{each[1]:.10g}")):
        down = "–" if math.isnan(hours) else f"{wording.number(hours, 3)} h a year"
        rows.append([label, wording.number(yearly, 3), f"{yearly / mission.failures_per_year:.1%}", down])
    return rows


def safety_rows(model: Model, safety: Safety | None) -> Rows:
    total = sum(safety.shares.values()) if safety else 0
    shares = sorted(safety.shares.items(), key=lambda each: -each[1]) if safety and total else []
    rows = [[model.label(name), wording.scientific(pfd), f"{pfd / total:.1%}"] for name, pfd in shares]
    return [["Subsystem", "Its own PFDavg", "Share"], *rows]


def safety_sentence(safety: Safety) -> str:
    def ending(number: int | None, mode: str) -> str:
        return "." if number is None else f", {sil_band(number)} for {mode} demand."

    pfd, whole = wording.scientific(safety.pfd_average), safety.pfd_over_whole_intervals
    if whole is not None and safety.sil_low_demand is not None:
        pfd += f" over the mission and {wording.scientific(whole)} over whole test intervals"
    sentences = [f"PFDavg is {pfd}{ending(safety.sil_low_demand, 'low')}"]
    if safety.pfh is not None:
        sentences.append(f"PFH is {wording.scientific(safety.pfh)} an hour{ending(safety.sil_high_demand, 'high')}")
    caveats = [safety.band_note, None if safety.sil_low_demand is None else safety.note]
    return " ".join(filter(None, [*sentences, *caveats]))


def crew_sentence(title: str, size: int, now: Average, then: Average) -> str:
    saved, who = now.downtime_hours_per_year - then.downtime_hours_per_year, "A second" if size == 2 else "One more"
    if saved <= 1e-9 * now.downtime_hours_per_year:
        return f"{who} repair at once by “{title}” would save no downtime."
    share = wording.number(100 * saved / now.downtime_hours_per_year, 2)
    return f"{who} repair at once by “{title}” would save {wording.span(saved)} of downtime a year, or {share}%."


def first_outage_sentence(mean: Duration) -> str:
    if mean.hours is None:
        return f"Mean time to the first outage. {mean.note}"
    if mean.hours in (0, math.inf):
        return mean.note or ""
    if mean.interval:
        low, high = map(wording.span, mean.interval)
        return (
            f"The first outage comes after about {wording.span(mean.hours)} on average (95% interval: {low} to {high})."
        )
    return f"The first outage comes after {wording.span(mean.hours)} on average."
