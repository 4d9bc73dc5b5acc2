"""Units of rates, times and probabilities. One that is not recognised is refused, never guessed."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from engine.errors import UgfbnError, quoted

Kind = Literal["rate", "time", "probability"]

HOURS_PER_YEAR = 8760
KNOWN: dict[Kind, tuple[str, ...]] = {
    "rate": ("per hour", "per year", "FIT", "per million hours"),
    "time": ("hours", "years", "months", "weeks", "days", "minutes"),
    "probability": ("fraction", "percent"),
}

_TIMES = {
    "h|hrs?|hours?|std|stunden?|heures?|horas?|ore|uur|ч|час(а|ов)?|小时|小時|時間|시간": Fraction(1),
    "a|y|yrs?|years?|annum|jahre?n?|ans?|ann[ée]es?|a[ñn]os?|anni|jaar|год|лет|年|년": Fraction(HOURS_PER_YEAR),
    "mo|months?|monate?|mois|meses|个?月": Fraction(HOURS_PER_YEAR, 12),
    "weeks?|wochen?": Fraction(168),
    "d|days?|tage?|jours?|d[ií]as?|天|日": Fraction(24),
    "min|minutes?|minuten": Fraction(1, 60),
}
_WORDS = {"thousand": 10**3, "millions": 10**6, "million": 10**6, "mio": 10**6, "billion": 10**9}
_POWER = re.compile(r"[x*]?(?:10\^\(?|1?e)([-+]?\d{1,2})\)?")
_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_QUANTITY = re.compile(r"([-+]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:e[-+]?\d{1,3})?)(?![\d.,])\s*(.+)")


def plain(text: str) -> str:
    """Return text in lower case, with single spaces, and one spelling of powers, minus signs and multiplication."""
    if text.isascii():
        return " ".join(text.lower().split())
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(lambda power: f"^{power[0]}", text)).lower()
    text = text.translate(str.maketrans("−–×·", "--xx", "\u200b\ufeff"))
    return " ".join(text.split())


def _scaled(text: str) -> tuple[Fraction, str]:
    """Split a unit into a leading multiplier, such as 'million' or '10^-6', and what follows it."""
    if power := _POWER.match(text):
        return Fraction(10) ** int(power[1]), text[power.end() :]
    if thousands := re.match(r"1(0{2,9}|(?:,000)+)(?![\de])", text):
        return Fraction(int(thousands[0].replace(",", ""))), text[thousands.end() :]
    word = next((word for word in _WORDS if text.startswith(word)), "")
    return Fraction(_WORDS.get(word, 1)), text[len(word) :].lstrip(".")


def _hours(text: str) -> Fraction | None:
    multiplier, rest = _scaled(text)
    size = next((size for names, size in _TIMES.items() if re.fullmatch(names, rest.rstrip("."))), None)
    return size and multiplier * size


@lru_cache(maxsize=256)
def unit_size(unit: str, kind: Kind) -> Fraction | None:
    """Return what one of the unit is: per hour, in hours, or as a fraction. None if it is no unit of that kind."""
    text = re.sub(r"^in |\b(failures?|faults?|ausf[äa]lle|repairs?)\b", "", plain(unit))
    text = re.sub(r"\b(per|pro|je|par|por)\b", "/", text).replace(" ", "")
    if kind == "probability":
        return {"%": Fraction(1, 100), "percent": Fraction(1, 100), "fraction": Fraction(1)}.get(text)
    if kind == "time":
        return _hours(text)
    if text in ("fit", "fits", "fpmh"):
        return Fraction(1, 10**6 if text == "fpmh" else 10**9)
    if text.endswith("^-1") and (inverse := _hours(text[:-3])):
        multiplier = _scaled(text)[0]
        return multiplier * multiplier / inverse
    # A power loses its superscript in a CSV file.
    text = re.sub(r"^x?10-(?=\d\d?/)", "10^-", text)
    above, _, below = text.partition("/")
    multiplier, rest = (Fraction(1, 100), "") if above in ("%", "percent") else _scaled(above)
    hours = _hours(below)
    return multiplier / hours if hours and rest in ("", "1", "f") else None


def unknown_unit(unit: str, kind: Kind) -> UgfbnError:
    return UgfbnError(f"{quoted(unit)} is not a unit of {kind} that ugfbn knows. Use {', '.join(KNOWN[kind])}.")


def with_unit(value: object, kind: Kind) -> object:
    """Return a model file's '120 FIT', 'MTBF 5 years', '4 years' or '99%' as a number.

    Anything else is left as it is.
    """
    if not isinstance(value, str):
        return value
    text = plain(value)
    is_mean_time = kind == "rate" and re.search(r"^mtt?[bfr]{1,2}\b|\bmtt?[bfr]{1,2}$", text) is not None
    match = _QUANTITY.fullmatch(re.sub(r"^mt\w\w\b|\bmt\w\w$", "", text).strip() if is_mean_time else text)
    if not match or re.fullmatch(r"e[-+]?\d+", match[2]):
        return value
    size = unit_size(match[2], "time" if is_mean_time else kind)
    if size is None:
        raise unknown_unit(match[2], "time" if is_mean_time else kind)
    amount = Fraction(match[1]) * size
    if abs(amount) > 10**300 or (is_mean_time and amount < Fraction(1, 10**300)):
        raise UgfbnError(f"{quoted(value)} is out of range.")
    return float(1 / amount if is_mean_time else amount)
