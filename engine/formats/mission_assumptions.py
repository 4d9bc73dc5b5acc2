"""Withdraws what a reader said of the mission time, once that time has been replaced.

A saved model holds only the sentences, so they are known by their words, which every release has kept.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

from engine.schema.fields import DOUBT, Header

_OF_THE_MISSION_TIME = re.compile(
    r"The (list|file) gives no mission time, "
    r"|The mission time is (the sheet's, from|given, so it is not taken from) "
    r"|The lifetimes differ, and the longest is the mission time "
    r"|No one mission time could be read from "
    r"|With a test coverage below 100% .* hang on the assumed mission time "
)
_STATED_HOURS = re.compile(
    r"The (?:(?:list|file) gives no (?:unit and no )?mission time,|mission time is the sheet's,)"
    r".*[ (](\d[\d,]{0,20}(?:\.\d+)?) hours\)?(?: is assumed| are assumed|\.$)"
)
_OF_THE_UNIT_TOO = "The file gives no unit and no mission time, "
_OF_THE_UNIT = "The file gives no unit, so rates per hour are assumed."


def _others(assumptions: Iterable[str]) -> list[str]:
    return [
        _OF_THE_UNIT if each.startswith(_OF_THE_UNIT_TOO) else each
        for each in assumptions
        if not _OF_THE_MISSION_TIME.match(each.removeprefix(DOUBT))
    ]


def withdraw_mission_assumptions(data: dict[str, Any]) -> None:
    """Take a reader's assumptions and doubts about the mission time out of a model's data."""
    if data.get("assumptions"):
        data["assumptions"] = _others(data["assumptions"])


def without_outdated_assumptions(header: Header) -> Header:
    """Withdraw them if they state another time than the model has, as in one that was changed and then saved."""
    stated = (_STATED_HOURS.match(each.removeprefix(DOUBT)) for each in header.assumptions)
    hours = (float(each[1].replace(",", "")) for each in stated if each)
    if all(math.isclose(each, header.mission_time or 0, rel_tol=1e-8) for each in hours):
        return header
    return header.model_copy(update={"assumptions": tuple(_others(header.assumptions))})
