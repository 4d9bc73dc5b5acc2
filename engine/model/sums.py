"""The levels that a sum can reach."""

import numpy as np

from engine import limits, progress
from engine.errors import LimitError


def distinct_sums(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return every sum of one value from each ascending array, ascending. A set past the limits is refused."""
    if len(left) < len(right):
        left, right = right, left
    if len(left) * len(right) > limits.GATE_CELLS:
        raise _too_many(f"adds {len(left):,} levels to {len(right):,}")
    progress.step(seconds=len(left) * len(right) * 1e-8)
    lowest = left[0] + right[0]
    span = left[-1] + right[-1] - lowest + 1
    if left.dtype != object and span <= min(8 * len(left) * len(right), 2**26):
        present = np.zeros(span, dtype=bool)
        for value in right:
            present[left + (value - lowest)] = True
        return _checked(np.flatnonzero(present) + lowest)
    sums = left[:0]
    chunk = max(1, limits.LEVELS // len(left))
    for start in range(0, len(right), chunk):
        merged = np.concatenate([sums, np.add.outer(right[start : start + chunk], left).ravel()])
        merged.sort(kind="stable")
        sums = _checked(merged[np.concatenate([[True], merged[1:] != merged[:-1]])])
    return sums


def _checked(sums: np.ndarray) -> np.ndarray:
    if len(sums) > limits.LEVELS:
        raise _too_many(f"has more than {limits.LEVELS:,} levels")
    return sums


def _too_many(what: str) -> LimitError:
    return LimitError(f"the sum {what}, which is past the limit. Round the levels to a coarser step.")
