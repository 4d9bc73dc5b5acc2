"""Reads a file's bytes, and decodes them as text."""

import codecs
from pathlib import Path

from engine import limits
from engine.errors import LimitError, UgfbnError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise UgfbnError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(content: bytes, source: str) -> None:
    if len(content) > limits.FILE_BYTES:
        raise LimitError(f"{source} is larger than the limit of {limits.FILE_BYTES // 2**20} MB.")


def decode(content: bytes, source: str) -> str:
    check_size(content, source)
    encoding = declared_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = _as_windows_text(content) if encoding is None else ""
        if not text:
            line = content.count(b"\n", 0, error.start) + 1
            raise UgfbnError(f"{source}, line {line}: this is not valid text. Save it as UTF-8.") from None
    if "\0" in text:
        raise UgfbnError(f"{source} is not a text file. docs/files.md lists the formats that ugfbn reads.")
    return text


def with_line_feeds(text: str) -> str:
    """Return the text with every line ended by a line feed, so that no comment runs on past a lone carriage return."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # As YAML 1.2 does: without a mark, UTF-16 shows in the zero bytes around the first characters.
    pattern = "".join("x" if byte else "0" for byte in content[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(pattern)


def _as_windows_text(content: bytes) -> str:
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return ""
