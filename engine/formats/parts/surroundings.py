"""Sorts the labels above and below a table into those that hold for its rows and those that are not used."""

from engine.formats.grid import Cell
from engine.formats.parts.account import Account, LeftOut, Weight
from engine.formats.parts.cells import is_blank, shown
from engine.formats.parts.column_roles import FAILURE_ROLES, KINDS
from engine.formats.parts.headings import Column
from engine.formats.parts.labels import Label, doubt_unused, is_value, labels_in

_LAST_ROWS = 60


def labels_above(rows: list[list[Cell]], account: Account) -> list[Label]:
    shared: list[Label] = []
    for line, row in enumerate(rows, start=1):
        labels = labels_in(line, row, rows[line] if line < len(rows) else ())
        shared += [label for label in labels if label.is_shared]
        doubt_unused(account, [label for label in labels if not label.is_shared])
        if text := " ".join(shown(cell) for cell in row if not is_blank(cell)):
            why = "a value for the whole table" if any(each.is_shared for each in labels) else "above the headings"
            account.left_out.append(LeftOut(line, text, why))
    return shared


def take_labels_below(rows: list[tuple[int, list[Cell]]], columns: list[Column], account: Account) -> list[Label]:
    """Return the labels below the table that hold for all of it, and take their rows out of `rows`."""
    shared: list[Label] = []
    for line, row in rows[-_LAST_ROWS:]:
        labels, filled = labels_in(line, row), [cell for cell in row if not is_blank(cell)]
        if not (labels and labels[0].is_shared and shown(filled[0]).startswith(labels[0].column.heading)):
            continue
        if any(is_value(cell) and all(each.place != at for each in labels) for at, cell in enumerate(row)):
            continue
        if _could_be_a_part(labels[0], columns):
            if not labels[0].is_abbreviated:
                account.doubt(
                    Weight.ROWS,
                    "Counted as a part, though it is named like a value for every row: {}. If it is one, write it "
                    "above the headings.",
                    labels[0].title,
                )
            continue
        rows.remove((line, row))
        shared += [label for label in labels if label.is_shared]
        doubt_unused(account, [label for label in labels if not label.is_shared])
        account.left_out.append(LeftOut(line, " ".join(map(shown, filled)), "a value for the whole table"))
    return shared


def _could_be_a_part(label: Label, columns: list[Column]) -> bool:
    """Return whether what looks like a label could be a part's row.

    A list may well have a row 'Common cause' with a rate, or a transformer T1 with an MTBF in years.
    """
    role = next((column.role for column in columns if column.position == label.place), None)
    if not label.has_fitting_unit:
        return label.is_abbreviated or role in FAILURE_ROLES
    return label.is_abbreviated and role in FAILURE_ROLES and KINDS[role] == KINDS[label.column.role or ""]
