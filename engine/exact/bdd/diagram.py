"""Builds a region's decision diagram with OxiDD: a Boolean function for each value of each variable."""

import tempfile
from bisect import bisect_right
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise
from operator import or_
from pathlib import Path
from typing import NamedTuple

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from engine import progress
from engine.exact.bdd.orders import candidate_orders
from engine.exact.gates import Spread
from engine.exact.network import Network
from engine.exact.regions import Region

_MOST_CELLS = 2_000_000
_CAPACITIES = (2**15, 2**17, 2**19, 2**22)
_CHEAP_CAPACITY = 2**19
# One operation may fill the whole diagram, and cannot be stopped while it does.
SECONDS_PER_NODE = 5e-7


class Choice(NamedTuple):
    """One independent random variable of a diagram, coded in `bits` bits from `first_bit`, high bit first.

    It is a source of the region, or, with `chances`, the random draw of a probability table.
    """

    variable: int
    size: int
    first_bit: int
    bits: int
    chances: np.ndarray | None = None


class Diagram(NamedTuple):
    """A decision diagram, as arrays with an entry per node.

    Node n tests `bit[n]` and leads to `high[n]` or `low[n]`. Node 1 is true; a minus sign negates.
    """

    choices: list[Choice]
    bit: np.ndarray
    high: np.ndarray
    low: np.ndarray
    roots: np.ndarray


def build_diagram(network: Network, region: Region, most_nodes: int) -> Diagram | None:
    """Return the region's diagram, with a root for each value of its root, or None if it exceeds `most_nodes`."""
    if sum(gate.cells for variable in region.gates if (gate := network.gates[variable])) > _MOST_CELLS:
        return None
    orders = candidate_orders(network, region)
    for capacity in [*(room for room in _CAPACITIES if 2 * room <= most_nodes), most_nodes]:
        reached = []
        for order in orders if capacity <= _CHEAP_CAPACITY else orders[:2]:
            progress.step(seconds=min(capacity, 4 * _CHEAP_CAPACITY) * SECONDS_PER_NODE)
            builder = _Builder(network, capacity)
            try:
                return builder.build(region, order)
            except DDMemoryError:
                reached.append((builder.gates_done, order))
        # The orders that got furthest go first in the larger space.
        orders = [order for _, order in sorted(reached, key=lambda each: -each[0])]
    return None


class _Builder:
    def __init__(self, network: Network, capacity: int) -> None:
        self.network = network
        self.manager = BCDDManager(capacity, max(capacity // 4, 1024), 1)
        self.choices: list[Choice] = []
        self.gates_done = 0
        self.draws: dict[int, tuple[np.ndarray, list[BCDDFunction]]] = {}

    def build(self, region: Region, order: list[int]) -> Diagram:
        inputs, sources = self.network.inputs, set(region.sources)
        uses = Counter(source for gate in region.gates for source in inputs[gate])
        functions: dict[int, list[BCDDFunction]] = {}
        for variable in order:
            if variable in sources:
                functions[variable] = self._choice(variable, self.network.sizes[variable])
            elif isinstance(gate := self.network.gates[variable], Spread):
                table, chances = _as_lookup(gate.matrix)
                self.draws[variable] = table, self._choice(variable, len(chances), chances)
        for variable in region.gates:
            functions[variable] = self._gate(variable, [functions[source] for source in inputs[variable]])
            self.gates_done += 1
            progress.step(self.gates_done / len(region.gates))
            for source in inputs[variable]:
                uses[source] -= 1
                if not uses[source]:
                    del functions[source]
        return exported(self.manager, self.choices, functions[region.root])

    def _choice(self, variable: int, size: int, chances: np.ndarray | None = None) -> list[BCDDFunction]:
        first, bits = self.manager.num_vars(), (size - 1).bit_length()
        self.choices.append(Choice(variable, size, first, bits, chances))
        self.manager.add_vars(bits)
        codes = [self.manager.true()]
        for bit in range(first, first + bits):
            one = self.manager.var(bit)
            codes = [code & literal for code in codes for literal in (~one, one)]
        return [*codes[: size - 1], reduce(or_, codes[size - 1 :])]

    def _gate(self, variable: int, inputs: list[list[BCDDFunction]]) -> list[BCDDFunction]:
        gate = self.network.gates[variable]
        assert gate is not None
        if isinstance(gate, Spread):
            table, draw = self.draws[variable]
            inputs = [inputs[0], draw]
        else:
            table = gate.table().reshape(gate.shape[0], -1)
        left, right = inputs if len(inputs) == 2 else (inputs[0], [self.manager.true()])
        if len(left) > len(right):
            left, right, table = right, left, table.T
        false = self.manager.false()
        # With two values, the first is the negation of the second, and negation is free.
        wanted = range(1, 2) if gate.size == 2 else range(gate.size)
        cases = [self._by_value(row, right) for row in table.tolist()]
        if len(left) == 2:
            result = [left[1].ite(cases[1].get(value, false), cases[0].get(value, false)) for value in wanted]
        else:
            result = [false for _ in wanted]
            for condition, case in zip(left, cases, strict=True):
                for value in case.keys() & wanted:
                    result[value - wanted.start] |= condition & case[value]
        return [~result[0], result[0]] if gate.size == 2 else result

    def _by_value(self, row: list[int], functions: list[BCDDFunction]) -> dict[int, BCDDFunction]:
        if len(set(row)) == 1:
            return {row[0]: self.manager.true()}
        merged: dict[int, BCDDFunction] = {}
        for value, function in zip(row, functions, strict=True):
            merged[value] = merged[value] | function if value in merged else function
        return merged


def exported(manager: BCDDManager, choices: list[Choice], roots: list[BCDDFunction]) -> Diagram:
    """Copy a diagram out of OxiDD into arrays.

    It goes through a file, since walking millions of nodes from Python is many times slower.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram.dddmp")
        manager.export_dddmp(path, roots, ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes")
    header = {words[0]: words[1:] for line in head.splitlines() if (words := line.split())}
    text = body.partition(b".end")[0].replace(b"T", b"-1")
    nodes = np.fromstring(text, dtype=np.int32, sep=" ").reshape(-1, 4)
    nodes = np.concatenate([nodes[:1], nodes])
    bits = np.array([*map(int, header.get(b".ids", [])), manager.num_vars()])
    roots_at = np.array([*map(int, header[b".rootids"])])
    return Diagram(choices, bits[nodes[:, 1]], nodes[:, 2], nodes[:, 3], roots_at)


def _as_lookup(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Write a random gate as a function of its input and one draw. Return its table, and the draw's chances.

    Fractions keep the differences of the cumulative chances exact.
    """
    totals = [list(accumulate(map(Fraction, row))) for row in matrix.tolist()]
    rows = [[total / row[-1] for total in row] for row in totals]
    cuts = sorted({Fraction(0)}.union(*rows))
    table = np.array([[bisect_right(row, cut) for cut in cuts[:-1]] for row in rows])
    return table, np.array([float(upper - lower) for lower, upper in pairwise(cuts)])
