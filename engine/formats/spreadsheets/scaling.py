"""Decides what a number means when its format shows it in thousands or millions, given the unit in its heading."""

import re
from typing import NamedTuple

from engine.errors import quoted
from engine.formats.grid import Cell, Scaled, Unreadable
from engine.formats.spreadsheets.number_formats import with_label
from engine.schema.units import plain, unit_size

_MULTIPLIERS = {
    10**9: r"billions?|milliarden?|milliards?|mrd|bn|b|g|(?:x ?)?10\^9|1?e\+?0?9",
    10**6: r"million(?:s|en|es)?|mio|mill?|mln|mn|mm|m|百万|(?:x ?)?10\^6|1?e\+?0?6|(?:x ?)?1?[,']?000,?000s?",
    10**3: r"thousands?|tausend|milliers?|tsd|k|t(?=€|eur)|千|(?:x ?)?10\^3|1?e\+?0?3|(?:x ?)?1?[,']?000s?",
}
_MONEY = r"(?:us)?[$€£¥]|usd|eur|gbp|chf|jpy|cny|sek"
# With its prefix, one of these is a unit in its own right: 2.5k under kW is 2,500 kW.
_PHYSICAL = ("w", "wh", "we", "va", "g", "m")


class Unit(NamedTuple):
    """A unit such as k€, as its multiplier and what is multiplied."""

    multiplier: int
    base: str


class Meant(NamedTuple):
    """The reading of a scaled cell.

    A cell with no unit is in its heading's. `is_sure` is false where format and heading leave a choice.
    """

    cell: Cell
    is_sure: bool = True


def split_unit(unit: str) -> Unit:
    text = plain(unit).removeprefix("in ")
    for multiplier, words in _MULTIPLIERS.items():
        if found := re.fullmatch(rf"({_MONEY}) ?(?:{words})\.?", text):
            return Unit(multiplier, found[1])
        if found := re.fullmatch(rf"(?:{words})\.?(?: (?:of |d')?(.+))?", text):
            return Unit(multiplier, found[1] or "")
        base = re.sub(rf"^(?:{words})\.?", "", text)
        is_unit = base in (*_PHYSICAL, "fit") or re.fullmatch(_MONEY, base) or unit_size(base, "time")
        if base != text and is_unit:
            return Unit(multiplier, base)
    return Unit(1, text)


def as_meant(cell: Scaled, heading_unit: str = "") -> Meant:
    """Return what a scaled cell means under a heading with this unit.

    The number that is held counts, unless the heading names the scale, and so describes the number shown.
    """
    label, heading = split_unit(cell.label), split_unit(heading_unit)
    held = int(cell) if cell.is_integer() else float(cell)
    if label.multiplier == 1:
        if heading.multiplier == cell.scale and _is_same(label.base, heading.base):
            return Meant(held / cell.scale)
        return Meant(held if heading_unit else with_label(held, label.base), is_sure=False)
    if label.multiplier == cell.scale * heading.multiplier and heading.multiplier > 1:
        if _is_same(label.base, heading.base):
            return Meant(held)
    elif label.multiplier == cell.scale:
        if heading.multiplier == 1 or not _is_same(label.base, heading.base):
            return Meant(with_label(held, label.base))
        if label.base:
            return Meant(held / heading.multiplier)
        if heading.base in _PHYSICAL:
            return Meant(held)
        return Meant(held / cell.scale if heading.multiplier == cell.scale else held, is_sure=False)
    return Meant(Unreadable(f"{held_and_shown(cell)}, which are not the same amount. Give it a plain number format"))


def _is_same(base: str, other: str) -> bool:
    """Return whether two units can be one. An empty one fits any."""
    spellings = {"eur": "€", "usd": "$", "us$": "$", "gbp": "£"}
    first, second = (unit_size(each, "time") or spellings.get(each, each) for each in (base, other))
    return not base or not other or first == second


def held_and_shown(cell: Scaled) -> str:
    return f"{cell:,.15g} shown as {quoted(f'{cell / cell.scale:,.15g} {cell.label}'.strip())}"


def scale_doubt(heading: str, cell: Scaled, meant: Cell) -> str:
    """Return the sentence that doubts the reading of a scaled cell."""
    which = "shown" if meant == cell / cell.scale else "held"
    return (
        f"The number format under {quoted(heading)} scales its cells, as with {held_and_shown(cell)}, and the number "
        f"{which} is used. If that is wrong, write the numbers that are meant, in a plain format."
    )
