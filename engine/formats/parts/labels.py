"""Labels with a value beside them, such as 'Beta factor, 10%', as they stand round a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from engine.errors import quoted
from engine.formats.grid import Cell, is_error
from engine.formats.parts.account import Account, Weight
from engine.formats.parts.cells import is_blank, number_in, shown
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS, SHARED_ROLES, Trait, roles_with
from engine.formats.parts.headings import Column, read_heading
from engine.formats.parts.vocabulary import LABEL_WORDS, RESULTS, ROLE_WORDS, TOTALS, folded, period_in
from engine.schema.units import unit_size

_BEARING_ROLES = (*SHARED_ROLES, *roles_with(Trait.DOUBTED_AS_LABEL))
_STARTS_AS_A_NUMBER = re.compile(r"(every |[~≈<>≥≤]=? ?)?[.,]?\d", re.IGNORECASE)
_NUMBER_AND_WORD = re.compile(r"(?<![\w.,/-])\d[\d.,]* ?(%|[^\W\d]+)")
_CLAUSE_ENDS = re.compile(r";|, (?=\D)| [-–—|] ")
_LONGEST_ABBREVIATION = 2


@dataclass
class Label:
    """A label and its value, written outside the table.

    `column` is the label read as a heading, and `place` the position of its value in the row.
    """

    line: int
    place: int
    column: Column
    value: Cell

    @property
    def title(self) -> str:
        return f"{quoted(f'{self.column.heading}: {shown(self.value)}')} (line {self.line})"

    @property
    def unit(self) -> str:
        text = period_in(shown(self.value)) or shown(self.value)
        return re.sub(r"^\W*[\d., ]*", "", text) or self.column.unit

    @property
    def is_abbreviated(self) -> bool:
        """Whether the label is too short to be sure of: T1 may as well be a transformer, and DC a supply."""
        name = folded(self.column.resource)
        return name.isascii() and len(name) <= _LONGEST_ABBREVIATION

    @property
    def has_fitting_unit(self) -> bool:
        return unit_size(self.unit, KINDS[self.column.role or ""]) is not None

    @property
    def is_shared(self) -> bool:
        """Whether it gives a value to all of the table's rows."""
        return self.column.role in SHARED_ROLES and (self.has_fitting_unit or not (self.is_abbreviated and self.unit))

    @property
    def may_bear(self) -> bool:
        """Whether the label could bear on the answer, so that leaving it unused draws a doubt."""
        text = self.column.heading
        if self.is_shared or self.is_abbreviated:
            return self.is_shared
        names_a_role = any(ROLE_WORDS[role].found_in(text) for role in _BEARING_ROLES)
        if LABEL_WORDS["harmless"].found_in(text):
            # 'Project lifetime, 25 years' bears on the answer, and 'Proof test report, 4711' does not.
            return names_a_role and _is_time_or_share(self.unit)
        if names_a_role or LABEL_WORDS["bearing"].found_in(text):
            return True
        is_result = self.column.role in FAILURE_ROLES or RESULTS.found_in(text) or TOTALS.found_in(text)
        return not is_result and (_is_time_or_share(self.unit) or self.column.role in ("quantity", "k"))


def is_value(cell: Cell) -> bool:
    return is_error(cell) or bool(_STARTS_AS_A_NUMBER.match(shown(cell)) or period_in(shown(cell)))


def labels_in(line: int, row: Sequence[Cell], below: Sequence[Cell] = ()) -> list[Label]:
    """Return the labels in a row.

    A value stands in the next filled cell, in the label's own cell, or in a row of values `below`.
    """
    filled = [(place, cell) for place, cell in enumerate(row) if not is_blank(cell)]
    has_values_below = all(is_blank(cell) or is_value(cell) for cell in below)
    found: list[Label] = []
    for at, (place, cell) in enumerate(filled):
        if not isinstance(cell, str) or is_value(cell) or _is_time_or_share(cell):
            continue
        after = filled[at + 1 : at + 3]
        if after and is_value(after[0][1]):
            label = _label(line, after[0][0], shown(cell), after[0][1])
            if len(after) > 1 and _is_time_or_share(unit := shown(after[1][1]).strip("()[]")):
                label.column.unit = unit
            found.append(label)
        elif has_values_below and place < len(below) and not is_blank(below[place]):
            found.append(_label(line, place, shown(cell), below[place]))
        else:
            found += _within(line, place, shown(cell))
    return found


def doubt_unused(account: Account, labels: list[Label]) -> None:
    for label in labels:
        if label.may_bear:
            account.doubt(
                Weight.COLUMNS,
                "Written round the table and not used, though it may bear on the answer: {}. If it does, give it a "
                "column of the table.",
                label.title,
            )


def _is_time_or_share(unit: str) -> bool:
    return unit_size(unit, "time") is not None or unit_size(unit, "probability") is not None


def _label(line: int, place: int, text: str, value: Cell) -> Label:
    column = read_heading(place, text.rstrip(" :="))
    if column.role == "shape" and folded(column.resource) in ("beta", "β"):
        column.role = "common_beta"
    return Label(line, place, replace(column, role=None) if column.is_misspelt else column, value)


def _within(line: int, place: int, text: str) -> Iterator[Label]:
    """Yield the labels that share a cell with their value, as in 'MTTR: 8 h' or 'MTTR 8 h'.

    A figure amid a sentence gives a label with no role.
    """
    for clause in _CLAUSE_ENDS.split(text):
        parted = re.fullmatch(r"(.+)[:=] ?(.+?)\.?", clause)
        amounts = (each for each in _NUMBER_AND_WORD.finditer(clause) if _is_time_or_share(each[1]))
        if parted and is_value(parted[2]) and (number_in(parted[2]) is not None or len(parted[2].split()) < 3):
            yield _label(line, place, parted[1], parted[2])
        elif amount := next(amounts, None):
            before, after = clause[: amount.start()].strip(), clause[amount.end() :].strip(" .")
            if before and not after:
                yield _label(line, place, re.sub(r" (of|is|every)$", "", before), amount[0])
            elif before or after:
                yield Label(line, place, Column(place, f"{before} … {after}".strip()), amount[0])
