"""Reads the numbers of a column into the model's units."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from engine.errors import UgfbnError, quoted
from engine.formats.grid import Cell
from engine.formats.parts.account import Weight
from engine.formats.parts.cells import marks_used, number_in, read_number, shown, text_of, without_roughness
from engine.formats.parts.column_roles import BETAS, KINDS, ROLE_TABLE, SHARES, Trait, roles_with
from engine.formats.parts.headings import Column
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import METRES, PIECES, period_in
from engine.schema.units import KNOWN, Kind, plain, unit_size, unknown_unit

_SHOWN_IN = {"rate": " per hour", "time": " hours", "probability": ""}
_PERIODS = roles_with(Trait.PERIOD)
_PER_LENGTH = re.compile(rf"(/|\bper\b)? ?\b({'|'.join(METRES)})\b[ x*.-]*")
_USAGE = re.compile(r"cycl|operat|demand|actuat|switch|start|rev|zykl|\bkm\b|mile")


def metres_in(unit: str) -> float | None:
    """Return the length in metres that a unit such as FIT/km is per, or None if it is not per length."""
    found = _PER_LENGTH.search(plain(unit))
    return METRES[found[2]] if found else None


@lru_cache(maxsize=256)
def size_of(unit: str, kind: Kind) -> Fraction | None:
    if (size := unit_size(unit, kind)) is not None or kind != "rate" or metres_in(unit) is None:
        return size
    text = _PER_LENGTH.sub(" ", plain(unit)).replace("(", " ").replace(")", " ").strip()
    return unit_size(text, kind) or unit_size(f"per {text}", kind)


def unusable_unit(unit: str, kind: Kind) -> UgfbnError:
    error = unknown_unit(unit, kind)
    if not _USAGE.search(plain(unit)):
        return error
    way = "Multiply the rate by" if kind == "rate" else "Divide the life by"
    return UgfbnError(
        f"{error} {way} how many of those the part sees in an hour, and give the result as {KNOWN[kind][0]}."
    )


class Amount(NamedTuple):
    value: float
    # As it applied to this cell. It is empty for a plain number.
    unit: str = ""


class Amounts:
    """The reader of a sheet's numbers, which knows its decimal mark and which columns are percentages."""

    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self._sheet, self._decimal = sheet, decimal
        numeric = [
            each
            for each in sheet.columns
            if each.role in (*KINDS, "resource", "capacity", "factor", "shape", "quantity")
        ]
        marks = marks_used(list({cells[column.position] for _, cells in sheet.rows for column in numeric}))
        self._point_is_doubtful = "," in marks or (sheet.grid.delimiter != "," and "." not in marks)
        self._is_english = decimal is None and marks == {"."} and sheet.grid.delimiter == ","
        self._known: dict[tuple[int, Cell, str], Amount] = {}
        self._percent = {column.position: self._is_in_percent(column) for column in sheet.having(*SHARES)}

    def _is_in_percent(self, column: Column) -> bool:
        """Return whether a column's shares with no unit are percentages. Any above 1 shows that all are."""
        bare = self._bare_numbers(column)
        # β and βD are written alike, so a βD of 1 beside a β of 2 is not the whole.
        for other in self._sheet.having(*BETAS) if bare and column.role in BETAS and not column.unit else ():
            bare += [] if other.unit else self._bare_numbers(other)
        if bare and not column.unit:
            self._sheet.account.assume(
                f"The column {column.title} is read as {'percentages' if max(bare) > 1 else 'fractions of 1'}."
            )
        elif (
            bare
            and 0 < max(bare) <= 1
            and column.role not in ("outage_rate", *BETAS)
            and size_of(column.unit, "probability") != 1
        ):
            self._sheet.account.doubt(
                Weight.ARITHMETIC,
                f"{column.title} is read as percentages, but none is above 1. If 1 is the whole, say so (--unit "
                "HEADING=fraction).",
            )
        return max(bare, default=0) > 1

    def _bare_numbers(self, column: Column) -> list[float]:
        return [number_in(cell) or 0 for cell in self._sheet.filled(column) if "%" not in shown(cell)]

    def read(self, column: Column, cell: Cell, row_unit: str = "") -> Amount:
        key = (column.position, cell, row_unit)
        if (amount := self._known.get(key)) is None:
            amount = self._known[key] = self._read(column, cell, row_unit)
            if not column.example:
                unit = _SHOWN_IN[KINDS[column.role]] if column.role in KINDS else ""
                column.example = f"{text_of(cell)} → {amount.value:,.9g}{unit}"
        return amount

    def _read(self, column: Column, cell: Cell, row_unit: str) -> Amount:
        if column.role in _PERIODS and isinstance(cell, str):
            cell = period_in(text_of(cell)) or cell
        value, unit = read_number(cell, "point" if self._is_english else self._decimal, self._point_is_doubtful)
        if isinstance(cell, str) and self._is_english and "," in cell:
            self._sheet.account.assume("Commas are taken to part thousands, as other cells show.")
        if isinstance(cell, str) and without_roughness(cell) != cell and column.role != "resource":
            self._sheet.account.doubt(
                Weight.COLUMNS, "A bound or a rough figure is taken as it stands: {}.", quoted(text_of(cell))
            )
        if value < 0:
            raise UgfbnError(f"{quoted(text_of(cell))} is below 0.")
        unit = unit or row_unit
        if column.role not in KINDS:
            if unit and column.role not in ("resource", "capacity", "quantity", "length") and unit not in PIECES:
                raise UgfbnError(f"{quoted(text_of(cell))} is not a plain number.")
            return Amount(float(value), unit)
        kind, unit = KINDS[column.role], unit or column.unit or "%" * self._percent.get(column.position, False)
        if unit:
            if (size := size_of(unit, kind)) is None:
                raise unusable_unit(unit, kind)
            value *= size
        elif value and kind != "probability":
            low, high = ROLE_TABLE[column.role].plausible
            if not low <= value <= high:
                choices = ", ".join(KNOWN[kind])
                raise UgfbnError(
                    f"{text_of(cell)} has no unit, and is unlikely as {KNOWN[kind][0]}. Say which (--unit): {choices}."
                )
        if column.role in SHARES and value > 1:
            raise UgfbnError(f"{quoted(text_of(cell))} is more than the whole.")
        return Amount(float(value), unit)
