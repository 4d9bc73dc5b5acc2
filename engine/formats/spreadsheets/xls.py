"""Finds the error cells and number formats in the records of an XLS workbook (MS-XLS)."""

import struct
from collections.abc import Iterator

from engine import progress
from engine.formats.spreadsheets.compound_file import read_stream
from engine.formats.spreadsheets.marks import Marks, coded_error_cell, formats_by_style

_BEGIN, _END, _SHEET, _FORMAT, _STYLE = 0x0809, 0x000A, 0x0085, 0x041E, 0x00E0
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x0006, 0x0205, 0x0203, 0x027E, 0x00BD
_CELLS = (_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS)
_EXCEL_97 = b"\x00\x06"


def xls_marks(content: bytes) -> list[Marks]:
    """Return the marks of every sheet, in the workbook's order."""
    records = _records(read_stream(content, ("Workbook", "Book")))
    starts, formats = _read_globals(records)
    sheets = {start: Marks() for start in starts}
    # A chart begins and ends within its sheet, and has cells of its own.
    within: list[Marks | None] = []
    for start, kind, data in records:
        if kind == _BEGIN:
            within.append(sheets.get(start))
        elif kind == _END:
            del within[-1:]
        elif kind in _CELLS and within and (marks := within[-1]) is not None:
            _mark(marks, kind, data, formats)
    return [sheets[start] for start in starts]


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Yield where each record starts, its kind, and its data."""
    at = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _BEGIN:
            progress.step()
        yield at, kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _read_globals(records: Iterator[tuple[int, int, bytes]]) -> tuple[list[int], dict[int, str]]:
    """Return where each sheet starts, and the number formats by style."""
    is_unicode = next(records)[2].startswith(_EXCEL_97)
    starts, format_numbers, written = [], [], {}
    for _, kind, data in records:
        if kind == _END:
            break
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _STYLE:
            format_numbers.append(int.from_bytes(data[2:4], "little"))
        elif kind == _FORMAT:
            text, encoding = (
                (data[5:], "utf-16-le" if data[4] & 1 else "latin-1") if is_unicode else (data[3:], "cp1252")
            )
            written[int.from_bytes(data[:2], "little")] = text.decode(encoding, "replace")
    return starts, formats_by_style(format_numbers, written)


def _mark(marks: Marks, kind: int, data: bytes, formats: dict[int, str]) -> None:
    row, column = struct.unpack_from("<HH", data)
    if kind == _BOOLEAN_OR_ERROR:
        if data[7]:
            marks.unreadable[row, column] = coded_error_cell(data[6])
    # A formula's result is no number where it ends in two full bytes. Its first byte then says what it is.
    elif kind == _FORMULA and data[12:14] == b"\xff\xff" and data[6] == 2:
        marks.unreadable[row, column] = coded_error_cell(data[8])
    elif formats:
        for offset, at in enumerate(range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4]):
            if number_format := formats.get(int.from_bytes(data[at : at + 2], "little")):
                marks.formats[row, column + offset] = number_format
