"""Posteriors from a backward pass over the plan. It suits trees, and nodes with very many levels."""

import contextlib
import itertools
from collections.abc import Collection, Mapping
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.analysis.core.question import Question
from engine.caching import Cached
from engine.errors import LimitError
from engine.exact.compiler import compile_network
from engine.exact.gates import BOTH, Lookup
from engine.exact.structure import Structure, build_structure
from engine.exact.tape import Tape
from engine.methods.adjoint import AdjointPlan
from engine.methods.plan import leaf_levels, plan_for
from engine.model.common_cause import expanded
from engine.model.model import Model
from engine.schema.levels import Levels
from engine.schema.tables import ANY, Condition

# Each node that is not a module costs a solution of its own. This bounds their number × the size of one.
_MOST_GATES_SOLVED = 50_000
_TERMS_PER_GATE = 400  # As long to compile as one gate, measured on the Aralia trees.
_MEMBERS_ALWAYS_SOLVED = 20
_JOINT = Cached["_Joint"]()


class Among(NamedTuple):
    """An observation that a node is at one of several levels."""

    levels: frozenset[object]

    def holds(self, level: object) -> bool:
        return level in self.levels


Evidence = Mapping[str, Condition | Among]


def every_node(model: Model) -> list[str]:
    """List every node, nearest the top first, since those are the last to be left out."""
    return [
        *dict.fromkeys([*model.below(model.top)[::-1], *model.subsystems, *model.components, *expanded(model).events])
    ]


class Chances(NamedTuple):
    """One node's levels, with their probabilities before and after the evidence."""

    levels: Levels
    prior: np.ndarray
    posterior: np.ndarray


class Found(NamedTuple):
    """The chance of the evidence, and each node's `Chances`."""

    evidence_probability: float
    nodes: dict[str, Chances]
    left_out: int = 0


class TapeSolver:
    """The evidence is one more gate. A module's chance with it is its own times a derivative."""

    def __init__(self, question: Question, evidence: Evidence) -> None:
        self._sized = sized = question.sized
        self._expansion = expanded(sized)
        plain, node = self._expansion.model, self._expansion.node
        names = every_node(sized)
        structure = build_structure(plain, [node(name) for name in names][::-1], leaf_levels(plain, question.changes))
        self._network, self._signals = structure.network, {name: structure.signals[node(name)] for name in names}
        self._seen = self._evidence_gate(structure, evidence)
        self._plan = AdjointPlan(plain, structure, self._seen)
        is_quick = {
            name: node(name) in plain.components or signal.variable in self._plan.slots
            for name, signal in self._signals.items()
        }
        self.costly = [name for name in names if not is_quick[name]]
        self._priors = plan_for(sized, [name for name in names if is_quick[name]], question.batch)
        size = len(self._network.gates) + self._plan.tape.work / _TERMS_PER_GATE
        self.room = int(_MOST_GATES_SOLVED / size)
        self.nbytes = self._plan.nbytes + self._priors.nbytes

    def _evidence_gate(self, structure: Structure, evidence: Evidence) -> int:
        """Add the gate that says whether all the evidence holds.

        It reads the system too, observed or not, so that the backward pass reaches every module.
        """
        network, top = structure.network, self._sized.top
        holds = {top: ANY, **evidence}
        gates = [
            network.mapped(self._signals[name].variable, [*map(condition.holds, self._signals[name].levels)], 2)
            for name, condition in holds.items()
        ]
        return reduce(partial(network.add, BOTH), gates)

    def solve(self, question: Question, nodes: Collection[str] | None) -> Found:
        (chance, found), subsystems = self._in_one_pass(question), self._sized.subsystems
        wanted = [name for name in self.costly if name not in subsystems]
        room = max(self.room, min(len(wanted), _MEMBERS_ALWAYS_SOLVED)) * (chance > 0)
        wanted += [name for name in self.costly if name in subsystems and (nodes is None or name in nodes)]
        for done, name in enumerate(wanted[:room]):
            progress.step(done / min(room, len(wanted)))
            with contextlib.suppress(LimitError):
                found[name] = self._alone(question, name)
        return Found(chance, found, sum(name not in found for name in wanted))

    def _in_one_pass(self, question: Question) -> tuple[float, dict[str, Chances]]:
        """Return the chance of the evidence, and the chances of every node that one backward pass reaches."""
        values, slots = self._plan.forward(self._expansion.batch(question.batch)), self._plan.slots
        (chance,), given = self._plan.backward(values, np.array([0.0, 1.0]))
        joint, priors, found = (values * given)[:, 0], self._priors.run(question.batch)[:, 0], {}
        for name, output in self._priors.outputs.items() if chance > 0 else ():
            variable, levels = self._signals[name]
            prior = posterior = priors[output.rows] / priors[output.rows].sum()
            # A component that the evidence does not read keeps its prior.
            if variable in slots:
                posterior = on_levels(levels, joint[slots[variable] :][: len(levels)], output.levels)
            found[name] = Chances(output.levels, prior, posterior)
        return float(chance), found

    def _alone(self, question: Question, name: str) -> Chances:
        """Return one node's chances, from the joint distribution of the node and the evidence."""
        variable, levels = self._signals[name]

        def build() -> _Joint:
            network, size = self._network.copy(), 2 * len(levels)
            pair = network.add(Lookup(np.arange(size).reshape(2, -1), size), self._seen, variable)
            compiled = compile_network(network, [pair])
            wanted = compiled.slots[pair] + np.arange(2 * len(levels))
            can_occur = np.logical_or(*compiled.possible()[wanted].reshape(2, -1))
            return _Joint(compiled.tape, wanted, tuple(itertools.compress(levels, can_occur)))

        tape, wanted, reachable = self._sized.cached(_JOINT(self, name), build)
        joint = self._plan.run(tape, self._expansion.batch(question.batch), wanted).reshape(2, -1)
        states = self._sized.subsystems[name].states if name in self._sized.subsystems else None
        shown = tuple(range(len(states))) if states else reachable
        return Chances(shown, on_levels(levels, joint.sum(axis=0), shown), on_levels(levels, joint[1], shown))


class _Joint(NamedTuple):
    tape: Tape
    wanted: np.ndarray
    reachable: Levels

    @property
    def nbytes(self) -> int:
        return self.tape.steps.nbytes + self.tape.terms.nbytes + self.tape.weights.nbytes


def on_levels(levels: Levels, weights: np.ndarray, shown: Levels) -> np.ndarray:
    chances = dict(zip(levels, (weights / weights.sum()).tolist(), strict=True))
    return np.array([chances.get(level, 0.0) for level in shown])
