"""What a parts list says about proof tests. The other stages of the reader ask here."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from engine.formats.parts.account import Weight
from engine.formats.parts.rows import Row, SafetyRates
from engine.formats.parts.safety_headings import CLASS_ROLES, DANGEROUS_ROLES
from engine.formats.parts.table import Sheet
from engine.schema.units import HOURS_PER_YEAR

_AGREEMENT = 0.02


def has_tests(sheet: Sheet) -> bool:
    """Return whether a column or a label gives proof tests, as an interval or as tests per year."""
    return sheet.gives("test_interval", "test_frequency")


def is_safety_list(sheet: Sheet) -> bool:
    """Return whether the sheet has proof tests or rates by class, so that β and DC mean what IEC 61508 means."""
    return has_tests(sheet) or sheet.gives(*CLASS_ROLES)


def implied_measure(sheet: Sheet) -> dict[str, str]:
    """Return the model's `measure`, if proof tests or dangerous rates show that the list is of a safety function."""
    return {"measure": "pfd_average"} if has_tests(sheet) or sheet.gives(*DANGEROUS_ROLES) else {}


def is_proof_tested(values: Mapping[str, Any]) -> bool:
    """Return whether a row's values, or a component's fields, give a proof test interval."""
    return "test_interval" in values


def find_longest_interval(rows: Iterable[Row]) -> float | None:
    """Return the longest proof test interval of these rows, in hours, or None if none is tested."""
    return max((row.values["test_interval"] for row in rows if is_proof_tested(row.values)), default=None)


def set_interval_from_frequency(row: Row) -> None:
    """Give a row the interval that its tests per year imply. If it has one already, the two must agree."""
    if not row.values.get("test_frequency"):
        return
    interval = HOURS_PER_YEAR / row.values["test_frequency"]
    if not math.isclose(row.values.setdefault("test_interval", interval), interval, rel_tol=_AGREEMENT):
        row.add_problem("its test interval and its tests per year disagree.", row.name)


def fields_if_never_tested(sheet: Sheet, row: Row, rates: SafetyRates) -> dict[str, Any]:
    """Return the fields that keep an untested part's failures hidden, in a list whose other parts are tested.

    A model hides failures only between tests, so the part gets the list's longest, which find nothing in it.
    """
    if is_proof_tested(row.values):
        return {}
    part: dict[str, Any] = {"test_interval": rates.longest_interval}
    if rates.undetected:
        sheet.account.doubt(
            Weight.STRUCTURE,
            "These have no test interval, so no test finds their undetected failures, and PFDavg grows with the "
            "mission time: {}. They are given the list's longest interval, with a test coverage of 0.",
            row.title,
        )
        part["test_coverage"] = 0.0
    return part


def intervals_to_cover(parts: Iterable[Mapping[str, Any]]) -> set[Fraction]:
    """Return the test and overhaul intervals of which a mission should be a whole number.

    An overhaul counts only where the tests leave it something to find. This is not a behaviour's `proof_intervals`,
    which are those that decide a SIL band: here every test counts, even of a part with no hidden failures.
    """
    hours: set[float] = set()
    for part in (part for part in parts if part.get("test_interval")):
        hours.add(part["test_interval"])
        if part.get("test_coverage", 1) < 1 and part.get("overhaul_interval"):
            hours.add(part["overhaul_interval"])
    # A third of a year, or ten minutes, is not exact as a float.
    return {Fraction(each).limit_denominator(10**6) or Fraction(each) for each in hours}


def state_intervals_in_hours(parts: Iterable[dict[str, Any]]) -> None:
    """Write the unit into each component's interval, so that the review does not doubt a short one.

    A doubtful interval with no unit has been refused by now.
    """
    for part in filter(is_proof_tested, parts):
        part["test_interval"] = f"{part['test_interval']!r} hours"
