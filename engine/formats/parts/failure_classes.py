"""Failure modes that a column's cells class as safe, dangerous or of no effect, in a list with tests."""

from engine.formats.parts.account import Weight
from engine.formats.parts.cells import shown
from engine.formats.parts.headings import Column
from engine.formats.parts.proof_tests import has_tests
from engine.formats.parts.rows import Row, SafetyRates
from engine.formats.parts.safety_columns import has_safety_rates
from engine.formats.parts.safety_headings import DANGEROUS, DANGEROUS_ROLES, DETECTED, SAFE, safety_heading
from engine.formats.parts.table import Sheet
from engine.formats.parts.vocabulary import DETECTION, NO, SAFETY_WORDS, YES, folded

_LONGEST_SYMBOL = 3


def class_in(text: str) -> str | None:
    """Return the role of the rate that a cell such as 'Dangerous undetected' or 'DU' names."""
    found = safety_heading(text)
    return found.role if found and not folded(found.rest) else {"d": DANGEROUS, "s": SAFE}.get(folded(text))


def find_class_columns(sheet: Sheet) -> None:
    """Find the column that classes each failure mode. Rates that are divided by class already need none."""
    chosen = sheet.having("failure_class")
    if not chosen and (not has_tests(sheet) or sheet.first(*DANGEROUS_ROLES)):
        return
    free = [column for column in sheet.having(None, "ignore", "label", "mode") if not column.is_chosen]
    columns = chosen or [column for column in free if _speaks_of_classes(_texts(sheet, column))]
    clear = chosen or [column for column in columns if _gives_classes(_texts(sheet, column))]
    if len(clear) == 1 and sheet.first("mode") and has_tests(sheet) and not has_safety_rates(sheet):
        _read_classes(sheet, clear[0])
        return
    for column in columns:
        if column.role not in ("label", "mode"):
            column.role, column.is_doubted = "ignore", True
        sheet.account.doubt(
            Weight.ARITHMETIC,
            "Safe or dangerous failures are named under {}, which is not used, so safe ones may count as dangerous. "
            "Give the rates in columns headed λDU, λDD and λS.",
            column.title,
        )


def _texts(sheet: Sheet, column: Column) -> set[str]:
    return {shown(cell) for cell in sheet.filled(column) if cell != column.heading}


def _gives_classes(texts: set[str]) -> bool:
    classes = set(map(class_in, texts))
    return None not in classes and not classes.isdisjoint(DANGEROUS_ROLES)


def _speaks_of_classes(texts: set[str]) -> bool:
    """Return whether a column's texts name classes of failure. A stray SD or S may mean anything."""
    return _gives_classes(texts) or any(len(text) > _LONGEST_SYMBOL and class_in(text) for text in texts)


def _read_classes(sheet: Sheet, column: Column) -> None:
    if column.role == "mode":
        sheet.columns.append(Column(column.position, column.heading, "failure_class"))
    else:
        column.role = "failure_class"
    sheet.account.assume(
        f"The column {column.title} gives each failure mode's class. In a tested list only the dangerous modes count, "
        "and they are undetected unless the row says otherwise."
    )
    for other in sheet.having(None):
        texts = _texts(sheet, other)
        is_yes_or_no = bool(texts) and all(_is_detected(text) is not None for text in texts)
        if other.heading in DETECTION and is_yes_or_no and not sheet.first("is_detected"):
            other.role = "is_detected"
            sheet.account.assume(f"The column {other.title} says whether diagnostics detect a mode.")


def _is_detected(text: str) -> bool | None:
    if text in YES or text in SAFETY_WORDS["detected"]:
        return True
    return False if text in NO or text in SAFETY_WORDS["undetected"] else None


def dangerous_shares(sheet: Sheet, modes: list[Row]) -> tuple[float, float] | None:
    """Return the shares of a part's rate that are dangerous undetected and detected, if its modes give them."""
    if not sheet.first("failure_class") or not any("failure_class" in row.values for row in modes):
        return None
    is_shared_out = len({row.rate for row in modes} - {None}) == 1 and any("mode_share" in row.values for row in modes)
    weights = [row.values.get("mode_share") if is_shared_out else row.rate for row in modes]
    if None in weights:
        sheet.account.doubt(
            Weight.ARITHMETIC,
            "Not every mode has a rate or a share, so the whole rate counts as dangerous: {}.",
            modes[0].title,
        )
        return None
    whole, undetected, detected = sum(weight or 0.0 for weight in weights) or 1.0, 0.0, 0.0
    for row, weight in zip(modes, weights, strict=True):
        if (kind := class_in(row.values.get("failure_class", ""))) is None:
            sheet.account.doubt(Weight.ARITHMETIC, "A mode with no class counts as dangerous: {}.", row.title)
        if kind is None or kind in DANGEROUS_ROLES:
            share, coverage = (weight or 0.0) / whole, _coverage(row, kind or DANGEROUS)
            undetected, detected = undetected + share * (1 - coverage), detected + share * coverage
    return undetected, detected


def _coverage(row: Row, kind: str) -> float:
    """Return the share of a mode's dangerous failures that is detected: the lowest, where its cells disagree."""
    said = [] if kind == DANGEROUS else [float(kind == DETECTED)]
    if (is_detected := _is_detected(row.values.get("is_detected", ""))) is not None:
        said.append(float(is_detected))
    if "diagnostic_coverage" in row.values and not (said and "diagnostic_coverage" in row.inherited):
        said.append(row.values["diagnostic_coverage"])
    return min(said, default=0.0)


def divide_rate(row: Row, shares: tuple[float, float], longest_interval: float | None) -> None:
    """Set a row's λDU and λDD from these shares. It keeps its whole rate, which is what the sheet's totals add."""
    rate = row.rate or 0.0
    row.safety = SafetyRates(rate * shares[0], rate * shares[1], rate, longest_interval, [])
