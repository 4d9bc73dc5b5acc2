"""`diagnose`: every node's state probabilities, given what was observed."""

import re
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from engine import progress
from engine.analysis.core.question import ask
from engine.analysis.diagnosis.explanation import explanation, feeding, seen_faulty
from engine.analysis.diagnosis.posteriors import posteriors
from engine.analysis.diagnosis.posteriors_by_tape import Among
from engine.errors import ImpossibleEvidence, UgfbnError, quoted
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.tables import Condition, read_condition

_LEAST_RISE = 1e-9


@dataclass(frozen=True)
class Cause:
    """A component or a common cause, with its chance of being below its best level."""

    node: str
    prior: float
    posterior: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnosis:
    """Every node's state probabilities, before and after the evidence.

    `prior` and `posterior` map a node to its probabilities at its `levels`, which ascend. `causes` are the parts that
    the evidence makes likelier to be faulty, by how much likelier, greatest first. The nodes in `unordered` have no
    best state, so none of them is called faulty.

    `explained_by` are the nodes, observed to be faulty, that are enough for what was observed of the system, with the
    chance `explained_chance`. `bystanders` are those of the `causes` that feed no fault left to explain: they only tend
    to be faulty along with one, as when they wait for the same crew.
    """

    time: float
    evidence_probability: float
    levels: dict[str, np.ndarray]
    prior: dict[str, np.ndarray]
    posterior: dict[str, np.ndarray]
    causes: tuple[Cause, ...]
    note: str | None = None
    unordered: tuple[str, ...] = ()
    explained_by: tuple[str, ...] = ()
    explained_chance: float = 0.0
    bystanders: tuple[str, ...] = ()

    def faulty(self) -> tuple[dict[str, tuple[float, float]], ...]:
        """Each node's chance of being below its best level, and at it: before the evidence, and with it."""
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


@progress.stage("Finding what went wrong")
def diagnose(
    model: Model,
    observed: Mapping[str, float | str],
    *,
    nodes: Collection[str] | None = None,
    scenario: Scenario | None = None,
    design: str | None = None,
) -> Diagnosis:
    """Return every node's state probabilities at the scenario's time, given what was observed.

    Parameters
    ----------
    model
        The model, from `load`.
    observed
        By node, what a table's `when` takes: a state's name, a level, or a comparison such as "<2".
    nodes
        Where nodes with very many levels share parts, each such subsystem costs a solution of its own. Of those, only
        the ones named here are worked out. By default all are.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.

    Examples
    --------
    If the line is down, the valve has failed with the chance 0.2 / (1 − 0.9 × 0.8).

    >>> from engine import diagnose, load
    >>> parts = {"pump": {"reliability": 0.9}, "valve": {"reliability": 0.8}}
    >>> line = {"rule": "series", "inputs": ["pump", "valve"]}
    >>> model = load({"format": 1, "top": "line", "components": parts, "subsystems": {"line": line}})
    >>> print(f"{diagnose(model, {'line': 0}).posterior['valve'][0]:.6f}")
    0.714286
    """
    question = ask(model, None, scenario, design)
    sized, evidence = question.sized, {}
    for name, entry in observed.items():
        sized.node(name)
        try:
            evidence[name] = _condition(entry, name, sized)
        except UgfbnError as error:
            raise UgfbnError(f"The observation of {quoted(name)}: {error}") from None
    chance, found, left_out = solved = posteriors(question, evidence, nodes)
    time = float(question.batch.times[0])
    if chance <= 0:
        seen = " and ".join(f"{sized.label(name)} {_worded(entry)}" for name, entry in observed.items())
        when = f" at {time:,g} hours" if sized.depends_on_time(sized.top) else ""
        raise ImpossibleEvidence(
            f"This cannot happen in the model{when}: {seen}. An observation or the model is wrong."
        )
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
    faulty = [name for name in seen_faulty(evidence, solved) if name not in unordered]
    explained = explanation(question, evidence, solved, faulty)
    to_explain = explained.nodes if explained.chance == 1 else evidence
    upstream = feeding(question, to_explain) if causes else set()
    return Diagnosis(
        explained_by=explained.nodes,
        explained_chance=explained.chance,
        bystanders=tuple(cause.node for cause in causes if cause.node not in upstream),
        time=time,
        unordered=unordered,
        evidence_probability=min(chance, 1.0),
        levels={name: np.array(each.levels, dtype=float) for name, each in found.items()},
        prior={name: each.prior for name, each in found.items()},
        posterior={name: each.posterior for name, each in found.items()},
        causes=tuple(sorted(causes, key=lambda cause: float(f"{cause.prior - cause.posterior:.10g}"))),
        note=f"{left_out:,} nodes that share parts are left out: the model is too large." if left_out else None,
    )


def _condition(entry: float | str, name: str, model: Model) -> Condition | Among:
    """Read one observation.

    An imported network's numbers count its states as the file lists them, whatever order they were put in.
    """
    node, levels = model.node(name), model.state_levels(name)
    condition = read_condition(entry, name, node)
    if node.numbering is None or entry in levels:
        return condition
    return Among(frozenset(levels[state] for number, state in enumerate(node.numbering) if condition.holds(number)))


def _worded(entry: float | str) -> str:
    text = str(entry).removesuffix(".0")
    return (
        f"is {text}"
        if text[0] not in "<>=!"
        else f"is below {text[1:]}"
        if re.match(r"<[\d.]", text)
        else f"is at level {text.lstrip('=')}"
        if text[0] == "="
        else f"has a level {text}"
    )
