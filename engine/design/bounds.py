"""Bounds the best design that an option can be part of, so that options which cannot win are dropped early.

Going up the tree, a node gets an envelope: for each amount of one resource, a distribution that no option for that
amount beats at any level. Going down, it gets a completion bound: for each amount left for the rest of the design, and
each of its own values, a chance of failure that no rest can go below. Both need a coherent system, which a higher level
never makes worse. Amounts are rounded down and chances towards the better, so every bound is true.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.design.bound_loops import cheapest_rest, least_by_amount, steps_of
from engine.design.dominance import keeps_order
from engine.design.tree import Branch, Node, Part, Terms

_MOST_CELLS, _MOST_TABLE, _MOST_WORK = 4096, 2**21, 4e7
_FINEST_STEP = 0.002
# Far above the rounding in a bound, and far below any difference that pruning could use.
SLACK = 1e-9


class _Steps(NamedTuple):
    """A step function of the resource's amount. Row r holds from `cells[r]` until the next."""

    cells: np.ndarray
    rows: np.ndarray


def is_monotone(nodes: list[Node]) -> bool:
    """Return whether every node is a distribution, and a higher level of a child never lowers its parent's."""
    return all(node.is_distribution for node in nodes) and all(
        keeps_order(node.terms, node.left.size, node.right.size, node.size)
        and keeps_order(node.terms.swapped(), node.right.size, node.left.size, node.size)
        for node in nodes
        if isinstance(node, Branch)
    )


class OptionBounds:
    """Bounds on each node's options, for designs within `cap` that fail with a chance of at most `allowed`."""

    def __init__(self, nodes: list[Node], prices: np.ndarray, cap: float, allowed: float, tick: Callable[[], None]):
        self.cap, self.allowed = cap, allowed * (1 + SLACK)
        most = max(min(_MOST_CELLS, _MOST_TABLE // max(node.size for node in nodes)), 16)
        self._unit = float(np.ceil((cap + 1) / most))
        self._cell_count, self._negligible = int(cap // self._unit) + 1, allowed * 1e-4
        envelopes: dict[Node, _Steps] = {}
        for node in nodes:
            tick()
            if isinstance(node, Part):
                cells = np.minimum(np.arange(len(node.vectors)) * prices[node.position] // self._unit, self._cell_count)
                below = np.minimum.accumulate(node.vectors.cumsum(axis=1))
                envelopes[node] = _Steps(cells.astype(np.int64), below)
            else:
                envelopes[node] = self._joined(envelopes[node.left], envelopes[node.right], node.terms, node.size, True)
        self._completions = {nodes[-1]: _Steps(np.zeros(1, dtype=np.int64), np.array([[1.0, 0.0]]))}
        for node in (each for each in reversed(nodes) if isinstance(each, Branch)):
            for child, other, terms in (
                (node.left, node.right, node.terms),
                (node.right, node.left, node.terms.swapped()),
            ):
                tick()
                if isinstance(child, Branch):
                    pulled = Terms(terms.out, terms.right, terms.left, terms.weight)
                    self._completions[child] = self._joined(
                        self._completions[node], envelopes[other], pulled, child.size, False
                    )

    def _joined(self, one: _Steps, other: _Steps, terms: Terms, size: int, is_upward: bool) -> _Steps:
        """Combine two step functions through a branch: upward into an envelope, or downward into a completion bound.

        An envelope's rows are cumulative probabilities, from the lowest value.
        """
        step = _FINEST_STEP
        while len(one.cells) * len(other.cells) * len(terms.out) > _MOST_WORK and step < 100:
            step *= 2
            one, other = (self._coarser(each, step) if len(each.cells) > 16 else each for each in (one, other))
        x, y = (np.maximum(np.diff(each.rows, prepend=0.0), 0) for each in (one, other))
        positions = np.column_stack(terms[:3]).astype(np.int64)
        table = np.full((self._cell_count, size), np.inf)
        least_by_amount(
            one.cells, x if is_upward else one.rows, other.cells, y, positions, terms.weight, is_upward, table
        )
        return self._coarser(_Steps(np.arange(len(table)), table), _FINEST_STEP)

    def _coarser(self, steps: _Steps, share: float) -> _Steps:
        starts = steps_of(steps.rows, share, self._negligible)
        return _Steps(steps.cells[starts], steps.rows[np.append(starts[1:], len(steps.cells)) - 1])

    def least_use(self, node: Node, use: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Return, for each option, the least that a reliable enough design with it uses. That may be infinite."""
        if node not in self._completions:
            return use
        cells, rows = self._completions[node]
        return use + np.append(cells * self._unit, np.inf)[cheapest_rest(vectors, rows, self.allowed)]

    def least_failure(self, node: Node, use: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Return, for each option, the least chance of failure of a design with it that keeps within the cap."""
        if node not in self._completions:
            return np.zeros(len(use))
        cells, rows = self._completions[node]
        within = np.searchsorted(cells, (self.cap - use) // self._unit, side="right") - 1
        return np.einsum("ij,ij->i", vectors, rows[within]) * (1 - SLACK)
