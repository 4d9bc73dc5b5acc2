"""What holding each node at its worst or its best, or halving its λ, does to the system's risk at each time."""

from dataclasses import replace

import numpy as np

from engine.analysis.core.question import Question
from engine.analysis.core.solving import reading
from engine.analysis.importance.crews import freed_by_nodes, risks_when_freed
from engine.analysis.importance.forcing import Forcing
from engine.analysis.importance.loops import ROUNDING, halving_effects, write_forced_measures
from engine.analysis.measures import mean_demand
from engine.caching import Cached
from engine.model.batch import Batch
from engine.model.measure import PRODUCTION_AVAILABILITY, Measure

IMPORTANCE_MEASURES = (
    "birnbaum",
    "improvement_potential",
    "criticality",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "halving_effect",
)
_MEMBERS_AT_ONCE = 64
# Rows of `Question.figures`, and columns of a reading's scores.
_MISSED, _SHORTFALL = 1, 3
_FORCING = Cached[Forcing]()


def measures_from(now: np.ndarray, worst: np.ndarray, best: np.ndarray, halving: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return each of IMPORTANCE_MEASURES. `now` is the risk at each time, and the others have a row of it per node."""
    rows, found = np.arange(len(worst)), np.empty((len(IMPORTANCE_MEASURES) - 1, *worst.shape))
    write_forced_measures(found, 0, now, np.vstack([worst, best]), rows, rows + len(rows))
    return (*found, halving)


class Effects:
    """A question's forced plan, and the risk that it gives.

    The risk is the chance of missing the demand, or for production availability the share of it that is unserved.
    """

    def __init__(self, question: Question, measure: Measure | None) -> None:
        self._question = question
        self.forcing = question.sized.cached(
            _FORCING(question.changes), lambda: Forcing(question.sized, question.batch, question.changes)
        )
        model, is_production = question.model, measure == PRODUCTION_AVAILABILITY
        self._figure = _SHORTFALL if is_production else _MISSED
        self._whole = (mean_demand(model, question.scenario) or 1.0) if is_production else 1.0
        scores = reading(model, model.top, self.forcing.levels, question.scenario.demand).scores.columns
        self.risk_by_level = scores[:, self._figure] / self._whole
        self._freed = freed_by_nodes(question.sized, self.forcing.nodes) if measure else []
        # Each node's row of `passes` at its best. Those that free a crew have theirs after the slots.
        self.best, freeing = self.forcing.best.copy(), [at for each in self._freed for at in each.nodes]
        self.best[freeing] = self.forcing.plan.tape.slots + np.arange(len(freeing))

    def passes(self, batch: Batch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the risk, that given each slot, and each node's halving effect. `batch` is one of the plan's parts."""
        forcing = self.forcing
        plan, plain = forcing.plan, forcing.expansion.batch(batch)
        values = plan.forward(plain)
        now, given = plan.backward(values, self.risk_by_level)
        halved = plan.leaves(replace(plain, factors=plain.factors / 2), forcing.leaf_slots)
        halving = halving_effects(
            values, halved, given, forcing.leaf_slots, forcing.leaf_best, forcing.leaf_owners, forcing.is_component
        )
        if forcing.members:
            then = self._with_members_halved(batch)
            halving[forcing.members] = np.where(np.abs(now - then) <= ROUNDING * then, 0.0, now - then)
        if self._freed:
            given = np.vstack([given, risks_when_freed(forcing, self._freed, plain, values, self.risk_by_level)])
        return now, given, halving

    def _with_members_halved(self, batch: Batch) -> np.ndarray:
        """Evaluate the risk with each common-cause member's λ halved.

        That also moves its group's events, which no one derivative holds.
        """
        index = self._question.sized.component_index
        members = [index[self.forcing.nodes[at]] for at in self.forcing.members]
        results = []
        for start in range(0, len(members), _MEMBERS_AT_ONCE):
            some = members[start : start + _MEMBERS_AT_ONCE]
            curve_of = np.zeros_like(batch.curve_of)
            curve_of[some] = 1 + np.arange(len(some))
            curves = np.repeat(1 - np.eye(len(some) + 1, len(some), -1) / 2, len(batch), axis=1)
            halved = replace(batch, times=np.tile(batch.times, len(some)), curves=curves, curve_of=curve_of)
            results.append(self._question.figures(halved)[self._figure].reshape(len(some), -1) / self._whole)
        return np.concatenate(results)
