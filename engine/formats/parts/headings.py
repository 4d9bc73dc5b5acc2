"""Reads a heading: the role of its column, and the unit."""

import operator
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from rapidfuzz import fuzz, process

from engine.errors import quoted
from engine.formats.parts.column_roles import KINDS, RATE_ROLES
from engine.formats.parts.safety_headings import (
    SAFETY_RATE_ROLES,
    Certainty,
    safety_heading,
)
from engine.formats.parts.vocabulary import (
    FILLERS,
    HARMLESS,
    METRES,
    POWER_UNITS,
    QUALIFIERS,
    ROLE_WORDS,
    folded,
    unaccented,
)
from engine.schema.units import unit_size

ROLES = (*ROLE_WORDS, *SAFETY_RATE_ROLES, "failure_class", "is_detected", "resource")
_BRACKETED = re.compile(r"\s*[(\[（](.*)[)\]）]\s*$")
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")
_RATE_UNIT_ALONE = re.compile(r"fits?\b|fpmh\b|failures? ?(per|/)")
_HANDBOOK_FACTOR = re.compile(r"(π ?[a-z]{1,3}|pi ?(q|e|t|s|l|a|c|r|p|v|u|cv|sr))( factor)?")
_CONDITION = re.compile(r"(@|\bat\b|\bbei\b) ?-?\d+ ?(°|deg)? ?[cf]\b")
_LEAST_LIKENESS = 86


@dataclass
class Column:
    """One column of the table, and how it is read.

    `unit` is as written or chosen, and empty if there is none. `example` shows how its first cell was read.
    """

    position: int
    heading: str
    role: str | None = None
    unit: str = ""
    example: str = ""
    # Of a rate or a quantity: each, total, base or final.
    qualifier: str = ""
    # The role that an unknown heading resembles.
    near: str | None = None
    is_misspelt: bool = False
    is_chosen: bool = False
    is_doubted: bool = False

    @property
    def resource(self) -> str:
        name = _BRACKETED.sub("", self.heading) or self.heading
        return name.lower() if name[1:].islower() or name.isupper() else name

    @property
    def has_time_unit(self) -> bool:
        """Whether the heading names a unit of time. A single letter counts only in brackets or after a slash."""
        words = re.findall(r"[^\W\d_]{2,}|(?<=[(\[/])[^\W\d_](?!\w)", self.heading)
        # At the start, Min is a minimum.
        return any(unit_size(word, "time") for word in words if not (word == words[0] and word.lower() == "min"))

    @property
    def title(self) -> str:
        return quoted(self.heading)


def read_heading(position: int, heading: str) -> Column:
    """Return the column that a heading describes. Its role is None if the heading is not known."""
    return replace(_read(heading), position=position)


@lru_cache(maxsize=4096)
def _read(heading: str) -> Column:
    bracketed = _BRACKETED.search(heading)
    unknown = Column(0, heading, None, bracketed[1] if bracketed else "")
    text = _CONDITION.sub("", unaccented(heading).replace("_", " ")).rstrip(".:*? ")
    if not text or len(text) > 120 or text[0].isdigit():
        return unknown
    if column := _of_a_class(heading) or _understood(heading, text):
        return column
    body = folded(_BRACKETS.sub("", text))
    if len(body) >= 6 and (
        spelt := process.extractOne(body, _phrases(), scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS)
    ):
        # A slip seldom changes the start of a word, and 'availability' is no slip for 'unavailability'.
        starts = ([word[0] for word in each.split()] for each in (spelt[0], body))
        is_slip = operator.eq(*starts) and not HARMLESS.found_in(body)
        if is_slip and (column := _understood(heading, f"{spelt[0]} {bracketed[0].lower() if bracketed else ''}")):
            return replace(column, is_misspelt=True)
    # The k of k€ is no number needed.
    alike = _matches(re.sub(r"\bk ?[$€£¥]|[$€£¥] ?k\b", "", text))
    near = next((role for role, _ in alike if role not in ("name", "ignore", "unit", "label")), None)
    return replace(unknown, near=near)


def _of_a_class(heading: str) -> Column | None:
    """Return the column for a heading that names a rate of dangerous or of safe failures, or else None.

    Under 'Dangerous (%)' stands a share, which is not understood.
    """
    if (found := safety_heading(heading)) is None:
        return None
    rest = _CONDITION.sub("", found.rest)
    column = _with_rest(heading, "failure_rate", rest, rest)
    if column is None:
        return None
    if unit_size(column.unit, "probability") is not None:
        return Column(0, heading, None, column.unit, near=found.role)
    is_other_thing = found.certainty is Certainty.NONE and column.unit and not _is_per_time(column.unit)
    return None if is_other_thing else replace(column, role=found.role)


@cache
def _phrases() -> list[str]:
    return sorted(phrase for words in ROLE_WORDS.values() for phrase in words.phrases if len(phrase) >= 6)


def _matches(text: str) -> list[tuple[str, re.Match[str]]]:
    found = [(role, match) for role, words in ROLE_WORDS.items() if (match := words.found_in(text))]
    return sorted(found, key=lambda each: -len(each[1][0]))


def _understood(heading: str, text: str) -> Column | None:
    text = unaccented(text)
    if any(_HANDBOOK_FACTOR.fullmatch(folded(each)) for each in (text, _BRACKETS.sub("", text))):
        return Column(0, heading, "factor")
    outside = [(role, match) for role, match in _matches(text) if not _is_inside_brackets(text, match)]
    for role, match in outside:
        if column := _with_rest(heading, role, f"{text[: match.start()]} {text[match.end() :]}".strip(), text):
            return column
    if _RATE_UNIT_ALONE.search(text) and (column := _with_rest(heading, "failure_rate", text, text)):
        return column if _RATE_UNIT_ALONE.match(column.unit) else None
    return None


def _is_inside_brackets(text: str, match: re.Match[str]) -> bool:
    return any(each.start() < match.start() and match.end() <= each.end() for each in _BRACKETS.finditer(text))


def _with_rest(heading: str, role: str, rest: str, whole: str) -> Column | None:
    """Return the column with this role, if the heading's other words are only a unit or a qualifier.

    'Failure rate source' is another thing altogether.
    """
    qualifier = ""
    if role in (*RATE_ROLES, "quantity"):
        qualifier = next((name for name in ("total", "base", "final", "each") if QUALIFIERS[name].found_in(whole)), "")
        for words in QUALIFIERS.values():
            rest = words.pattern.sub(" ", rest)
    if role not in ("name", "label", "parent", "ignore", "unit"):
        rest = ROLE_WORDS[role].pattern.sub(" ", rest)
    inside = " ".join(" ".join(first or second for first, second in _BRACKETS.findall(rest)).split()).strip(" ,:")
    rest = _BRACKETS.sub(" ", rest)
    if role not in ("name", "label", "parent", "ignore", "unit", "mode"):
        rest = FILLERS.pattern.sub(" ", rest)
    rest = " ".join(rest.split()).strip(" ,:.-)]")
    if role == "quantity" and re.fullmatch(r"(per |/ ?|pro |je |par |por )\w+( \w+)?", rest) and not _is_per_time(rest):
        rest = ""
    if rest and not _is_like_unit(rest, role):
        return None
    if role == "failure_rate" and qualifier == "total":
        role = "line_rate"
    return Column(0, heading, role, f"{rest} {inside}".strip(), qualifier=qualifier)


def _is_per_time(text: str) -> bool:
    return unit_size(text, "rate") is not None


def _is_like_unit(text: str, role: str) -> bool:
    if role not in KINDS:
        return (role == "capacity" and text in POWER_UNITS) or (role == "length" and text in METRES)
    is_known = unit_size(text, KINDS[role]) is not None
    return is_known or (
        KINDS[role] != "probability" and re.search(r"^(per|pro) |^(fits? ?)?/|^\W*\d|^fits? per", text) is not None
    )
