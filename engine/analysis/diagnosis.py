"""`diagnose`: every node's state probabilities, given what was observed."""

import contextlib
import itertools
import re
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from engine import pace
from engine.analysis.question import Question, ask
from engine.errors import LimitError, UgfbnError, quoted
from engine.exact.compiler import compile_network
from engine.exact.gates import Lookup
from engine.exact.structure import Structure, build_structure
from engine.exact.tape import Tape
from engine.methods.plan import leaf_levels, plan_for
from engine.methods.two_way import TwoWayPlan
from engine.model.common_cause import expanded
from engine.model.levels import Levels
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.model.tables import ANY, Condition, read_condition

# Each node that is not a module costs a solution of its own. This bounds their number × the size of one.
_MOST_GATES_SOLVED = 50_000
_TERMS_PER_GATE = 400  # As long to compile as one gate, measured on the Aralia trees.
_MEMBERS_ALWAYS_SOLVED = 20
_BOTH = Lookup(np.array([[0, 0], [0, 1]]), 2)
_LEAST_RISE = 1e-9


@dataclass(frozen=True)
class Cause:
    """A component or a common cause, with its chance of being below its best level."""

    node: str
    prior: float
    posterior: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnosis:
    """`prior` and `posterior` map a node to its probabilities at its `levels`, which ascend.

    `causes` are the parts that the evidence makes likelier to be faulty, by how much likelier, greatest first.
    The nodes in `unordered` have no best state, so none of them is called faulty.
    """

    time: float
    evidence_probability: float
    levels: dict[str, np.ndarray]
    prior: dict[str, np.ndarray]
    posterior: dict[str, np.ndarray]
    causes: tuple[Cause, ...]
    note: str | None = None
    unordered: tuple[str, ...] = ()

    def faulty(self) -> tuple[dict[str, tuple[float, float]], ...]:
        """Before the evidence and with it: each node's chance of being below its best level, and at it."""
        return tuple(
            {
                name: (min(float(each[:-1].sum()), 1.0), float(each[-1]))
                for name, each in chances.items()
                if name not in self.unordered
            }
            for chances in (self.prior, self.posterior)
        )

    def to_dict(self) -> dict[str, Any]:
        by_node = {
            key: {node: each.tolist() for node, each in getattr(self, key).items()}
            for key in ("levels", "prior", "posterior")
        }
        return {**vars(self), **by_node, "causes": [asdict(cause) for cause in self.causes]}


@pace.stage("Finding what went wrong")
def diagnose(
    model: Model,
    observed: Mapping[str, float | str],
    *,
    nodes: Collection[str] | None = None,
    scenario: Scenario | None = None,
    design: str | None = None,
) -> Diagnosis:
    """At the scenario's time. An observation is what a table's `when` takes: a state, a level or such as "<2".

    A subsystem that shares parts costs a solution of its own. If `nodes` is given, only those among them are worked
    out. It never narrows the components, since the ranking of causes needs them.
    """
    question = ask(model, None, scenario, design)
    sized, evidence = question.sized, {}
    for name, entry in observed.items():
        sized.node(name)
        try:
            evidence[name] = _condition(entry, name, sized)
        except UgfbnError as error:
            raise UgfbnError(f"The observation of {quoted(name)}: {error}") from None
    key = ("diagnosis", question.changes, tuple(sorted(evidence.items())))
    solver = sized.cached(key, lambda: _Solver(question, evidence))
    chance, found = solver.in_one_pass(question)
    time = float(question.batch.times[0])
    if chance <= 0:
        seen = " and ".join(f"{sized.label(name)} {_worded(entry)}" for name, entry in observed.items())
        when = f" at {time:,g} hours" if sized.depends_on_time(sized.top) else ""
        raise UgfbnError(f"This cannot happen in the model{when}: {seen}. An observation or the model is wrong.")
    wanted = [name for name in solver.costly if name not in sized.subsystems]
    room = max(solver.room, min(len(wanted), _MEMBERS_ALWAYS_SOLVED))
    wanted += [name for name in solver.costly if name in sized.subsystems and (nodes is None or name in nodes)]
    for done, name in enumerate(wanted[:room]):
        pace.step(done / min(room, len(wanted)))
        with contextlib.suppress(LimitError):
            found[name] = solver.alone(question, name)
    # In the model's order, which then settles ties.
    unordered = tuple(name for name in found if name in sized and sized.node(name).unordered)
    listed = dict.fromkeys([*sized.components, *found])
    parts = (
        name
        for name in listed
        if name in found and name not in sized.subsystems and name not in evidence and name not in unordered
    )
    causes = [Cause(name, *(min(float(each[:-1].sum()), 1.0) for each in found[name][1:])) for name in parts]
    causes = [cause for cause in causes if cause.posterior > cause.prior * (1 + _LEAST_RISE)]
    left_out = sum(name not in found for name in wanted)
    return Diagnosis(
        time=time,
        unordered=unordered,
        evidence_probability=min(chance, 1.0),
        levels={name: np.array(each.levels, dtype=float) for name, each in found.items()},
        prior={name: each.prior for name, each in found.items()},
        posterior={name: each.posterior for name, each in found.items()},
        causes=tuple(sorted(causes, key=lambda cause: float(f"{cause.prior - cause.posterior:.10g}"))),
        note=f"{left_out:,} nodes that share parts are left out: the model is too large." if left_out else None,
    )


class _Among(NamedTuple):
    levels: frozenset[object]

    def holds(self, level: object) -> bool:
        return level in self.levels


def _condition(entry: float | str, name: str, model: Model) -> Condition | _Among:
    """An imported network's numbers count its states as the file lists them, whatever order they were put in."""
    node, levels = model.node(name), model.state_levels(name)
    condition = read_condition(entry, name, node)
    if node.numbering is None or entry in levels:
        return condition
    return _Among(frozenset(levels[state] for number, state in enumerate(node.numbering) if condition.holds(number)))


def _worded(entry: float | str) -> str:
    text = str(entry).removesuffix(".0")
    return (
        f"is {text}"
        if text[0] not in "<>=!"
        else f"is below {text[1:]}"
        if re.match(r"<[\d.]", text)
        else f"has a level {text}"
    )


class _Chances(NamedTuple):
    levels: Levels
    prior: np.ndarray
    posterior: np.ndarray


class _Solver:
    """The evidence is one more gate. A module's chance with it is its own times a derivative."""

    def __init__(self, question: Question, evidence: Mapping[str, Condition | _Among]) -> None:
        self._sized = sized = question.sized
        self._expansion = expanded(sized)
        plain, node = self._expansion.model, self._expansion.node
        # Nearest the top first, since those are the last to be left out.
        names = dict.fromkeys(
            [*sized.below(sized.top)[::-1], *sized.subsystems, *sized.components, *self._expansion.events]
        )
        structure = build_structure(plain, [node(name) for name in names][::-1], leaf_levels(plain, question.changes))
        self._network, self._signals = structure.network, {name: structure.signals[node(name)] for name in names}
        self._seen = self._evidence_gate(structure, evidence)
        self._plan = TwoWayPlan(plain, structure, self._seen)
        is_quick = {
            name: node(name) in plain.components or signal.variable in self._plan.slots
            for name, signal in self._signals.items()
        }
        self.costly = [name for name in names if not is_quick[name]]
        self._priors = plan_for(sized, [name for name in names if is_quick[name]], question.batch)
        size = len(self._network.gates) + self._plan.tape.work / _TERMS_PER_GATE
        self.room = int(_MOST_GATES_SOLVED / size)
        self.nbytes = self._plan.nbytes + self._priors.nbytes

    def _evidence_gate(self, structure: Structure, evidence: Mapping[str, Condition | _Among]) -> int:
        """It reads the system too, observed or not, so that the backward pass reaches every module."""
        network, top = structure.network, self._sized.top
        holds = {top: ANY, **evidence}
        gates = [
            network.mapped(self._signals[name].variable, [*map(condition.holds, self._signals[name].levels)], 2)
            for name, condition in holds.items()
        ]
        return reduce(partial(network.add, _BOTH), gates)

    def in_one_pass(self, question: Question) -> tuple[float, dict[str, _Chances]]:
        """Also the chance of the evidence."""
        values, slots = self._plan.forward(self._expansion.batch(question.batch)), self._plan.slots
        (chance,), given = self._plan.backward(values, np.array([0.0, 1.0]))
        joint, priors, found = (values * given)[:, 0], self._priors.run(question.batch)[:, 0], {}
        for name, output in self._priors.outputs.items() if chance > 0 else ():
            variable, levels = self._signals[name]
            prior = posterior = priors[output.rows] / priors[output.rows].sum()
            # A component that the evidence does not read keeps its prior.
            if variable in slots:
                posterior = _on_levels(levels, joint[slots[variable] :][: len(levels)], output.levels)
            found[name] = _Chances(output.levels, prior, posterior)
        return float(chance), found

    def alone(self, question: Question, name: str) -> _Chances:
        """From the joint distribution of the node and the evidence."""
        variable, levels = self._signals[name]

        def build() -> _Joint:
            network, size = self._network.copy(), 2 * len(levels)
            pair = network.add(Lookup(np.arange(size).reshape(2, -1), size), self._seen, variable)
            compiled = compile_network(network, [pair])
            wanted = compiled.slots[pair] + np.arange(2 * len(levels))
            can_occur = np.logical_or(*compiled.possible()[wanted].reshape(2, -1))
            return _Joint(compiled.tape, wanted, tuple(itertools.compress(levels, can_occur)))

        tape, wanted, reachable = self._sized.cached((self, name), build)
        joint = self._plan.run(tape, self._expansion.batch(question.batch), wanted).reshape(2, -1)
        states = self._sized.subsystems[name].states if name in self._sized.subsystems else None
        shown = tuple(range(len(states))) if states else reachable
        return _Chances(shown, _on_levels(levels, joint.sum(axis=0), shown), _on_levels(levels, joint[1], shown))


class _Joint(NamedTuple):
    tape: Tape
    wanted: np.ndarray
    reachable: Levels

    @property
    def nbytes(self) -> int:
        return self.tape.steps.nbytes + self.tape.terms.nbytes + self.tape.weights.nbytes


def _on_levels(levels: Levels, weights: np.ndarray, shown: Levels) -> np.ndarray:
    chances = dict(zip(levels, (weights / weights.sum()).tolist(), strict=True))
    return np.array([chances.get(level, 0.0) for level in shown])
