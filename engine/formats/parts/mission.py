"""Chooses the mission time of a list that gives none. PFDavg is a mean, so it should span whole test intervals."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from engine.errors import listed, quoted
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Account, Weight
from engine.formats.parts.proof_tests import has_tests, intervals_to_cover
from engine.formats.parts.rows import Row
from engine.formats.parts.table import Sheet
from engine.schema.levels import least_common_multiple
from engine.schema.units import HOURS_PER_YEAR

_LONGEST_MISSION = 60 * HOURS_PER_YEAR
_MOST_TESTS = 5000
_MOST_CANDIDATES = 200
_NEGLIGIBLE_SHORTFALL = 0.005


def settle_lifetimes(sheet: Sheet, rows: list[Row], options: ReadOptions) -> None:
    """Make the longest lifetime, in a column or round the table, the mission time, unless one is given outright."""
    account, lifetimes = sheet.account, dict(sheet.lifetimes)
    for column in sheet.having("mission_time"):
        for row in (row for row in rows if row.values.get("mission_time")):
            lifetimes.setdefault(row.values["mission_time"], f"{column.title} (line {row.line})")
    if not lifetimes:
        return
    longest, given = max(lifetimes), sheet.settings.get("mission_time")
    if options.mission_time is not None or given is not None:
        sentence = f"The mission time is given, so it is not taken from {lifetimes[longest]}."
        is_cut_short = options.mission_time is None and (given or 0) < longest and has_tests(sheet)
        account.doubt(Weight.ARITHMETIC, sentence) if is_cut_short else account.assume(sentence)
        return
    sheet.settings["mission_time"] = longest
    account.assume(f"The mission time is the sheet's, from {lifetimes[longest]}: {_in_words(Fraction(longest))}.")
    if len(lifetimes) > 1:
        each = listed([f"{_in_words(Fraction(hours))} in {place}" for hours, place in sorted(lifetimes.items())])
        account.doubt(
            Weight.ARITHMETIC,
            f"The lifetimes differ, and the longest is the mission time of every part: {each}. For a part that is "
            "renewed sooner, give that time in a column Overhaul.",
        )


def default_mission_time(parts: Mapping[str, Mapping[str, Any]], account: Account) -> float:
    """Return the mission time to assume for these components, and doubt it where the answer hangs on it."""
    mission = _whole_intervals(parts.values(), account)
    for name, part in parts.items():
        if part.get("test_coverage", 1) < 1 and part.get("failure_rate") and not part.get("overhaul_interval"):
            account.doubt(
                Weight.ARITHMETIC,
                "With a test coverage below 100% and no overhaul, the failures that tests miss build up for the whole "
                f"life: {{}}. So PFDavg and the SIL band hang on the assumed mission time of "
                f"{_in_words(Fraction(mission))}, and a longer life makes them worse. Give the mission time "
                "(--mission-time).",
                quoted(name),
            )
    return mission


def _whole_intervals(parts: Iterable[Mapping[str, Any]], account: Account) -> float:
    """Return one year, or the shortest longer time that is a whole number of every interval."""
    intervals = intervals_to_cover(parts)
    if all(HOURS_PER_YEAR % each == 0 for each in intervals):
        account.assume("The list gives no mission time, so one year (8,760 hours) is assumed.")
        return HOURS_PER_YEAR
    common = least_common_multiple(intervals)
    mission = common * math.ceil(HOURS_PER_YEAR / common)
    if common == max(intervals) or _is_reasonable(mission, intervals):
        account.assume(
            f"The list gives no mission time, so {_in_words(mission)} is assumed: the shortest time of a year or more "
            "that is a whole number of every test and overhaul interval that counts."
        )
        return float(mission)
    mission = _multiple_of_the_longest(intervals)
    shortfall = _shortfall(mission, intervals)
    sentence = (
        f"The list gives no mission time, and its test intervals take too long to come round together, so "
        f"{_in_words(mission)} is assumed: a whole number of the longest. An unfinished interval lowers a part's "
        f"PFDavg by up to {math.ceil(1000 * shortfall) / 10:g}%."
    )
    if shortfall > _NEGLIGIBLE_SHORTFALL:
        account.doubt(Weight.ARITHMETIC, sentence)
    else:
        account.assume(sentence)
    return float(mission)


def _is_reasonable(mission: Fraction, intervals: set[Fraction]) -> bool:
    return mission <= _LONGEST_MISSION and sum(mission / each for each in intervals) <= _MOST_TESTS


def _multiple_of_the_longest(intervals: set[Fraction]) -> Fraction:
    """Return the first multiple of the longest interval whose shortfall is negligible, or else that with the least."""
    longest = max(intervals)
    first = math.ceil(HOURS_PER_YEAR / longest)
    missions = [longest * first]
    while len(missions) < _MOST_CANDIDATES and _is_reasonable(missions[-1] + longest, intervals):
        missions.append(missions[-1] + longest)
    return min(missions, key=lambda mission: max(_shortfall(mission, intervals), _NEGLIGIBLE_SHORTFALL))


def _shortfall(mission: Fraction, intervals: set[Fraction]) -> float:
    """Return the largest share by which an unfinished interval lowers one copy's mean unavailability.

    The unavailability is taken to rise evenly between tests.
    """
    counts = (mission / each for each in intervals)
    return float(max(count % 1 * (1 - count % 1) / count for count in counts))


def _in_words(mission: Fraction) -> str:
    hours, years = f"{float(mission):,.10g} hours", mission / HOURS_PER_YEAR
    if years == 1:
        return f"one year ({hours})"
    return f"{years} years ({hours})" if years.denominator == 1 else hours
