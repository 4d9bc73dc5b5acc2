"""Reads each row of a parts list into values in the model's units."""

import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from engine.errors import Problem, UgfbnError, quoted
from engine.formats.parts.cells import is_blank, marks_used, read_number, text_of
from engine.formats.parts.columns import FAILURE_ROLES, KINDS, Column
from engine.formats.parts.sheet import Sheet
from engine.formats.workbooks import Cell
from engine.model.units import KNOWN, plain, unit_size, unknown_unit

_TEXTS = ("name", "label", "parent", "rule")
_TOTALS = re.compile(r"(grand |sub-?)?(totals?|sum|summe|zwischensumme|gesamt(summe)?|σ):?")
_TOTAL_WORD = re.compile(r"\b((sub)?totals?|sum|summe|gesamt\w*|insgesamt|overall)\b")
_SHOWN_IN = {"rate": " per hour", "time": " hours", "probability": ""}
# With no unit, a value beyond these is far likelier to be in FIT or years than what it seems.
_PLAUSIBLE: dict[str, tuple[float, float]] = {"failure_rate": (0, 0.001), "mtbf": (1000, 10**100)}


@dataclass
class Row:
    line: int
    values: dict[str, Any] = field(default_factory=dict)
    resources: dict[str, float] = field(default_factory=dict)


def _rate(row: Row) -> float:
    mtbf = row.values.get("mtbf")
    return float(row.values.get("failure_rate") or (1 / mtbf if mtbf else 0))


class RowReader:
    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self.sheet, self.decimal = sheet, decimal
        self.problems: list[Problem] = []
        self.assumptions: dict[str, None] = {}
        numbers = [row[c.position] for _, row in sheet.rows for c in sheet.columns if c.role not in (*_TEXTS, "ignore")]
        marks = marks_used(numbers)
        self._point_is_doubtful = "," in marks or (sheet.delimiter != "," and "." not in marks)
        self._cell_units: dict[int, set[str]] = {column.position: set() for column in sheet.columns}
        self._without_unit: dict[int, int] = {}

    def read(self) -> list[Row]:
        self._check_columns()
        if self.problems:
            return []
        rows = [self._row(line, cells) for line, cells in self.sheet.rows if not self._is_total(line, cells)]
        rows = [row for row in rows if not self._adds_up(row, rows)]
        for column in self.sheet.columns:
            units = self._cell_units[column.position]
            if column.role in KINDS and units and column.position in self._without_unit:
                cause = "this cell has no unit, while others in the column have. Give it one, or the column (--unit)."
                self.problems.append(Problem((column.heading,), cause, self._without_unit[column.position]))
            elif (
                column.role not in KINDS and len(units | ({plain(column.unit)} if column.unit and units else set())) > 1
            ):
                self.problems.append(Problem((column.heading,), "its cells are in several units. Put them in one."))
            elif column.role == "resource" and units and not column.unit:
                column.unit = units.pop()
        return rows

    def _check_columns(self) -> None:
        columns = self.sheet.columns
        roles = Counter(f"the resource {c.resource}" if c.role == "resource" else c.role for c in columns)
        for role, times in roles.items():
            if times > 1 and role != "ignore":
                headings = " and ".join(
                    quoted(c.heading) for c in columns if role in (c.role, f"the resource {c.resource}")
                )
                self.problems.append(
                    Problem((), f"{headings} are all read as {role}. Keep one (--column HEADING=ignore).")
                )
        for wanted in (("name",), FAILURE_ROLES):
            if not any(roles[role] for role in wanted):
                headings = ", ".join(quoted(column.heading) for column in columns[:20])
                cause = f"no column holds the {' or '.join(wanted[:2])}. The headings are {headings}."
                self.problems.append(Problem((), f"{cause} Say which does (--column HEADING={wanted[0]})."))
        for column in columns:
            if column.role in KINDS and column.unit and unit_size(column.unit, KINDS[column.role]) is None:
                self.problems.append(Problem((column.heading,), str(unknown_unit(column.unit, KINDS[column.role]))))

    def _is_total(self, line: int, cells: list[Cell]) -> bool:
        first = next((plain(cell) for cell in cells if not is_blank(cell) and isinstance(cell, str)), "")
        if not _TOTALS.fullmatch(first):
            return False
        placed = [column.position for column in self.sheet.columns if column.role in ("parent", "rule")]
        if any(not is_blank(cells[at]) and plain(str(cells[at])) != first for at in placed):
            return False
        self.assumptions[f"Row {line} is taken for a row of totals, and left out."] = None
        return True

    def _adds_up(self, row: Row, rows: list[Row]) -> bool:
        """'System total' is a row of totals and 'Total pressure sensor' is a part. Only the figures can tell."""
        if not _TOTAL_WORD.search(plain(row.values.get("name", ""))) or not (rate := _rate(row)):
            return False
        others = [each for each in rows if each is not row]
        sums = (sum(_rate(each) * each.values.get("quantity", 1) for each in others), sum(map(_rate, others)))
        if len(others) < 2 or all(abs(total / rate - 1) > 0.02 for total in sums):
            self.assumptions[
                f"Row {row.line} is named like a total, but is not the sum of the others, so it counts as a part."
            ] = None
            return False
        self.assumptions[f"Row {row.line} is taken for a row of totals, and left out."] = None
        return True

    def _row(self, line: int, cells: list[Cell]) -> Row:
        row, columns = Row(line), self.sheet.columns
        beyond = [*cells[len(columns) :], *(cells[column.position] for column in columns if not column.heading)]
        if (
            self.sheet.delimiter == ","
            and (len(cells) > len(columns) or not all(map(is_blank, beyond)))
            and not all(map(is_blank, cells[len(columns) - 1 :]))
        ):
            self.problems.append(
                Problem((), "it has more cells than there are headings. Is a decimal comma not in quotes?", line)
            )
            return row
        for column in columns:
            cell = cells[column.position]
            # 'n/a' for a quantity is not the 1 that an empty cell stands for.
            is_unknown = column.role == "quantity" and isinstance(cell, str) and "n" in plain(cell)
            if column.role == "ignore" or (is_blank(cell) and not is_unknown):
                continue
            try:
                value = text_of(cell) if column.role in _TEXTS else self._amount(column, cell, line)
            except UgfbnError as error:
                self.problems.append(Problem((column.heading,), str(error), line))
                continue
            if column.role == "resource":
                row.resources[column.resource] = float(value)
            else:
                row.values[column.role or ""] = value
            if not column.example:
                unit = _SHOWN_IN[KINDS[column.role]] if column.role in KINDS else ""
                column.example = (
                    text_of(cell) if isinstance(value, str) else f"{text_of(cell)} → {float(value):,.9g}{unit}"
                )
        return row

    def _amount(self, column: Column, cell: Cell, line: int) -> Fraction:
        value, unit = read_number(cell, self.decimal, self._point_is_doubtful)
        if value < 0:
            raise UgfbnError(f"{quoted(text_of(cell))} is below 0.")
        if unit:
            self._cell_units[column.position].add(unit)
        if column.role not in KINDS:
            if (
                unit
                and column.role not in ("resource", "capacity")
                and unit not in ("x", "pcs", "pc", "stk", "stk.", "ea")
            ):
                raise UgfbnError(f"{quoted(text_of(cell))} is not a plain number.")
            return value
        kind, unit = KINDS[column.role], unit or column.unit
        if unit:
            if (size := unit_size(unit, kind)) is None:
                raise unknown_unit(unit, kind)
            return value * size
        if value and kind != "probability":
            self._without_unit.setdefault(column.position, line)
            low, high = _PLAUSIBLE.get(column.role, (0, 10**100))
            if not low <= value <= high:
                choices = ", ".join(KNOWN[kind])
                raise UgfbnError(
                    f"{text_of(cell)} has no unit, and is unlikely as {KNOWN[kind][0]}. Say which (--unit): {choices}."
                )
            self.assumptions[
                f"The column {quoted(column.heading)} gives no unit, so it is read as {KNOWN[kind][0]}."
            ] = None
        return value
