"""Finds the error cells and number formats in the XML of an ODS workbook."""

import bisect
import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from engine import progress
from engine.formats.grid import Unreadable, check_cells
from engine.formats.spreadsheets.marks import UNSAVED, Marks, error_cell
from engine.formats.spreadsheets.number_formats import changes_reading

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_NUMBER_STYLES = {f"{_NUMBER}{kind}-style" for kind in ("number", "percentage", "currency", "text")}
_DIGITS = {f"{_NUMBER}{kind}" for kind in ("number", "scientific-number", "fraction")}
# As they are shown in any language: #N/A, #WERT!, Err:502.
_ERROR_TEXT = re.compile(r"#[^\s#\d]\S{0,20}|[^\W\d]{1,12} ?: ?\d{3}")
_MOST_PARENTS = 20


class _Styles:
    """A workbook's styles, which give each cell's number format as XLSX would write it."""

    def __init__(self) -> None:
        self._numbers: dict[str | None, Element] = {}
        self._cells: dict[str | None, Element] = {}
        self._known: dict[str | None, str] = {}

    def add(self, element: Element) -> None:
        """Keep an element if it is the style of a number or of a cell."""
        if element.tag in _NUMBER_STYLES:
            self._numbers[element.get(f"{_STYLE}name")] = element
        elif element.tag == f"{_STYLE}style" and element.get(f"{_STYLE}family") == "table-cell":
            self._cells[element.get(f"{_STYLE}name", "")] = element

    def number_format(self, cell_style: str | None) -> str:
        """Return a cell style's number format, or an empty string where that changes no reading."""
        if cell_style not in self._known:
            sections = ";".join(self._sections(cell_style))
            self._known[cell_style] = sections if changes_reading(sections) else ""
        return self._known[cell_style]

    def _sections(self, cell_style: str | None) -> Iterator[str]:
        for _ in range(_MOST_PARENTS):
            if (style := self._cells.get(cell_style)) is None:
                return
            if (number := self._numbers.get(style.get(f"{_STYLE}data-style-name", ""))) is not None:
                for case in number.findall(f"{_STYLE}map")[:3]:
                    if (applied := self._numbers.get(case.get(f"{_STYLE}apply-style-name"))) is not None:
                        condition = case.get(f"{_STYLE}condition", "").removeprefix("value()").replace("!=", "<>")
                        yield f"[{condition}]{_section(applied)}"
                yield _section(number)
                return
            cell_style = style.get(f"{_STYLE}parent-style-name")


def _section(style: Element) -> str:
    is_percent, pieces = style.tag == f"{_NUMBER}percentage-style", []
    for piece in style[:20]:
        text = (piece.text or "").replace('"', "")
        if piece.tag in _DIGITS:
            pieces.append("0" + "," * piece.get(f"{_NUMBER}display-factor", "").partition(".")[0].count("000"))
        elif piece.tag == f"{_NUMBER}currency-symbol":
            pieces.append(f"[${text}]")
        elif piece.tag == f"{_NUMBER}text":
            pieces.append(f'"{text.replace("%", "") if is_percent else text}"')
    return "".join(pieces) + "%" * is_percent


class _Table:
    """A collector of one sheet's marks, which is given its columns and rows as they are read."""

    def __init__(self, styles: _Styles, source: str) -> None:
        self.marks, self._styles, self._source, self._row = Marks(), styles, source, 0
        # For each run of columns, where it ends and the style of its cells that name none.
        self._column_ends: list[int] = [0]
        self._column_styles: list[str | None] = [None]

    def add_columns(self, columns: Element) -> None:
        self._column_ends.append(self._column_ends[-1] + _repeats(columns, "columns"))
        self._column_styles.append(columns.get(f"{_TABLE}default-cell-style-name"))

    def add_row(self, row: Element) -> None:
        rows, column = range(self._row, self._row + _repeats(row, "rows")), 0
        for cell in row:
            columns = range(column, column + _repeats(cell, "columns"))
            column, unreadable = columns.stop, _unreadable(cell)
            if unreadable is None and cell.get(f"{_OFFICE}value") is None:
                continue
            check_cells(rows.stop * columns.stop, self._source)
            style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            is_percent = cell.get(f"{_OFFICE}value-type") == "percentage"
            for place in itertools.product(rows, columns):
                if unreadable is not None:
                    self.marks.unreadable[place] = unreadable
                elif shown := self._styles.number_format(style or self._column_style(place[1])) or "0%" * is_percent:
                    self.marks.formats[place] = shown
        self._row = rows.stop

    def _column_style(self, column: int) -> str | None:
        run = bisect.bisect(self._column_ends, column)
        return self._column_styles[run] if run < len(self._column_styles) else None


def _repeats(element: Element, of: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{of}-repeated", 1)), 1)


def _unreadable(cell: Element) -> Unreadable | None:
    """Return why a cell has no usable value, or None if it has one.

    ODS has no type for errors. LibreOffice adds one, and other programs save a 0 or no text, and show the error.
    """
    is_marked = any(
        name.endswith("value-type") if value == "error" else name.endswith("error-value")
        for name, value in cell.items()
    )
    if not is_marked and cell.get(f"{_TABLE}formula") is None:
        return None
    paragraph, kind = cell.find(f"{_TEXT}p"), cell.get(f"{_OFFICE}value-type")
    text = "" if paragraph is None else "".join(paragraph.itertext()).strip()
    holds_its_text = kind == "string" and cell.get(f"{_OFFICE}string-value", text) == text
    if is_marked or (_ERROR_TEXT.fullmatch(text) and not holds_its_text):
        return error_cell(text[:30] or "of a formula")
    return UNSAVED if kind is None and paragraph is None else None


def ods_marks(archive: zipfile.ZipFile, content: bytes, source: str) -> list[Marks]:
    """Return the marks of every sheet, in the workbook's order. `content` is its content.xml."""
    styles, tables, sheets, depth = _Styles(), list[_Table](), list[Marks](), 0
    for _, element in iterparse(archive.open("styles.xml")) if "styles.xml" in archive.namelist() else ():
        styles.add(element)
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if element.tag == f"{_TABLE}table":
            # A drawing on a sheet may hold a table of its own.
            depth += 1 if event == "start" else -1
            if event == "start" and depth == 1:
                tables.append(_Table(styles, source))
                # The table that keeps a link's last values has no name, and is no sheet.
                sheets += [tables[-1].marks] * (element.get(f"{_TABLE}name") is not None)
        elif event == "start":
            continue
        elif depth == 0:
            styles.add(element)
        elif depth == 1 and element.tag == f"{_TABLE}table-column":
            tables[-1].add_columns(element)
        elif depth == 1 and element.tag == f"{_TABLE}table-row":
            tables[-1].add_row(element)
            element.clear()
            progress.step()
    return sheets
