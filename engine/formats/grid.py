"""A sheet's cells, with what its formats say of them."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from engine import limits
from engine.errors import LimitError


class Unreadable(NamedTuple):
    """A cell with no usable value. It is a problem only if its column is used."""

    cause: str


DATE = Unreadable("a date or a time of day. Format the cell as a number or as text")


class Scaled(float):
    """A number as it is held, which its format shows divided by `scale` and followed by `label`."""

    scale: int
    label: str

    def __new__(cls, held: float, scale: int = 1, label: str = "") -> Self:
        number = super().__new__(cls, held)
        number.scale, number.label = scale, label
        return number


Cell = str | float | Unreadable | None


class Span(NamedTuple):
    """A block of merged cells. Rows and columns count from 0, and both ends are in it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The cells of one sheet or text file, with their layout. Rows and columns count from 0."""

    rows: list[list[Cell]]
    merged: list[Span] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    # By row: how deep it lies in row groups. By row and column: the indent, and whether it is struck through.
    groups: dict[int, int] = field(default_factory=dict)
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    struck: set[tuple[int, int]] = field(default_factory=set)
    # Of a text file.
    delimiter: str = ""
    # What its reader chose or could not see, and whether that may change the answer.
    notes: list[tuple[str, bool]] = field(default_factory=list)


def is_error(cell: Cell) -> bool:
    """Return whether a cell holds an error, or a formula with no result."""
    return isinstance(cell, Unreadable) and cell != DATE


def check_rows(filled: int, source: str) -> None:
    if filled > limits.NODES:
        raise LimitError(f"{source} has more than the limit of {limits.NODES:,} filled rows on one sheet.")


def check_cells(count: int, source: str) -> None:
    if count > limits.SHEET_CELLS:
        raise LimitError(f"{source} has a sheet with more than the limit of {limits.SHEET_CELLS:,} cells.")
