"""Numbers as people read them. A near-certainty is never rounded to a certainty."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from engine.surface import DOUBT, HOURS_PER_YEAR, Model

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(value: float, digits: int = 3) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def number(value: float, digits: int = 4) -> str:
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return scientific(value, min(digits, 3))
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def chance(value: float, complement: float | None = None, digits: int = 3) -> str:
    """Write a probability with enough digits to tell it from 100%. `complement` is its exactly known rest."""
    rest = 1 - value if complement is None else complement
    if value == 0 or rest <= 0:
        return "0%" if value == 0 else "100%"
    if value < 1e-6:
        return scientific(value, digits)
    if value < 0.1:
        return f"{number(100 * value, digits)}%"
    if rest < 1e-9:
        return "over 99.9999999%"
    decimals = max(digits - 2, 1 - math.floor(math.log10(100 * rest) + 1e-9))
    text = f"{100 * value:.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals > digits - 2 else text}%"


def one_in(value: float) -> str:
    odds = 1 / value if value > 1e-300 else math.inf
    return "" if odds == math.inf else f"1 in {number(float(f'{odds:.3g}'), 3)}"


def hours(value: float) -> str:
    return f"{number(value, 5)} {'hour' if value == 1 else 'hours'}"


def level(value: float, unit: str, digits: int = 4) -> str:
    return f"{number(value, digits)} {unit}".rstrip()


def span(value: float) -> str:
    """Write a length of time in the unit that people would use, to two or three digits."""
    if value >= 2 * HOURS_PER_YEAR:
        return f"{number(float(f'{value / HOURS_PER_YEAR:.3g}'), 3)} years"
    if value < 0.5:
        return f"{number(60 * value, 2)} minutes"
    return hours(float(f"{value:.{2 if value < 10 else 3}g}"))


def years(value: float) -> str:
    """Write hours as years, or return nothing for less than a year."""
    count = value / HOURS_PER_YEAR
    return "" if count < 1 else f"{number(count, 3)} {'year' if number(count, 3) == '1' else 'years'}"


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def model_size(model: Model) -> str:
    return f"{plural(len(model.components), 'component')}, {plural(len(model.subsystems), 'subsystem')}"


Rows = list[list[str]]
"""The headings, then a list of cells for each row."""


def label(model: Model, name: str) -> str:
    """Return a node's label, or the name itself for a common cause or a copy that a scenario adds."""
    return model.label(name) if name in model else name


def in_a_sentence(model: Model, name: str) -> str:
    """Return a node's label for use in a sentence. One of a single letter is quoted, or it would read as a word."""
    text = label(model, name)
    return f"“{text}”" if len(text) == 1 else text


def tied(values: Sequence[float]) -> str:
    ties = sum(math.isclose(value, values[0], rel_tol=1e-9) for value in values) - 1
    return f" (tied with {plural(ties, 'other')})" if ties else ""


def after(model: Model, time: float) -> str:
    return f" after {hours(time)}" if model.depends_on_time(model.top) else ""


def assumed(model: Model) -> list[str]:
    """Return the model's assumptions without its doubts, which are shown nearer the answer."""
    return [each for each in model.header.assumptions if not each.startswith(DOUBT)]


def outwards(low: float, high: float) -> str:
    """Write two bounds, rounded away from each other, to a digit past the first in which they differ."""
    digits = min(max(math.ceil(math.log10(high / (high - low))) + 2, 3), 16) if high > low else 6
    ends = (Context(digits, way).create_decimal(float(end)) for end, way in ((low, ROUND_FLOOR), (high, ROUND_CEILING)))
    return " to ".join(f"{float(end):.{digits}g}" for end in ends)
