"""The error cells and number formats found on one sheet."""

from dataclasses import dataclass, field

from engine.formats.grid import Cell, Unreadable, check_cells
from engine.formats.spreadsheets.number_formats import changes_reading, formatted

# XLS and XLSB share these codes, and the numbers of the formats that a file need not spell out.
_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
    0x2B: "#GETTING_DATA",
}
_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}
UNSAVED = Unreadable("a formula with no saved result. Open the file in a spreadsheet, and save it")


def error_cell(text: str) -> Unreadable:
    return Unreadable(f"the error {text}")


def coded_error_cell(code: int) -> Unreadable:
    return error_cell(_ERRORS.get(code, f"with the code {code}"))


def formats_by_style(format_numbers: list[int], written: dict[int, str]) -> dict[int, str]:
    """Return the formats that change a reading, by the place of each cell style in a binary workbook's list."""
    known = {number: each for number, each in (_PERCENT_FORMATS | written).items() if changes_reading(each)}
    return {style: known[number] for style, number in enumerate(format_numbers) if number in known}


@dataclass
class Marks:
    """One sheet's error cells and number formats, by row and column, which count from 0."""

    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)

    def apply(self, rows: list[list[Cell]], source: str) -> None:
        """Write the errors and formats into a sheet's values, which may end before the last error."""
        for (row, column), number_format in self.formats.items():
            if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], int | float):
                rows[row][column] = formatted(value, number_format)
        if not self.unreadable:
            return
        height = max(len(rows), max(row for row, _ in self.unreadable) + 1)
        width = max(len(rows[0]) if rows else 0, max(column for _, column in self.unreadable) + 1)
        check_cells(height * width, source)
        rows.extend([] for _ in range(height - len(rows)))
        for cells in rows:
            cells.extend([None] * (width - len(cells)))
        for (row, column), cell in self.unreadable.items():
            rows[row][column] = cell
