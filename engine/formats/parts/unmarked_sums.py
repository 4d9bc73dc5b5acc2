"""Doubts the rows that only their figures show to be sums. They are still counted as parts."""

import math

from engine.formats.parts.account import Account, Weight
from engine.formats.parts.rates import Reading
from engine.formats.parts.rows import Row

_AGREEMENT = 1e-3
_LONGEST_BLOCK = 200
_MOST_ROWS = 2000
# A few rows add up to their neighbour by chance. In a flattened tree nearly all do.
_LEAST_SHARE = 0.8


def doubt_unmarked_sums(account: Account, rows: list[Row], reading: Reading, has_totals: bool) -> None:
    parts = [row for row in rows if not (row.children or row.why_left_out)]
    if len(parts) < 4:
        return
    rates = [reading.line_rate(row) for row in parts]
    is_last_a_sum = parts[-1] is rows[-1] and rates[-1] and math.isclose(2 * rates[-1], sum(rates), rel_tol=_AGREEMENT)
    if is_last_a_sum and not (has_totals or parts[-1].is_forced):
        account.doubt(
            Weight.ARITHMETIC,
            f"{parts[-1].title} is counted as a part, but equals the sum of the rest. If it is their total, leave it "
            f"out (--row {parts[-1].line}=skip).",
        )
    elif len(parts) <= _MOST_ROWS and not any(row.parents for row in parts):
        for at in _roll_ups(rates):
            if not parts[at].is_forced:
                account.doubt(
                    Weight.ARITHMETIC,
                    "Counted as parts, but each equals the sum of the rows under it: {}. If they are assemblies, leave "
                    "them out (--row LINE=skip).",
                    parts[at].title,
                )


def _roll_ups(rates: list[float]) -> list[int]:
    """Return the places of the rates that sum two or more blocks after them, if such blocks fill the list."""
    found: list[int] = []
    # From the end: each block's rate, and its number of rows.
    blocks: list[tuple[float, int]] = []
    for at in reversed(range(len(rates))):
        total, rows, taken = 0.0, 1, 0
        while taken < min(len(blocks), _LONGEST_BLOCK) and total < rates[at] * (1 - _AGREEMENT):
            taken += 1
            total, rows = total + blocks[-taken][0], rows + blocks[-taken][1]
        if taken > 1 and math.isclose(total, rates[at], rel_tol=_AGREEMENT):
            blocks[-taken:] = [(rates[at], rows)]
            found.append(at)
        else:
            blocks.append((rates[at], 1))
    return found[::-1] if sum(rows for _, rows in blocks if rows > 1) >= _LEAST_SHARE * len(rates) else []
