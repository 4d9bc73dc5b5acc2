"""The `auto` method: a plan compiled once for a model's structure, then run on any batch of points."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.caching import Cached
from engine.errors import LimitError, ModelError, PastExactLimit, quoted
from engine.exact.compiler import compile_network
from engine.exact.gaps import describe_gap
from engine.exact.kernel import run_tape
from engine.exact.structure import build_structure
from engine.leaves.component import component_levels, levels_as_written
from engine.leaves.leaf_set import LeafSet
from engine.model.batch import Batch
from engine.model.common_cause import expanded
from engine.model.model import Model
from engine.schema.levels import Levels

LevelChanges = tuple[tuple[str, Levels], ...]

_BLOCK_POINTS = 128
_CACHED_CELLS = 2**18
_WORKSPACE_CELLS = 2**24
_MOST_GAPS_DESCRIBED = 20
_PLAN = Cached["Plan | _Refusal"]()
_COMPONENT_NAMES = Cached[list[str]]()


class Output(NamedTuple):
    """A node's levels, their rows among the plan's results, and those of them that can occur."""

    levels: Levels
    rows: slice
    reachable: Levels


def leaf_levels(model: Model, level_changes: LevelChanges) -> Callable[[str], Levels]:
    changed, as_written = dict(level_changes), levels_as_written(model)
    return (lambda name: changed.get(name) or as_written(name)) if changed else as_written


class Plan:
    """A model's structure compiled to a tape, which gives the distributions of some nodes at any batch of points."""

    def __init__(self, model: Model, nodes: Sequence[str], level_changes: LevelChanges) -> None:
        self._expansion = expansion = expanded(model)
        model = expansion.model
        structure = build_structure(model, [expansion.node(name) for name in nodes], leaf_levels(model, level_changes))
        signals = structure.signals
        roots = [signals[expansion.node(name)].variable for name in nodes] + [gap.variable for _, gap in structure.gaps]
        compiled = compile_network(structure.network, roots)
        possible = compiled.possible()
        gaps = [(name, gap) for name, gap in structure.gaps if possible[compiled.slots[gap.variable] + gap.value]]
        if gaps:
            raise ModelError([describe_gap(model, structure, *gap) for gap in gaps[:_MOST_GAPS_DESCRIBED]])
        self.tape = compiled.tape
        self.leaves = LeafSet(model, structure.components, [signals[n].levels for n in structure.components])
        self.outputs: dict[str, Output] = {}
        wanted: list[int] = []
        # A table reports every state that it names. One that cannot occur reads slot 0, and is then zeroed.
        for name in nodes:
            variable, levels = signals[expansion.node(name)]
            first = compiled.slots[variable]
            places = np.flatnonzero(possible[first : first + len(levels)]).tolist()
            shown = reachable = tuple(levels[at] for at in places)
            slots = [first + at for at in places]
            if states := model.subsystems[name].states if name in model.subsystems else None:
                shown, slot_of = tuple(range(len(states))), dict(zip(reachable, slots, strict=True))
                slots = [slot_of.get(level, 0) for level in shown]
            self.outputs[name] = Output(shown, slice(len(wanted), len(wanted) + len(shown)), reachable)
            wanted += slots
        self._wanted = np.array(wanted, dtype=np.intp)
        self._impossible = np.flatnonzero(self._wanted == 0)
        self.nbytes = self.tape.steps.nbytes * 4 + self.tape.terms.nbytes + self.tape.weights.nbytes

    def run(self, batch: Batch) -> np.ndarray:
        """Return the probabilities of the outputs' levels: a row per level, a column per point."""
        points = len(batch)
        if len(self._wanted) * points > limits.RESULT_CELLS or self.tape.work * points > limits.WORK:
            most = int(min(limits.RESULT_CELLS / len(self._wanted), limits.WORK / self.tape.work))
            raise LimitError(f"This model can be solved at {most:,} points at once, not {points:,}. Use fewer.")
        swept_rows = 2 * len(batch.counts) + len(self._expansion.struck)
        chunk = max(1, _WORKSPACE_CELLS // (self.leaves.row_count + swept_rows + 1))
        parts = [self._run_part(batch.part(start, start + chunk)) for start in range(0, points, chunk)]
        result = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        if len(self._impossible):
            result[self._impossible] = 0
        return result

    def _run_part(self, batch: Batch) -> np.ndarray:
        tape = self.tape
        progress.step(seconds=tape.seconds(len(batch)))
        block = min(_BLOCK_POINTS, max(16, _CACHED_CELLS // tape.slots), max(1, _WORKSPACE_CELLS // tape.slots))
        block = min(len(batch), block - block % 16 if block >= 16 else block)
        leaves = self.leaves.values(self._expansion.batch(batch))
        return run_tape(tape.steps, tape.terms, tape.weights, tape.slots, block, *leaves, self._wanted)


class _Refusal(NamedTuple):
    cause: str


def plan_for(model: Model, nodes: Sequence[str], batch: Batch | None = None) -> Plan:
    """Return the cached plan. Counts matter only where they change a component's set of levels."""
    changes = level_changes(model, batch) if batch is not None and batch.counts else ()

    def build() -> Plan | _Refusal:
        # Every method writes out crews and common causes, so an estimate is no way round a refusal of those.
        expanded(model)
        try:
            return Plan(model, nodes, changes)
        except LimitError as error:
            return _Refusal(str(error))

    plan = model.cached(_PLAN(tuple(nodes), changes), build)
    if isinstance(plan, _Refusal):
        raise PastExactLimit(plan.cause)
    return plan


def level_changes(model: Model, batch: Batch) -> LevelChanges:
    names = model.cached(_COMPONENT_NAMES(), lambda: list(model.components))
    changes = []
    for number, count in sorted(batch.counts.items()):
        component = model.components[names[number]]
        try:
            levels = component_levels(component, count)
            if levels != component_levels(component, component.count):
                changes.append((names[number], levels))
        except LimitError as error:
            raise PastExactLimit(f"In {quoted(names[number])}, {error}") from None
    return tuple(changes)
