"""Reads how deep each row lies in the tree. Each function gives a depth by line, or none if its way does not fit."""

import re
from itertools import pairwise

from engine.formats.grid import Cell
from engine.formats.parts.cells import is_blank, shown
from engine.formats.parts.headings import Column
from engine.formats.parts.table import Sheet
from engine.schema.units import plain

Depths = dict[int, int]
# The share of the rows that must have an outline number.
_LEAST_NUMBERED = 0.6


def _texts(sheet: Sheet, column: Column) -> dict[int, str]:
    return {line: shown(cells[column.position]) for line, cells in sheet.rows if not is_blank(cells[column.position])}


def by_level(sheet: Sheet, column: Column) -> Depths:
    """Return the depths in a column of levels, written as 2, 2.0, ..2 or L2.

    Unless the user says that it is such a column, it must never skip a level on the way down.
    """
    texts = _texts(sheet, column)
    # Beside a 1.1, a 1.0 is an outline number.
    is_outline = any(re.search(r"\d\.0*[1-9]", text) for text in texts.values())
    pattern = r"[.\s>-]*[lL]?(\d{1,3})" + ("" if is_outline else r"(?:[.,]0+)?(?:[eE]\+?0+)?")
    found = {line: re.fullmatch(pattern, text) for line, text in texts.items()}
    depths = {line: int(match[1]) for line, match in found.items() if match}
    values = list(depths.values())
    is_sound = all(after <= before + 1 for before, after in pairwise(values)) and values[:1] == sorted(values)[:1]
    return depths if len(depths) >= 0.8 * len(found) and (is_sound or column.is_chosen) else {}


def by_outline_number(sheet: Sheet, column: Column, strictly: bool = True) -> Depths:
    """Return the depths in a column of outline numbers.

    Each 1.2.3 must follow its 1.2. Strictly, the numbers also start at 1 and rise, as prices and sizes do not.
    """
    depths: Depths = {}
    path, dotted = list[str](), False
    least = _LEAST_NUMBERED * len(sheet.rows)
    for done, (line, cells) in enumerate(sheet.rows):
        if len(depths) + len(sheet.rows) - done < least:
            return {}
        # A spreadsheet takes 1.1 for a number, and may save it as 1,1.
        text = plain(shown(cells[column.position])).replace(",", ".")
        if not re.fullmatch(r"\d{1,4}(\.\d{1,4})*\.?", text):
            if text[:1].isdigit():
                return {}
            continue
        numbers = re.sub(r"(\.0)+$", "", text.rstrip(".")).split(".")
        is_first_below = len(numbers) > len(path)
        if numbers[:-1] != path[: len(numbers) - 1] or (strictly and is_first_below and int(numbers[-1]) > 1):
            return {}
        depths[line], path, dotted = len(numbers), numbers, dotted or len(numbers) > 1
    return depths if dotted and len(depths) >= least else {}


def by_layout(sheet: Sheet, names: Column) -> tuple[str, Depths]:
    """Return what shows the depths, the names' indents or the sheet's row groups, and the depths."""
    grid, at = sheet.grid, names.position

    def spaces(cell: Cell) -> int:
        return len(cell) - len(cell.lstrip(" \t\xa0\u3000.·>")) if isinstance(cell, str) else 0

    for what, depths in (
        ("indents", {line: grid.indents.get((line - 1, at), 0) + spaces(cells[at]) for line, cells in sheet.rows}),
        ("row groups", {line: grid.groups.get(line - 1, 0) for line, _ in sheet.rows}),
    ):
        if len(set(depths.values())) > 1:
            return what, depths
    return "", {}
