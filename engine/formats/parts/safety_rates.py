"""Reads each row of a list that divides its rates into dangerous and safe, detected and undetected."""

import math
import re

from engine.errors import UgfbnError, listed
from engine.formats.parts.account import Weight, rate_text
from engine.formats.parts.cells import rounding_of, shown
from engine.formats.parts.dangerous_rates import Dangerous, Figure, adds_up, dangerous_rates
from engine.formats.parts.headings import Column, read_heading
from engine.formats.parts.proof_tests import find_longest_interval
from engine.formats.parts.rates import Rates, Reading, apply_length
from engine.formats.parts.rows import Note, Row, SafetyRates
from engine.formats.parts.safety_headings import (
    CLASS_ROLES,
    DANGEROUS,
    DANGEROUS_ROLES,
    DETECTED,
    NO_EFFECT,
    SAFE,
    SAFE_DETECTED,
    SAFE_FRACTION,
    SAFE_ROLES,
    SAFE_UNDETECTED,
    SAFETY_RATE_ROLES,
    TOTAL,
    UNDETECTED,
)
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import TOTALS, folded

_AGREEMENT = 0.02
_NOT_OF_ONE_COPY = ("total", "base")
_OF_DANGEROUS_FAILURES = re.compile(r"mt[tb]f ?d\b|dangerous")
_SYMBOLS = {
    UNDETECTED: "λDU",
    DETECTED: "λDD",
    DANGEROUS: "λD",
    SAFE_UNDETECTED: "λSU",
    SAFE_DETECTED: "λSD",
    SAFE: "λS",
    NO_EFFECT: "λ of no effect",
    TOTAL: "λ",
}


def settle_safety_rates(sheet: Sheet, rows: list[Row]) -> Rates:
    """Read the rates by class, and set each row's `safety`, `rate` and `factor`."""
    longest = find_longest_interval(filter(_is_a_part, rows))
    is_tested = longest is not None
    columns, is_per_line = _columns_to_read(sheet, rows)
    multipliers = _multipliers(sheet, is_per_line)
    factors = tuple(column for column in multipliers if column.role == "factor")
    for row in rows:
        row.factor = math.prod(row.numbers.get(column.position, 1) for column in factors)
        _forgive_unused_cells(sheet, row, is_tested)
        try:
            row.safety = _RowRates(row, columns, longest).read()
        except UgfbnError as error:
            # A cell that could not be read is the cause, and is named already.
            if not row.problems:
                row.add_problem(str(error), row.name)
        if row.safety:
            row.rate = row.safety.checksum
            apply_length(sheet, row, next(column for column in columns if column.position in row.numbers))
    if is_tested:
        sheet.account.what_is_added = "dangerous undetected rates"
    _say(sheet, is_tested)
    reading = Reading(is_per_line, duty=any(column.role == "duty" for column in multipliers))
    return Rates(columns[0] if columns else None, reading, (), factors)


def _is_a_part(row: Row) -> bool:
    """Return whether a row is a part that counts. A row of totals may add up the test intervals too."""
    return bool(row.name) and not row.why_left_out and row.name not in TOTALS


def _columns_to_read(sheet: Sheet, rows: list[Row]) -> tuple[list[Column], bool]:
    """Return the columns of rates, and whether they hold each line's total. 'λD total' beside λDU is one copy's."""
    columns = sheet.having(*SAFETY_RATE_ROLES, "mtbf")
    for column in [each for each in columns if not each.is_chosen and each.role != NO_EFFECT]:
        rivals = [each for each in columns if each.role == column.role and each.qualifier not in _NOT_OF_ONE_COPY]
        if column.qualifier in _NOT_OF_ONE_COPY and rivals:
            sheet.account.assume(f"One copy's rate is read from {rivals[0].title}, and not from {{}}.", column.title)
        elif column.role == TOTAL and _is_line_total(sheet, rows, column):
            sheet.account.assume("Taken for each line's total, quantity included, and not used: {}.", column.title)
        else:
            continue
        columns.remove(column)
        column.role = "ignore"
        for row in rows:
            row.forgive([column.heading])
    dangerous = sheet.having(*DANGEROUS_ROLES)
    is_per_line = sheet.first(UNDETECTED) and all(
        each.qualifier == "total" and not each.is_chosen for each in dangerous
    )
    return sorted(columns, key=lambda each: each.role not in DANGEROUS_ROLES), bool(is_per_line)


def _is_line_total(sheet: Sheet, rows: list[Row], total: Column) -> bool:
    """Return whether a column is headed as each line's total, and is the quantity times a sum of the rates."""
    if read_heading(0, total.heading).role != "line_rate":
        return False
    halves = (UNDETECTED, DETECTED, SAFE_UNDETECTED, SAFE_DETECTED)
    sums = [
        (UNDETECTED,),
        (DANGEROUS,),
        halves[:2],
        (*halves[:2], SAFE),
        (DANGEROUS, SAFE),
        halves,
        (*halves, NO_EFFECT),
    ]
    several = [row for row in rows if row.quantity > 1 and row.numbers.get(total.position) and _is_a_part(row)]
    return bool(several) and any(
        all(
            math.isclose(
                row.quantity * sum(row.numbers.get(column.position, 0.0) for column in added),
                row.numbers[total.position],
                rel_tol=_AGREEMENT,
            )
            for row in several
        )
        for added in (sheet.having(*roles) for roles in sums)
    )


def _multipliers(sheet: Sheet, is_per_line: bool) -> list[Column]:
    """Return the columns of factors and duty cycles that apply to the rates by class.

    Where a plain rate stands beside them, they lead from that to the rates by class, and are not applied again.
    """
    are_finished = bool(sheet.first(TOTAL) and sheet.first(*DANGEROUS_ROLES))
    applied = []
    for column in sheet.having("factor", "duty"):
        if column.is_chosen or not (are_finished or (is_per_line and column.role == "factor")):
            applied.append(column)
        else:
            sheet.account.doubt(
                Weight.ARITHMETIC,
                "Not applied, since the dangerous and safe rates are taken to be finished: {}. "
                f"To apply one, give it its role (--column HEADING={column.role}).",
                column.title,
            )
    return applied


def _forgive_unused_cells(sheet: Sheet, row: Row, is_tested: bool) -> None:
    """Drop the problems of a row's unreadable cells that do not bear on the answer."""
    if row.problems and any(column.position in row.numbers for column in sheet.having(UNDETECTED, DANGEROUS)):
        roles = (*SAFE_ROLES, NO_EFFECT, TOTAL, SAFE_FRACTION) if is_tested else (SAFE_FRACTION,)
        row.forgive([column.heading for column in sheet.having(*roles)])


def _say(sheet: Sheet, is_tested: bool) -> None:
    def titles(*roles: str) -> str:
        return listed([column.title for column in sheet.having(*roles)], 12)

    account, others = sheet.account, titles(*SAFE_ROLES, NO_EFFECT, SAFE_FRACTION, TOTAL, "mtbf")
    if is_tested:
        account.assume(
            "A tested part's failure rate is λD = λDD + λDU, and its diagnostic coverage λDD / λD. No coverage is "
            "taken off λDU, which is undetected already."
        )
        if others:
            account.assume(f"Only dangerous failures count in a tested list, so these are not added to them: {others}.")
        return
    added = titles(*DANGEROUS_ROLES, *SAFE_ROLES) or titles(TOTAL)
    account.assume(
        f"No row has a test interval, so any failure counts, safe or dangerous, and the rates add: {added}. "
        "For PFDavg, add a column Proof test interval."
    )
    if unused := titles(NO_EFFECT, SAFE_FRACTION):
        account.assume(f"Failures of no effect and the safe failure fraction are not added to a rate: {unused}.")
    if whole := titles(TOTAL, "mtbf"):
        account.assume(f"The rate of all failures is not added again, and counts only where it is higher: {whole}.")


def _figure(row: Row, column: Column) -> Figure | None:
    value, cell = row.numbers.get(column.position), row.cells[column.position] if row.cells else None
    if value is None or (column.role == "mtbf" and not value):
        return None
    rate, text = 1 / value if column.role == "mtbf" else value, shown(cell)
    # 5E-07 has lost the zero of 5.0E-07, while 5 FIT may well stand for 5.4.
    is_one_digit = re.match(r"\D*(0[.,]0*\d(?!\d)|\d[eE])", text) is not None
    # A unit in a cell's format comes with sixteen digits, whatever was typed.
    typed = f"{float(found[0]):.15g}" if (found := re.match(r"\d\.\d{15}e[-+]\d+", text)) else cell
    return Figure(rate, rate * rounding_of(typed) / (10 if is_one_digit else 1))


class _RowRates:
    """The reader of one row's rates by class. It holds its notes back until the row is known to be a part."""

    def __init__(self, row: Row, columns: list[Column], longest_interval: float | None) -> None:
        self._row, self._columns = row, columns
        self._longest_interval, self._is_tested = longest_interval, longest_interval is not None
        self._coverage: float | None = row.values.get("diagnostic_coverage")
        self._figures: dict[str, Figure] = {}
        self._notes: list[Note] = []
        self._is_mode = "mode" in row.values or "mode_share" in row.values

    def read(self) -> SafetyRates | None:
        self._collect()
        figures = self._figures
        if not figures:
            return None
        dangerous = self._dangerous()
        if not dangerous.is_consistent:
            self._doubt(
                "The dangerous rates and the diagnostic coverage disagree, so the highest λDU that they give is used: "
                "{}.",
                f"{self._written(*DANGEROUS_ROLES)}, read as λDU {rate_text(dangerous.undetected)}",
            )
        elif dangerous.detected is None and self._coverage == 1:
            self._doubt("A coverage of 100% does not give the detected rate, so it is left out: {}. Give λDD or λD.")
        return SafetyRates(
            dangerous.undetected,
            dangerous.detected or 0.0,
            self._any_failure(dangerous),
            self._longest_interval,
            self._notes,
        )

    def _collect(self) -> None:
        figures, first = self._figures, dict[str, Column]()
        for column in self._columns:
            if (figure := _figure(self._row, column)) is None:
                continue
            role = column.role or ""
            if role == "mtbf":
                # MTTFd is 1 / λD, but is often capped, so the rates themselves come first.
                role = DANGEROUS if _OF_DANGEROUS_FAILURES.search(folded(column.heading)) else TOTAL
                if role in figures or (role == DANGEROUS and UNDETECTED in figures):
                    continue
            if (before := figures.get(role)) is None:
                figures[role], first[role] = figure, column
            elif role == NO_EFFECT:
                figures[role] = Figure(before.value + figure.value, before.rounding + figure.rounding)
            elif role == TOTAL:
                figures[role] = max(before, figure)
            elif not (adds_up([before], figure) or math.isclose(before.value, figure.value, rel_tol=_AGREEMENT)):
                raise UgfbnError(
                    f"{first[role].title} and {column.title} are both read as {role}, and differ. Keep one (--column "
                    "HEADING=ignore)."
                )
        if self._is_mode and figures.keys() & CLASS_ROLES and self._has(*DANGEROUS_ROLES):
            # A mode's row gives its own classes alone, beside the rate of its whole part.
            figures.pop(TOTAL, None)
            is_empty = not figures.keys() & DANGEROUS_ROLES
            is_detected_alone = not figures.keys() & {UNDETECTED, DANGEROUS} and self._coverage is None
            if is_empty or (is_detected_alone and self._has(UNDETECTED)):
                figures[UNDETECTED] = Figure(0.0)
                self._assume("An empty λDU on the row of a failure mode is taken to be 0: {}.")

    def _has(self, *roles: str) -> bool:
        return any(column.role in roles for column in self._columns)

    def _safe(self) -> float:
        halves = [self._figures[role] for role in (SAFE_DETECTED, SAFE_UNDETECTED) if role in self._figures]
        whole, added = self._figures.get(SAFE), sum(each.value for each in halves)
        if whole is None or len(halves) < 2:
            return max(added, whole.value if whole else 0.0)
        if adds_up(halves, whole):
            return added
        if not self._is_tested:
            self._doubt("The safe rates do not add up, so the higher sum is used: {}.", self._written(*SAFE_ROLES))
        return max(added, whole.value)

    def _dangerous(self) -> Dangerous:
        undetected, detected, dangerous = map(self._figures.get, DANGEROUS_ROLES)
        if not (undetected or dangerous or (detected and self._coverage)) and TOTAL in self._figures:
            return self._from_the_total(detected)
        if not (self._is_tested or undetected or dangerous or (detected and self._coverage)):
            self._doubt("The dangerous undetected rate is not given, so it is left out: {}.")
            return Dangerous(0.0, detected.value if detected else 0.0)
        if self._is_tested and dangerous and not (undetected or detected) and self._coverage is None:
            self._assume("With no coverage or λDD, every dangerous failure is taken to be undetected: {}.")
        return dangerous_rates(undetected, detected, dangerous, self._coverage)

    def _from_the_total(self, detected: Figure | None) -> Dangerous:
        """Return the dangerous rates of a row that writes none: what its other figures leave of the total rate."""
        total, fraction = self._figures[TOTAL], self._row.values.get(SAFE_FRACTION)
        harmless = self._safe() + self._figures.get(NO_EFFECT, Figure(0.0)).value
        if harmless > total.ends[1] * (1 + _AGREEMENT):
            raise UgfbnError(f"its other rates come to more than that of all failures: {self._written(*_SYMBOLS)}.")
        rest = Figure(max(total.value - harmless, 0.0), total.rounding)
        found = dangerous_rates(None, detected, rest, self._coverage)
        if not self._is_tested:
            return found
        if self._figures.keys() & SAFE_ROLES:
            self._doubt("No dangerous rate is given, so λD is taken to be λ less the other rates: {}.")
            return found
        if fraction is None:
            self._doubt("Only the rate of all failures is given, so all are taken to be dangerous: {}. Give λDU or λD.")
            return found
        self._doubt("No dangerous rate is given, so λDU is taken to be λ × (1 − SFF): {}.")
        return dangerous_rates(Figure(total.value * (1 - fraction)), detected, None, self._coverage)

    def _any_failure(self, dangerous: Dangerous) -> float:
        """Return the rate of safe and dangerous failures together, checked against the row's own total."""
        figures = self._figures
        added = dangerous.undetected + (dangerous.detected or 0.0) + self._safe()
        is_complete = dangerous.detected is not None and bool(figures.keys() & SAFE_ROLES)
        if (total := figures.get(TOTAL)) is None:
            if not (self._is_tested or self._is_mode or is_complete):
                self._doubt(
                    "With no test interval any failure counts, but these lack a safe or a detected rate, so they may "
                    "fail more often: {}. Give those rates, or a column Proof test interval."
                )
            return added
        no_effect = figures.get(NO_EFFECT, Figure(0.0)).value
        rounding = sum(each.rounding for each in figures.values()) + _AGREEMENT * total.value * is_complete
        if any(adds_up([Figure(each, rounding)], Figure(total.value)) for each in (added, added + no_effect)):
            return added
        # In a tested list a higher total is common: it takes in failures that have no column.
        if total.value < added * (1 - _AGREEMENT) or (is_complete and not self._is_tested):
            self._doubt("The rates do not add up to that of all failures: {}.", self._written(*_SYMBOLS))
        return max(added, total.value - no_effect)

    def _written(self, *roles: str) -> str:
        texts = [f"{_SYMBOLS[role]} {rate_text(self._figures[role].value)}" for role in roles if role in self._figures]
        texts += [f"DC {100 * self._coverage:.6g}%"] if self._coverage is not None and DANGEROUS in roles else []
        return ", ".join(texts)

    def _doubt(self, sentence: str, figures: str = "") -> None:
        self._notes.append(Note(sentence, f"{self._row.title} has {figures}" if figures else self._row.title, True))

    def _assume(self, sentence: str) -> None:
        self._notes.append(Note(sentence, self._row.title, False))
