"""What designs are judged by, and how its figures become the pair of chances that the search compares."""

import math
from dataclasses import dataclass

import numpy as np

from engine.analysis.availability.answers import mission_availability
from engine.analysis.core.demands import Scores
from engine.analysis.core.question import ask
from engine.analysis.measures import is_linear, mean_demand, measure_value, why_simulated
from engine.errors import UgfbnError, Unsupported
from engine.model.measure import AVAILABILITY, PRODUCTION_AVAILABILITY, Measure, measure_of
from engine.model.model import Model
from engine.model.scenario import Scenario

# Each design's figure has a numerical error of its own, which must not tell equal designs apart.
_DIGITS = 9
_LEAST_AVAILABILITY = 0.5


@dataclass(frozen=True)
class Objective:
    """A measure to optimise. With none, it is the chance of meeting the demand at the end of the mission.

    The search ranks designs by their odds of failure. A loss that is no chance stands in as those odds.
    """

    model: Model
    measure: Measure | None = None

    @property
    def title(self) -> str:
        """The `measure` of an `Optimum`."""
        if self.measure is None:
            return self.model.measure()
        return self.name if self.measure == AVAILABILITY else self.measure.key

    @property
    def name(self) -> str:
        return self.measure.name if self.measure else self.model.measure()

    @property
    def is_chance(self) -> bool:
        return self.measure is None or self.measure.is_chance

    @property
    def is_mean(self) -> bool:
        return self.measure is not None and self.measure.is_mean

    @property
    def counts_shortfall(self) -> bool:
        return self.measure == PRODUCTION_AVAILABILITY

    @property
    def solves_each_design(self) -> bool:
        """Whether the figure needs more than the system's distribution, so that designs cannot go in one batch."""
        return self.measure is not None and not is_linear(self.model, self.measure)

    def weights(self, scores: Scores, scenario: Scenario) -> np.ndarray:
        """Return how far each of the system's levels counts as failure, and as success."""
        if not self.counts_shortfall:
            return scores.columns[:, 1::-1]
        unserved = np.minimum(scores.columns[:, 3] / (mean_demand(self.model, scenario) or 1.0), 1.0)
        return np.column_stack([unserved, 1 - unserved])

    def solve(self, scenario: Scenario) -> tuple[float, float]:
        """Return one design's chances of failure and of success."""
        model, measure = self.model, self.measure
        assert measure is not None
        refusal = f"Designs cannot be compared by {measure.name} here."
        if reason := why_simulated(ask(model, None, scenario, None), measure):
            message = f"{refusal} It has to be simulated, since {reason}, so small differences would be chance."
            raise Unsupported("measure", model.top, message)
        averages = mission_availability(model, scenario) if measure.is_mean else None
        # A system that is seldom up seldom fails, and would win.
        if averages and averages.mission and averages.mission.availability < _LEAST_AVAILABILITY:
            return 1.0, 0.0
        found = measure_value(model, measure, scenario=scenario, averages=averages)
        if found.value is None or found.loss is None or found.interval:
            raise Unsupported("measure", model.top, f"{refusal} {found.note or ''}".rstrip())
        loss = float(f"{found.loss:.{_DIGITS}g}")
        if measure.is_chance:
            return loss, float(f"{found.value:.{_DIGITS}g}")
        return (1.0, 0.0) if loss == math.inf else (loss / (1 + loss), 1 / (1 + loss))

    def loss_at(self, value: float) -> float:
        """Turn a value that is no chance into its loss. The same turns a loss back."""
        if self.measure and self.measure.higher_is_better:
            return 1 / value if value else math.inf
        return value

    def figures(self, failing: float, working: float) -> dict[str, float]:
        """Return the `reliability`, `unreliability` and `value` of a design with these chances."""
        if self.is_chance:
            failing, working = min(failing, 1.0), min(working, 1.0)
            value = failing if self.measure and not self.measure.higher_is_better else working
            return {"reliability": working, "unreliability": failing, "value": value}
        loss = failing / working if working else math.inf
        return {"reliability": math.nan, "unreliability": loss, "value": self.loss_at(loss)}


def objective_of(model: Model, key: str | None, average: bool) -> Objective:
    measure = measure_of(model, key) if key else AVAILABILITY if average else None
    if average and measure and not measure.is_mean:
        raise UgfbnError(f"{measure.label} is not an average over the mission. Ask for one or the other.")
    return Objective(model, measure)
