"""Writes XLSX files. Text is never written as a formula."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence

from engine.errors import LimitError

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_CHARACTERS = 32_767


def write_workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """Return an XLSX file with these sheets, by title. Each sheet's first row is its headings."""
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
