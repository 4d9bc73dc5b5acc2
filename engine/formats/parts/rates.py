"""Finds the rate of one copy among a sheet's columns, by the arithmetic that links them."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

from engine.formats.parts.account import Weight, rate_text
from engine.formats.parts.amounts import metres_in
from engine.formats.parts.cells import rounding_of
from engine.formats.parts.column_roles import RATE_ROLES
from engine.formats.parts.headings import Column
from engine.formats.parts.rows import HIDDEN, Row
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import TOTALS

_AGREEMENT = 0.02
_SAMPLE, _MOST_FACTORS = 60, 6
Term = str | int
"""What a rate is multiplied by: a role, or the position of a factor's column."""


class Link(NamedTuple):
    """A relation between two columns of rates: on most rows, `result` is `source` times the terms."""

    source: Column
    result: Column
    terms: frozenset[Term]


class Reading(NamedTuple):
    """One way to read the rates, made of the choices that a sheet's own totals can settle.

    They are whether a rate is for a whole line, whether factors and duty cycles apply, and whether hidden rows count.
    """

    per_line: bool = False
    factors: bool = True
    duty: bool = True
    hidden: bool = False

    def unit_rate(self, row: Row) -> float:
        rate = (row.rate or 0.0) * (row.factor if self.factors else 1) * (row.values.get("duty", 1) if self.duty else 1)
        if self.per_line:
            return rate / row.quantity if row.quantity else 0.0
        return rate * row.values.get("amount", 1)

    def line_rate(self, row: Row) -> float:
        is_left_out = row.why_left_out and not (self.hidden and row.why_left_out == HIDDEN)
        return 0.0 if is_left_out else self.unit_rate(row) * row.quantity


class Rates(NamedTuple):
    """The column that gives the rates, and how it is read. `open` names the fields of `reading` not yet settled."""

    column: Column | None
    reading: Reading
    open: tuple[str, ...] = ()
    factors: tuple[Column, ...] = ()


def _rate(row: Row, column: Column) -> float | None:
    value = row.numbers.get(column.position)
    return value if value is None or column.role != "mtbf" else 1 / value if value else None


def _product(row: Row, terms: Iterable[Term]) -> float:
    product = 1.0
    for term in terms:
        product *= row.numbers.get(term, 1) if isinstance(term, int) else row.values.get(term, 1)
        product *= row.values.get("amount", 1) if term == "quantity" else 1
    return product


def _holds(row: Row, link: Link) -> bool:
    expected, written = (_rate(row, link.source) or 0) * _product(row, link.terms), _rate(row, link.result) or 0
    if math.isclose(expected, written, rel_tol=_AGREEMENT):
        return True
    rounding = sum(rounding_of(row.cells[column.position]) for column in (link.source, link.result))
    return math.isclose(expected, written, rel_tol=rounding if link.terms else _AGREEMENT)


def _with_both(rows: list[Row], first: Column, second: Column) -> list[Row]:
    return [row for row in rows if _rate(row, first) and _rate(row, second) and not row.why_left_out]


def _link(rows: list[Row], source: Column, result: Column, terms: list[Term]) -> Link | None:
    shared = _with_both(rows, source, result)
    # Rows where everything is 1 cannot tell one reading from another.
    telling = [row for row in shared[:5000] if any(_product(row, [term]) != 1 for term in terms)] or shared
    sample = telling[:: len(telling) // _SAMPLE + 1]
    subsets = (each for size in range(len(terms) + 1) for each in itertools.combinations(terms, size))
    links = [Link(source, result, frozenset(each)) for each in subsets]
    best = max(links, key=lambda link: sum(_holds(row, link) for row in sample))
    return best if sum(_holds(row, best) for row in sample) > len(sample) / 2 else None


def settle_rates(sheet: Sheet, rows: list[Row]) -> Rates:
    """Choose the column that gives one copy's rate, and set each row's `rate`, `line_rate` and `factor`."""
    columns, account = sheet.having(*RATE_ROLES), sheet.account
    factors: list[Term] = [column.position for column in sheet.having("factor")]
    roles: list[Term] = [role for role in ("quantity", "duty", "mode_share") if any(role in row.values for row in rows)]
    pairs = itertools.permutations(columns[:6], 2)
    links = [link for pair in pairs if (link := _link(rows, *pair, roles + factors[:_MOST_FACTORS]))]
    # A line's total is never a step towards one copy's rate, however well a few rows fit that.
    links = [link for link in links if not (link.terms and link.source.role == "line_rate")]
    derived = [link.result for link in links if link.terms & {"quantity", "mode_share"}]
    lines = [
        each
        for each in columns
        if each.role == "line_rate" or (not each.is_chosen and (each in derived or each.qualifier == "total"))
    ]
    lines += [
        link.result
        for link in links
        if link.source in derived and link.result not in lines and not link.result.is_chosen
    ]
    workings = [link for link in links if link.terms and link.result not in lines and link.source not in lines]
    units = [each for each in columns if each not in lines and all(each is not link.source for link in workings)]
    units.sort(key=lambda column: (column.qualifier == "base", column.role == "mtbf"))
    main = next(iter(units or lines), None)
    if main is None:
        return Rates(None, Reading())
    included = {term for link in workings if link.result is main for term in link.terms}
    to_line = next((link for link in links if link.source is main and link.result in lines and units), None)
    applied = {*factors, "duty"} - included
    if main.qualifier == "final" and not to_line:
        applied -= set(factors)
    if to_line:
        applied &= to_line.terms
    applied |= {
        column.position if column.role == "factor" else "duty"
        for column in sheet.having("factor", "duty")
        if column.is_chosen
    }
    _check_alike(sheet, rows, units)
    line = to_line.result if to_line else next(iter(lines), None) if units else None
    for row in rows:
        _set_rate(sheet, row, units or lines[:1], line, [term for term in factors if term in applied])
    _say(sheet, rows, main, line, to_line, workings)
    for column in sheet.having("factor", "duty"):
        term = column.position if column.role == "factor" else "duty"
        if term not in applied | included and any(_product(row, [term]) != 1 for row in rows):
            account.doubt(
                Weight.ARITHMETIC,
                f"Not applied, since {(line or main).title} is taken to be the finished rate: {{}}. "
                f"To apply one, give it its role (--column HEADING={column.role}).",
                column.title,
            )
    for column in (*lines, *(link.source for link in workings)):
        if column is not main:
            column.role = "line_rate" if column in lines and column.role != "mtbf" else "ignore"
            for row in rows:
                if row.problems and row.rate is not None:
                    row.forgive([column.heading])
    unsettled = ["per_line"] * (
        len(columns) == 1 and main.qualifier in ("", "final") and not main.is_chosen and bool(units)
    )
    unsettled += [
        name
        for name, role in (("factors", "factor"), ("duty", "duty"))
        if not links and any(not each.is_chosen for each in sheet.having(role))
    ]
    is_per_line = not units
    reading = Reading(
        is_per_line, not is_per_line or any(each.is_chosen for each in sheet.having("factor")), "duty" in applied
    )
    if is_per_line and not main.is_chosen:
        unsettled.append("per_line")
    return Rates(
        main, reading, tuple(unsettled), tuple(each for each in sheet.having("factor") if each.position in applied)
    )


def _check_alike(sheet: Sheet, rows: list[Row], units: list[Column]) -> None:
    """Check that several columns for one copy's rate agree on each row that fills more than one."""
    for other in units[1:]:
        same = Link(units[0], other, frozenset())
        differing = [row for row in _with_both(rows, units[0], other) if not _holds(row, same)]
        if differing and other.qualifier == "base":
            units.remove(other)
            other.role = "ignore"
            sheet.account.assume(
                f"The rate is read from {units[0].title}. {other.title} is taken for a step towards it."
            )
        elif differing and other.role == units[0].role:
            both = f"{units[0].title} and {other.title}"
            sheet.account.refuse(
                f"{both} are both read as {other.role}, and differ. Keep one (--column HEADING=ignore)."
            )
        else:
            for row in differing:
                first, second = (f"{_rate(row, each):.4g}" for each in (units[0], other))
                row.add_problem(f"its failure_rate and its mtbf disagree: {first} against {second} per hour.", row.name)


def _set_rate(sheet: Sheet, row: Row, units: list[Column], line: Column | None, factors: list[Term]) -> None:
    row.factor, row.line_rate = _product(row, factors), _rate(row, line) if line else None
    for column in units:
        if column.role == "mtbf" and row.numbers.get(column.position) == 0:
            row.values["mtbf is 0"] = True
        if (rate := _rate(row, column)) is not None:
            row.rate = rate
            apply_length(sheet, row, column)
            return
    if row.line_rate is not None:
        row.rate = row.line_rate / (_product(row, ["quantity", "duty", *factors]) or 1)


def apply_length(sheet: Sheet, row: Row, column: Column) -> None:
    """Set the row's `amount` where the rate in this column is per length."""
    if per_metres := metres_in(row.units[column.position]):
        if "metres" not in row.values:
            cause = "the rate is per length, but the row gives no length with its unit, such as 12.5 m."
            row.add_problem(cause, column.heading)
        row.values["amount"] = row.values.get("metres", 0) / per_metres
    elif "amount" in row.values:
        sheet.account.doubt(
            Weight.COUNT, "The quantity is a length, so the rate is taken to be for each unit of it: {}.", row.title
        )
    elif "length" in row.values:
        sheet.account.doubt(
            Weight.COLUMNS,
            "{} is not used, since the rates are not per length. If they are, give such a unit as FIT/m (--unit).",
            sheet.having("length")[0].title,
        )


def _say(
    sheet: Sheet, rows: list[Row], main: Column, line: Column | None, link: Link | None, workings: list[Link]
) -> None:
    account = sheet.account
    for each in (*workings, *([link] if link else ())):
        terms = [
            sheet.columns[term].title
            if isinstance(term, int)
            else sheet.having(term)[0].title
            if sheet.having(term)
            else term
            for term in each.terms
        ]
        account.assume(
            f"The sheet's arithmetic agrees: {each.result.title} is "
            f"{' × '.join([each.source.title, *sorted(terms)])}. One copy's rate is read from {main.title}."
        )
    if line is None:
        return
    link = link or Link(main, line, frozenset(["quantity"]))
    for row in _with_both(rows, main, line):
        if not _holds(row, link) and not (row.children or TOTALS.found_in(row.name) or not row.name):
            ours = rate_text((_rate(row, main) or 0) * _product(row, link.terms))
            account.doubt(
                Weight.ARITHMETIC,
                f"{line.title} does not follow from {main.title}, which is used: {{}}.",
                f"line {row.line} has {rate_text(row.line_rate or 0)} against {ours}",
            )
