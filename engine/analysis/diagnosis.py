"""`diagnose`: every node's state probabilities, given what was observed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from engine.analysis.question import Question, ask
from engine.errors import UgfbnError, quoted
from engine.exact.compiler import compile_network
from engine.exact.gates import Lookup
from engine.exact.structure import Structure, build_structure
from engine.methods.plan import leaf_levels, plan_for
from engine.methods.two_way import TwoWayPlan
from engine.model.common_cause import expanded
from engine.model.graph import find_modules
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.model.tables import Condition, read_condition

# Each node that is not a module costs a solution of its own. This bounds their number × the size of one.
_MOST_GATES_SOLVED = 100_000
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
    """

    time: float
    evidence_probability: float
    levels: dict[str, np.ndarray]
    prior: dict[str, np.ndarray]
    posterior: dict[str, np.ndarray]
    causes: tuple[Cause, ...]
    note: str | None = None

    def faulty(self) -> tuple[dict[str, tuple[float, float]], ...]:
        """Before the evidence and with it: each node's chance of being below its best level, and at it."""
        return tuple(
            {name: (min(float(each[:-1].sum()), 1.0), float(each[-1])) for name, each in chances.items()}
            for chances in (self.prior, self.posterior)
        )

    def to_dict(self) -> dict[str, Any]:
        by_node = {
            key: {node: each.tolist() for node, each in getattr(self, key).items()}
            for key in ("levels", "prior", "posterior")
        }
        return {**vars(self), **by_node, "causes": [asdict(cause) for cause in self.causes]}


def diagnose(
    model: Model, observed: Mapping[str, float | str], *, scenario: Scenario | None = None, design: str | None = None
) -> Diagnosis:
    """At the scenario's time. An observation is what a table's `when` takes: a state, a level or such as "<2"."""
    question = ask(model, None, scenario, design)
    sized, evidence = question.sized, {}
    for name, entry in observed.items():
        node = sized.node(name)
        try:
            evidence[name] = read_condition(entry, name, node)
        except UgfbnError as error:
            raise UgfbnError(f"The observation of {quoted(name)}: {error}") from None
    key = ("diagnosis", question.changes, tuple(sorted(evidence.items())))
    solver = sized.cached(key, lambda: _Solver(question, evidence))
    chance, joint = solver.joint(question)
    time = float(question.batch.times[0])
    if chance <= 0:
        seen = " and ".join(f"{sized.label(name)} = {entry}" for name, entry in observed.items())
        when = f" at {time:,g} hours" if sized.depends_on_time(sized.top) else ""
        raise UgfbnError(f"The model gives no chance at all of {seen}{when}. An observation or the model is wrong.")
    plan = plan_for(sized, list(joint), question.batch)
    priors = plan.run(question.batch)[:, 0]
    prior = {name: priors[output.rows] for name, output in plan.outputs.items()}
    posterior = {
        name: prior[name] if joint[name] is None else solver.on_levels(name, joint[name], output.levels)
        for name, output in plan.outputs.items()
    }
    parts = (name for name in joint if name not in sized.subsystems and name not in evidence)
    causes = [Cause(name, float(prior[name][:-1].sum()), float(posterior[name][:-1].sum())) for name in parts]
    causes = [cause for cause in causes if cause.posterior > cause.prior * (1 + _LEAST_RISE)]
    left_out = len(solver.left_out)
    return Diagnosis(
        time=time,
        evidence_probability=min(chance, 1.0),
        levels={name: np.array(output.levels, dtype=float) for name, output in plan.outputs.items()},
        prior=prior,
        posterior=posterior,
        causes=tuple(sorted(causes, key=lambda cause: float(f"{cause.prior - cause.posterior:.10g}"))),
        note=f"{left_out:,} nodes that share parts with others are left out: the model is too large."
        if left_out
        else None,
    )


class _Solver:
    """The evidence is one more gate. A module's chance with it is its own times a derivative."""

    def __init__(self, question: Question, evidence: Mapping[str, Condition]) -> None:
        sized = question.sized
        plan_for(sized, [sized.top], question.batch)
        self._expansion = expanded(sized)
        plain, node = self._expansion.model, self._expansion.node
        names = dict.fromkeys(
            [*sized.below(sized.top)[::-1], *sized.subsystems, *sized.components, *self._expansion.events]
        )
        structure = build_structure(plain, [node(name) for name in names][::-1], leaf_levels(plain, question.changes))
        network, self._signals = structure.network, {name: structure.signals[node(name)] for name in names}
        seen = self._evidence_gate(structure, evidence)
        self._plan = TwoWayPlan(plain, structure, seen)
        modules = find_modules([seen], network.inputs.__getitem__)
        self._is_module = {name: signal.variable in modules for name, signal in self._signals.items()}
        # A component that the evidence does not read keeps its prior.
        others = [name for name in names if not self._is_module[name] and node(name) in plain.subsystems]
        room = int(_MOST_GATES_SOLVED / (len(network.gates) + self._plan.tape.work / 100))
        self.left_out, self._joined = set(others[room:]), {}
        for name in others[:room]:
            variable, levels = self._signals[name]
            gate = Lookup(np.outer([0, 1], np.arange(1, len(levels) + 1)), len(levels) + 1)
            self._joined[name] = network.add(gate, seen, variable)
        self._others = compile_network(network, list(self._joined.values()))
        self.nbytes = self._plan.nbytes + 2 * self._others.tape.terms.nbytes

    def _evidence_gate(self, structure: Structure, evidence: Mapping[str, Condition]) -> int:
        """It reads the system too, observed or not, so that the backward pass reaches every module."""
        network, top = structure.network, structure.signals[self._expansion.model.top]
        seen = network.mapped(top.variable, [1] * len(top.levels), 2)
        for name, condition in evidence.items():
            variable, levels = self._signals[name]
            holds = np.array([condition.holds(level) for level in levels])
            is_top = variable == top.variable and len(evidence) == 1
            seen = (
                network.mapped(variable, holds, 2)
                if is_top
                else network.add(_BOTH, seen, network.mapped(variable, holds, 2))
            )
        return seen

    def joint(self, question: Question) -> tuple[float, dict[str, Any]]:
        """The chance of the evidence, and of it with each value of each node."""
        batch, (tape, slots) = self._expansion.batch(question.batch), self._others
        values = self._plan.forward(batch)
        chance, given = self._plan.backward(values, np.array([0.0, 1.0]))
        products, others = (values * given)[:, 0], self._plan.run(tape, batch, np.arange(tape.slots))[:, 0]
        joint: dict[str, Any] = {}
        for name, (variable, levels) in self._signals.items():
            if self._is_module[name]:
                joint[name] = products[self._plan.slots[variable] :][: len(levels)]
            elif name in self._joined:
                joint[name] = others[slots[self._joined[name]] + 1 :][: len(levels)]
            elif name not in self.left_out:
                joint[name] = None
        return float(chance[0]), joint

    def on_levels(self, name: str, joint: np.ndarray, shown: tuple[Any, ...]) -> np.ndarray:
        chances = dict(zip(self._signals[name].levels, (joint / joint.sum()).tolist(), strict=True))
        return np.array([chances.get(level, 0.0) for level in shown])
