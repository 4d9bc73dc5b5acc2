"""Outages, downtime and safety figures, in sentences and rows."""

import math

from dashboard import wording
from dashboard.analyses.core import measures
from dashboard.analyses.core.measures import sil_band
from dashboard.wording import Rows
from engine.surface import (
    AVAILABILITY,
    FAILURES_PER_YEAR,
    HOURS_PER_YEAR,
    MEAN_TIME_TO_FAILURE,
    PFD_AVERAGE,
    PFH,
    RELIABILITY,
    Availability,
    Average,
    Duration,
    Measure,
    MeasureValue,
    Model,
    Safety,
)


def outages(per_year: float) -> str:
    if per_year < 0.5:
        return f"an outage every {wording.span(HOURS_PER_YEAR / per_year)}"
    return f"{per_year:.1f} outages a year" if per_year < 10 else f"{wording.number(per_year, 2)} outages a year"


def measure_sentence(found: MeasureValue, mission: Average | None) -> str:
    """Give a measure's value as the answer to the question that it asks. `mission` adds the outages, if any."""
    measure, value, over = found.measure, measures.value_text(found), measures.over_text(found.time)
    if found.value is None:
        return f"{measure.label} is not found. {found.note or ''}".strip()
    if measure == PFD_AVERAGE:
        return _pfd_sentence(found, found.value)
    if measure == PFH:
        return f"It fails dangerously at a PFH of {value}, {sil_band(found.sil)} for high demand."
    if measure == MEAN_TIME_TO_FAILURE:
        if 0 < found.value < math.inf and not found.interval:
            return f"It first falls below the demand after {wording.number(found.value)} hours on average."
        return first_outage_sentence(Duration(found.value, found.note, found.interval))
    if measure == RELIABILITY:
        interval = f" ({measures.interval_text(found)})" * bool(found.interval)
        return f"The chance of no outage {over} is {value}{interval}."
    if measure == FAILURES_PER_YEAR:
        return _expected_outages(mission) or f"It falls below the demand {value.replace(' a ', ' times a ')}, {over}."
    opening = (
        f"It meets the demand {value} of the time." if measure == AVAILABILITY else f"It serves {value} of the demand."
    )
    downtime = f"Expect {wording.span(mission.downtime_hours_per_year)} a year below it." if mission else ""
    return f"{opening} {_expected_outages(mission) or downtime}".strip()


def _expected_outages(mission: Average | None) -> str:
    if not (mission and mission.failures_per_year and mission.mean_down_hours):
        return ""
    return f"Expect {outages(mission.failures_per_year)}, of {wording.span(mission.mean_down_hours)} each."


def _pfd_sentence(found: MeasureValue, value: float) -> str:
    pfd, whole = measures.value_text(found), found.over_whole_intervals
    if found.so_far is not None:
        return (
            f"PFDavg is {wording.scientific(found.so_far)} so far, but {pfd} over a whole test interval: no SIL band."
        )
    if whole is None or wording.scientific(whole) == pfd:
        misses = wording.one_in(value).replace(" in ", " demand in ") or "no demand"
        why = " for so short a lifetime" * (found.sil is None)
        return f"It would fail {misses}: a PFDavg of {pfd}, {sil_band(found.sil)}{why}."
    return f"PFDavg is {pfd}, but {wording.scientific(whole)} over whole test intervals: {sil_band(found.sil)}."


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
    rows = [["What stops it", "Outages a year", "Share it sets off", "Downtime it is part of"]]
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


def safety_sentence(safety: Safety, measure: Measure) -> str:
    """Give a safety function's PFDavg and PFH. Only the one that it is judged by has a band."""
    sil = safety.sil_low_demand if measure == PFD_AVERAGE else safety.sil_high_demand

    def ending(own: Measure, mode: str) -> str:
        return f", {sil_band(sil)} for {mode} demand." if measure == own and sil is not None else "."

    pfd, whole = wording.scientific(safety.pfd_average), safety.pfd_over_whole_intervals
    if whole is not None and safety.sil_low_demand is not None:
        pfd += f" over the mission and {wording.scientific(whole)} over whole test intervals"
    sentences = [f"PFDavg is {pfd}{ending(PFD_AVERAGE, 'low')}"]
    if safety.pfh is not None:
        sentences.append(f"PFH is {wording.scientific(safety.pfh)} an hour{ending(PFH, 'high')}")
    return " ".join(filter(None, [*sentences, safety.band_note, None if sil is None else safety.note]))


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
