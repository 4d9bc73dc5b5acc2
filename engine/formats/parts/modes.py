"""Joins the rows of a part that has one for each way of failing."""

import math

from engine.formats.parts.account import LeftOut, Weight
from engine.formats.parts.failure_classes import dangerous_shares, divide_rate
from engine.formats.parts.proof_tests import find_longest_interval
from engine.formats.parts.rows import Row
from engine.formats.parts.table import Sheet
from engine.schema.units import plain

_AGREEMENT = 0.02


def join_modes(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Return the rows with those of one part's failure modes joined into one."""
    if not sheet.first("mode", "mode_share"):
        return rows
    parts: list[list[Row]] = []
    for row in rows:
        is_mode = "mode" in row.values or "mode_share" in row.values
        if parts and is_mode and _is_same_part(parts[-1], row):
            parts[-1].append(row)
        else:
            parts.append([row])
    longest = find_longest_interval(row for row in rows if not row.why_left_out)
    for modes in parts:
        shares = dangerous_shares(sheet, _counted(modes))
        _join(sheet, modes)
        if shares and modes[0].rate is not None:
            divide_rate(modes[0], shares, longest)
    return [modes[0] for modes in parts]


def _counted(modes: list[Row]) -> list[Row]:
    return [row for row in modes if not row.why_left_out or modes[0].why_left_out]


def _is_same_part(modes: list[Row], row: Row) -> bool:
    first = modes[0]
    if not row.name:
        return True
    # A mode that comes round again starts another part of the same name.
    is_repeat = "mode" in row.values and any(each.values.get("mode") == row.values["mode"] for each in modes)
    is_elsewhere = any(row.parent_names) and row.parent_names != first.parent_names
    designators = row.values.get("designators", first.values.get("designators"))
    return (
        plain(row.name) == plain(first.name)
        and designators == first.values.get("designators")
        and not (is_repeat or is_elsewhere)
    )


def _join(sheet: Sheet, modes: list[Row]) -> None:
    """Add up the rates of a part's modes in its first row, which comes to stand for the part."""
    first, account = modes[0], sheet.account
    counted = _counted(modes)
    rates = [row.rate for row in counted if row.rate is not None]
    shares = [row.values["mode_share"] for row in counted if "mode_share" in row.values]
    for row in modes[1:]:
        first.problems += row.problems if row in counted else ()
        account.left_out.append(
            LeftOut(
                row.line,
                row.values.get("mode", ""),
                row.why_left_out or f"a failure mode, counted with line {first.line}",
            )
        )
    first.line_rate = None
    if not rates or not (shares or len(modes) > 1):
        return
    if any(row.safety for row in counted):
        _add_safety_rates(sheet, first, counted)
        return
    is_repeated = len(set(rates)) == 1
    _weigh_coverages(first, counted)
    all_count = "" if sheet.first("failure_class") else ", and every mode counts as a failure"
    if shares and len(shares) < len(counted):
        first.add_problem("some of its failure modes have a share, and some have none.", first.name)
    elif shares and is_repeated:
        first.rate = rates[0] * sum(shares)
        account.assume(f"Each failure mode has its share of its part's rate{all_count}.")
        if not math.isclose(sum(shares), 1, rel_tol=_AGREEMENT):
            account.doubt(
                Weight.ARITHMETIC,
                "The modes' shares do not add up to 100%, and are used as written: {}.",
                f"{first.title} has {sum(shares):.0%}",
            )
    else:
        first.rate = sum(rates)
        account.assume(f"Each failure mode has a rate of its own{all_count}.")
        if is_repeated and len(rates) > 1:
            account.doubt(
                Weight.ARITHMETIC,
                "Every mode has the same rate, and they are added: {}. If that is the whole part's rate, give each "
                "mode's share in a column headed Mode share.",
                first.title,
            )


def _weigh_coverages(first: Row, modes: list[Row]) -> None:
    """Set a part's diagnostic coverage to the mean of its modes', weighted by their rates, if they give their own."""
    if not any("diagnostic_coverage" in row.values for row in modes[1:]):
        return
    is_repeated = len({row.rate for row in modes} - {None}) == 1
    weights = [row.values.get("mode_share", 1) if is_repeated else row.rate or 0.0 for row in modes]
    covered = (weight * row.values.get("diagnostic_coverage", 0) for weight, row in zip(weights, modes, strict=True))
    first.values["diagnostic_coverage"] = min(sum(covered) / (sum(weights) or 1), 1.0)


def _add_safety_rates(sheet: Sheet, first: Row, modes: list[Row]) -> None:
    """Add up the rates by class of a part's modes.

    They are each mode's own, unless they stay the same while the modes' shares differ.
    """
    each = [row.safety for row in modes if row.safety]
    shares = [row.values.get("mode_share", 1) for row in modes if row.safety]
    dangerous = [rates.undetected + rates.detected for rates in each]
    is_repeated = len(each) > 1 and min(dangerous) > 0 and math.isclose(min(dangerous), max(dangerous))
    is_shared_out = is_repeated and len(set(shares)) > 1 and math.isclose(sum(shares), 1, rel_tol=_AGREEMENT)
    weighted = [(rates, share if is_shared_out else 1) for rates, share in zip(each, shares, strict=True)]
    first.safety = each[0]._replace(
        undetected=sum(weight * rates.undetected for rates, weight in weighted),
        detected=sum(weight * rates.detected for rates, weight in weighted),
        any_failure=sum(weight * rates.any_failure for rates, weight in weighted),
        notes=[note for rates in each for note in rates.notes],
    )
    first.rate = first.safety.checksum
    if is_shared_out:
        sheet.account.assume("Each failure mode has its share of its part's dangerous and safe rates: {}.", first.title)
        return
    sheet.account.assume("Where failure modes have dangerous and safe rates of their own, a part's are their sums.")
    if is_repeated:
        sheet.account.doubt(
            Weight.ARITHMETIC,
            "Every mode has the same dangerous rate, and they are added: {}. If it is the whole part's, write it once.",
            first.title,
        )
