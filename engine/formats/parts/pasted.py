"""Reads cells that were copied from a spreadsheet, by the stages that read a parts list's file."""

import csv
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from engine.errors import UgfbnError
from engine.formats.grid import Grid
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Account
from engine.formats.parts.amounts import Amounts
from engine.formats.parts.cells import is_blank
from engine.formats.parts.column_roles import ROLE_TABLE, Trait
from engine.formats.parts.headings import Column, read_heading
from engine.formats.parts.reader import read_parts
from engine.formats.parts.table import Sheet, find_table

SOURCE = "What was pasted"
Rows = Sequence[Sequence[str]]


class Heading(NamedTuple):
    """A column that cells are pasted under. `unit` is that of a bare number."""

    title: str
    role: str
    unit: str = ""


def pasted_rows(text: str) -> list[list[str]]:
    """Split the clipboard's text into rows of one length. An empty line is a row of blank cells."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=None), delimiter="\t", strict=True))
    # A spreadsheet leaves the quote in such a name as "A" side as it is.
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    width = max([1, *map(len, rows)])
    return [[*map(str.strip, row), *[""] * (width - len(row))] for row in rows]


def starts_with_headings(rows: Rows) -> bool:
    """Whether the first row has headings, and no figures."""
    cells = [cell for cell in rows[0] if cell] if rows[1:] else []
    known = sum(read_heading(0, cell).role not in (None, "ignore") for cell in cells)
    has_figures = any(cell[0].isdigit() for cell in cells) or any(map(str.isdigit, "".join(cells[:1])))
    return known > max(len(cells) / 2, len(cells) > 1) and not has_figures


def _sheet(rows: Rows, headings: Sequence[Heading]) -> Sheet:
    columns = [Column(at, each.title, each.role, each.unit, is_chosen=True) for at, each in enumerate(headings)]
    grid = Grid([list(row) for row in rows], delimiter="\t")
    filled = [(line, row) for line, row in enumerate(grid.rows, start=1) if not all(map(is_blank, row))]
    return Sheet(columns, filled, grid, Account(columns), len(columns))


def read_pasted_list(rows: Rows, headings: Sequence[Heading] = ()) -> dict[str, Any]:
    """Return the data of the model that these rows are as a parts list. Without `headings` they bring their own."""
    options = ReadOptions()
    if headings:
        return read_parts(_sheet(rows, headings), SOURCE, options).data
    return read_parts(
        find_table(Grid([list(row) for row in rows], delimiter="\t"), SOURCE, options), SOURCE, options
    ).data


def read_pasted_cells(rows: Rows, headings: Sequence[Heading]) -> list[list[float | str]]:
    """Return each cell where it was: as a number in the model's units, or as its text if it cannot be read as one."""
    sheet = _sheet(rows, headings)
    amounts = Amounts(sheet, None)

    def read(column: Column, cell: str) -> float | str:
        if ROLE_TABLE[column.role or "ignore"].traits & (Trait.TEXT | Trait.LAYOUT):
            return cell
        try:
            return "" if is_blank(cell) else amounts.read(column, cell).value
        except UgfbnError:
            return cell

    return [[read(column, cell) for column, cell in zip(sheet.columns, row, strict=True)] for row in rows]
