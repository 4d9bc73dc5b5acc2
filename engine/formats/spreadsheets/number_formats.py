"""What a cell's number format says of its number: a percentage, a unit, or a scale at which it is shown."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from engine.formats.grid import Cell, Scaled

# Quoted text, an escaped character, padding, a bracket, an exponent, or any one character.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]{0,255}\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *([-+]?\d+\.?\d*(?:e[-+]?\d+)?) *\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SCALING_COMMAS = re.compile(r"(?<=0),++(?!0)")
_CURRENCY = re.compile(r"[$€£¥]")
_PREFIX_OF_MONEY = re.compile(r"\b(?:k|m|mn|mio|bn|thousands?|millions?|billions?)\b", re.IGNORECASE)
_LONGEST_FORMAT = 1000


class _Section(NamedTuple):
    """One of a format's parts between semicolons. `scale` is what its commas divide the shown number by."""

    condition: tuple[str, float] | None = None
    is_percent: bool = False
    scale: int = 1
    label: str = ""

    def holds_for(self, value: float) -> bool:
        return self.condition is None or _COMPARISONS[self.condition[0]](value, self.condition[1])


def changes_reading(number_format: str) -> bool:
    """Return whether a number in this format can mean anything but the bare number."""
    return any(each.is_percent or each.scale > 1 or each.label for each in _sections(number_format))


def formatted(value: float, number_format: str) -> Cell:
    """Return the cell for a number in this format. A unit that only the format shows is still what its author sees."""
    sections = _sections(number_format)
    section = next((each for each in sections if each.holds_for(value)), sections[0])
    if section.is_percent:
        return f"{value * 100:.15e} %{section.label}"
    if section.scale > 1:
        return Scaled(value, section.scale, section.label)
    return with_label(value, section.label)


def with_label(value: float, label: str) -> Cell:
    """Return the cell for a number and its unit. The exponent leaves no doubt about the decimal mark."""
    return f"{value:.15e} {label}" if label else value


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    """Return a format's sections that show a number. One that shows only a word, such as 'none', gives no unit."""
    tokens: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:_LONGEST_FORMAT]):
        if token == ";":
            tokens.append([])
        else:
            tokens[-1].append(token)
    return [_section(each) for each in tokens if any(map(_is_digit, each))] or [_Section()]


def _is_digit(token: str) -> bool:
    return token.lower() in ("0", "#", "?", "general")


def _section(tokens: list[str]) -> _Section:
    conditions = [(found[1], float(found[2])) for token in tokens if (found := _CONDITION.fullmatch(token))]
    layout = "".join("0" if _is_digit(token) else "," if token == "," else " " for token in tokens)
    scale = 1000 ** min(len("".join(_SCALING_COMMAS.findall(layout))), 5)
    is_percent, label = "%" in tokens, " ".join("".join(map(_shown_text, tokens)).split())
    named = next((name for token in tokens if token.startswith("[$") and (name := _shown_text(token).strip())), "")
    if currency := named or "".join(_CURRENCY.findall(label)[:1]):
        prefix = _PREFIX_OF_MONEY.search(label.replace(currency, " "))
        label = f"{prefix[0]}{' ' * (len(prefix[0]) > 1)}{currency}" if prefix else currency
    elif not (is_percent or re.search(r"[^\W\d]|%", label) or (scale > 1 and re.search(r"\d", label))):
        label = ""
    elif scale == 1:
        label = label.lstrip(", ")
    return _Section(next(iter(conditions), None), is_percent, scale, label)


def _shown_text(token: str) -> str:
    if token.startswith("[$"):
        return f" {token[2:-1].partition('-')[0]} "
    if token[0] in '"\\':
        return token.strip('"') if token[0] == '"' else token[1:]
    return token if token in " kK$€£¥" else ""
