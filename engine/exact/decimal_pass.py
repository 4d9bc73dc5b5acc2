"""Runs a tape forward and backward in long decimals, for differences that floats lose to rounding."""

from collections.abc import Iterator
from decimal import Decimal, localcontext

import numpy as np

from engine import progress
from engine.exact.tape import LOAD_LEAF, ONE, Tape

_DIGITS = 150
# A smaller share of its terms is rounding.
_LEAST_DIFFERENCE = Decimal(10) ** (10 - _DIGITS)
_as_decimals = np.frompyfunc(Decimal, 1, 1)


def _products(tape: Tape) -> Iterator[tuple[int, int, int, Decimal]]:
    """Yield the tape's products in order: the slot that each adds to, its two factors' slots, and its weight."""
    for start, stop, a, b, out, _ in tape.steps[tape.steps[:, 0] != LOAD_LEAF].tolist():
        for (left, right, to, length), weight in zip(
            tape.terms[start:stop].tolist(), tape.weights[start:stop], strict=True
        ):
            for along in range(length):
                yield out + to + along, a + left + along, b + right, Decimal(weight)


def leaf_differences(tape: Tape, values: np.ndarray, root: slice, scores: np.ndarray) -> np.ndarray:
    """Return, in each leaf's slots, the root's expected score given that value, less that given the leaf's last.

    `values` is a forward pass in floats, of which only the leaves are used.
    """
    leaves = [slice(out, out + size) for out, size in tape.steps[tape.steps[:, 0] == LOAD_LEAF, 4:].tolist()]
    products, differences = list(_products(tape)), np.zeros_like(values)
    with localcontext(prec=_DIGITS):
        chances, slopes = np.full((2, *values.shape), Decimal(0))
        chances[ONE] = Decimal(1)
        for leaf in leaves:
            own = _as_decimals(values[leaf])
            chances[leaf] = own / own.sum(axis=0)
        for to, a, b, weight in products:
            progress.step()
            chances[to] += weight * chances[a] * chances[b]
        slopes[root] = _as_decimals(scores)[:, None]
        for to, a, b, weight in reversed(products):
            progress.step()
            slope = weight * slopes[to]
            slopes[a] += slope * chances[b]
            slopes[b] += slope * chances[a]
        for leaf in leaves:
            last = slopes[leaf][-1]
            apart = slopes[leaf] - last
            differences[leaf] = np.where(np.abs(apart) > _LEAST_DIFFERENCE * last, apart, 0)
    return differences
