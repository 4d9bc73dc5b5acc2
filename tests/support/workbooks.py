"""Writes small XLSB and ODS files, which no library among the dependencies can."""

import io
import struct
import zipfile
from typing import NamedTuple

ERROR_CODES = {"#DIV/0!": 0x07, "#VALUE!": 0x0F, "#REF!": 0x17, "#N/A": 0x2A}


class Error(NamedTuple):
    text: str
    is_formula: bool = True


class Shown(NamedTuple):
    value: float
    number_format: str


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def _packed(number):
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _packed(number >> 7)


def _record(kind, data=b""):
    return _packed(kind) + _packed(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, cell, formats):
    style = formats.setdefault(cell.number_format, len(formats) + 1) if isinstance(cell, Shown) else 0
    place = struct.pack("<II", column, style)
    if isinstance(cell, Error):
        code = bytes([ERROR_CODES[cell.text]])
        formula = struct.pack("<HI", 0, 2) + b"\x1c" + code + bytes(4)
        return _record(11, place + code + formula) if cell.is_formula else _record(3, place + code)
    if isinstance(cell, str):
        return _record(6, place + _wide(cell))
    return _record(5, place + struct.pack("<d", cell.value if isinstance(cell, Shown) else cell))


def xlsb(sheets):
    parts, formats, listed, links = {}, {}, b"", ""
    for number, (title, rows) in enumerate(sheets.items(), 1):
        cells = b"".join(
            _record(0, struct.pack("<I", at) + bytes(13))
            + b"".join(_xlsb_cell(column, cell, formats) for column, cell in enumerate(row) if cell is not None)
            for at, row in enumerate(rows)
        )
        size = _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1))
        # The files are numbered backwards, so that only the links tell which sheet is which.
        path = f"worksheets/sheet{len(sheets) + 1 - number}.bin"
        parts[f"xl/{path}"] = _record(129) + size + _record(145) + cells + _record(146) + _record(130)
        listed += _record(156, struct.pack("<II", 0, number) + _wide(f"rId{number}") + _wide(title))
        links += f'<Relationship Id="rId{number}" Target="{path}"/>'
    written = b"".join(_record(44, struct.pack("<H", 163 + style) + _wide(text)) for text, style in formats.items())
    styles = [_record(47, struct.pack("<HH", 0, each) + bytes(12)) for each in (0, *range(164, 164 + len(formats)))]
    parts["xl/styles.bin"] = b"".join(
        [
            _record(278),
            *(_record(615, struct.pack("<I", len(formats))), written, _record(616)),
            *(_record(626, struct.pack("<I", 1)), styles[0], _record(627)),
            *(_record(617, struct.pack("<I", len(styles))), *styles, _record(618)),
            _record(279),
        ]
    )
    parts["xl/workbook.bin"] = (
        _record(131) + _record(143) + listed + _record(144) + _record(157, bytes(26)) + _record(132)
    )
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    parts["_rels/.rels"] = (
        '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" '
        'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped(parts)


def ods_cell(value):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def ods(rows_xml, prologue=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    content = (
        f'{prologue}<office:document-content {spaces} xmlns:other="urn:other"><office:body><office:spreadsheet>'
        f'<table:table table:name="Parts">{rows_xml}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})
