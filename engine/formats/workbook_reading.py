"""Reads the cells of workbooks: XLSX with its formats, by openpyxl, and XLS, XLSB and ODS by calamine."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any, NamedTuple

from engine import limits, progress
from engine.errors import LimitError, UgfbnError
from engine.formats.grid import DATE, Cell, Grid, Span, check_cells, check_rows
from engine.formats.spreadsheets.marks import UNSAVED, Marks, error_cell
from engine.formats.spreadsheets.number_formats import changes_reading, formatted
from engine.formats.spreadsheets.ods import ods_marks
from engine.formats.spreadsheets.xls import xls_marks
from engine.formats.spreadsheets.xlsb import xlsb_marks

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# openpyxl's quick reader gives cells alone, so these are looked for in the sheet's XML.
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_FILLED_ROW = re.compile(rb"</(?:v|is)></c>(?:<c [^>]*/>)*</row>")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell [^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_UNSAVED = re.compile(
    rb"""<(?:\w+:)?c (?=[^>]*?\br=["']([A-Z]+\d+))(?![^>]*t=["']str)[^>]*>\s*"""
    rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>))?\s*</"
)
_ODS_MARKS = re.compile(rb'table:visibility="(collapse|filter)"|text-line-through-style="solid"')


class _Style(NamedTuple):
    # Empty where it changes no reading.
    number_format: str
    indent: int
    is_struck: bool


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, source: str) -> dict[str, Grid]:
    """Return the grid of each visible sheet of a workbook, by title."""
    try:
        if content.startswith(_COMPOUND):
            return _read_values(content, source, "XLS", lambda: xls_marks(content))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading never gives more than an entry's declared size.
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise LimitError(f"{source} unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB.")
            if "content.xml" in archive.namelist():
                _check_repeats(text := archive.read("content.xml"), source)
                may_hide = bool(_ODS_MARKS.search(text))
                return _read_values(content, source, "ODS", lambda: ods_marks(archive, text, source), may_hide)
            if "xl/workbook.bin" in archive.namelist():
                return _read_values(content, source, "XLSB", lambda: xlsb_marks(archive, source))
            for name in archive.namelist():
                if "worksheets/" in name:
                    check_rows(len(_FILLED_ROW.findall(archive.read(name))), source)
            return _read_xlsx(content, archive, source)
    except (UgfbnError, progress.TooSlow):
        raise
    # Both libraries meet a damaged file with whichever error they happen on.
    except Exception as error:
        cause = repr(error.__cause__ or error)[:120]
        raise UgfbnError(
            f"{source} is not a workbook that can be read ({cause}). If it has a password, remove that. Save it as "
            "XLSX."
        ) from None


def _read_xlsx(content: bytes, archive: zipfile.ZipFile, source: str) -> dict[str, Grid]:
    import openpyxl  # Slow to import.

    with warnings.catch_warnings():
        # The filters belong to the whole process, so only openpyxl's remarks on features that it skips are hidden.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {
            sheet.title: _with_layout(_cells(sheet, source), archive.read(sheet._worksheet_path)) for sheet in sheets
        }


def _cells(sheet: Any, source: str) -> Grid:
    grid, count, styles = Grid([]), 0, dict[int, _Style]()
    sheet.reset_dimensions()
    for at, row in enumerate(sheet.iter_rows()):
        check_cells(count := count + len(row) + 1, source)
        progress.step()
        cells: list[Cell] = [None] * len(row)
        for position, cell in enumerate(row):
            if cell.value is None:
                continue
            style = styles.get(cell._style_id) or styles.setdefault(cell._style_id, _style(cell))
            cells[position] = _value(cell, style)
            if style.indent:
                grid.indents[at, position] = style.indent
            if style.is_struck:
                grid.struck.add((at, position))
        grid.rows.append(cells)
    return grid


def _style(cell: Any) -> _Style:
    number_format = cell.number_format if changes_reading(cell.number_format) else ""
    return _Style(number_format, int(cell.alignment.indent or 0), bool(cell.font.strike))


def _value(cell: Any, style: _Style) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        return DATE
    return formatted(value, style.number_format) if style.number_format else value


def _with_layout(grid: Grid, xml: bytes) -> Grid:
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    at = -1
    for written in _ROW.findall(xml) if b"hidden=" in xml or b"outlineLevel=" in xml else ():
        attributes = dict(re.findall(rb"""(\w+)=["'](\w*)""", written))
        at = int(attributes.get(b"r", at + 2)) - 1
        if attributes.get(b"hidden") in (b"1", b"true"):
            grid.hidden.add(at)
        if depth := int(attributes.get(b"outlineLevel", 0)):
            grid.groups[at] = depth
    for cells in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        grid.merged.append(Span(top - 1, left - 1, bottom - 1, right - 1))
    for cell in _UNSAVED.findall(xml) if b"f>" in xml else ():
        row, column = coordinate_to_tuple(cell.decode())
        grid.rows[row - 1][column - 1] = UNSAVED
    return grid


def _check_repeats(xml: bytes, source: str) -> None:
    """Refuse an ODS file whose repeated rows and columns would pass the limit on cells.

    A few bytes can stand for billions of cells. Empty ones after the last that is filled cost nothing.
    """
    for table in xml.split(b"<table:table ")[1:]:
        rows = table[: table.rfind(b"office:value-type")].split(b"<table:table-row")
        height = sum(int((re.findall(rb'^[^>]*rows-repeated="(\d+)', row) or [1])[0]) for row in rows)
        filled = (row[: row.find(b">", row.rfind(b"office:value-type"))] for row in rows if b"office:value-type" in row)
        widths = (
            row.count(b"<table:table-cell") + sum(map(int, re.findall(rb'columns-repeated="(\d+)', row)))
            for row in filled
        )
        check_cells(height * max(widths, default=1), source)


def _read_values(
    content: bytes, source: str, kind: str, find_marks: Callable[[], list[Marks]], may_hide: bool = False
) -> dict[str, Grid]:
    """Read a workbook's visible sheets with calamine.

    calamine gives an error as an empty cell, and no formats, so `find_marks` looks for both in the file.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    note = (
        f"Only values and number formats are read from {kind}, so any hidden or struck-through rows are counted, and "
        "indents and row groups are not seen. Save it as XLSX to have them read."
    )
    for facts, marks in zip(book.sheets_metadata, find_marks(), strict=True):
        if facts.visible != SheetVisibleEnum.Visible or facts.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(facts.name)
        height, width = (each + 1 for each in sheet.end or (0, 0))
        check_cells(height * width, source)
        rows = [[_plain_value(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        marks.apply(rows, source)
        check_rows(sum(any(cell is not None for cell in row) for row in rows), source)
        merged = [Span(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        grids[facts.name] = Grid(rows, merged, notes=[(note, may_hide)])
    return grids


def _plain_value(value: object) -> Cell:
    if isinstance(value, str | bool):
        return str(value) or None
    return value if isinstance(value, int | float) else DATE
