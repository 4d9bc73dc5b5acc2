"""For a fault tree that is past the exact limit: a plan for each of two proved bounds."""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.caching import Cached
from engine.exact import plan_cache
from engine.exact.bdd.bounding import bounding_diagrams
from engine.exact.bdd.circuit import TRUE, as_circuit
from engine.exact.bdd.flattening import flatten
from engine.exact.kernel import run_tape
from engine.exact.structure import build_structure
from engine.exact.tape import Tape, TapeWriter
from engine.leaves.leaf_set import LeafSet
from engine.methods.plan import leaf_levels, level_changes
from engine.model.batch import Batch, make_batch
from engine.model.common_cause import expanded
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.levels import Levels

BOUNDING_SECONDS = 25.0
_WORKSPACE_CELLS = 2**24
_BOUNDS = Cached["Bounds | None"]()


class Bounds(NamedTuple):
    """Tapes that bound a node. `sides` has the pessimistic and then the optimistic, each with its result's slot."""

    levels: Levels
    leaves: LeafSet
    sides: list[tuple[Tape, int]]

    @property
    def nbytes(self) -> int:
        return sum(tape.terms.nbytes + tape.weights.nbytes for tape, _ in self.sides)


def _run(tape: Tape, leaves: LeafSet, batch: Batch, wanted: np.ndarray) -> np.ndarray:
    progress.step(seconds=tape.seconds(len(batch)))
    block = min(len(batch), 16, max(1, _WORKSPACE_CELLS // tape.slots))
    return run_tape(tape.steps, tape.terms, tape.weights, tape.slots, block, *leaves.values(batch), wanted)


def _build(written: Model, node: str, batch: Batch, seconds: float) -> Bounds | None:
    expansion = expanded(written)
    model, node = expansion.model, expansion.node(node)
    structure = build_structure(model, [node], leaf_levels(model, level_changes(written, batch)))
    network, (root, levels) = structure.network, structure.signals[node]
    sources = [variable for variable, gate in enumerate(network.gates) if gate is None]
    circuit = as_circuit(network, sources, [variable for variable, gate in enumerate(network.gates) if gate], [root])
    if circuit is None or structure.gaps or len(levels) != 2 or abs(circuit.roots[0]) == TRUE:
        return None
    leaves = LeafSet(model, structure.components, [structure.signals[name].levels for name in structure.components])

    def loaded() -> tuple[TapeWriter, dict[int, int]]:
        tape = TapeWriter()
        return tape, {source: tape.load_leaf(number, 2) for number, source in enumerate(sources)}

    # What is kept is chosen at the model's own rates, so that one plan serves every scenario.
    point = make_batch(written, Scenario(), np.array([written.mission_time or batch.times.max()]))
    tape, slots = loaded()
    chances = _run(tape.finish(), leaves, expansion.batch(point), np.add.outer([*slots.values()], [0, 1]).ravel())
    store, sides = plan_cache.current_plan_cache.get(), []
    keys = [plan_cache.key_of(network, [root], side, seconds, chances.tobytes()) for side in ("lower", "upper")]
    for key in keys if store else ():
        if store and (content := store.get(key)) and (found := plan_cache.unpacked(content, network, [root])):
            sides.append((found[0], found[1][root]))
    if len(sides) < 2:
        sides = []
        diagrams = bounding_diagrams(circuit, sources, chances.reshape(-1, 2).clip(1e-12), seconds)
        for key, diagram in zip(keys, diagrams, strict=True):
            tape, slots = loaded()
            slot = flatten(diagram, slots, tape)
            sides.append((tape.finish(), slot))
            if store:
                store.put(key, plan_cache.packed(sides[-1][0], {root: slot}))
    return Bounds(levels, leaves, sides)


def bounded(model: Model, node: str, batch: Batch, seconds: float) -> tuple[Levels, np.ndarray] | None:
    """Return a node's levels, and their probabilities at the worst and at the best, each with a column per point.

    It is None unless the node and every part have two states, and no table draws at random.
    """
    key = _BOUNDS(node, level_changes(model, batch), seconds)
    if (bounds := model.cached(key, lambda: _build(model, node, batch, seconds))) is None:
        return None
    points = expanded(model).batch(batch)
    return bounds.levels, np.array(
        [_run(tape, bounds.leaves, points, slot + np.arange(2)) for tape, slot in bounds.sides]
    )
