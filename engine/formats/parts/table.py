"""Finds the table among a sheet's cells: its headings, its rows, and the settings written round it."""

import itertools
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engine.errors import ModelError, Problem, UgfbnError, quoted, suggestion
from engine.formats.grid import Cell, Grid
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.parts.account import Account, Weight
from engine.formats.parts.cells import is_blank, shown, text_of
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS
from engine.formats.parts.headings import ROLES, Column, read_heading
from engine.formats.parts.labels import Label, labels_in
from engine.formats.parts.safety_headings import SAFETY_RATE_ROLES
from engine.formats.parts.settings import take_settings
from engine.formats.parts.surroundings import labels_above, take_labels_below
from engine.formats.parts.vocabulary import PIECES, QUALIFIERS
from engine.schema.units import plain, unit_size

SEARCHED_ROWS = 50
_IS_A_LIST = 100


class Headings(NamedTuple):
    """A candidate for the table's headings.

    `score` is how much they look like a parts list's. They take the rows from `first` up to `end`.
    """

    score: int
    first: int
    end: int
    columns: list[Column]


@dataclass
class Sheet:
    """A parts list's table, with what is written round it and the account of its reading.

    `rows` pairs each row below the headings with its number in the file.
    """

    columns: list[Column]
    rows: list[tuple[int, list[Cell]]]
    grid: Grid
    account: Account
    # How many cells the headings take.
    width: int
    # The mission time and the demand, where the sheet gives them.
    settings: dict[str, float] = field(default_factory=dict)
    # The labels round the table that hold for all of its rows, and their values by role.
    labels: list[Label] = field(default_factory=list)
    shared: dict[str, float] = field(default_factory=dict)
    # Each lifetime that is given, in hours, and where.
    lifetimes: dict[float, str] = field(default_factory=dict)

    def gives(self, *roles: str) -> bool:
        """Return whether a column or a label has one of these roles."""
        given = {column.role for column in (*self.columns, *(label.column for label in self.labels))}
        return not given.isdisjoint(roles)

    def having(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.having(*roles)), None)

    def filled(self, column: Column) -> list[Cell]:
        return [cell for _, cells in self.rows if not is_blank(cell := cells[column.position])]


def _heading_text(cell: Cell) -> str:
    return text_of(cell) if isinstance(cell, str) else ""


def _chosen(columns: list[Column], options: ReadOptions) -> list[Column]:
    roles = {plain(heading): role for heading, role in options.columns.items()}
    for column in columns if roles else ():
        if role := roles.get(plain(column.heading)):
            if role in KINDS and column.role is None and not column.unit:
                column.unit = next((word for word in column.heading.split()[-1:] if unit_size(word, KINDS[role])), "")
            column.role, column.is_chosen, column.is_misspelt = role, True, False
    return columns


def _score(columns: list[Column]) -> int:
    roles = {column.role for column in columns} - {None, "ignore"}
    return len(roles) + _IS_A_LIST * (len(roles) > 1 and not roles.isdisjoint(FAILURE_ROLES))


def _is_unit(column: Column, text: str) -> bool:
    if column.role in KINDS:
        return unit_size(text.strip("()[] "), KINDS[column.role]) is not None
    if read_heading(0, text).role in SAFETY_RATE_ROLES and len(text.strip("()[] ")) > 1:
        return False
    return bool(re.fullmatch(r"[(\[].*[)\]]|\S{1,4}", text)) and read_heading(0, f"{column.heading} {text}").role in (
        None,
        column.role,
    )


def _two_rows(upper: list[Cell], lower: list[Cell]) -> list[Column]:
    """Read headings that take two rows. The lower holds units, or divides a heading that spans several columns."""
    columns, above = [], ""
    for at, (top, sub) in enumerate(
        itertools.zip_longest(map(_heading_text, upper), map(_heading_text, lower), fillvalue="")
    ):
        sub = "" if is_blank(sub) else sub
        above = top or (above if sub else "")
        column = read_heading(at, above)
        if top and sub and _is_unit(column, sub) and not any(sub in words for words in QUALIFIERS.values()):
            is_plain = column.role in ("quantity", "name")
            column.unit = column.unit or ("" if is_plain and sub in PIECES else sub.strip("()[]"))
        elif sub:
            joined, alone = read_heading(at, f"{above} {sub}".strip()), read_heading(at, sub)
            column = alone if alone.role and not joined.role else joined
            if column.role in KINDS and not column.unit:
                # A heading over the rates has no end in CSV, so its unit is not passed to a share or a time.
                spanning = read_heading(at, above)
                is_alike = KINDS.get(spanning.role or "", KINDS[column.role]) == KINDS[column.role]
                column.unit = spanning.unit if is_alike else ""
        columns.append(column)
    return columns


def _take_spanning_unit(columns: list[Column], above: list[Cell]) -> None:
    """Give λDU and its like the unit of a heading such as 'Failure rates (FIT)' that stands over them."""
    spanning = Column(0, "")
    for column, cell in itertools.zip_longest(columns, above[: len(columns)]):
        spanning = spanning if is_blank(cell) else read_heading(0, _heading_text(cell))
        if column.role in SAFETY_RATE_ROLES and not column.unit and unit_size(spanning.unit, "rate"):
            column.unit = spanning.unit


def _has_numbers(row: list[Cell]) -> bool:
    return any(
        isinstance(cell, int | float) or (isinstance(cell, str) and re.fullmatch(r"\s*[\d.,]+([eE][-+]?\d+)?\s*", cell))
        for cell in row
    )


def find_headings(rows: list[list[Cell]], options: ReadOptions) -> Headings:
    """Return the row or two, near the top, that look most like a parts list's headings."""
    best = Headings(0, 0, 1, [])
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        if best.score > _IS_A_LIST and _has_numbers(row):
            continue
        columns = _chosen([read_heading(place, _heading_text(cell)) for place, cell in enumerate(row[:500])], options)
        found = Headings(_score(columns), at, at + 1, columns)
        if found.score <= _IS_A_LIST and any(label.may_bear for label in labels_in(at + 1, row[:500])):
            continue
        lower = rows[at + 1][:500] if at + 1 < len(rows) else []
        if sum(not is_blank(cell) for cell in row) > 1 and not _has_numbers(lower) and not all(map(is_blank, lower)):
            both = _chosen(_two_rows(row[:500], lower), options)
            named = next((each.position for each in columns if each.role == "name"), 0)
            is_nameless = named >= len(lower) or is_blank(lower[named])
            alone = _score(_chosen([read_heading(0, _heading_text(cell)) for cell in lower], options))
            if _score(both) > max(found.score, alone) or (is_nameless and _score(both) >= found.score):
                found = Headings(_score(both), at, at + 2, both)
        best = found if found.score > best.score else best
    if best.score:
        return best
    at = next((at for at, row in enumerate(rows) if sum(not is_blank(cell) for cell in row) > 1), 0)
    return Headings(
        0, at, at + 1, [read_heading(place, _heading_text(cell)) for place, cell in enumerate(rows[at] if rows else ())]
    )


def choose_sheet(grids: dict[str, Grid], source: str, options: ReadOptions) -> Sheet:
    """Return the table on the workbook's one sheet that is a parts list, or on the sheet that the user chose."""
    filled = [title for title, grid in grids.items() if any(not is_blank(cell) for row in grid.rows for cell in row)]
    lists = [title for title in filled if find_headings(grids[title].rows, options).score > _IS_A_LIST] or filled
    if options.sheet not in (None, *grids) or (options.sheet is None and len(lists) > 1):
        raise ChoiceNeeded(source, "several sheets could be the parts list.", "sheet", filled, options.sheet)
    chosen = options.sheet or next(iter(lists), "")
    sheet = find_table(grids.get(chosen) or Grid([]), source, options)
    for title in (title for title in filled if title != chosen):
        sheet.account.assume(
            "Nothing but a mission time or a demand is looked for on the other sheets: {}.", quoted(title)
        )
        if title not in lists:
            sheet.settings = take_settings(grids[title], None, options, sheet.account) | sheet.settings
            _doubt_other_sheet(title, grids[title], sheet.account)
    return sheet


def _doubt_other_sheet(title: str, grid: Grid, account: Account) -> None:
    """Doubt the labels on another sheet. They are not used, since they may belong to another table."""
    for line, row in enumerate(grid.rows[:SEARCHED_ROWS], start=1):
        for label in labels_in(line, row[:500]):
            if label.is_shared and (label.has_fitting_unit or not label.is_abbreviated):
                account.doubt(
                    Weight.COLUMNS,
                    "Written on another sheet and not used: {}. If it holds for this list, put it above the headings.",
                    f"{label.title} of {quoted(title)}",
                )


def find_table(grid: Grid, source: str, options: ReadOptions) -> Sheet:
    """Return the table in a grid, with the user's choices of roles and units applied."""
    grid, account = replace(grid, rows=list(grid.rows)), Account()
    for note, matters in grid.notes:
        account.doubt(Weight.ROWS, note) if matters else account.assume(note)
    settings = take_settings(grid, find_headings(grid.rows, options).first, options, account)
    _, first, end, columns = find_headings(grid.rows, options)
    _take_spanning_unit(columns, grid.rows[first - 1] if first else [])
    below = [(at, row) for at, row in enumerate(grid.rows[end:], start=end + 1) if not all(map(is_blank, row))]
    labels = labels_above(grid.rows[:first], account) + take_labels_below(below, columns, account)
    if not below:
        raise ModelError([Problem((), "it is empty, or has no rows below its headings.")], source)
    # In a list with commas, a cell beyond the headings is more likely half of a number.
    width = len(columns) if grid.delimiter == "," else max(len(columns), *(len(row) for _, row in below))
    columns += [Column(at, "") for at in range(len(columns), width)]
    # Merged and scaled cells are rewritten in the sheet's rows. Plain text has none, so its full rows need no copy.
    if not grid.delimiter or any(len(row) < width for _, row in below):
        below = [(at, [*row, *[None] * (width - len(row))]) for at, row in below]
    sheet = Sheet(columns, below, grid, account, width, settings, labels)
    _chosen([label.column for label in labels], options)
    account.columns = columns
    # A last heading that is empty would otherwise take in the half of a number.
    while grid.delimiter == "," and sheet.width > 1 and not columns[sheet.width - 1].heading and _ends_in_digits(sheet):
        sheet.width -= 1
    _name_the_unheaded(sheet, options)
    _apply_choices(sheet, options)
    return sheet


def _ends_in_digits(sheet: Sheet) -> bool:
    return any(shown(cell).isdigit() for cell in sheet.filled(sheet.columns[sheet.width - 1]))


def _name_the_unheaded(sheet: Sheet, options: ReadOptions) -> None:
    for column in sheet.columns:
        if not column.heading and sheet.filled(column):
            column.heading = f"column {column.position + 1}"
            _chosen([column], options)


def _apply_choices(sheet: Sheet, options: ReadOptions) -> None:
    columns = (*(label.column for label in sheet.labels), *sheet.columns)
    by_heading = {plain(column.heading): column for column in columns}
    for heading in (*options.columns, *options.units):
        if plain(heading) not in by_heading:
            hint = suggestion(heading, [column.heading for column in sheet.columns])
            raise UgfbnError(f"There is no column {quoted(heading)}.{hint}")
    for role in options.columns.values():
        if role not in ROLES:
            raise UgfbnError(f"A column cannot be read as {quoted(role)}. Use {', '.join(ROLES)}.")
    if options.decimal not in (None, "point", "comma"):
        raise UgfbnError(f"The decimal mark is 'point' or 'comma', not {quoted(options.decimal)}.")
    if options.rule not in (None, "series", "sum"):
        raise UgfbnError(f"The rule for a list's top is 'series' or 'sum', not {quoted(options.rule)}.")
    lines = {str(line) for line, _ in sheet.rows} if options.rows else set()
    for line, choice in options.rows.items():
        if str(line) not in lines or choice not in ("count", "skip"):
            raise UgfbnError(f"--row takes a line of the table, and count or skip, not {quoted(f'{line}={choice}')}.")
    for heading, unit in options.units.items():
        by_heading[plain(heading)].unit = unit
