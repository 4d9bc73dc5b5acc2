"""The plan that gives the system's unreliability with each node held at its worst level, and at its best.

A module's derivatives are those figures already. Any other subsystem gets a switch after it, with the positions
"pass", "worst" and "best", and the derivatives by the switch serve instead.
"""

import numpy as np

from engine.errors import LimitError
from engine.exact.compiler import compile_network
from engine.exact.gates import Lookup
from engine.exact.network import Network, Signal
from engine.exact.structure import Structure, build_structure
from engine.methods.adjoint import AdjointPlan
from engine.methods.plan import LevelChanges, leaf_levels, plan_for
from engine.model.batch import Batch
from engine.model.common_cause import expanded
from engine.model.crews import JointBlock
from engine.model.graph import find_modules
from engine.model.model import Model
from engine.schema.levels import Levels

_MOST_SWITCHES = 300
# Switches make a region larger, so they are tried only where the plain plan is small.
_MOST_SWITCHED_WORK = 200_000
_ROOM_FOR_SWITCHES = 1 / 32


class _OpensAGap(Exception):
    pass


class Forcing:
    """The plan that holds each node at its worst level and at its best.

    `worst` and `best` hold a slot for each of `nodes`, and `leaf_slots` all those of each of `leaf_nodes`.
    """

    def __init__(self, model: Model, batch: Batch, changes: LevelChanges) -> None:
        self._written, self._batch, self._changes = model, batch, changes
        self.expansion = expanded(model)
        plain = self.expansion.model
        work = plan_for(model, [model.top], batch).tape.work
        modules = find_modules([plain.top], plain.inputs)
        names = [*model.below(model.top), *(name for name in self.expansion.events if name in modules)]
        shared = [name for name in names if self.expansion.node(name) not in modules]
        members = [name for name in shared if name in self.expansion.struck]
        is_small = len(shared) <= _MOST_SWITCHES and work <= _MOST_SWITCHED_WORK
        self.why = "the model is too large to force them exactly"
        # A ranking of components needs the members of common causes, so they are given up last.
        for switched, room in [(shared, _ROOM_FOR_SWITCHES)] * (is_small and shared != members) + [
            (members, 1),
            ([], 1),
        ]:
            self.left_out = set(shared) - set(switched)
            try:
                self._build([name for name in names if name not in self.left_out], switched, room)
                return
            except _OpensAGap:
                self.why = "forcing them could give a combination that a table or an expression does not cover"
            except LimitError:
                if not switched:
                    raise

    def _build(self, names: list[str], switched: list[str], room: float) -> None:
        plain, node = self.expansion.model, self.expansion.node
        inner = [name for name in names if node(name) in plain.subsystems]
        outputs = plan_for(self._written, inner, self._batch).outputs if inner else {}
        reachable = {node(name): output.reachable for name, output in outputs.items()}
        switches = dict.fromkeys(map(node, switched), -1)

        def with_switch(network: Network, name: str, signal: Signal) -> Signal:
            if name not in switches:
                return signal
            size, switches[name] = len(signal.levels), network.leaf(3)
            table = np.column_stack([np.arange(size), np.tile(_ends(signal.levels, reachable[name]), (size, 1))])
            return Signal(network.add(Lookup(table, size), signal.variable, switches[name]), signal.levels)

        structure = build_structure(plain, [plain.top], leaf_levels(plain, self._changes), altered=with_switch)
        root, self.levels = structure.signals[plain.top]
        if switched and structure.gaps and _has_gap(structure):
            raise _OpensAGap
        self.plan = AdjointPlan(plain, structure, root, room)
        self.nbytes, slots, ends = self.plan.nbytes, self.plan.slots, []
        for name in map(node, names):
            variable, levels = structure.signals[name]
            offsets = (1, 2) if name in switches else _ends(levels, reachable.get(name, levels))
            first = slots.get(switches.get(name, variable))
            ends.append([0, 0] if first is None else [first + offset for offset in offsets])
        self.nodes = tuple(names)
        self.worst, self.best = np.array(ends).T.copy()
        self._number_leaves(structure)

    def _number_leaves(self, structure: Structure) -> None:
        plain, slots = self.expansion.model, self.plan.slots
        is_leaf = [self.expansion.node(name) in plain.components for name in self.nodes]
        self.is_component = np.array([name in plain.components for name in self.nodes])
        self.leaf_nodes = np.flatnonzero(np.array(is_leaf) & (self.best > 0))
        signals = [structure.signals[self.nodes[at]] for at in self.leaf_nodes]
        # For each leaf: its first slot, and its levels.
        self.leaf_places = {
            self.nodes[at]: (slots[variable], levels)
            for at, (variable, levels) in zip(self.leaf_nodes, signals, strict=True)
        }
        # The best level is left out: the change in its chance is what the others' changes leave.
        below_best = [slots[variable] + np.arange(max(len(levels) - 1, 1)) for variable, levels in signals]
        sizes = np.array([len(each) for each in below_best], dtype=np.intp)
        self.leaf_slots = np.concatenate([np.empty(0, dtype=np.intp), *below_best])
        self.leaf_starts, self.leaf_best = np.cumsum(sizes) - sizes, np.repeat(self.best[self.leaf_nodes], sizes)
        self.leaf_owners = np.repeat(self.leaf_nodes, sizes)
        # For each crew that the plan reads: its first slot, its number among the components, and its block.
        self.crew_blocks = [
            (slots[structure.signals[name].variable], plain.component_index[name], block)
            for name in structure.components
            if isinstance(block := plain.components[name], JointBlock) and structure.signals[name].variable in slots
        ]
        self.members = [at for at, name in enumerate(self.nodes) if name in self.expansion.struck]


def _ends(levels: Levels, reachable: Levels) -> tuple[int, int]:
    return (
        (0, len(levels) - 1)
        if len(levels) == len(reachable)
        else (levels.index(reachable[0]), levels.index(reachable[-1]))
    )


def _has_gap(structure: Structure) -> bool:
    compiled = compile_network(structure.network, [gap.variable for _, gap in structure.gaps])
    possible = compiled.possible()
    return any(possible[compiled.slots[gap.variable] + gap.value] for _, gap in structure.gaps)
