"""Uses a sheet's totals and roll-ups as checksums, and keeps them from being counted as parts."""

import bisect
import itertools
import math
import re
from collections.abc import Iterable

from engine.errors import listed
from engine.formats.parts.account import Weight, rate_text
from engine.formats.parts.cells import is_blank, number_in, rounding_of, shown
from engine.formats.parts.column_roles import Trait, roles_with
from engine.formats.parts.rates import Rates, Reading
from engine.formats.parts.rows import HIDDEN, Row
from engine.formats.parts.rules import read_rule
from engine.formats.parts.table import Sheet
from engine.formats.parts.unmarked_sums import doubt_unmarked_sums
from engine.formats.parts.vocabulary import RESULTS, TOTALS, folded, unaccented

_AGREEMENT = 0.01
_MOST_BLOCKS = 40


class _Sums:
    """The rates that a total could be the sum of, under one reading."""

    def __init__(self, rows: list[Row], order: list[Row], totals: set[Row], reading: Reading) -> None:
        self.inside: dict[Row, float] = {}
        for row in order:
            lines = (
                self.inside[each] * each.quantity if each.children else reading.line_rate(each)
                for each in row.children
                if each not in totals
            )
            self.inside[row] = sum(lines)
        times = {row: 1.0 for row in order if not row.parents}
        for row in reversed(order):
            for child in row.children:
                times.setdefault(child, times[row] * row.quantity)
        own = [0.0 if row.children or row in totals else reading.line_rate(row) for row in rows]
        extended = [rate * times[row] for rate, row in zip(own, rows, strict=True)]
        self._running = [[0.0, *itertools.accumulate(each)] for each in (extended, own)]
        self._marks = [at for at, row in enumerate(rows) if row in totals]
        self.whole = self._running[0][-1]

    def around(self, at: int) -> list[float]:
        """Return the sums that a total in this row could be.

        They are the block above it, then longer runs above it, then the block below it, then everything.
        """
        place = bisect.bisect_left(self._marks, at)
        starts = [*reversed(self._marks[max(place - _MOST_BLOCKS, 0) : place]), 0]
        end = next((mark for mark in self._marks[place : place + 2] if mark > at), -1)
        return [
            each
            for sums in self._running
            for each in (*(sums[at] - sums[start] for start in starts), sums[end] - sums[at], sums[-1])
            if each
        ]


def _stated(row: Row) -> float | None:
    return row.rate if row.line_rate is None else row.line_rate


def _agrees(row: Row, ours: Iterable[float]) -> bool:
    rounding = max((rounding_of(row.cells[at]) for at in row.numbers), default=0)
    written = [each for each in (row.line_rate, row.rate) if each]
    return any(math.isclose(theirs, each, rel_tol=max(_AGREEMENT, rounding)) for each in ours for theirs in written)


def _title(row: Row) -> str:
    return row.name or next(
        (shown(cell) for cell in row.cells if isinstance(cell, str) and not is_blank(cell) and number_in(cell) is None),
        "",
    )


def _is_called_a_total(row: Row, has_counts: bool) -> bool | None:
    """Return whether a row is named as a total, or None where only its figures can tell.

    'System total' is a total, and 'Total pressure sensor' is a part.
    """
    title = _title(row)
    if not row.name:
        return True if TOTALS.found_in(title) or RESULTS.found_in(title) else None
    word = TOTALS.found_in(title) or RESULTS.found_in(title)
    if word is None:
        return False
    is_placed = any(row.parent_names) or "rule" in row.values
    rest = folded(RESULTS.pattern.sub("", TOTALS.pattern.sub("", re.sub(r"\(.*?\)", "", unaccented(title)))))
    is_uncounted = has_counts and "quantity" not in row.values
    is_at_an_end = not word.string[word.end() :].strip(" :") or word[0].startswith(("sub", "zwischen", "sous"))
    is_sure = rest in ("", "system", "of system") or (is_uncounted and (is_at_an_end or not _stated(row)))
    return True if is_sure and not is_placed else None


def check_totals(sheet: Sheet, rows: list[Row], order: list[Row], rates: Rates) -> Reading:
    """Mark the rows of totals as left out, and return the reading that reproduces most of the sheet's figures."""
    has_counts = sum("quantity" in row.values for row in rows) > len(rows) / 3
    free = [row for row in rows if not (row.children or row.is_forced or row.why_left_out)]
    called = {row: _is_called_a_total(row, has_counts) for row in free}
    sure = {row for row in free if called[row]}
    unsure = {
        row
        for row in free
        if _stated(row)
        and (
            called[row] is None
            or (
                called[row] is False
                and has_counts
                and "quantity" not in row.values
                and not row.parents
                and "rule" not in row.values
            )
        )
    }
    place = {row: at for at, row in enumerate(rows)}
    roll_ups = [row for row in rows if row.children and _stated(row) and not row.why_left_out]

    def agreeing(reading: Reading, totals: set[Row]) -> set[Row]:
        sums = _Sums(rows, order, totals, reading)
        found = {row for row in totals if _agrees(row, sums.around(place[row]))}
        return found | {row for row in roll_ups if _agrees(row, (sums.inside[row], sums.inside[row] * row.quantity))}

    def tried(reading: Reading) -> tuple[set[Row], set[Row]]:
        """Return the totals under this reading, and those of them and of the roll-ups that agree."""
        if not (sure or unsure or roll_ups):
            return set(), set()
        # A part taken for a total spoils the true ones' sums, so those named like one are also tried alone.
        worded = {row for row in unsure if called[row] is None}
        likely = agreeing(reading, sure | unsure) | agreeing(reading, sure | worded)
        likely |= {
            row for row in list(worded - likely)[:20] if row in agreeing(reading, sure | likely & unsure | {row})
        }
        totals = sure | {
            row for row in likely & unsure if _has_several_beside(rows, place[row], called[row] is None and has_counts)
        }
        return totals, agreeing(reading, totals)

    unsettled = (*rates.open, *["hidden"] * any(row.why_left_out == HIDDEN for row in rows))
    flips = (each for size in range(len(unsettled) + 1) for each in itertools.combinations(unsettled, size))
    readings = [rates.reading._replace(**{name: not getattr(rates.reading, name) for name in each}) for each in flips]
    outcomes = {reading: tried(reading) for reading in readings}
    no_proof = {row for row in free if called[row] is False} | _blind_sums(sheet, rows, sure)
    reading = max(readings, key=lambda each: len(outcomes[each][1] - no_proof))
    totals, agree = outcomes[reading]
    sums = _Sums(rows, order, totals, reading)
    sheet.account.total_rate = sums.whole or None
    _say_totals(sheet, rows, totals, agree, sums, {row for row in unsure - totals if called[row] is None})
    _say_roll_ups(sheet, roll_ups, agree, sums)
    _say_reading(sheet, rates, reading)
    doubt_unmarked_sums(sheet.account, rows, reading, has_totals=bool(totals))
    return reading


def _blind_sums(sheet: Sheet, rows: list[Row], totals: set[Row]) -> set[Row]:
    """Return the totals that add up even factors or times.

    Such a sum was dragged across the columns, and says nothing of their meaning.
    """
    found = set()
    for column in sheet.having(*roles_with(Trait.NEVER_SUMMED)) if totals else ():
        numbers = {row: number_in(row.cells[column.position]) or 0 for row in rows if row.cells}
        if whole := sum(number for row, number in numbers.items() if row not in totals):
            found |= {row for row in totals if math.isclose(numbers.get(row, 0), whole)}
    return found


def _has_several_beside(rows: list[Row], at: int, is_plain: bool) -> bool:
    """Return whether a row could be the sum of several others. One that merely equals its neighbour is no sum."""
    neighbours = [_stated(row) for row in rows[max(at - 1, 0) : at + 2] if row.quantity == 1]
    return (is_plain and "quantity" not in rows[at].values) or (
        len(rows) > 2 and neighbours.count(_stated(rows[at])) < 2
    )


def _say_totals(sheet: Sheet, rows: list[Row], totals: set[Row], agree: set[Row], sums: _Sums, parts: set[Row]) -> None:
    account = sheet.account
    for at, row in enumerate(rows):
        if row in parts and row.name:
            account.assume("Named like a total, but not the sum of other rows, so counted as a part: {}.", row.title)
        if row not in totals:
            continue
        row.name, row.why_left_out, theirs = _title(row), "a total", _stated(row)
        if not theirs or not (around := sums.around(at)):
            account.assume("Taken for a total or a result, and left out: {}.", row.title)
            continue
        ours = min(around, key=lambda each: abs(math.log(abs(each) / theirs)))
        if math.isclose(ours, sums.whole):
            account.sheet_rate = theirs
        if row in agree:
            account.assume("The sheet's own totals agree with this reading, and are not counted again: {}.", row.title)
        else:
            account.doubt(
                Weight.ARITHMETIC,
                "The sheet's own total is not reproduced: {}.",
                f"{row.title} is {rate_text(theirs)}, and its rows come to {rate_text(ours)}",
            )


def _say_roll_ups(sheet: Sheet, roll_ups: list[Row], agree: set[Row], sums: _Sums) -> None:
    """Decide whether each assembly's own rate counts, and say so.

    One that is not its parts' sum is its own, unless the sheet's others show it to be out of date.
    """
    account, are_sums = sheet.account, 2 * len(agree.intersection(roll_ups)) >= len(roll_ups)
    for row in roll_ups:
        theirs, ours = _stated(row) or 0, sums.inside[row]
        if not row.parents and math.isclose(ours * row.quantity, sums.whole):
            account.sheet_rate = theirs
        figures = f"{row.title} has {rate_text(theirs)}, and its parts come to {rate_text(ours)}"
        rule = read_rule(row.values.get("rule", "series"))
        if row in agree:
            account.assume(
                "An assembly's rate agrees with the sum of its parts, and is not counted again: {}.", row.title
            )
        elif row.is_forced or (not are_sums and rule and rule.name == "series" and row.rate):
            if not row.is_forced:
                account.doubt(
                    Weight.ARITHMETIC,
                    "An assembly's rate is not the sum of its parts, so it is counted as well as them: {}. If it is "
                    "an old total, empty the cell.",
                    figures,
                )
            continue
        else:
            account.doubt(
                Weight.ARITHMETIC,
                "An assembly's rate is not the sum of its parts, and only the parts are counted: {}. If it is the "
                "assembly's own, count it (--row LINE=count).",
                figures,
            )
        row.rate = None


def _say_reading(sheet: Sheet, rates: Rates, reading: Reading) -> None:
    account, title = sheet.account, rates.column.title if rates.column else ""
    if reading.per_line and not rates.reading.per_line:
        account.doubt(
            Weight.COUNT,
            f"{title} is read as each line's total, quantity included, since only that gives the sheet's own sums. "
            f"If it is for one copy, say so (--column HEADING={rates.column and rates.column.role}).",
        )
    elif reading.per_line:
        account.assume(f"{title} is read as each line's total, quantity included.")
    elif rates.reading.per_line:
        account.assume(f"{title} is read as the rate of one copy, since that gives the sheet's own sums.")
    if reading.per_line and rates.column and rates.column.role == "failure_rate":
        rates.column.role = "line_rate"
    for role, is_applied, was in (
        ("factor", reading.factors, rates.reading.factors),
        ("duty", reading.duty, rates.reading.duty),
    ):
        for column in sheet.having(role):
            if was and not is_applied:
                account.doubt(
                    Weight.ARITHMETIC,
                    f"Not applied, since the sheet's own sums leave it out: {{}}. To apply it, give it its role "
                    f"(--column HEADING={role}).",
                    column.title,
                )
            elif is_applied and role == "duty":
                account.assume(f"Rates are multiplied by {column.title}: a part that is idle is taken not to fail.")
    if reading.factors and rates.factors:
        account.assume(f"Rates are multiplied by {listed([column.title for column in rates.factors], 10)}.")
    if reading.hidden:
        account.assume("Hidden rows are counted, since the sheet's own sums include them.")
