"""Settles which columns hold the rates of an FMEDA, going by the columns beside them."""

from engine.formats.grid import is_error
from engine.formats.parts.account import Weight
from engine.formats.parts.cells import number_in
from engine.formats.parts.column_roles import RATE_ROLES
from engine.formats.parts.headings import Column
from engine.formats.parts.proof_tests import has_tests
from engine.formats.parts.safety_headings import (
    CLASS_ROLES,
    DANGEROUS,
    SAFE,
    SAFE_FRACTION,
    TOTAL,
    UNDETECTED,
    Certainty,
    safety_heading,
)
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import ROLE_WORDS

_HIGHEST_BARE_RATE = 1e-3


def has_safety_rates(sheet: Sheet) -> bool:
    """Return whether the sheet tells dangerous failures from safe ones.

    A safe failure fraction beside tests shows that a plain rate takes in the safe failures.
    """
    return bool(sheet.first(*CLASS_ROLES, TOTAL) or (sheet.first(SAFE_FRACTION) and has_tests(sheet)))


def settle_safety_columns(sheet: Sheet) -> None:
    _keep_dangerous_rates(sheet)
    headed = [column for column in sheet.having(*CLASS_ROLES, TOTAL) if not column.is_chosen]
    for column in headed:
        if not _holds_rates(sheet, column):
            column.role, column.near = None, column.role
    is_sure = any(column.is_chosen or _certainty(column) is Certainty.SURE for column in sheet.having(*CLASS_ROLES))
    is_likely = (
        has_tests(sheet)
        or sheet.gives("diagnostic_coverage", SAFE_FRACTION)
        or (sheet.first(DANGEROUS) and (sheet.first(SAFE) or not sheet.first(*RATE_ROLES)))
    ) and any(_certainty(column) is Certainty.RATE for column in sheet.having(*CLASS_ROLES))
    for column in headed if not (is_sure or is_likely) else ():
        column.role = None
    for column in headed if sheet.first(*RATE_ROLES) else ():
        if column.role and not _is_headed_as_a_rate(column):
            sheet.account.doubt(
                Weight.COLUMNS,
                "Read as rates, though they give no unit: {}. If they are shares or counts, leave them out (--column "
                "HEADING=ignore).",
                column.title,
            )
    for column in sheet.having("failure_rate", "line_rate") if has_safety_rates(sheet) else ():
        column.role = TOTAL


def _certainty(column: Column) -> Certainty:
    found = safety_heading(column.heading)
    return found.certainty if found else Certainty.NONE


def _keep_dangerous_rates(sheet: Sheet) -> None:
    """Give a column headed λDU or λD that role, even if it was called a failure rate.

    The name does not undo its meaning: the coverage must still not be taken off λDU.
    """
    for column in sheet.having("failure_rate") if sheet.gives("diagnostic_coverage", *CLASS_ROLES) else ():
        role = found.role if (found := safety_heading(column.heading)) else None
        if role == UNDETECTED or (role == DANGEROUS and sheet.first(*CLASS_ROLES)):
            column.role = role
            sheet.account.assume(f"The failure rate {column.title} is read as the {role.replace('_', ' ')}.")


def _is_headed_as_a_rate(column: Column) -> bool:
    heading = column.heading.lower()
    return bool(column.unit or "λ" in heading or "lambda" in heading or ROLE_WORDS["failure_rate"].found_in(heading))


def _holds_rates(sheet: Sheet, column: Column) -> bool:
    """Return whether a column's cells are rates. Under a bare 'Dangerous undetected' may stand ticks or shares."""
    cells = [cell for cell in sheet.filled(column) if cell != column.heading]
    if _is_headed_as_a_rate(column) or any(map(is_error, cells)):
        return True
    numbers = [number for cell in cells if (number := number_in(cell)) is not None and not str(cell).endswith("%")]
    if len(numbers) <= len(cells) / 2:
        return False
    return not (sheet.first(*RATE_ROLES) and _HIGHEST_BARE_RATE < max(numbers) <= 1)
