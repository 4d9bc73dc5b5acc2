"""`importance`: how much each node matters to the system's unreliability."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine import limits, progress
from engine.analysis.core.question import Question, ask
from engine.analysis.core.solving import reading
from engine.analysis.importance.forcing import Forcing
from engine.analysis.importance.loops import ROUNDING, halving_effects, write_forced_measures
from engine.caching import Cached
from engine.errors import LimitError, listed
from engine.model.batch import Batch
from engine.model.model import Model
from engine.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

MEASURES = (
    "birnbaum",
    "improvement_potential",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "halving_effect",
)
_MEMBERS_AT_ONCE = 64
_UNORDERED = Cached[list[str]]()
_FORCING = Cached[Forcing]()


@dataclass(frozen=True, kw_only=True, eq=False)
class Importance:
    """Every node's importance measures.

    Each of `measures` has a row per time and a column per node. NaN stands where a measure has no meaning.

    With Q the unreliability, and a node forced to its worst or its best level:
    birnbaum = Q(worst) − Q(best); improvement_potential = Q − Q(best); criticality = that over Q;
    risk_achievement_worth = Q(worst) / Q; risk_reduction_worth = Q / Q(best), which may be infinite;
    halving_effect = Q − Q(a component's λ halved). A component's figures are for all its copies together.
    """

    times: np.ndarray
    nodes: tuple[str, ...]
    unreliability: np.ndarray
    measures: dict[str, np.ndarray]
    note: str | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return the measures at the last time: a row per node and a column per measure."""
        import pandas as pd

        return pd.DataFrame(
            {name: values[-1] for name, values in self.measures.items()}, pd.Index(self.nodes, name="node")
        )

    def to_dict(self) -> dict[str, Any]:
        """Return measure → node → value at the last time, in JSON's types. With several times, also `over_time`."""
        curves = {
            name: dict(zip(self.nodes, ([*map(_for_json, curve)] for curve in values.T.tolist()), strict=True))
            for name, values in self.measures.items()
        }
        data: dict[str, Any] = {
            name: {node: curve[-1] for node, curve in each.items()} for name, each in curves.items()
        }
        data |= {"time": float(self.times[-1]), "unreliability": float(self.unreliability[-1]), "note": self.note}
        return data | ({"over_time": {"times": self.times.tolist(), **curves}} if len(self.times) > 1 else {})


def _for_json(value: float) -> float | str | None:
    return None if math.isnan(value) else "Infinity" if value == math.inf else value


@progress.stage("Ranking the parts")
def importance(
    model: Model, times: ArrayLike | None = None, *, scenario: Scenario | None = None, design: str | None = None
) -> Importance:
    """Return every importance measure, for every node and common cause that feeds the system.

    Parameters
    ----------
    model
        The model, from `load`.
    times
        Hours. By default it is the scenario's time, or else the mission time.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.

    Examples
    --------
    In series, a part's Birnbaum importance is the reliability of the rest.

    >>> from engine import importance, load
    >>> parts = {"pump": {"reliability": 0.9}, "valve": {"reliability": 0.8}}
    >>> line = {"rule": "series", "inputs": ["pump", "valve"]}
    >>> model = load({"format": 1, "top": "line", "components": parts, "subsystems": {"line": line}})
    >>> print(f"{importance(model).to_dict()['birnbaum']['pump']:.6f}")
    0.800000
    """
    question = ask(model, times, scenario, design)
    sized, batch = question.sized, question.batch
    forcing = forcing_for(question)
    if len(MEASURES) * len(forcing.nodes) * len(batch) > limits.RESULT_CELLS:
        raise LimitError(f"{len(forcing.nodes):,} nodes at {len(batch):,} times is past the limit. Use fewer times.")
    missed = reading(model, model.top, forcing.levels, question.scenario.demand).scores.columns[:, 1]
    # One block, written in place: over a curve, fresh memory costs more than the arithmetic.
    values, now = np.empty((len(MEASURES), len(forcing.nodes), len(batch))), np.empty(0)
    for part in forcing.plan.parts(batch):
        now = np.append(now, _write_measures(values, len(now), forcing, part, missed))
    if forcing.members:
        values[-1][forcing.members] = _difference(now, _with_members_halved(question, forcing))
    note = None
    if forcing.left_out:
        note = f"{len(forcing.left_out):,} nodes that share parts with others are not ranked: {forcing.why}."
    if unordered := sized.cached(
        _UNORDERED(), lambda: [name for name in forcing.nodes if name in sized and sized.node(name).unordered]
    ):
        note = " ".join(
            filter(
                None, [note, f"These have no order of better and worse states, so are not ranked: {listed(unordered)}."]
            )
        )
        for each in values:
            each[np.isin(forcing.nodes, unordered)] = np.nan
    measures = {name: each.T for name, each in zip(MEASURES, values, strict=True)}
    return Importance(times=batch.times, nodes=forcing.nodes, unreliability=now, measures=measures, note=note)


def forcing_for(question: Question) -> Forcing:
    return question.sized.cached(
        _FORCING(question.changes), lambda: Forcing(question.sized, question.batch, question.changes)
    )


def measures_from(now: np.ndarray, worst: np.ndarray, best: np.ndarray, halving: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each of MEASURES. `now` is the unreliability at each time, and the others have a row of it per node."""
    rows, found = np.arange(len(worst)), np.empty((len(MEASURES) - 1, *worst.shape))
    write_forced_measures(found, 0, now, np.vstack([worst, best]), rows, rows + len(rows))
    return (*found, halving)


def _difference(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    difference = one - other
    difference[np.abs(difference) <= ROUNDING * other] = 0.0
    return difference


def _write_measures(found: np.ndarray, first: int, forcing: Forcing, batch: Batch, missed: np.ndarray) -> np.ndarray:
    """Write each of MEASURES from the column `first` on, and return the unreliability."""
    plan, batch = forcing.plan, forcing.expansion.batch(batch)
    values = plan.forward(batch)
    now, given = plan.backward(values, missed)
    halved = plan.leaves(replace(batch, factors=batch.factors / 2), forcing.leaf_slots)
    found[-1, :, first : first + len(now)] = halving_effects(
        values, halved, given, forcing.leaf_slots, forcing.leaf_best, forcing.leaf_owners, forcing.is_component
    )
    write_forced_measures(found, first, now, given, forcing.worst, forcing.best)
    return now


def _with_members_halved(question: Question, forcing: Forcing) -> np.ndarray:
    """Evaluate the unreliability with each common-cause member's λ halved.

    That also moves its group's events, which no one derivative holds.
    """
    batch, index = question.batch, question.sized.component_index
    members = [index[forcing.nodes[at]] for at in forcing.members]
    results = []
    for start in range(0, len(members), _MEMBERS_AT_ONCE):
        some = members[start : start + _MEMBERS_AT_ONCE]
        curve_of = np.zeros_like(batch.curve_of)
        curve_of[some] = 1 + np.arange(len(some))
        curves = np.repeat(1 - np.eye(len(some) + 1, len(some), -1) / 2, len(batch), axis=1)
        halved = replace(batch, times=np.tile(batch.times, len(some)), curves=curves, curve_of=curve_of)
        results.append(question.figures(halved)[1].reshape(len(some), -1))
    return np.concatenate(results)
