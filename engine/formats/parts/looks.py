"""The look of a column's cells, which settles what a heading leaves open."""

from collections.abc import Callable

from engine.formats.grid import is_error
from engine.formats.parts.cells import number_in, shown
from engine.formats.parts.headings import Column
from engine.formats.parts.table import Sheet

_SAMPLE = 300


class Look:
    """What a column's cells look like, going by those at its start and its end."""

    def __init__(self, sheet: Sheet, column: Column) -> None:
        self.all = [cell for cell in sheet.filled(column) if cell != column.heading]
        self.cells = self.all if len(self.all) <= 2 * _SAMPLE else self.all[:_SAMPLE] + self.all[-_SAMPLE:]
        self.texts = [shown(cell) for cell in self.cells]
        self.numbers = [number for cell in self.cells if (number := number_in(cell)) is not None]

    @property
    def is_numeric(self) -> bool:
        return bool(self.cells) and len(self.numbers) == len(self.cells)

    @property
    def is_mostly_numeric(self) -> bool:
        return len(self.numbers) > len(self.cells) / 2

    @property
    def is_mostly_text(self) -> bool:
        """An error stands where a number was meant, and is refused as one."""
        return bool(self.cells) and len(self.numbers) + sum(map(is_error, self.cells)) <= len(self.cells) / 2

    @property
    def is_like_counts(self) -> bool:
        is_numbering = len(self.numbers) > 2 and self.numbers == list(range(1, len(self.numbers) + 1))
        is_whole = all(each.is_integer() and 0 <= each <= 10_000 for each in self.numbers)
        return (
            self.is_mostly_numeric and is_whole and not is_numbering and self.numbers.count(0) <= len(self.numbers) / 2
        )

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.texts) / (len(self.texts) or 1)
