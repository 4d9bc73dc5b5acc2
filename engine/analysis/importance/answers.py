"""`importance`: how much each node matters to the system's unreliability."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine import limits, progress
from engine.analysis.core.question import Question, ask
from engine.analysis.importance.effects import IMPORTANCE_MEASURES, Effects
from engine.analysis.importance.loops import write_forced_measures
from engine.analysis.importance.means import mean_importance
from engine.analysis.importance.solving_again import SOLVED_AGAIN, importance_by_solving_again
from engine.analysis.measures import is_linear, judged_over
from engine.caching import Cached
from engine.errors import LimitError, listed
from engine.model.measure import measure_of
from engine.model.model import Model
from engine.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

_UNORDERED = Cached[list[str]]()


@dataclass(frozen=True, kw_only=True, eq=False)
class Importance:
    """Every node's importance measures.

    Each of `measures` has a row per time and a column per node. NaN stands where a measure has no meaning.

    With Q the unreliability, and a node forced to its worst or its best level:
    birnbaum = Q(worst) − Q(best); improvement_potential = Q − Q(best); criticality = that over Q;
    risk_achievement_worth = Q(worst) / Q; risk_reduction_worth = Q / Q(best), which may be infinite;
    halving_effect = Q − Q(a component's λ halved). A component's figures are for all its copies together.

    With a `measure`, Q and `unreliability` are its loss: the mean unavailability, the share of the demand that is
    unserved, the outages a year, PFDavg, PFH, or 1 over the mean time to failure.
    """

    times: np.ndarray
    nodes: tuple[str, ...]
    unreliability: np.ndarray
    measures: dict[str, np.ndarray]
    note: str | None = None
    measure: str | None = None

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
        data |= {"measure": self.measure} if self.measure else {}
        return data | ({"over_time": {"times": self.times.tolist(), **curves}} if len(self.times) > 1 else {})


def _for_json(value: float) -> float | str | None:
    return None if math.isnan(value) else "Infinity" if value == math.inf else value


@progress.stage("Ranking the parts")
def importance(
    model: Model,
    times: ArrayLike | None = None,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    measure: str | None = None,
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
    measure
        Rank by one of a model's measures, such as "availability" or "pfd_average", over the mission up to each time.
        By default the ranking is by the chance of missing the demand at each time.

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
    chosen = None if measure is None else measure_of(model, measure)
    question = judged_over(ask(model, times, scenario, design), chosen)
    if chosen and not is_linear(model, chosen):
        nodes, now, values = importance_by_solving_again(question, chosen)
        notes = [SOLVED_AGAIN]
    else:
        effects = Effects(question, chosen)
        forcing, nodes = effects.forcing, effects.forcing.nodes
        if len(IMPORTANCE_MEASURES) * len(nodes) * len(question.batch) > limits.RESULT_CELLS:
            size = f"{len(nodes):,} nodes at {len(question.batch):,} times"
            raise LimitError(f"{size} is past the limit. Use fewer times.")
        now, values = (mean_importance if chosen and chosen.is_mean else _at_each_time)(question, effects)
        left_out = f"{len(forcing.left_out):,} nodes that share parts with others are not ranked: {forcing.why}."
        notes = [left_out] if forcing.left_out else []
    if unordered := _unordered(question.sized):
        notes.append(f"These have no order of better and worse states, so are not ranked: {listed(unordered)}.")
        values[:, np.isin(nodes, unordered)] = np.nan
    return Importance(
        times=question.batch.times,
        nodes=nodes,
        unreliability=now,
        measures={name: each.T for name, each in zip(IMPORTANCE_MEASURES, values, strict=True)},
        note=" ".join(notes) or None,
        measure=measure,
    )


def _unordered(model: Model) -> list[str]:
    return model.cached(_UNORDERED(), lambda: [name for name in model.below(model.top) if model.node(name).unordered])


def _at_each_time(question: Question, effects: Effects) -> tuple[np.ndarray, np.ndarray]:
    """Return the risk at each of the question's times, and the importance measures in it."""
    forcing = effects.forcing
    # One block, written in place: over a curve, fresh memory costs more than the arithmetic.
    values, risks = np.empty((len(IMPORTANCE_MEASURES), len(forcing.nodes), len(question.batch))), np.empty(0)
    for part in forcing.plan.parts(question.batch):
        now, given, halving = effects.passes(part)
        values[-1, :, len(risks) : len(risks) + len(now)] = halving
        write_forced_measures(values, len(risks), now, given, forcing.worst, effects.best)
        risks = np.append(risks, now)
    return risks, values
