"""Finds the error cells and number formats in the records of an XLSB workbook (MS-XLSB)."""

import struct
import zipfile
from collections.abc import Iterator

from engine import progress
from engine.formats.grid import check_cells
from engine.formats.spreadsheets.marks import Marks, coded_error_cell, formats_by_style
from engine.formats.text import decode
from engine.formats.xml import read_xml

_ROW, _END_OF_CELLS, _SHEET = 0, 146, 156
_ERRORS, _NUMBERS = (3, 11), (2, 5, 9)
_FORMAT, _STYLE, _CELL_STYLES = 44, 47, 617
_NO_TEXT = 0xFFFFFFFF


def xlsb_marks(archive: zipfile.ZipFile, source: str) -> list[Marks]:
    """Return the marks of every sheet, in the workbook's order."""
    links = read_xml(decode(archive.read("xl/_rels/workbook.bin.rels"), source), source).children
    targets = {link.attributes["Id"]: link.attributes["Target"] for link in links}
    sheets = (data for kind, data in _records(archive.read("xl/workbook.bin")) if kind == _SHEET)
    paths = [targets[link] for data in sheets if (link := _text(data, 8))]
    paths = [path[1:] if path.startswith("/") else f"xl/{path}" for path in paths]
    formats = _formats(archive.read("xl/styles.bin")) if "xl/styles.bin" in archive.namelist() else {}
    found = {path: _marks(archive.read(path), formats, source) for path in set(paths)}
    return [found[path] for path in paths]


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each record's kind and data."""
    at = 0
    while at < len(part):
        kind, at = _packed_number(part, at, 2)
        length, at = _packed_number(part, at, 4)
        yield kind, part[at : at + length]
        at += length


def _packed_number(part: bytes, at: int, most_bytes: int) -> tuple[int, int]:
    """Read a number with seven bits to a byte, and return it and its end. The eighth bit says that more follows."""
    number = 0
    for place in range(most_bytes):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return number, at + place + 1


def _text(data: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", data, at)
    return "" if length == _NO_TEXT else data[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")


def _formats(styles: bytes) -> dict[int, str]:
    format_numbers, written = list[int](), {}
    for kind, data in _records(styles):
        if kind == _FORMAT:
            written[int.from_bytes(data[:2], "little")] = _text(data, 2)
        elif kind == _CELL_STYLES:
            # The named styles before these have records of the same kind.
            format_numbers.clear()
        elif kind == _STYLE:
            format_numbers.append(int.from_bytes(data[2:4], "little"))
    return formats_by_style(format_numbers, written)


def _marks(sheet: bytes, formats: dict[int, str], source: str) -> Marks:
    marks, row = Marks(), 0
    for kind, data in _records(sheet):
        if kind == _END_OF_CELLS:
            break
        if kind == _ROW:
            row = int.from_bytes(data[:4], "little")
            check_cells(len(marks.unreadable) + len(marks.formats), source)
            progress.step()
        elif kind in _ERRORS:
            marks.unreadable[row, int.from_bytes(data[:4], "little")] = coded_error_cell(data[8])
        elif kind in _NUMBERS and (number_format := formats.get(int.from_bytes(data[4:7], "little"))):
            marks.formats[row, int.from_bytes(data[:4], "little")] = number_format
    return marks
