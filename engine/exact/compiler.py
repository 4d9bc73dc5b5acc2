"""Compiles a network to a tape that gives the distributions of chosen variables."""

import time
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.errors import LimitError
from engine.exact import plan_cache
from engine.exact.bdd.circuit import as_circuit
from engine.exact.bdd.circuit_diagram import QUICK_NODES, CircuitDiagrams
from engine.exact.bdd.diagram import build_diagram
from engine.exact.bdd.flattening import flatten, flatten_in_full
from engine.exact.elimination import eliminate
from engine.exact.kernel import possible_slots
from engine.exact.network import Network
from engine.exact.ordering import plan_elimination
from engine.exact.regions import Region, find_regions
from engine.exact.tape import KeepingWriter, Tape, TapeWriter

# Below this, elimination is too cheap for a diagram to be worth trying.
_CHEAP_TERMS = 300_000
_MOST_ELIMINATION_TERMS = 20_000_000
_DIAGRAM_FIRST, _NODES_PER_VARIABLE = range(6, 6000), 60
# Anything quicker to compile is not worth its room in the plan cache.
_LEAST_CACHED_SECONDS = 0.03


class Compiled(NamedTuple):
    """A compiled network: its tape, and where the results are.

    `slots[v]` is where variable v's distribution ends up. The tape numbers leaves in the network's order.
    """

    tape: Tape
    slots: dict[int, int]

    def possible(self) -> np.ndarray:
        """Return, for each slot, whether it can be above 0."""
        return possible_slots(self.tape.steps, self.tape.terms, self.tape.slots)


@progress.stage("Compiling the exact plan")
def compile_network(network: Network, roots: Sequence[int], keeps: bool = False, room: float = 1.0) -> Compiled:
    """Compile the tape that gives the distributions of `roots`, or fetch it from the plan cache.

    With `keeps`, the distribution of every module stays on the tape, not only those of the roots.

    `room` is the share of the memory limits that a region may take.
    """
    order, regions = find_regions(network, roots)
    plans = plan_cache.current_plan_cache.get() if regions else None
    if plans is None:
        return _compile(network, roots, order, regions, keeps, room)
    key = plan_cache.key_of(network, roots, keeps, room)
    if (content := plans.get(key)) and (found := plan_cache.unpacked(content, network, roots)):
        return Compiled(*found)
    started = time.thread_time()
    try:
        compiled = _compile(network, roots, order, regions, keeps, room)
    except LimitError as error:
        plans.put(key, plan_cache.packed_refusal(error))
        raise
    if time.thread_time() - started > _LEAST_CACHED_SECONDS:
        plans.put(key, plan_cache.packed(*compiled))
    return compiled


def _compile(
    network: Network, roots: Sequence[int], order: list[int], regions: Mapping[int, Region], keeps: bool, room: float
) -> Compiled:
    gates, sizes = network.gates, network.sizes
    needs: list[Sequence[int]] = list(network.inputs)
    for variable, region in regions.items():
        needs[variable] = region.sources
    readers = [0] * len(gates)
    for source in chain(roots, *map(needs.__getitem__, order)):
        readers[source] += 1
    leaves = (variable for variable, gate in enumerate(gates) if gate is None)
    leaf_number = {variable: number for number, variable in enumerate(leaves)}
    tape = KeepingWriter() if keeps else TapeWriter()
    slots: dict[int, int] = {}
    for variable in order:
        gate = gates[variable]
        if gate is None:
            slots[variable] = tape.load_leaf(leaf_number[variable], sizes[variable])
            continue
        if variable in regions or gate.cells > 1000:
            progress.step()
        if variable in regions:
            slots[variable] = _solve_region(network, regions[variable], slots, tape, room)
        else:
            slots[variable] = tape.fold(gate, *map(slots.__getitem__, needs[variable]))
        for source in needs[variable]:
            readers[source] -= 1
            if not readers[source] and not keeps:
                tape.release(slots.pop(source), sizes[source])
    return Compiled(tape.finish(), slots)


def _solve_region(network: Network, region: Region, slots: Mapping[int, int], tape: TapeWriter, room: float) -> int:
    """Write a region to the tape by a decision diagram or by elimination, whichever is cheaper. Return its slot."""

    @cache
    def as_fault_tree() -> CircuitDiagrams | None:
        circuit = as_circuit(network, region.sources, region.gates, [region.root])
        return CircuitDiagrams(circuit, region.sources) if circuit else None

    diagram = None
    # Choosing an order of elimination takes longer than building a small diagram does.
    if len(region.gates) in _DIAGRAM_FIRST and not tape.keeps and (diagrams := as_fault_tree()):
        diagram = diagrams.build(QUICK_NODES)
        if diagram and len(diagram.bit) <= _NODES_PER_VARIABLE * len(region.order):
            return flatten(diagram, slots, tape)
    elimination = plan_elimination(network, region, int(room * _MOST_ELIMINATION_TERMS))
    if elimination is None or elimination.terms > max(_CHEAP_TERMS, 100 * len(region.order)):
        most_nodes = int(room * limits.DIAGRAM_NODES) if elimination is None else int(elimination.terms / 8)
        if diagram is None:
            diagrams = as_fault_tree()
            diagram = diagrams.build(2 * most_nodes) if diagrams else build_diagram(network, region, most_nodes)
        if diagram:
            return (flatten_in_full if tape.keeps else flatten)(diagram, slots, tape)
    if elimination is None:
        raise LimitError("The shared nodes are too entangled to solve exactly within the memory limit.")
    return eliminate(network, region, elimination.order, slots, tape)
