"""Takes out the rows that are not parts, saying why, and checks that the rest are in sound units."""

import re

from engine.formats.parts.account import LeftOut, Weight
from engine.formats.parts.cells import currency_of, is_blank, number_in, shown
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS
from engine.formats.parts.labels import doubt_unused, labels_in
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import HIDDEN, Row
from engine.formats.parts.rules import read_rule, speaks_of_redundancy
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import NOTES, REMOVED
from engine.formats.spreadsheets.scaling import split_unit
from engine.schema.units import KNOWN, plain


def prune(sheet: Sheet, rows: list[Row], order: list[Row], reading: Reading) -> list[Row]:
    """Return the rows that are used, and record why each other is left out."""
    account = sheet.account
    _mark_text(sheet, rows)
    for row in reversed(order):
        if reading.hidden and row.why_left_out == HIDDEN:
            row.why_left_out = ""
        if row.children and row.values.get("quantity") == 0:
            row.why_left_out = row.why_left_out or "a quantity of 0"
        if row.parents and all(parent.why_left_out for parent in row.parents):
            row.why_left_out = row.why_left_out or "part of an assembly that is left out"
    for row in (row for row in order if row.children):
        kept = [child for child in row.children if not child.why_left_out]
        if not kept and not row.has_failure_data:
            row.why_left_out = row.why_left_out or "all of its parts are left out"
        row.children = kept
    for row in rows:
        row.parents = row.parents and tuple(parent for parent in row.parents if not parent.why_left_out)
        if (why := row.why_left_out) and row.line:
            text = row.name or " ".join(shown(cell) for cell in row.cells if not is_blank(cell))
            account.left_out.append(LeftOut(row.line, text, why, row.has_failure_data))
            if why in (HIDDEN, "struck through") or why.removeprefix("marked ").strip("'") in REMOVED:
                account.doubt(
                    Weight.ROWS, f"Left out as {why}: {{}}. To count one, say so (--row LINE=count).", row.title
                )
            elif why == "a heading":
                account.doubt(
                    Weight.ROWS,
                    "Taken for headings, since they have no figures: {}. If one is a part, give its rate.",
                    row.title,
                )
            elif why != "a total":
                account.assume(f"Left out ({why}): {{}}.", row.title)
    account.left_out.sort()
    used = [row for row in rows if not row.why_left_out]
    account.problems += [problem for row in used for problem in row.problems]
    _check_units(sheet, used)
    return used


def _mark_text(sheet: Sheet, rows: list[Row]) -> None:
    """Mark the rows with no figures that are notes or headings. Any other is a part with no rate, and is refused."""
    figures = [column.position for column in sheet.having(*FAILURE_ROLES, "quantity", "rule", "capacity")]
    parts = [row for row in rows if row.has_failure_data]
    last = max((row.line for row in parts if not row.why_left_out), default=0)
    has_counts = sum("quantity" in row.values for row in parts) > len(parts) / 2
    in_notes, before = False, 0
    for row in (row for row in rows if row.line):
        is_after_a_gap, before = row.line > before + 1, row.line
        if row.children or row.why_left_out or row.is_forced or row.has_failure_data or not last:
            continue
        texts = [shown(cell) for cell in row.cells if not is_blank(cell)]
        is_bare = not any(number_in(row.cells[at]) is not None or read_rule(shown(row.cells[at])) for at in figures)
        word = NOTES.found_in(texts[0])
        is_note = (
            bool(word and not word.start())
            or bool(re.match(r"[*†#]|\(?\d\)|\d\. |\[\d\]", texts[0]))
            or texts[0].endswith(":")
        )
        is_note = is_note or (len(texts) == 1 and len(texts[0].split()) > 5)
        in_notes = row.line > last and (in_notes or is_note or (is_after_a_gap and is_bare))
        if is_bare and (in_notes or is_note):
            row.name, row.why_left_out = texts[0], "a note"
        elif is_bare and len(texts) == 1 and (has_counts or not row.name):
            row.name, row.why_left_out = texts[0], "a heading"
        if row.why_left_out:
            doubt_unused(sheet.account, labels_in(row.line, row.cells))
        if row.why_left_out and speaks_of_redundancy(" ".join(texts)):
            sheet.account.doubt(
                Weight.STRUCTURE, "A note speaks of redundancy, which is not read from it: {}.", row.title
            )


def _check_units(sheet: Sheet, rows: list[Row]) -> None:
    account = sheet.account
    for column in sheet.having(*KINDS, "resource", "capacity"):
        at = column.position
        lines = {
            row.units[at]: row.line
            for row in reversed(rows)
            if at in row.units and (row.units[at] or number_in(row.cells[at]))
        }
        units = set(lines) - {""}
        if column.role in KINDS and KINDS[column.role] != "probability" and "" in lines:
            if units:
                cause = "this cell has no unit, while others in the column have. Give it one, or the column (--unit)."
                account.refuse(cause, lines[""], column.heading)
            account.assume(f"The column {column.title} gives no unit, so it is read as {KNOWN[KINDS[column.role]][0]}.")
        elif column.role not in KINDS:
            signs = {sign for cell in {row.cells[at] for row in rows if row.cells} if (sign := currency_of(cell))}
            written = units | {plain(column.unit)} - {""}
            if len(signs | {currency_of(column.unit)} - {""}) > 1:
                mixed = " and ".join(sorted(signs | {currency_of(column.unit)} - {""}))
                account.doubt(
                    Weight.COLUMNS,
                    f"{column.title} mixes {mixed}, which are added as if they were one. Put them in one currency "
                    "before you rely on a total.",
                )
            elif len({split_unit(unit).multiplier for unit in written} if signs else written) > 1:
                account.refuse("its cells are in several units. Put them in one.", place=column.heading)
            elif column.role == "resource" and not column.unit:
                column.unit = next(iter(units or signs), "")
