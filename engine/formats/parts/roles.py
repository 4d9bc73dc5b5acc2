"""Gives every column a role, by its heading and then by its cells, and names those that are not understood."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from engine.errors import listed
from engine.formats.options import ReadOptions
from engine.formats.parts.account import Weight
from engine.formats.parts.amounts import size_of, unusable_unit
from engine.formats.parts.cells import number_in, shown
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS, RATE_ROLES, ROLE_TABLE, Trait, roles_with
from engine.formats.parts.failure_classes import find_class_columns
from engine.formats.parts.headings import Column, read_heading
from engine.formats.parts.looks import Look
from engine.formats.parts.outlines import by_level, by_outline_number
from engine.formats.parts.proof_tests import has_tests, is_safety_list
from engine.formats.parts.rules import read_rule, speaks_of_redundancy
from engine.formats.parts.safety_columns import has_safety_rates, settle_safety_columns
from engine.formats.parts.safety_headings import CLASS_ROLES, SAFE_FRACTION, SAFETY_RATE_ROLES
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import (
    HARMLESS,
    METRES,
    NO,
    NOT_FITTED,
    PIECES,
    POWER_UNITS,
    ROLE_WORDS,
    SETTINGS,
    YES,
    folded,
)
from engine.schema.units import unit_size

_SEVERAL = roles_with(Trait.REPEATABLE)
_OF_NUMBERS = roles_with(Trait.SHARE | Trait.NEEDS_NUMBERS)
_RISKY = ("duty", "factor", "rule", "fitted", "k", *FAILURE_ROLES)
_LIKE_A_RATE = re.compile(r"λ|lambda|\b(?:fits?|fpmh|pfh|pfd\w*|dc ?s)\b|/ ?h\b", re.IGNORECASE)
_HIGHEST_BARE_RATE = 1e-4
_MOST_ALIKE, _MOST_NAMED = 5, 40


def assign_roles(sheet: Sheet, options: ReadOptions) -> None:
    """Settle the role of each of the sheet's columns."""
    looks = {column.position: Look(sheet, column) for column in sheet.columns}
    for column in sheet.having("failure_rate"):
        if not column.is_chosen and looks[column.position].share(_is_yes_or_no) == 1:
            column.role = "fitted" if folded(column.heading) == "fit" else None
    settle_safety_columns(sheet)
    for column in sheet.columns:
        if not column.is_chosen:
            _check_against_cells(sheet, column, looks[column.position])
    for column in sheet.having(None):
        _infer(sheet, column, looks[column.position])
    _find_outline(sheet)
    _keep_one_of_each(sheet, looks)
    _find_names(sheet, looks)
    _find_capacity(sheet, looks, options)
    find_class_columns(sheet)
    _account_for_the_rest(sheet, looks)
    _share_rate_units(sheet, looks)
    for column in sheet.having(SAFE_FRACTION) if not has_safety_rates(sheet) else ():
        column.role = "ignore"
        sheet.account.assume(f"With no test interval any failure counts, so {column.title} is not used.")
    _check(sheet)


def _read_as(sheet: Sheet, column: Column, role: str, what: str) -> None:
    column.role = role
    sheet.account.assume(f"The column {column.title} is read as {what}.")


def _is_yes_or_no(text: str) -> bool:
    return text in YES or text in NO or text in NOT_FITTED


def _check_against_cells(sheet: Sheet, column: Column, look: Look) -> None:
    """Correct a column's role by its cells. A heading such as Level, Beta or Units can mean several things."""
    role, is_counts = column.role, look.is_like_counts
    if role == "k" and look.share(_is_yes_or_no) == 1:
        column.role = None
    elif role == "fitted" and look.is_mostly_numeric and not (sheet.first("quantity") and max(look.numbers) <= 1):
        column.role, column.near = (None, "quantity") if sheet.first("quantity") else ("quantity", None)
    elif role == "unit" and look.is_mostly_numeric:
        is_quantity = is_counts and folded(column.heading).endswith("s") and not sheet.first("quantity")
        column.role = "quantity" if is_quantity else None
    elif role == "scale" and folded(column.heading) == "alpha" and sheet.first("mode"):
        column.role = "mode_share"
    elif role == "shape" and not sheet.first("scale") and is_safety_list(sheet):
        _read_as(sheet, column, "common_beta", "the share of failures that strike all of a row's copies")
    elif role == "level" and not by_level(sheet, column):
        column.role = "outline" if by_outline_number(sheet, column, strictly=False) else None
    elif role == "designators" and not look.share(lambda text: re.match(r"[^\W\d]+\d", text)):
        column.role = None if look.is_numeric else "ignore"
    elif role is not None and _has_no_meaning(sheet, column, look):
        # Location and Gamma are everyday headings, so neither is said to look like a part of a life.
        column.role, column.near = None, None if role == "location" else role
    is_unusual = column.role in ("quantity", "k") and folded(column.heading) not in ("qty", "quantity", "k")
    if column.role and (column.is_misspelt or is_unusual):
        what = "number that must work" if column.role == "k" else column.role.replace("_", " ")
        _read_as(sheet, column, column.role, f"the {what}")


def _has_no_meaning(sheet: Sheet, column: Column, look: Look) -> bool:
    beside = ROLE_TABLE[column.role].beside if column.role in ROLE_TABLE else None
    if beside and not sheet.first(beside):
        return True
    match column.role:
        case "mode_share" if not sheet.first("mode"):
            return "mode" not in folded(column.heading)
        case "fitted":
            return look.share(lambda text: _is_yes_or_no(text) or text in ("0", "1")) < 1
        case "unit":
            return False
        case "quantity":
            return look.is_mostly_text and not look.numbers and not look.share(lambda text: "n" in text.lower())
        case "diagnostic_coverage" if folded(column.heading) == "dc" and not is_safety_list(sheet):
            return True
        case "test_interval" if folded(column.heading) == "ti" and not has_safety_rates(sheet):
            return True
        case "common_beta_detected" if not is_safety_list(sheet):
            return True
        case "crew" | "crew_size" if not sheet.gives("repair_time", "repair_rate"):
            return True
        case "mission_time" if not (has_tests(sheet) or SETTINGS["mission_time"].found_in(column.heading)):
            return True
        case "repair_time" if folded(column.resource) == "mrt":
            return len(sheet.having("repair_time")) > 1
        case role if role in _OF_NUMBERS:
            return look.is_mostly_text
    return False


def is_unit_of_failure(text: str) -> bool:
    return any(unit_size(text, kind) for kind in ("rate", "time"))


def _infer(sheet: Sheet, column: Column, look: Look) -> None:
    if not look.cells or look.is_numeric:
        return
    if not sheet.first("rule") and look.share(read_rule) == 1 and look.share(_is_plain_redundancy(sheet, column)):
        _read_as(sheet, column, "rule", "redundancy")
    elif look.share(lambda text: len(text) > 1 and is_unit_of_failure(text)) >= 0.5 and column.position:
        _read_as(sheet, column, "unit", "each row's unit")


def _is_plain_redundancy(sheet: Sheet, column: Column) -> Callable[[str], bool]:
    """Return a test of whether a cell surely gives redundancy.

    2/3 could as well be a page or a size, unless the 3 is that row's quantity.
    """
    counts = sheet.first("quantity")
    pairs = ((shown(cells[column.position]), cells[counts.position]) for _, cells in sheet.rows) if counts else ()
    fits = [number_in(count) == rule.n for text, count in pairs if (rule := read_rule(text)) and rule.n]
    return lambda text: speaks_of_redundancy(text) or "parallel" in text.lower() or (bool(fits) and all(fits))


def _find_outline(sheet: Sheet) -> None:
    if sheet.first("outline", "level"):
        return
    for column in [*sheet.columns[:3], *sheet.having("name")]:
        # Where parents are named too, the numbers may be what they are named by.
        is_free = column.role in (None, "ignore", "name") and not column.is_chosen and not sheet.first("parent")
        if is_free and by_outline_number(sheet, column):
            column.role = "outline"
            return


def _keep_one_of_each(sheet: Sheet, looks: dict[int, Look]) -> None:
    """Keep one column of each role that only one may have, where the choice is plain. `_check` refuses the rest."""
    for role in {column.role for column in sheet.columns} - {None, *_SEVERAL}:
        rivals = sheet.having(role)
        chosen = [column for column in rivals if column.is_chosen]
        if role == "quantity":
            chosen = chosen or [column for column in rivals if column.qualifier != "total"]
        elif role in ("name", "label", "designators"):
            texts = [column for column in rivals if not looks[column.position].is_numeric]
            chosen = chosen or (texts or rivals)[:1]
        for column in rivals if chosen else ():
            if column not in chosen:
                column.role = "ignore"
                sheet.account.assume(f"The {role} is read from {chosen[0].title}, and not from {{}}.", column.title)


def _find_names(sheet: Sheet, looks: dict[int, Look]) -> None:
    if sheet.first("name"):
        return

    def could_name(column: Column) -> bool:
        look = looks[column.position]
        if column.role == "unit":
            return (
                not look.share(lambda text: is_unit_of_failure(text) or text in PIECES or text in METRES)
                and not column.position
            )
        is_free = column.role in ("label", "designators", None) or column.heading in ROLE_WORDS["designators"]
        return is_free and bool(look.cells) and not column.is_chosen

    free = [column for column in sheet.columns if could_name(column)]
    distinct = [each for each in free if len(set(looks[each.position].texts)) == len(looks[each.position].texts)]
    texts = [column for column in free if not looks[column.position].is_numeric]
    first = free[:1] if free[:1] == distinct[:1] else texts
    column = next(
        iter(
            first
            or sheet.having("outline")
            or [each for each in sheet.having("ignore") if looks[each.position].cells and not each.is_chosen]
        ),
        None,
    )
    if column is None:
        return
    sheet.account.assume(f"The names are taken from the column {column.title}.")
    if column.role in ("designators", "outline"):
        sheet.columns.append(replace(column, role="name"))
    else:
        column.role = "name"


def _find_capacity(sheet: Sheet, looks: dict[int, Look], options: ReadOptions) -> None:
    """Take the one column in megawatts for the capacity, in a table of generators that names none."""
    if sheet.first("capacity") or not sheet.first("outage_rate", "repair_time", "repair_rate"):
        return
    is_plant = sheet.first("outage_rate") is not None or options.has_demand or "demand" in sheet.settings
    powers = [
        column
        for column in sheet.having(None)
        if looks[column.position].is_mostly_numeric
        and (unit := POWER_UNITS.found_in(column.heading))
        and (is_plant or unit[0] in ("mw", "gw"))
    ]
    if len(powers) == 1:
        _read_as(sheet, powers[0], "capacity", "the capacity")
    elif powers:
        headings = listed([column.title for column in powers])
        sheet.account.refuse(f"any of {headings} could be the capacity. Say which (--column HEADING=capacity).")


def _account_for_the_rest(sheet: Sheet, looks: dict[int, Look]) -> None:
    account, unknown, resources = sheet.account, [], {column.resource for column in sheet.having("resource")}
    has_counts, alike = sheet.first("quantity") is not None, list[Column]()
    for column in sheet.having(None):
        look = looks[column.position]
        is_harmless = bool(HARMLESS.found_in(column.heading.replace("_", " "))) and not (
            column.near in _RISKY and look.is_mostly_numeric
        )
        is_amount = look.is_numeric and all(
            (number_in(cell) or 0) >= 0 and number_in(cell) is not None for cell in look.all
        )
        # An FMEDA's other rates are not what a budget limits.
        is_like_a_rate = column.near in (*RATE_ROLES, *CLASS_ROLES) or _LIKE_A_RATE.search(column.heading)
        if is_like_a_rate and look.is_mostly_numeric and has_safety_rates(sheet):
            is_amount = is_harmless = False
        column.role = "resource" if is_amount and column.resource not in resources else "ignore"
        resources.add(column.resource)
        column.is_doubted = bool(look.cells) and not is_harmless
        if not column.is_doubted:
            continue
        is_share = re.search("%|pct|percent", column.heading.lower())
        if (
            look.is_like_counts
            and not has_counts
            and column.near not in KINDS
            and not (is_share or column.has_time_unit)
        ):
            account.doubt(
                Weight.COUNT,
                "No column was read as the quantity, but small whole numbers stand under {}. "
                "If they are counts, say so (--column HEADING=quantity).",
                column.title,
            )
        elif column.near and len(alike) < _MOST_ALIKE:
            alike.append(column)
            account.doubt(
                Weight.COLUMNS,
                "Not used, though it may bear on the answer: {}. Say what each holds (--column HEADING=ROLE).",
                f"{column.title} (like {column.near.replace('_', ' ')})",
            )
        else:
            unknown.append(column.title)
    if unknown:
        account.doubt(
            Weight.COLUMNS,
            f"Not understood, and taken to have no bearing on reliability: {listed(unknown, _MOST_NAMED)}. "
            "Say what each holds, or ignore it (--column HEADING=ROLE).",
        )
    for column in sheet.having("name") if not has_counts else ():
        if (
            looks[column.position].is_like_counts
            and read_heading(0, column.heading).role is None
            and not column.has_time_unit
        ):
            account.doubt(
                Weight.COUNT, f"{column.title} gives the names, but holds small whole numbers. Are they counts?"
            )


def _share_rate_units(sheet: Sheet, looks: dict[int, Look]) -> None:
    """Give a column of rates with no unit that of the others, as a base rate or a line's total often expects."""
    rates = sheet.having("failure_rate", "line_rate", *SAFETY_RATE_ROLES)
    units = {column.unit for column in rates} - {""}
    for column in rates if len(units) == 1 else ():
        look = looks[column.position]
        # 5E-07 beside a column in FIT is still per hour.
        is_per_hour = (
            column.role in SAFETY_RATE_ROLES
            and 0 < max(look.numbers, default=0) < _HIGHEST_BARE_RATE
            and (size_of(next(iter(units)), "rate") or 1) < _HIGHEST_BARE_RATE
        )
        if not column.unit and not is_per_hour and look.share(lambda text: re.search(r"[^\d\s.,eE+-]", text)) == 0:
            column.unit = next(iter(units))
            sheet.account.assume(f"The column {column.title} gives no unit, so it takes that of the other rates.")


def _check(sheet: Sheet) -> None:
    account = sheet.account
    roles = Counter(f"the resource {each.resource}" if each.role == "resource" else each.role for each in sheet.columns)
    for role, times in roles.items():
        if times > 1 and role not in _SEVERAL:
            alike = (each.title for each in sheet.columns if role in (each.role, f"the resource {each.resource}"))
            account.refuse(f"{' and '.join(alike)} are all read as {role}. Keep one (--column HEADING=ignore).")
    for wanted, roles_that_do in (("name", ("name",)), ("failure_rate or mtbf", FAILURE_ROLES)):
        if not sheet.first(*roles_that_do):
            headings = listed([column.title for column in sheet.columns if column.heading], 20)
            account.refuse(
                f"no column holds the {wanted}. The headings are {headings}. "
                f"Say which does ({' or '.join(f'--column HEADING={role}' for role in wanted.split(' or '))})."
            )
    for column in sheet.having(*KINDS):
        if column.unit and size_of(column.unit, KINDS[column.role or ""]) is None:
            account.refuse(str(unusable_unit(column.unit, KINDS[column.role or ""])), place=column.heading)
