"""Reads and writes the cells of XLSX files. Text is never written as a formula."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from engine import limits
from engine.errors import LimitError, UgfbnError

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_CHARACTERS = 32_767


class Unreadable(NamedTuple):
    """A cell with no usable value. It is a problem only if its column is used."""

    cause: str


Cell = str | float | Unreadable | None


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_workbook(content: bytes, source: str) -> dict[str, list[list[Cell]]]:
    """The visible sheets, by title."""
    import openpyxl  # Slow to import.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading never gives more than an entry's declared size.
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise LimitError(f"{source} unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False)
            )
            return {
                sheet.title: _rows(sheet, formulas[sheet.title], source)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except LimitError:
        raise
    # openpyxl meets a damaged file with whichever error it happens on.
    except Exception as error:
        cause = repr(error.__cause__ or error)[:120]
        raise UgfbnError(f"{source} is not a workbook that can be read ({cause}). Save it as XLSX.") from None


def _rows(values: Any, formulas: Any, source: str) -> list[list[Cell]]:
    rows, count = [], 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        count += len(row) + 1
        if count > limits.SHEET_CELLS:
            raise LimitError(f"{source} has a sheet with more than the limit of {limits.SHEET_CELLS:,} cells.")
        rows.append([_cell(cell, formula.data_type == "f") for cell, formula in zip(row, written, strict=True)])
    return rows


def _cell(cell: Any, is_formula: bool) -> Cell:
    value = cell.value
    if value is None:
        is_unsaved = is_formula and cell.data_type == "n"
        return (
            Unreadable("a formula with no saved result. Open the file in a spreadsheet, and save it")
            if is_unsaved
            else None
        )
    if cell.data_type == "e":
        return Unreadable(f"the error {value}")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        return Unreadable("a date or a time of day. Format the cell as a number or as text")
    # A unit that only the cell's format shows is still what its author sees.
    shown = cell.number_format.split(";")[0]
    unit = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', shown)).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{value * 100:.15e} %{unit}"
    return f"{value:.15e} {unit}" if re.search(r"[^\W\d]|%", unit) else value


def write_workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """Each sheet's first row is its headings."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                if isinstance(value, str) and len(value) > _MOST_CHARACTERS:
                    raise LimitError(f"A cell holds at most {_MOST_CHARACTERS:,} characters. Use YAML, JSON or CSV.")
                cell = sheet.cell(number, column, _ILLEGAL.sub(" ", value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type = "s"
                if number == 1:
                    cell.font = Font(bold=True)
                    sheet.column_dimensions[cell.column_letter].width = max(16, len(str(value)) + 4)
        sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
