"""What every question about the system starts from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.analysis.core.demands import demand_for
from engine.analysis.core.solving import reading
from engine.analysis.evaluation import checked_node, checked_points, scenario_time
from engine.behaviours.base import Behaviour
from engine.methods.plan import LevelChanges, level_changes, plan_for
from engine.model.batch import Batch, at_points, make_batch
from engine.model.demand import Demand
from engine.model.model import Model, behaviours_below
from engine.model.scenario import Scenario, with_design, with_groups
from engine.model.shocks import arranged, arrangements

_UNCHANGED = Scenario()
_CELLS_AT_ONCE = 2**23


class Question(NamedTuple):
    """A model, a scenario and a node, made ready to solve.

    `sized` has the scenario's group sizes and order of common causes. `batch` has a point per time.
    """

    model: Model
    scenario: Scenario
    sized: Model
    batch: Batch
    node: str

    @property
    def changes(self) -> LevelChanges:
        return level_changes(self.sized, self.batch) if self.batch.counts else ()

    @property
    def demand(self) -> Demand:
        return demand_for(self.model, self.node, self.scenario.demand)

    @property
    def behaviours(self) -> list[Behaviour]:
        """Those of the components at or below the node."""
        return behaviours_below(self.sized, self.node)

    def figures(self, batch: Batch) -> np.ndarray:
        """Return rows of reliability, unreliability, expected level and shortfall, for any number of points."""
        figures = np.empty((4, len(batch)))
        for model, points in arrangements(self.sized, batch):
            figures[:, points] = self._figures(model, at_points(batch, points))
        return figures

    def _figures(self, model: Model, batch: Batch) -> np.ndarray:
        top = self.node
        plan = plan_for(model, [top], batch)
        scores = reading(self.model, top, plan.outputs[top].levels, self.scenario.demand).scores.columns.T
        size = max(1, _CELLS_AT_ONCE // scores.shape[1])
        return np.hstack([scores @ plan.run(batch.part(start, start + size)) for start in range(0, len(batch), size)])


def ask(
    model: Model, times: ArrayLike | None, scenario: Scenario | None, design: str | None, node: str | None = None
) -> Question:
    top = checked_node(model, node)
    scenario = with_design(model, scenario or _UNCHANGED, design)
    points = np.array([scenario_time(model, top, scenario)]) if times is None else checked_points(times, "A time")
    sized = with_groups(model, scenario)
    batch = make_batch(sized, scenario, points)
    return Question(model, scenario, arranged(sized, batch), batch, top)
