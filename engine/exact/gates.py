"""Gates: the one- and two-input steps into which every rule is folded.

A gate's inputs and output are numbered values, not levels. Gates are shared between nodes, so that
ten thousand two-state series steps are one object.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

# A large sum's table is made in pieces of this size, which stay in the processor's cache.
_CELLS_AT_ONCE = 2**15


class Runs(NamedTuple):
    """Products to add up, packed into runs over consecutive slots.

    For each row (a, b, out, length) of `terms`: out[i] += weight × a[i] × b[0], for i below length.
    """

    terms: np.ndarray
    weights: np.ndarray
    work: int


def make_runs(a: np.ndarray, b: np.ndarray, out: np.ndarray, weights: np.ndarray | None = None) -> Runs:
    """Pack single products into runs, in order. Neighbours that walk `a` and `out` together become one run."""
    weights = np.ones(len(a)) if weights is None else weights
    starts_run = np.ones(len(a), dtype=bool)
    starts_run[1:] = (
        (a[1:] != a[:-1] + 1) | (out[1:] != out[:-1] + 1) | (b[1:] != b[:-1]) | (weights[1:] != weights[:-1])
    )
    starts = np.flatnonzero(starts_run)
    terms = np.empty((len(starts), 4), dtype=np.int32)
    terms[:, 0], terms[:, 1], terms[:, 2] = a[starts], b[starts], out[starts]
    terms[:-1, 3] = starts[1:] - starts[:-1]
    terms[-1:, 3] = len(a) - starts[-1:]
    return Runs(terms, weights[starts], len(a))


def _terms_of_rows(rows: np.ndarray, first_row: int) -> np.ndarray:
    """Return the terms of `Runs` for some rows of a gate's table. A run lasts while the output rises by one."""
    starts_run = np.ones(rows.shape, dtype=bool)
    starts_run[:, 1:] = rows[:, 1:] != rows[:, :-1] + 1
    starts = np.flatnonzero(starts_run)
    row, column = np.divmod(starts, rows.shape[1])
    terms = np.empty((len(starts), 4), dtype=np.int32)
    terms[:, 0], terms[:, 1], terms[:, 2] = column, first_row + row, rows[row, column]
    terms[:-1, 3] = starts[1:] - starts[:-1]
    terms[-1:, 3] = rows.size - starts[-1:]
    return terms


class Gate:
    """A function from its inputs' values to its output's value."""

    def __init__(self, shape: tuple[int, ...], size: int) -> None:
        self.shape = shape
        self.size = size
        self.cells = shape[0] * (shape[1] if len(shape) == 2 else 1)
        # Runs walk the input with more values.
        self.swapped = len(shape) == 2 and shape[1] > shape[0]

    @property
    def stored_cells(self) -> int:
        return self.cells

    @property
    def definition(self) -> tuple[np.ndarray, ...]:
        """The arrays that define the gate. Two gates of one class with the same definition are the same function."""
        return (self.table(),)

    def table(self) -> np.ndarray:
        """Return the output's value for each combination of input values."""
        raise NotImplementedError

    def diagonal(self) -> np.ndarray:
        """Return the output's value when both inputs are the same variable."""
        return self.table().diagonal()

    def _table_in_pieces(self) -> Iterator[np.ndarray]:
        """Yield the table, some rows at a time, with a column for each value of the input that runs walk."""
        table = self.table().reshape(self.shape[0], -1)
        yield table if self.swapped else table.T

    @cached_property
    def runs(self) -> Runs:
        """The products that give the output's distribution from the inputs'."""
        pieces, rows_done = [], 0
        for rows in self._table_in_pieces():
            pieces.append(_terms_of_rows(rows, rows_done))
            rows_done += len(rows)
        terms = np.concatenate(pieces)
        return Runs(terms, np.ones(len(terms)), self.cells)


class Lookup(Gate):
    """A gate given by its table."""

    def __init__(self, table: np.ndarray, size: int) -> None:
        super().__init__(table.shape, size)
        self._table = table.astype(np.int32, copy=False)

    def table(self) -> np.ndarray:
        return self._table


BOTH = Lookup(np.array([[0, 0], [0, 1]]), 2)


class Sum(Gate):
    """A gate that adds whole numbers. Its table can be far larger than its runs, so it is made only on demand."""

    def __init__(self, left: np.ndarray, right: np.ndarray, sums: np.ndarray) -> None:
        super().__init__((len(left), len(right)), len(sums))
        self._left, self._right, self._sums = left, right, sums

    @property
    def stored_cells(self) -> int:
        return max(2 * self.size, self.cells // 4)

    @property
    def definition(self) -> tuple[np.ndarray, ...]:
        return self._left, self._right, self._sums

    def table(self) -> np.ndarray:
        return self._value_finder()(np.add.outer(self._left, self._right))

    def _table_in_pieces(self) -> Iterator[np.ndarray]:
        other, walked = (self._left, self._right) if self.swapped else (self._right, self._left)
        values_of, at_once = self._value_finder(), max(1, _CELLS_AT_ONCE // len(walked))
        for first in range(0, len(other), at_once):
            yield values_of(np.add.outer(other[first : first + at_once], walked))

    def _value_finder(self) -> Callable[[np.ndarray], np.ndarray]:
        """Return the function that turns totals into the output's values: a search, or for dense totals a look-up."""
        sums = self._sums
        if sums.dtype == object or sums[-1] - sums[0] > 2 * self.cells:
            return lambda totals: np.searchsorted(sums, totals).astype(np.int32)
        position = np.zeros(sums[-1] - sums[0] + 1, dtype=np.int32)
        position[sums - sums[0]] = np.arange(len(sums))
        return lambda totals: position[totals - sums[0]]

    def diagonal(self) -> np.ndarray:
        return np.searchsorted(self._sums, self._left + self._right)


class Extreme(Gate):
    """A gate that gives the lower input, as in series, or the higher, as in parallel.

    Ranks are positions among the output's levels, and may lie beyond them.
    """

    def __init__(self, lowest: bool, left_ranks: np.ndarray, right_ranks: np.ndarray, size: int) -> None:
        super().__init__((len(left_ranks), len(right_ranks)), size)
        self.lowest = lowest
        self.left_ranks, self.right_ranks = left_ranks, right_ranks
        self._pick = np.minimum if lowest else np.maximum
        self.is_wide = self.cells > 4 * sum(self.shape)

    @property
    def stored_cells(self) -> int:
        return 4 * sum(self.shape)

    @property
    def definition(self) -> tuple[np.ndarray, ...]:
        return np.array(self.lowest), self.left_ranks, self.right_ranks

    def table(self) -> np.ndarray:
        return self._pick.outer(self.left_ranks, self.right_ranks)

    def diagonal(self) -> np.ndarray:
        return self._pick(self.left_ranks, self.right_ranks)


class Spread(Gate):
    """A random gate with one input: row i of `matrix` is the output's distribution for input value i."""

    def __init__(self, matrix: np.ndarray) -> None:
        super().__init__(matrix.shape[:1], matrix.shape[1])
        self.matrix = matrix

    @property
    def definition(self) -> tuple[np.ndarray, ...]:
        return (self.matrix,)

    @cached_property
    def runs(self) -> Runs:
        rows, states = np.nonzero(self.matrix)
        return make_runs(rows, np.zeros_like(rows), states, self.matrix[rows, states])


class Conditional(Gate):
    """A whole probability table as one gate, for junction trees. It has an axis per input, then the output's."""

    def __init__(self, chances: np.ndarray) -> None:
        super().__init__(chances.shape[:-1], chances.shape[-1])
        self.chances = chances
