"""Chooses the mission time of a list that gives none. PFDavg is a mean over whole test intervals."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from engine.formats.parts.account import Account, Weight
from engine.model.units import HOURS_PER_YEAR

_LONGEST_MISSION = 60 * HOURS_PER_YEAR
_MOST_TESTS = 5000
_MOST_CANDIDATES = 200
_NEGLIGIBLE_SHORTFALL = 0.005


def default_mission_time(parts: Iterable[Mapping[str, Any]], account: Account) -> float:
    """One year, or the shortest longer time that is a whole number of every interval."""
    intervals = _intervals(parts)
    if all(HOURS_PER_YEAR % each == 0 for each in intervals):
        account.assume("The list gives no mission time, so one year (8,760 hours) is assumed.")
        return HOURS_PER_YEAR
    common = Fraction(
        math.lcm(*(each.numerator for each in intervals)), math.gcd(*(each.denominator for each in intervals))
    )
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


def _intervals(parts: Iterable[Mapping[str, Any]]) -> set[Fraction]:
    """An overhaul counts only where the tests leave it something to find."""
    hours: set[float] = set()
    for part in (part for part in parts if part.get("test_interval")):
        hours.add(part["test_interval"])
        if part.get("test_coverage", 1) < 1 and part.get("overhaul_interval"):
            hours.add(part["overhaul_interval"])
    # A third of a year, or ten minutes, is not exact as a float.
    return {Fraction(each).limit_denominator(10**6) or Fraction(each) for each in hours}


def _is_reasonable(mission: Fraction, intervals: set[Fraction]) -> bool:
    return mission <= _LONGEST_MISSION and sum(mission / each for each in intervals) <= _MOST_TESTS


def _multiple_of_the_longest(intervals: set[Fraction]) -> Fraction:
    """The first whose shortfall is negligible, or else the one with the least."""
    longest = max(intervals)
    first = math.ceil(HOURS_PER_YEAR / longest)
    missions = [longest * first]
    while len(missions) < _MOST_CANDIDATES and _is_reasonable(missions[-1] + longest, intervals):
        missions.append(missions[-1] + longest)
    return min(missions, key=lambda mission: max(_shortfall(mission, intervals), _NEGLIGIBLE_SHORTFALL))


def _shortfall(mission: Fraction, intervals: set[Fraction]) -> float:
    """The largest share by which one copy's mean falls short, as its unavailability rises evenly between tests."""
    counts = (mission / each for each in intervals)
    return float(max(count % 1 * (1 - count % 1) / count for count in counts))


def _in_words(mission: Fraction) -> str:
    hours, years = f"{float(mission):,.10g} hours", mission / HOURS_PER_YEAR
    if years == 1:
        return f"one year ({hours})"
    return f"{years} years ({hours})" if years.denominator == 1 else hours
