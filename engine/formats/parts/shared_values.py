"""Gives the values written round a table to the rows that have none of their own."""

from dataclasses import replace

from engine.errors import UgfbnError
from engine.formats.grid import Scaled
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Weight
from engine.formats.parts.amounts import Amounts
from engine.formats.parts.cells import number_in
from engine.formats.parts.column_roles import BETAS, SHARED_ROLES, SHARES, Trait, roles_with
from engine.formats.parts.labels import Label, doubt_unused
from engine.formats.parts.proof_tests import has_tests, is_proof_tested, is_safety_list
from engine.formats.parts.rows import Row
from engine.formats.parts.safety_headings import DANGEROUS_ROLES
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import folded
from engine.formats.spreadsheets.scaling import as_meant, scale_doubt

_ROW_DEFAULTS = roles_with(Trait.ROW_DEFAULT)
_NEED_TESTS = roles_with(Trait.NEEDS_TESTS)


def share_values(sheet: Sheet, rows: list[Row], options: ReadOptions) -> None:
    """Give rows the values of the labels round the table, and set the sheet's `shared` and `lifetimes`.

    A β is given out later, once the votes are known.
    """
    if not sheet.labels:
        return
    amounts, account = Amounts(sheet, options.decimal), sheet.account
    sources: dict[str, Label] = {}
    for label in sheet.labels:
        role = label.column.role or ""
        if role not in SHARED_ROLES or (role == "mission_time" and options.mission_time is not None):
            continue
        if _is_ambiguous(sheet, label):
            doubt_unused(account, [label])
            continue
        try:
            value = _value(sheet, label, amounts)
        except UgfbnError as error:
            account.refuse(f"{error} Or leave it out (--column HEADING=ignore).", label.line, label.column.heading)
            continue
        if role == "mission_time":
            sheet.lifetimes.setdefault(value, label.title)
        elif sheet.shared.setdefault(role, value) != value:
            cause = f"this differs from {sources[role].title}. Keep one, or give each row its own in a column."
            account.refuse(cause, label.line, label.column.heading)
        else:
            sources.setdefault(role, label)
    for role in _ROW_DEFAULTS:
        for row in rows if role in sources else ():
            if _lacks(sheet, row, role):
                row.values[role] = sheet.shared[role]
                row.inherited |= {role}
    for role, label in sources.items():
        if role in _NEED_TESTS and not has_tests(sheet):
            doubt_unused(account, [label])
            continue
        amount = f"{100 * sheet.shared[role]:g}%" if role in SHARES else f"{sheet.shared[role]:,g} hours"
        account.assume(f"{label.title} is read as {amount}, and holds for every row that has no value of its own.")


def _is_ambiguous(sheet: Sheet, label: Label) -> bool:
    """Return whether a label is unclear: outside a safety list, Beta may be a Weibull shape and DC a duty cycle."""
    is_vague = folded(label.column.resource) in ("beta", "β", "dc") and not label.column.is_chosen
    return is_vague and (sheet.first("scale") is not None or not is_safety_list(sheet))


def _value(sheet: Sheet, label: Label, amounts: Amounts) -> float:
    # A position of its own keeps it apart from the table's columns.
    column, cell = replace(label.column, position=-1 - sheet.labels.index(label)), label.value
    if isinstance(cell, Scaled):
        meant = as_meant(cell, column.unit)
        if not meant.is_sure:
            sheet.account.doubt(Weight.ARITHMETIC, scale_doubt(column.heading, cell, meant.cell))
        cell = meant.cell
    if column.role in SHARES and not label.unit:
        # β and βD are written alike, so a βD of 1 beside a β of 2 is not the whole.
        alike = [each for each in sheet.labels if column.role in BETAS and each.column.role in BETAS and not each.unit]
        column.unit = "%" * any((number_in(each.value) or 0) > 1 for each in (label, *alike))
    return amounts.read(column, cell).value


def _lacks(sheet: Sheet, row: Row, role: str) -> bool:
    if role in row.values or not (row.numbers or "mode" in row.values):
        return False
    if role == "repair_time":
        return "repair_rate" not in row.values
    if role == "diagnostic_coverage":
        # Two dangerous rates give a coverage of their own.
        return sum(column.position in row.numbers for column in sheet.having(*DANGEROUS_ROLES)) < 2
    return role not in _NEED_TESTS or is_proof_tested(row.values)
