"""Finds a parts list in a file: its sheet, its delimiter, its headings and its rows."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice

from engine import limits
from engine.errors import LimitError, ModelError, Problem, UgfbnError, quoted, suggestion
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.cells import is_blank, read_number, text_of
from engine.formats.parts.columns import FAILURE_ROLES, KINDS, ROLES, Column, read_heading
from engine.formats.workbooks import Cell
from engine.model.units import plain, unit_size

_DELIMITERS = ",;\t|"
_SEARCHED_ROWS = 50

Rows = list[list[Cell]]


@dataclass
class Sheet:
    """`rows` pairs each row below the headings with its number in the file."""

    columns: list[Column]
    rows: list[tuple[int, list[Cell]]]
    preamble: Rows
    delimiter: str = ""


def _columns(row: list[Cell], options: ReadOptions) -> list[Column]:
    chosen = {plain(heading): role for heading, role in options.columns.items()}
    columns = [read_heading(at, text_of(cell) if isinstance(cell, str) else "") for at, cell in enumerate(row)]
    for column in columns:
        column.role = chosen.get(plain(column.heading), column.role)
    return columns


def _heading_row(rows: Rows, options: ReadOptions) -> tuple[int, int]:
    """How much the likeliest row looks like headings, and its position."""

    def likeness(row: list[Cell]) -> int:
        roles = {column.role for column in _columns(row[:200], options)} - {None, "ignore"}
        return len(roles) + 100 * (len(roles) > 1 and not roles.isdisjoint(FAILURE_ROLES))

    score, position = max(((likeness(row), -at) for at, row in enumerate(rows[:_SEARCHED_ROWS])), default=(0, 0))
    if not score:
        position = -next((at for at, row in enumerate(rows) if sum(not is_blank(cell) for cell in row) > 1), 0)
    return score, -position


def _split(text: str, delimiter: str, most_rows: int | None = None) -> Rows:
    lines = csv.reader(
        io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=not most_rows
    )
    return [list(row) for row in islice(lines, most_rows)]


def looks_like_parts(text: str) -> bool:
    try:
        return any(
            _heading_row(_split(text[:20_000], each, _SEARCHED_ROWS), ReadOptions())[0] > 100 for each in _DELIMITERS
        )
    except csv.Error:
        return False


def from_text(text: str, source: str, options: ReadOptions) -> Sheet:
    def merit(delimiter: str) -> tuple[int, int]:
        rows = _split(text[:50_000], delimiter, _SEARCHED_ROWS)
        score, position = _heading_row(rows, options)
        return score, len(rows[position]) if rows else 0

    try:
        delimiter = max(_DELIMITERS, key=merit)
        if text.count(delimiter) + text.count("\n") > limits.SHEET_CELLS:
            raise LimitError(f"{source} has more than the limit of {limits.SHEET_CELLS:,} cells.")
        sheet = _sheet(_split(text, delimiter), source, options)
    except csv.Error as error:
        raise ModelError(
            [Problem((), f"not valid CSV: {error}. Look for a quote that is not closed.")], source
        ) from None
    sheet.delimiter = delimiter
    return sheet


def from_workbook(sheets: dict[str, Rows], source: str, options: ReadOptions) -> Sheet:
    filled = [title for title, rows in sheets.items() if any(not is_blank(cell) for row in rows for cell in row)]
    lists = [title for title in filled if _heading_row(sheets[title], options)[0] > 100] or filled
    if options.sheet not in (None, *sheets) or (options.sheet is None and len(lists) > 1):
        raise ChoiceNeeded(source, "several sheets could be the parts list.", "sheet", filled, options.sheet)
    return _sheet(sheets[options.sheet or lists[0]] if lists else [], source, options)


def _sheet(rows: Rows, source: str, options: ReadOptions) -> Sheet:
    position = _heading_row(rows, options)[1]
    below = [(at, row) for at, row in enumerate(rows, start=1) if at > position + 1 and not all(map(is_blank, row))]
    if not below:
        raise ModelError([Problem((), "it is empty, or has no rows below its headings.")], source)
    columns = _columns(rows[position], options)
    below = [(at, [*row, *[None] * (len(columns) - len(row))]) for at, row in below]
    if _is_unit_row(columns, below[0][1]):
        for column, cell in zip(columns, below.pop(0)[1], strict=False):
            column.unit = column.unit or text_of(cell).strip("()[]-")
    _apply_choices(columns, options)
    if not any(column.role == "name" for column in columns):
        first = next((column for column in columns if column.role in ("label", None) and column.heading), None)
        if first and first.heading not in options.columns:
            first.role = "name"
    for column in columns:
        if column.role is None:
            is_numeric = any(_is_number(row[column.position]) for _, row in below[:200])
            is_numeric &= all(_is_number(row[column.position]) or is_blank(row[column.position]) for _, row in below)
            column.role = "resource" if is_numeric and column.heading else "ignore"
    return Sheet(columns, below, rows[:position])


def _is_unit_row(columns: list[Column], row: list[Cell]) -> bool:
    cells = [(KINDS[c.role], row[c.position]) for c in columns if c.role in KINDS and not is_blank(row[c.position])]
    named = any(column.role == "name" and not is_blank(row[column.position]) for column in columns)
    return (
        bool(cells)
        and not named
        and all(isinstance(cell, str) and unit_size(cell.strip("()[] "), kind) for kind, cell in cells)
    )


def _is_number(cell: Cell) -> bool:
    try:
        return re.fullmatch(r"[^\d]{0,8}", read_number(cell, "point")[1]) is not None
    except UgfbnError:
        return False


def _apply_choices(columns: list[Column], options: ReadOptions) -> None:
    by_heading = {plain(column.heading): column for column in columns}
    for heading in (*options.columns, *options.units):
        if plain(heading) not in by_heading:
            raise UgfbnError(
                f"There is no column {quoted(heading)}.{suggestion(heading, [c.heading for c in columns])}"
            )
    for role in options.columns.values():
        if role not in ROLES:
            raise UgfbnError(f"A column cannot be read as {quoted(role)}. Use {', '.join(ROLES)}.")
    if options.decimal not in (None, "point", "comma"):
        raise UgfbnError(f"The decimal mark is 'point' or 'comma', not {quoted(options.decimal)}.")
    for heading, unit in options.units.items():
        by_heading[plain(heading)].unit = unit
