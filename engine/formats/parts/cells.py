"""Numbers as people write them in a spreadsheet."""

import re
from fractions import Fraction

from engine.errors import UgfbnError, quoted
from engine.formats.workbooks import Cell, Unreadable
from engine.model.units import plain

_NUMBER = re.compile(
    r"([-+]?)((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}\b))*)(?: ?(?:e|[x*] ?10 ?\^ ?)\(?([-+]?\d{1,3})\)?)? ?(.*)"
)
_POWER_ALONE = re.compile(r"^10 ?\^")
_BLANKS = ("", "-", "n/a", "na")
_MARKS = {"point": ".", "comma": ","}


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise UgfbnError(f"the cell holds {cell.cause}.")
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    text = " ".join((cell or "").replace("\u200b", "").replace("\ufeff", "").split())
    # Our own CSV files guard text that looks like a formula with an apostrophe.
    return re.sub(r"^'(?=[=+\-@'])", "", text)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and plain(cell) in _BLANKS)


def marks_used(cells: list[Cell]) -> set[str]:
    """The decimal marks that some cell leaves no doubt about."""
    return {
        match[1] or match[2]
        for cell in cells
        if isinstance(cell, str)
        and (match := re.match(r"0([.,])\d|\d+([.,])(?:\d{1,2}|\d{4,}|\d+e.*)(?![\d.,])", plain(cell)))
    }


def read_number(cell: Cell, decimal: str | None, point_is_doubtful: bool = False) -> tuple[Fraction, str]:
    """The number and the unit after it. `decimal` is the mark that the user chose, if any."""
    text = _POWER_ALONE.sub("1x10^", plain(text_of(cell))).lstrip("$€£ ")
    if isinstance(cell, int | float):
        return Fraction(text), ""
    match = _NUMBER.fullmatch(text)
    if not match or len(match[2]) > 60 or re.match(r"[\d.,+\-^]", match[4]):
        hint = " Save its value, not the formula." if text.startswith("=") else ""
        raise UgfbnError(f"{quoted(text_of(cell))} is not a number.{hint}")
    digits = re.sub("[ '’]", "", match[2])
    marks = re.findall("[.,]", digits)
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and not match[3]:
        if decimal is None and (mark == "," or point_is_doubtful):
            either = f"{digits.replace(mark, '')} or {digits.replace(mark, '.').rstrip('0').rstrip('.')}"
            raise UgfbnError(f"{quoted(text_of(cell))} could mean {either}. Say which mark is the decimal (--decimal).")
        mark = mark if decimal is None or _MARKS[decimal] == mark else ""
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}(\.\d{3})+|[1-9]\d{0,2}(,\d{3})+", whole):
        raise UgfbnError(f"{quoted(text_of(cell))} is not a number.")
    value = Fraction(f"{match[1]}{re.sub('[.,]', '', whole) or 0}.{fraction or 0}e{match[3] or 0}")
    if abs(value) > 10**100 or 0 < abs(value) < Fraction(1, 10**250):
        raise UgfbnError(f"{quoted(text_of(cell))} is out of range.")
    return value, match[4]
