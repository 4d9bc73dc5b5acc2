"""Reads each row of the table into values, and marks those that are not fitted."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from engine import progress
from engine.errors import Problem, UgfbnError, quoted
from engine.formats.grid import Cell
from engine.formats.options import ReadOptions
from engine.formats.parts.account import LeftOut, Weight
from engine.formats.parts.amounts import Amounts, size_of
from engine.formats.parts.cells import is_blank, shown, text_of
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS, RATE_ROLES, Trait, roles_with
from engine.formats.parts.headings import Column
from engine.formats.parts.rules import speaks_of_redundancy
from engine.formats.parts.safety_headings import SAFETY_RATE_ROLES
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import METRES, NO, NOT_FITTED, PIECES, REMOVED
from engine.schema.units import plain

_TEXT_ROLES = roles_with(Trait.TEXT)
_NOT_READ = roles_with(Trait.LAYOUT)
_BY_COLUMN = (*RATE_ROLES, *SAFETY_RATE_ROLES, "factor")
_RANGE = re.compile(r"([^\W\d]+)(\d{1,6}) ?(?:-|–|~|\.\.+|to) ?(?:\1)?(\d{1,6})")
_COUNT_IN_A_NAME = re.compile(r"(?:^|[ (])([x×]) ?(\d{1,4})\)?$|(?:^|\()(\d{1,4}) ?([x×]|off|pcs)[ )]", re.I)
HIDDEN = "hidden or filtered out"


class Note(NamedTuple):
    """An assumption or a doubt that is said only if its row is used. `item` takes the place of {}."""

    sentence: str
    item: str
    is_doubt: bool


class SafetyRates(NamedTuple):
    """A part's rates by class, per hour: λDU, λDD, and all safe and dangerous failures.

    `longest_interval` is the list's longest proof test interval, if it has tests.
    """

    undetected: float
    detected: float
    any_failure: float
    longest_interval: float | None
    notes: list[Note]

    @property
    def checksum(self) -> float:
        """The rate that is held against the sheet's own sums. In a tested list, a total may give λDU alone."""
        return self.any_failure if self.longest_interval is None else self.undetected


@dataclass(slots=True, eq=False)
class Row:
    """One row of the table, which the reader's stages fill in.

    `values` go by role. Rates and factors can fill several columns, so `numbers` has them by position.
    What is empty on most rows is immutable, so that a long list does not make an object for each.
    """

    line: int
    cells: list[Cell]
    name: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    numbers: dict[int, float] = field(default_factory=dict)
    resources: dict[str, float] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    # They matter only if the row is used.
    problems: tuple[Problem, ...] = ()
    # The roles whose values come from round the table.
    inherited: frozenset[str] = frozenset()
    parent_names: tuple[str, ...] = ()
    why_left_out: str = ""
    is_forced: bool = False
    # Per hour, as the sheet gives it for one copy, and the sheet's own total for the line.
    rate: float | None = None
    line_rate: float | None = None
    factor: float = 1.0
    safety: SafetyRates | None = None
    parents: tuple["Row", ...] = ()
    children: list["Row"] = field(default_factory=list)

    def add_problem(self, cause: str, *place: str) -> None:
        """Note a reason to refuse the row. `place` is the heading or the name to show with it."""
        self.problems += (Problem(place, cause, self.line),)

    def forgive(self, headings: Collection[str]) -> None:
        """Drop the problems of the cells under these headings."""
        self.problems = tuple(each for each in self.problems if not (each.path and each.path[0] in headings))

    @property
    def quantity(self) -> float:
        return self.values.get("quantity", 1)

    @property
    def title(self) -> str:
        return f"{quoted(self.name)} (line {self.line})" if self.name else f"line {self.line}"

    @property
    def has_failure_data(self) -> bool:
        return self.rate is not None or not self.values.keys().isdisjoint(FAILURE_ROLES)


def read_rows(sheet: Sheet, options: ReadOptions) -> list[Row]:
    """Read the cells of each row into values, by their columns' roles."""
    _fill_merged(sheet)
    amounts, unit_columns, rows = Amounts(sheet, options.decimal), _unit_columns(sheet), []
    used = [column for column in sheet.columns if column.role not in _NOT_READ]
    headings = {column.heading for column in sheet.columns if column.role != "ignore"}
    choices = {int(line): choice for line, choice in options.rows.items()}
    marks, counts = _Marks(sheet), sheet.having("quantity", "length")
    for at, (line, cells) in enumerate(sheet.rows):
        if at % 1000 == 0:
            progress.step(at / len(sheet.rows))
        row = Row(line, cells, is_forced=choices.get(line) == "count")
        if not headings.isdisjoint(cells) and sum(cell in headings for cell in cells if cell) > 1:
            sheet.account.left_out.append(LeftOut(line, shown(cells[0]), "the headings again"))
            continue
        _read_row(sheet, row, used, amounts, unit_columns)
        row.why_left_out = (
            "left out as you asked" if choices.get(line) == "skip" else "" if row.is_forced else marks.why(row)
        )
        _read_count(sheet, row, counts)
        rows.append(row)
    return rows


def _fill_merged(sheet: Sheet) -> None:
    by_line = dict(sheet.rows) if sheet.grid.merged else {}
    for top, left, bottom, _ in sheet.grid.merged:
        if bottom == top or top + 1 not in by_line or left >= len(sheet.columns):
            continue
        column, value = sheet.columns[left], by_line[top + 1][left]
        if column.role == "ignore" or is_blank(value):
            continue
        if column.role == "rule" and not sheet.first("mode"):
            cause = (
                "one rule is merged over several rows. Give them a parent, and put the rule on the parent's own row."
            )
            sheet.account.refuse(cause, top + 1, column.heading)
        for line in range(top + 2, min(bottom + 1, sheet.rows[-1][0]) + 1):
            if line in by_line:
                by_line[line][left] = value
        if column.role in (*RATE_ROLES, *SAFETY_RATE_ROLES, "quantity") and not sheet.first("mode"):
            sheet.account.doubt(
                Weight.ARITHMETIC,
                "A merged cell is taken to hold for each of its rows, not for them together: {}.",
                f"{column.title} from line {top + 1}",
            )
        else:
            sheet.account.assume("A merged cell holds for each of its rows, under {}.", column.title)


def _unit_columns(sheet: Sheet) -> dict[int, int]:
    """Return, by the position of a column of numbers, that of the column that gives each row's unit."""
    found: dict[int, int] = {}
    for column in sheet.having("unit"):
        texts = {shown(cell) for cell in sheet.filled(column)}
        nearest = sorted(
            sheet.having(*KINDS, "quantity", "length"), key=lambda each: abs(each.position + 0.9 - column.position)
        )
        timed = [
            each for each in nearest if KINDS.get(each.role or "") in ("rate", "time") and each.position not in found
        ]
        fitting = [
            each for each in timed if any(len(text) > 1 and size_of(text, KINDS[each.role or ""]) for text in texts)
        ]
        is_of_counts = all(text in PIECES or plain(text) in METRES for text in texts)
        if timed[:1] == nearest[:1] and timed and not timed[0].unit and not all(text in PIECES for text in texts):
            fitting = [timed[0]] if timed[0].position == column.position - 1 or not fitting else fitting
        if not fitting and (is_of_counts or any(text in PIECES for text in texts)):
            fitting = [each for each in nearest if each.role in ("quantity", "length")]
        if fitting:
            # The rates of an FMEDA share one column of units.
            alike = [each for each in timed if each.role in SAFETY_RATE_ROLES and not each.unit]
            is_shared = fitting[0] in alike and len(sheet.having("unit")) < len(alike)
            for each in alike if is_shared else fitting[:1]:
                found[each.position] = column.position
                sheet.account.assume(f"The column {column.title} gives each row's unit for {{}}.", each.title)
        elif not is_of_counts:
            column.role, column.is_doubted = "ignore", True
            sheet.account.doubt(Weight.COLUMNS, f"{column.title} is not used: it holds no unit that fits a column.")
    return found


def _read_row(sheet: Sheet, row: Row, used: list[Column], amounts: Amounts, unit_columns: dict[int, int]) -> None:
    cells = row.cells
    beyond = cells[sheet.width :]
    if beyond and sheet.grid.delimiter == "," and any(shown(cell)[:1].isdigit() for cell in beyond):
        row.add_problem("it has more cells than there are headings. Is a decimal comma not in quotes?")
    elif len(cells) > len(sheet.columns) and not all(map(is_blank, cells[len(sheet.columns) :])):
        row.add_problem("it has more cells than there are headings. Is a comma not in quotes?")
    for column in used:
        cell, role = cells[column.position], column.role or ""
        # 'n/a' for a quantity is not the 1 that an empty cell stands for.
        if is_blank(cell) and not (role == "quantity" and isinstance(cell, str) and "n" in cell.lower()):
            if role == "parent":
                row.parent_names += ("",)
            continue
        try:
            if role in _TEXT_ROLES:
                text = text_of(cell)
                column.example = column.example or text
                if role == "parent":
                    row.parent_names += (text,)
                else:
                    row.values[role] = text
                continue
            row_unit = _unit_in(cells[unit_columns[column.position]]) if column.position in unit_columns else ""
            value, unit = amounts.read(column, cell, row_unit)
        except UgfbnError as error:
            row.add_problem(str(error), column.heading)
            continue
        row.units[column.position] = unit
        if role in _BY_COLUMN:
            row.numbers[column.position] = value
        elif role == "resource":
            row.resources[column.resource] = value
        else:
            row.values[role] = value
    row.name = row.values.get("name", "")
    if row.name[:1] in (".", "·", ">"):
        row.name = row.name.lstrip(".·> ") or row.name


def _unit_in(cell: Cell) -> str:
    return "" if is_blank(cell) else plain(shown(cell))


def designator_count(text: str) -> int:
    ranges = [int(last) - int(first) + 1 for _, first, last in _RANGE.findall(text) if int(last) > int(first)]
    rest = _RANGE.sub(lambda found: " " if int(found[3]) > int(found[2]) else "x1", text)
    return sum(ranges) + sum(any(map(str.isdigit, word)) for word in re.split(r"[,;\s、，]+", rest))


def _read_count(sheet: Sheet, row: Row, counts: list[Column]) -> None:
    """Settle a row's quantity, from its designators, its name or its length.

    A length takes the place of a count: the row is one part, whose rate is for each unit of length.
    """
    values, account = row.values, sheet.account
    if "designators" in values and (count := designator_count(values["designators"])) and not row.why_left_out:
        if "quantity" not in values and count > 1:
            values["quantity"] = count
            account.assume(
                "Where there is no quantity, the entries under {} are counted.", sheet.having("designators")[0].title
            )
        elif row.quantity not in (count, 0) and count > 1:
            account.doubt(
                Weight.COUNT, "The quantity is used, but differs from the number of designators: {}.", row.title
            )
    if "quantity" not in values and not row.why_left_out and (found := _COUNT_IN_A_NAME.search(row.name)):
        # With a letter x it may as well be a bus's width or a size.
        if "×" in found[0]:
            values["quantity"] = int(found[2] or found[3])
            account.assume("The quantity is read from the name: {}.", row.title)
        else:
            account.doubt(
                Weight.COUNT, "Counted once, though the name may give a quantity: {}. Add a column Quantity.", row.title
            )
    for column in counts:
        unit = row.units.get(column.position) or plain(column.unit)
        if column.role not in values or not unit or unit in PIECES:
            continue
        if unit in METRES:
            values["metres"] = values[column.role or ""] * METRES[unit]
            if column.role == "quantity":
                values["amount"], values["quantity"] = values["quantity"], 1
        elif row.units.get(column.position):
            cause = f"{quoted(unit)} is neither a count nor a length. Write 1, and give the rate of the whole amount."
            row.add_problem(cause, column.heading)


class _Marks:
    """The ways in which a sheet says that a row is not part of the system."""

    def __init__(self, sheet: Sheet) -> None:
        self._grid, self._account = sheet.grid, sheet.account
        self._fitted, self._not_fitted = sheet.first("fitted"), sheet.first("not_fitted")
        self._key = [column.position for column in sheet.having("name", "quantity", *FAILURE_ROLES)]
        self._texts = [
            column
            for column in sheet.having("ignore", "name", "label", "quantity", "designators")
            if not column.is_chosen or column.role != "ignore"
        ]
        self._seen: dict[str, tuple[bool, bool]] = {}
        self._ticks = self._fitted is not None and not any(_says_no(shown(cell)) for cell in sheet.filled(self._fitted))

    def why(self, row: Row) -> str:
        """Return why a row is not part of the system, or an empty string if it is."""
        at, cells = row.line - 1, row.cells
        # Folding a row group hides its rows too, but says nothing against them.
        if at in self._grid.hidden and at not in self._grid.groups:
            return HIDDEN
        if self._grid.struck and any((at, position) in self._grid.struck for position in self._key):
            return "struck through"
        if (
            (column := self._not_fitted)
            and not is_blank(cell := cells[column.position])
            and not _says_no(shown(cell), False)
        ):
            return f"marked under {column.title}"
        if column := self._fitted:
            cell = cells[column.position]
            if self._ticks if is_blank(cell) else _says_no(shown(cell)):
                return f"not marked as fitted under {column.title}"
        for column in self._texts:
            if isinstance(text := cells[column.position], str) and len(text) > 2:
                is_out, is_redundant = self._seen.get(text) or self._seen.setdefault(text, self._read(text))
                if is_out:
                    return f"marked {quoted(text_of(text))}"
                if is_redundant and "rule" not in row.values and "k" not in row.values:
                    self._account.doubt(
                        Weight.STRUCTURE,
                        "Redundancy is spoken of, but not read, in {}. Write it in a column headed Rule.",
                        f"{quoted(text_of(text))} (line {row.line})",
                    )
        return ""

    @staticmethod
    def _read(text: str) -> tuple[bool, bool]:
        return bool(NOT_FITTED.found_in(text)) or text in REMOVED, speaks_of_redundancy(text)


def _says_no(text: str, or_not_fitted: bool = True) -> bool:
    return text == "0" or text in NO or (or_not_fitted and text in NOT_FITTED)
