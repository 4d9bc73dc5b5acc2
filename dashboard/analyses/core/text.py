"""The lines and tables that an analysis gives as its text."""

from collections.abc import Iterator
from typing import NamedTuple

from dashboard import wording
from dashboard.wording import Rows
from engine.surface import Model

MOST_ROWS = 25


class Table(NamedTuple):
    """A table whose first row is its headings. The first `text_columns` hold words, and the rest numbers."""

    rows: Rows
    text_columns: int = 1


Block = str | Table
"""A line, which is blank if the text is empty, or a table."""


def sentences(*texts: str | None) -> Iterator[str]:
    """Yield a line for each text that says something."""
    return filter(None, texts)


def short_table(rows: Rows, text_columns: int = 1) -> Iterator[Block]:
    """Yield the first `MOST_ROWS` rows of a table between blank lines, or nothing if it has only headings."""
    if len(rows) < 2:
        return
    yield ""
    yield Table(rows[: MOST_ROWS + 1], text_columns)
    left_out = len(rows) - 1 - MOST_ROWS
    if left_out > 0:
        yield f"and {left_out:,} more, which --json gives."
    yield ""


def assumption_lines(model: Model) -> list[str]:
    """Return a line for each of the model's assumptions. An analysis's text ends with them."""
    return [f"Assumed: {assumption}" for assumption in wording.assumed(model)]
