"""A region of two-state sources as a simplified Boolean circuit, which is what a fault tree is.

Every gate is an AND of literals. A literal is a node's number, negated by a minus sign, and 1 is true.
A variable with several values has a literal for each value above its lowest: that it is at least that value.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import chain
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from engine.exact.gates import Conditional, Gate, Spread
from engine.exact.network import Network
from engine.model.graph import inputs_first

TRUE = 1
_MOST_CELLS = 200
# For each value above the lowest: an OR of ANDs of (which input, at least which value, sign).
_Recipe = list[list[list[tuple[int, int, int]]]]


class Circuit(NamedTuple):
    """A Boolean circuit of ANDs. Source number i is the node i + 2, and `gates` holds each gate after its inputs."""

    source_count: int
    gates: dict[int, tuple[int, ...]]
    roots: list[int]


@lru_cache(maxsize=4096)
def _recipe(gate: Gate) -> _Recipe:
    table = gate.table().reshape(gate.shape[0], -1)
    is_monotone = all(np.all(np.diff(table, axis=axis) >= 0) for axis in (0, 1))
    recipe = []
    for value in range(1, gate.size):
        reaches, terms = table >= value, []
        for i, j in np.argwhere(reaches).tolist():
            if is_monotone and ((i and reaches[i - 1, j]) or (j and reaches[i, j - 1])):
                continue
            sides = ((0, i), (1, j))
            term = [(side, at, 1) for side, at in sides if at]
            terms.append(
                term + [(side, at + 1, -1) for side, at in sides if not is_monotone and at + 1 < table.shape[side]]
            )
        recipe.append(terms)
    return recipe


class _Builder:
    def __init__(self, source_count: int) -> None:
        self.gates: dict[int, tuple[int, ...]] = {}
        self._numbers: dict[frozenset[int], int] = {}
        self._first = source_count + 2

    def all_of(self, literals: Iterable[int]) -> int:
        """Return the literal for the AND of these literals. Two gates with the same inputs are one."""
        kept = dict.fromkeys(literals)
        kept.pop(TRUE, None)
        if len(kept) < 2:
            return next(iter(kept), TRUE)
        if (number := self._numbers.get(key := frozenset(kept))) is None:
            if -TRUE in key or len(set(map(abs, key))) < len(key):
                return -TRUE
            number = self._numbers[key] = self._first + len(self.gates)
            self.gates[number] = tuple(kept)
        return number

    def factored(self, literals: Sequence[int]) -> int:
        """Return the AND of these literals, with what they all share factored out.

        (a or x) and (a or y) is a or (x and y), which meets `a` once.
        """
        common: Counter[int] = Counter()
        ors = {each: self.gates[-each] for each in literals if -each in self.gates}
        if len(ors) == len(literals) > 1:
            for inputs in ors.values():
                common.update(inputs)
        if not (shared := [each for each, times in common.items() if times == len(literals)]):
            return self.all_of(literals)
        rests = (-self.all_of(each for each in inputs if common[each] < len(literals)) for inputs in ors.values())
        return -self.all_of([*shared, -self.all_of(rests)])


def as_circuit(network: Network, sources: Sequence[int], gates: Sequence[int], roots: Sequence[int]) -> Circuit | None:
    """Return the gates as a circuit whose roots are the literals of each of `roots` in turn.

    Return None if a source has more than two states, or a gate is large or random.
    """
    if any(network.sizes[source] != 2 for source in sources):
        return None
    builder = _Builder(len(sources))
    all_of, at_least = builder.all_of, {source: [TRUE, at + 2] for at, source in enumerate(sources)}
    for variable in gates:
        gate = network.gates[variable]
        if gate is None or gate.cells > _MOST_CELLS or isinstance(gate, Spread | Conditional):
            return None
        inputs, own = [at_least[source] for source in network.inputs[variable]], [TRUE]
        for terms in _recipe(gate):
            ands = [all_of([sign * inputs[side][at] for side, at, sign in term]) for term in terms]
            own.append(ands[0] if len(ands) == 1 else -all_of([-each for each in ands]))
        at_least[variable] = own
    literals = [literal for root in roots for literal in at_least[root][1 : network.sizes[root]]]
    return _simplified(Circuit(len(sources), builder.gates, literals))


def source_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Yield variable orders to try for the circuit's diagram.

    They are depth-first walks that take a gate's inputs by weight from the top, by size, by uses, and by paths.
    """
    wide = {number: [*map(abs, inputs)] for number, inputs in circuit.gates.items()}
    sources, roots = range(2, circuit.source_count + 2), [abs(each) for each in circuit.roots if abs(each) != TRUE]

    def walk(key: Callable[[int], Any]) -> list[int]:
        found = inputs_first([*roots, *sources], lambda number: sorted(wide[number], key=key) if number in wide else ())
        return [number for number in found if number not in wide]

    weight = defaultdict(float, dict.fromkeys(roots, 1.0))
    for number, inputs in reversed(wide.items()):
        for each in inputs:
            weight[each] -= abs(weight[number]) / len(inputs)
    yield walk(weight.__getitem__)
    below, paths = {source: 1 << source for source in sources}, dict.fromkeys(sources, 1)
    for number, inputs in wide.items():
        below[number], paths[number] = reduce(or_, map(below.__getitem__, inputs)), sum(map(paths.__getitem__, inputs))
    size, uses = {number: bits.bit_count() for number, bits in below.items()}, Counter(chain(*wide.values()))
    yield walk(size.get)
    yield walk(lambda number: (-uses[number], size[number]))
    yield walk(lambda number: -paths[number])


def _reached(circuit: Circuit) -> Circuit:
    needed = set(map(abs, circuit.roots))
    for number in reversed(circuit.gates):
        if number in needed:
            needed.update(map(abs, circuit.gates[number]))
    return circuit._replace(gates={number: inputs for number, inputs in circuit.gates.items() if number in needed})


def _simplified(circuit: Circuit) -> Circuit:
    """Simplify a circuit: merge each AND into the only AND that reads it, and factor out common inputs."""
    gates = _reached(circuit).gates
    uses = Counter(abs(each) for inputs in (*gates.values(), circuit.roots) for each in inputs)
    inner = {each for inputs in gates.values() for each in inputs if each in gates and uses[each] == 1}
    builder, renamed = _Builder(circuit.source_count), dict[int, int]()
    for number in (each for each in gates if each not in inner):
        below = inputs_first(gates[number], lambda each: gates[each] if each in inner else ())
        renamed[number] = builder.factored(
            [*dict.fromkeys(renamed.get(each, each) for each in below if each not in inner)]
        )
        renamed[-number] = -renamed[number]
    return _reached(Circuit(circuit.source_count, builder.gates, [renamed.get(each, each) for each in circuit.roots]))
