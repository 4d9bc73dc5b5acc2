"""Finds which class of failure a heading names: dangerous or safe, detected or undetected, or of no effect."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from engine.formats.parts.vocabulary import ROLE_WORDS, SAFETY_WORDS, unaccented

UNDETECTED, DETECTED, DANGEROUS = "dangerous_undetected_rate", "dangerous_detected_rate", "dangerous_rate"
SAFE_UNDETECTED, SAFE_DETECTED, SAFE = "safe_undetected_rate", "safe_detected_rate", "safe_rate"
NO_EFFECT, TOTAL, SAFE_FRACTION = "no_effect_rate", "total_rate", "safe_failure_fraction"
DANGEROUS_ROLES = (UNDETECTED, DETECTED, DANGEROUS)
SAFE_ROLES = (SAFE_UNDETECTED, SAFE_DETECTED, SAFE)
CLASS_ROLES = (*DANGEROUS_ROLES, *SAFE_ROLES, NO_EFFECT)
SAFETY_RATE_ROLES = (*CLASS_ROLES, TOTAL)

_BY_LETTERS = {
    "du": UNDETECTED,
    "dd": DETECTED,
    "d": DANGEROUS,
    "su": SAFE_UNDETECTED,
    "sd": SAFE_DETECTED,
    "s": SAFE,
    **dict.fromkeys(("ne", "np", "ad", "au", "res"), NO_EFFECT),
}
# λDU, λ_{DU}, lambda-du, LDU, λ D,U or a bare DU. After a slash or an apostrophe a letter is no symbol.
_SYMBOL = re.compile(r"(?<![\w/'’])(?:σ? ?(λ|lambda|l)[ \-{]*)?([ds][ ,.]?[du]|[ds]|ne|np|ad|au|res)(?![\w'’])\}?")
_SPELLINGS = str.maketrans("_∑ᴅᴜꜱ", " σdus")
_TOTAL_SYMBOL = re.compile(r"(λ|lambda)([ _]?(tot|ges)|total)\b")
_GLUED_LAMBDA = re.compile(r"(λ|lambda)(?=[a-z]{4})")


class Certainty(Enum):
    """How surely a heading, taken alone, names a class of failure."""

    SURE = auto()
    # λd may as well be a dormant rate, and λs one in storage.
    RATE = auto()
    # SD may as well be a standard deviation, and 'Dangerous' a tick.
    NONE = auto()


class SafetyHeading(NamedTuple):
    """The class that a heading names, as a role. `rest` is the heading without the words that gave it."""

    role: str
    rest: str
    certainty: Certainty


@lru_cache(maxsize=4096)
def safety_heading(heading: str) -> SafetyHeading | None:
    """Return the class of failure that a heading names, if any. The caller checks that the rest is only a unit."""
    rest, said = _GLUED_LAMBDA.sub(r"\1 ", unaccented(heading).translate(_SPELLINGS)), set()
    for name, words in SAFETY_WORDS.items():
        if words.found_in(rest):
            said.add(name)
            rest = words.pattern.sub(" ", rest)
    if not said and (total := _TOTAL_SYMBOL.match(unaccented(heading))):
        return SafetyHeading(TOTAL, total.string[total.end() :], Certainty.NONE)
    symbols = _SYMBOL.findall(rest)
    written = {re.sub(r"\W", "", letters) for _, letters in symbols}
    rest = _SYMBOL.sub(" ", rest).strip(" .:*?")
    if "no_effect" in said or any(_BY_LETTERS[each] == NO_EFFECT for each in written):
        return None if said & {"dangerous", "safe"} else SafetyHeading(NO_EFFECT, rest, Certainty.NONE)
    # A sum, as in 'λD (DD + DU)', names both halves.
    rest = re.sub(r"[+=](?!\d)", " ", rest) if len(written) > 1 else rest
    kinds = {each[0] for each in written} | {name[0] for name in said & {"dangerous", "safe"}}
    halves = {each[1] for each in written if each[1:]} | {name[0] for name in said & {"detected", "undetected"}}
    if not kinds and len(halves) == 1 and ROLE_WORDS["failure_rate"].found_in(heading.replace("_", " ")):
        # An undetected rate of no stated class is at worst all dangerous.
        return SafetyHeading(_BY_LETTERS[f"d{halves.pop()}"], rest, Certainty.RATE)
    if len(kinds) != 1:
        return None
    letters = kinds.pop() + (halves.pop() if len(halves) == 1 else "")
    is_rate = (
        any(symbol in ("λ", "lambda") for symbol, _ in symbols)
        or "failures" in said
        or ROLE_WORDS["failure_rate"].found_in(rest) is not None
    )
    if said & {"dangerous", "safe"}:
        is_sure = is_rate or len(letters) == 2 or re.search(r"\w", rest) is not None
    else:
        is_sure = letters == "du" or (is_rate and len(letters) == 2)
    # An FMEA ranks severity and detection under S and D.
    if len(letters) == 1 and not (is_rate or said or re.search(r"\w", rest)):
        return None
    certainty = Certainty.SURE if is_sure else Certainty.RATE if is_rate else Certainty.NONE
    return SafetyHeading(_BY_LETTERS[letters], rest, certainty)
