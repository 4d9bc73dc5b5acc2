"""Reads numbers as people write them in a spreadsheet."""

import re
from decimal import Decimal
from fractions import Fraction

from engine.errors import UgfbnError, quoted
from engine.formats.grid import Cell, Unreadable
from engine.schema.units import plain

_NUMBER = re.compile(
    r"([-+]?)((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}\b))*)(?: ?(?:e|[x*] ?10 ?\^ ?)\(?([-+]?\d{1,3})\)?)? ?(.*)"
)
_POWER_ALONE = re.compile(r"^10 ?\^")
_BLANKS = ("", "-", "--", "—", "n/a", "na")
_PLAIN_NUMBER = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d{1,30}(\.\d{1,30})?([eE][-+]?\d\d?)?", re.ASCII)
_CURRENCY = re.compile(r"(?:us|ca|au|r)?[$€£¥₹₩₽]|\b(?:usd|eur|gbp|chf|jpy|cny|rmb|sek|pln)(?![a-z])")
_ROUGH = re.compile(r"^\s*(?:[~≈<>≥≤]=?|ca\.|approx\.?|about)\s*(?=[\d.])|(?<=\d)\+\s*$", re.I)
_RANGE = re.compile(r"[\d.,]+ ?(?:-|–|to|\.\.) ?\d[\d.,]*\D*")
_MARKS = {"point": ".", "comma": ","}


def text_of(cell: Cell) -> str:
    """Return a cell's text with its spaces tidied. A cell that holds an error raises `UgfbnError`."""
    # Most cells are one word, with nothing to tidy.
    if type(cell) is str and cell.isalnum():
        return cell
    if isinstance(cell, Unreadable):
        raise UgfbnError(f"the cell holds {cell.cause}.")
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    text = " ".join((cell or "").replace("\u200b", "").replace("\ufeff", "").split())
    if not text.startswith("'"):
        return text
    # Our own CSV files guard text that looks like a formula with an apostrophe.
    return re.sub(r"^'(?=[=+\-@'])", "", text)


def is_blank(cell: Cell) -> bool:
    """Return whether a cell is empty, or holds only a dash or n/a."""
    if not isinstance(cell, str):
        return cell is None
    if cell and cell[0].isalnum() and cell[0] not in "nN":
        return False
    text = cell.strip(" \t\xa0\u200b\ufeff\u3000")
    return len(text) <= 3 and plain(text) in _BLANKS


def marks_used(cells: list[Cell]) -> set[str]:
    """Return the decimal marks that some cell leaves no doubt about."""
    texts = (plain(without_roughness(cell)) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    pattern = re.compile(r"0([.,])\d|\d+([.,])(?:\d{1,2}|\d{4,}|\d+e.*)(?![\d.,])|\d{1,3}(?:,\d{3}){2}")
    return {match[1] or match[2] or "." for text in texts if (match := pattern.match(text))}


def without_roughness(text: str) -> str:
    """Return the text without its sign of a rough figure, as in ~200, >50,000 or 100+."""
    return _ROUGH.sub("", text)


def read_number(cell: Cell, decimal: str | None, point_is_doubtful: bool = False) -> tuple[Fraction, str]:
    """Return a cell's number and the unit after it. `decimal` is the mark that the user chose, if any."""
    if isinstance(cell, int | float) or (isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell)):
        return Fraction(Decimal(text_of(cell))), ""
    text = _POWER_ALONE.sub("1x10^", plain(without_roughness(text_of(cell))))
    if sign := _CURRENCY.match(text):
        # Money is not written to three decimals, so in $1,200 the comma parts thousands.
        text, decimal = text[sign.end() :].strip(), decimal or ("point" if sign[0][-1] in "$£¥" else None)
    match = _NUMBER.fullmatch(text)
    if not match or len(match[2]) > 60 or re.match(r"[\d.,+\-^]", match[4]):
        hint = " Save its value, not the formula." if text.startswith("=") else ""
        hint = " It is a range: give the one figure to use." if _RANGE.fullmatch(text) else hint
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
    return value, re.sub(r" ?\beach$", "", match[4])


def shown(cell: Cell) -> str:
    """Return a cell's text, or ? for an error. Unlike `text_of`, it never raises."""
    return "?" if isinstance(cell, Unreadable) else text_of(cell)


def currency_of(cell: Cell) -> str:
    sign = _CURRENCY.search(plain(cell)) if isinstance(cell, str) and not _PLAIN_NUMBER.fullmatch(cell) else None
    return {"usd": "$", "us$": "$", "eur": "€", "gbp": "£", "jpy": "¥"}.get(sign[0], sign[0]) if sign else ""


def number_in(cell: Cell) -> float | None:
    """Return a cell's number, or None, for telling what a column holds.

    It allows a short unit, and does not ask which mark is the decimal.
    """
    if isinstance(cell, int | float) or (isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell)):
        return float(cell)
    try:
        value, unit = read_number(cell, "point")
    except UgfbnError:
        return None
    return float(value) if re.fullmatch(r"[^\d]{0,8}", unit) else None


def rounding_of(cell: Cell) -> float:
    """Return the share by which a cell's number may have been rounded, going by its digits. It is at most 0.1."""
    digits = re.match(r"\D*([\d.,' ]*)", plain(shown(cell)))
    significant = re.sub(r"\D", "", digits[1] if digits else "").lstrip("0")
    return min(0.5 / int(significant[:15]), 0.1) if significant else 0.0
