"""Finds a mission time or a demand written anywhere round a table, and takes its cells out of the grid."""

import re

from engine.errors import UgfbnError, quoted
from engine.formats.grid import Cell, Grid, Scaled
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Account, Weight
from engine.formats.parts.cells import is_blank, number_in, read_number, shown
from engine.formats.parts.headings import read_heading
from engine.formats.parts.vocabulary import POWER_UNITS, SETTINGS
from engine.formats.spreadsheets.scaling import as_meant, scale_doubt
from engine.schema.units import unit_size, unknown_unit

_NEAR_ROWS = 60


def take_settings(grid: Grid, heading_row: int | None, options: ReadOptions, account: Account) -> dict[str, float]:
    """Return the mission time and the demand that the grid gives, and empty their cells."""
    found: dict[str, float] = {}
    count = len(grid.rows)
    for at in sorted({*range(min(_NEAR_ROWS, count)), *range(max(count - _NEAR_ROWS, 0), count)}):
        for place in range(len(grid.rows[at])):
            for name, words in SETTINGS.items():
                cell = grid.rows[at][place]
                label = words.found_in(cell) if isinstance(cell, str) else None
                if not label or (name == "demand" and (label.start() or _is_in_table(grid, at, heading_row))):
                    continue
                written = _written(grid, at, place, label.string[label.end() :], at == heading_row)
                if written and (value := _value(name, *written[:2], grid, options, account, at + 1)) is not None:
                    if found.setdefault(name, value) != value and getattr(options, name) is None:
                        flag = name.replace("_", "-")
                        account.refuse(f"this differs from the one given before. Say which holds (--{flag}).", at + 1)
                    _take(grid, [(at, place), *written[2]])
                elif (
                    name == "mission_time"
                    and options.mission_time is None
                    and not _heads_a_column(grid, at, place, heading_row)
                ):
                    account.doubt(
                        Weight.ARITHMETIC,
                        "No one mission time could be read from {}. Give it with --mission-time.",
                        quoted(cell),
                    )
    return found


def _heads_a_column(grid: Grid, at: int, place: int, heading_row: int | None) -> bool:
    """Return whether a cell heads a column of mission times, which is read with the table."""
    is_heading = at == heading_row and read_heading(place, shown(grid.rows[at][place])).role == "mission_time"
    return is_heading and any(not is_blank(_cell(grid, row, place)) for row in range(at + 1, len(grid.rows)))


def _is_in_table(grid: Grid, at: int, heading_row: int | None) -> bool:
    """Return whether a row is the table's own, and so gives no demand. A part may well be called 'Demand valve'."""
    if heading_row is None or at < heading_row:
        return False
    first = next(cell for cell in grid.rows[at] if not is_blank(cell))
    return at == heading_row or shown(first).partition(":")[0].partition("(")[0] not in SETTINGS["demand"]


def _written(
    grid: Grid, at: int, place: int, rest: str, is_heading: bool
) -> tuple[Cell, str, list[tuple[int, int]]] | None:
    """Return a setting's value, a unit written apart from it, and the places of their cells, or None."""
    if inside := re.fullmatch(r"\W*(?:t\b|of\b|is\b)?\W*?([^\W\d]*)\W*?(\d[^;()]*?)\s*(?:[;()].*|[.,]( .*)?)?", rest):
        return inside[2], inside[1], []
    unit = re.sub(r"^in |\W", "", rest.strip(" ,:=([t") if rest.strip()[:2] in ("t", "t ") else rest.strip(" ,:=(["))
    if len(rest.split()) > 2:
        return None
    beside = [(at, other) for other in range(place + 1, len(grid.rows[at])) if not is_blank(grid.rows[at][other])]
    last = len(grid.rows) if is_heading else at + 2
    under = [(row, place) for row in range(at + 1, min(last, len(grid.rows))) if not is_blank(_cell(grid, row, place))]
    if beside and number_in(_cell(grid, *beside[0])) is not None:
        after = shown(_cell(grid, *beside[1])) if len(beside) > 1 else ""
        has_unit = bool(after) and (unit_size(after, "time") is not None or after in POWER_UNITS or len(beside) == 2)
        return _cell(grid, *beside[0]), unit or after * has_unit, beside[: 1 + has_unit]
    if len({shown(_cell(grid, *each)) for each in under}) == 1 and number_in(_cell(grid, *under[0])) is not None:
        return _cell(grid, *under[0]), unit, under
    return None


def _cell(grid: Grid, row: int, place: int) -> Cell:
    return grid.rows[row][place] if place < len(grid.rows[row]) else None


def _take(grid: Grid, cells: list[tuple[int, int]]) -> None:
    for row, place in cells:
        grid.rows[row] = [None if at == place else cell for at, cell in enumerate(grid.rows[row])]


def _value(
    name: str, cell: Cell, unit: str, grid: Grid, options: ReadOptions, account: Account, line: int
) -> float | None:
    if getattr(options, name) is not None:
        return 0.0
    if isinstance(cell, Scaled):
        meant = as_meant(cell, unit)
        if not meant.is_sure:
            account.doubt(Weight.ARITHMETIC, scale_doubt(name.replace("_", " "), cell, meant.cell))
        cell = meant.cell
    try:
        value, own_unit = read_number(cell, options.decimal, grid.delimiter != ",")
        unit = own_unit or unit
        size = unit_size(unit or "hours", "time") if name == "mission_time" else 1
        if size is None:
            raise unknown_unit(unit, "time")
    except UgfbnError as error:
        account.refuse(f"{error} Or give it with --{name.replace('_', '-')}.", line, name.replace("_", " "))
        return 0.0
    unit = unit or "hours" * (name == "mission_time")
    account.assume(
        f"The {name.replace('_', ' ')} is the sheet's, from line {line}: {float(value):,g} {unit}".strip() + "."
    )
    return float(value * size)
