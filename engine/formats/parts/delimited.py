"""Reads the bytes of a CSV file into cells, finding its encoding and its delimiter."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from engine.errors import ModelError, Problem, UgfbnError, quoted
from engine.formats.grid import Cell, Grid, check_cells, check_rows
from engine.formats.options import ReadOptions
from engine.formats.parts.table import SEARCHED_ROWS, find_headings
from engine.formats.text import check_size, declared_encoding, decode

_DELIMITERS = ",;\t|"
_WESTERN = "cp1252"
_LEGACY = (_WESTERN, "gb18030", "cp932", "cp949", "cp950", "euc_jp", "cp1250", "cp1251", "cp1253", "cp1254")
_TITLES = {"gb18030": "GBK", "cp932": "Shift-JIS", "cp949": "EUC-KR", "cp950": "Big5", "euc_jp": "EUC-JP"}


def _split(text: str, delimiter: str, most_rows: int | None = None) -> list[list[Cell]]:
    # Spaces before a name may be its indent, so they are dropped only where they would hide a quote.
    skips = f'{delimiter} "' in text
    lines = csv.reader(
        io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=skips, strict=not most_rows
    )
    return list(islice(lines, most_rows))  # type: ignore[arg-type]


def _best_delimiter(text: str, options: ReadOptions) -> tuple[int, int, str]:
    """Find the delimiter that gives the likeliest headings. Return their score, their number, and the delimiter."""

    def merit(delimiter: str) -> tuple[int, int, str]:
        rows = _split(text[:50_000], delimiter, SEARCHED_ROWS)
        found = find_headings(rows, options)
        return found.score, len(found.columns), delimiter

    present = [each for each in _DELIMITERS if each in text[:50_000]] or [","]
    return max(map(merit, present), key=lambda each: each[:2])


def looks_like_parts(text: str) -> bool:
    try:
        return _best_delimiter(text[:20_000], ReadOptions())[0] > 100
    except csv.Error:
        return False


def _decodings(content: bytes) -> Iterator[tuple[str, str]]:
    for encoding in _LEGACY:
        with contextlib.suppress(UnicodeDecodeError):
            yield encoding, content.decode(encoding)


def _guessed(content: bytes, options: ReadOptions) -> str | None:
    """Guess a legacy encoding by which one gives known headings. In a short file that beats counting letters."""
    sample = content[: content.rfind(b"\n", 0, 50_000) + 1 or None] if len(content) > 50_000 else content
    scores = {encoding: _best_delimiter(text, options)[0] for encoding, text in _decodings(sample)}
    best = [encoding for encoding, score in scores.items() if score == max(scores.values())]
    # In Western text nearly every accent stands beside a plain letter.
    if len(best) < 2 or (_WESTERN in best and not re.search(rb"[\x80-\xff]{3}", content)):
        return best[0] if best else None
    from charset_normalizer import from_bytes

    likeliest = from_bytes(content, cp_isolation=best).best()
    return likeliest.encoding if likeliest else best[0]


def _text(content: bytes, source: str, options: ReadOptions) -> tuple[str, str]:
    """Return the file's text, and its encoding if that had to be guessed."""
    check_size(content, source)
    encoding = options.encoding
    if encoding is None and declared_encoding(content) is None and b"\0" not in content:
        try:
            return content.decode(), ""
        except UnicodeDecodeError:
            encoding = _guessed(content, options)
    if encoding is None:
        return decode(content, source), ""
    try:
        return content.decode(encoding), "" if options.encoding or encoding == _WESTERN else encoding
    except (LookupError, UnicodeError):
        raise UgfbnError(
            f"{source} cannot be read as {quoted(encoding)}. Save it as UTF-8, or give --encoding."
        ) from None


def read_delimited(content: bytes, source: str, options: ReadOptions, delimiter: str = "") -> Grid:
    try:
        text, guess = _text(content, source, options)
        delimiter = delimiter or _best_delimiter(text, options)[2]
        check_cells(text.count(delimiter) + text.count("\n"), source)
        rows = _split(text, delimiter)
    except csv.Error as error:
        cause = f"not valid CSV: {error}. Look for a quote that is not closed."
        raise ModelError([Problem((), cause)], source) from None
    check_rows(sum(map(any, rows)), source)
    name = _TITLES.get(guess, guess.replace("cp", "Windows-"))
    notes = [(f"The text is taken to be in {name}. If names look wrong, give --encoding.", False)] if guess else []
    return Grid(rows, delimiter=delimiter, notes=notes)
