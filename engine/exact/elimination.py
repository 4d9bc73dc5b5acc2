"""Solves a region by variable elimination, once, writing the arithmetic to the tape instead of doing it.

Factors list only the combinations that the gates allow, which is most often a small part of them all.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.exact.gates import Spread, make_runs
from engine.exact.network import Network
from engine.exact.ordering import join_order
from engine.exact.regions import Region
from engine.exact.tape import ONE, TapeWriter


class _Operand(NamedTuple):
    """The slots of the tape that a factor's rows are multiplied by.

    Row r reads slot `start + offsets[r]`. A block of `owned` slots is freed once it has been read.
    """

    start: int
    offsets: np.ndarray
    owned: int = 0

    def take(self, rows: np.ndarray) -> "_Operand":
        return _Operand(self.start, self.offsets[rows], self.owned)


class _Factor(NamedTuple):
    """A sparse factor of variable elimination.

    Row r is the combination `columns[…][r]`. Its value is its weight times its operands, two at most.
    """

    columns: dict[int, np.ndarray]
    weights: np.ndarray
    operands: tuple[_Operand, ...] = ()

    @property
    def scope(self) -> tuple[int, ...]:
        return tuple(self.columns)


def eliminate(network: Network, region: Region, order: list[int], slots: Mapping[int, int], tape: TapeWriter) -> int:
    """Sum out the region's variables in this order, and return the slot of the root's distribution.

    `slots` holds those of the region's sources.
    """
    sizes = network.sizes
    turn = {variable: position for position, variable in enumerate([*order, region.root])}
    buckets: dict[int, list[_Factor]] = defaultdict(list)

    def file(factor: _Factor) -> None:
        buckets[min(factor.columns, key=turn.__getitem__)].append(factor)

    def joined(variable: int) -> _Factor:
        product, *others = join_order(buckets.pop(variable))
        for factor in others:
            product = _join(product, factor, sizes, tape)
        return product

    for source in region.sources:
        values = np.arange(sizes[source], dtype=np.int32)
        file(_Factor({source: values}, np.ones(len(values)), (_Operand(slots[source], values),)))
    for variable in region.gates:
        file(_gate_factor(network, variable))
    for done, variable in enumerate(order):
        progress.step(done / len(order))
        file(_sum_out(joined(variable), variable, sizes, tape))
    result = joined(region.root)
    return _write(result, result.columns[region.root], sizes[region.root], tape)


def _gate_factor(network: Network, variable: int) -> _Factor:
    gate, inputs = network.gates[variable], network.inputs[variable]
    assert gate is not None
    if isinstance(gate, Spread):
        rows, states = np.nonzero(gate.matrix)
        return _Factor({inputs[0]: rows, variable: states}, gate.matrix[rows, states])
    columns = dict(zip(inputs, np.indices(gate.shape, dtype=np.int32).reshape(len(inputs), -1), strict=True))
    return _Factor({**columns, variable: gate.table().ravel()}, np.ones(gate.cells))


def _keys(columns: list[np.ndarray], sizes: list[int]) -> np.ndarray:
    """Return a number for each row of these columns, such that only equal rows have equal numbers."""
    keys, span = columns[0].astype(np.int64), sizes[0]
    for column, size in zip(columns[1:], sizes[1:], strict=True):
        if span * size >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, span = keys * size + column, span * size
    return keys


def _join(left: _Factor, right: _Factor, sizes: list[int], tape: TapeWriter) -> _Factor:
    if len(left.operands) == 2 and right.operands:
        left = _settled(left, tape)
    if len(right.operands) == 2 and left.operands:
        right = _settled(right, tape)
    common = [variable for variable in left.columns if variable in right.columns]
    keys = _keys([np.concatenate([left.columns[v], right.columns[v]]) for v in common], [sizes[v] for v in common])
    left_keys, right_keys = keys[: len(left.weights)], keys[len(left.weights) :]
    by_key = np.argsort(right_keys, kind="stable")
    right_keys = right_keys[by_key]
    first = np.searchsorted(right_keys, left_keys, side="left")
    matches = np.searchsorted(right_keys, left_keys, side="right") - first
    left_rows = np.repeat(np.arange(len(left_keys)), matches)
    right_rows = by_key[np.arange(len(left_rows)) + (first - np.cumsum(matches) + matches)[left_rows]]
    columns = {v: column[right_rows] for v, column in right.columns.items() if v not in left.columns}
    columns.update((v, column[left_rows]) for v, column in left.columns.items())
    operands = [o.take(left_rows) for o in left.operands] + [o.take(right_rows) for o in right.operands]
    return _Factor(columns, left.weights[left_rows] * right.weights[right_rows], tuple(operands))


def _sum_out(factor: _Factor, variable: int, sizes: list[int], tape: TapeWriter) -> _Factor:
    columns = {other: column for other, column in factor.columns.items() if other != variable}
    keys = _keys(list(columns.values()), [sizes[other] for other in columns])
    _, kept, target = np.unique(keys, return_index=True, return_inverse=True)
    if len(kept) == len(keys):
        return factor._replace(columns=columns)
    columns = {other: column[kept] for other, column in columns.items()}
    # A constant that underflowed to 0 stays listed, so the combination still counts as possible.
    if not factor.operands:
        return _Factor(columns, np.bincount(target, factor.weights))
    return _in_slots(columns, _write(factor, target, len(kept), tape), len(kept))


def _settled(factor: _Factor, tape: TapeWriter) -> _Factor:
    rows = len(factor.weights)
    return _in_slots(factor.columns, _write(factor, np.arange(rows), rows, tape), rows)


def _in_slots(columns: dict[int, np.ndarray], start: int, rows: int) -> _Factor:
    return _Factor(columns, np.ones(rows), (_Operand(start, np.arange(rows, dtype=np.int32), rows),))


def _write(factor: _Factor, target: np.ndarray, size: int, tape: TapeWriter) -> int:
    one = _Operand(ONE, np.zeros(len(target), dtype=np.int32))
    a, b = (*factor.operands, one, one)[:2]
    out = tape.allocate(size)
    tape.write(make_runs(a.offsets, b.offsets, target, factor.weights), a.start, b.start, out, size)
    for operand in factor.operands:
        if operand.owned:
            tape.release(operand.start, operand.owned)
    return out
