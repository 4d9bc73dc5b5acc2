"""Mean time to failure, and the time at which reliability falls to a target."""

import math
from dataclasses import dataclass

import numpy as np

from engine.analysis.coherence import why_it_can_recover
from engine.analysis.demands import demand_for
from engine.analysis.evaluation import checked_node
from engine.analysis.solving import reading
from engine.errors import UgfbnError
from engine.methods.plan import plan_for
from engine.model.batch import make_batch
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount, with_design, with_groups
from engine.model.shocks import arranged

_DECADES = 10.0 ** np.arange(-40, 61, 2)
_CLOSE_OFFSETS = np.outer([-1, 1], 10.0 ** -np.arange(1.5, 9)).ravel()
_TOLERANCE = 1e-10
_MOST_HALVINGS = 10


@dataclass(frozen=True)
class Duration:
    """`hours` is None where the figure has no meaning, and infinite where the moment never comes.

    `note` is then a sentence that says why.
    """

    hours: float | None
    note: str | None = None


class _Curve:
    """One node's reliability and unreliability, as functions of time."""

    def __init__(self, model: Model, node: str | None, scenario: Scenario | None, design: str | None) -> None:
        self.model, self.node = model, checked_node(model, node)
        self.scenario = with_design(model, scenario or Scenario(), design)
        sized = with_groups(model, self.scenario)
        self.sized = (
            arranged(sized, make_batch(sized, self.scenario, np.zeros(1))) if sized.header.common_causes else sized
        )

    def why_meaningless(self) -> str | None:
        if not self.model.depends_on_time(self.node):
            return "Not defined: nothing here changes with time."
        reason = why_it_can_recover(self.sized, self.node, make_batch(self.sized, self.scenario, np.zeros(1)))
        return reason and f"Not defined: {reason}."

    def at(self, times: np.ndarray) -> np.ndarray:
        batch = make_batch(self.sized, self.scenario, times)
        plan = plan_for(self.sized, [self.node], batch)
        scores = reading(self.model, self.node, plan.outputs[self.node].levels, self.scenario.demand).scores
        return scores.columns[:, :2].T @ plan.run(batch)


def mean_time_to_failure(
    model: Model, *, scenario: Scenario | None = None, design: str | None = None, node: str | None = None
) -> Duration:
    """The mean time until the level first falls below the demand: the area under the reliability curve."""
    curve = _Curve(model, node, scenario, design)
    if note := curve.why_meaningless():
        return Duration(None, note)
    if len(demand_for(model, curve.node, curve.scenario.demand).levels) > 1:
        return Duration(None, "Not defined: against a load curve, failure depends on when each load comes.")
    start, *coarse = curve.at(np.append(0.0, _DECADES))[0]
    if start == 0:
        return Duration(0.0, "It is below the demand from the start.")
    if coarse[-1] > 0 and coarse[-1] >= coarse[-2] * (1 - 1e-12):
        return Duration(math.inf, "There is a chance that it never fails.")
    areas = np.array(coarse) * _DECADES
    # Reliability only falls, so the area between two neighbours is at most 100 times the first's.
    matters = np.flatnonzero(areas > areas.max() * _TOLERANCE / 1000)
    if not len(matters) or matters[0] == 0 or matters[-1] == len(areas) - 1:
        return Duration(None, "Not found: the lifetimes reach outside 1e-26 to 1e60 hours.")
    return _area(curve, math.log(_DECADES[matters[0] - 1]), math.log(_DECADES[matters[-1] + 1]))


def _area(curve: _Curve, low: float, high: float) -> Duration:
    """The trapezoid rule over ln t, which converges geometrically on a smooth curve that dies at both ends."""

    def heights(logs: np.ndarray) -> float:
        times = np.exp(logs)
        return float(curve.at(times)[0] @ times)

    intervals = math.ceil(2 * (high - low))
    step = (high - low) / intervals
    area = step * heights(low + step * np.arange(intervals + 1))
    for _ in range(_MOST_HALVINGS):
        finer = (area + step * heights(low + step * (np.arange(intervals) + 0.5))) / 2
        if abs(finer - area) <= _TOLERANCE * finer:
            return Duration(finer)
        area, step, intervals = finer, step / 2, intervals * 2
    return Duration(None, "Not found: the reliability curve falls too sharply to integrate.")


def time_to_reliability(
    model: Model,
    target: float,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
) -> Duration:
    """The time at which reliability falls to `target`."""
    if not 0 < checked_amount(target, "The target") < 1:
        raise UgfbnError(f"The target must be above 0 and below 1, not {target:g}.")
    curve = _Curve(model, node, scenario, design)
    if note := curve.why_meaningless():
        return Duration(None, note)

    def overshoot(times: np.ndarray) -> np.ndarray:
        reliability, unreliability = curve.at(times)
        return unreliability - (1 - target) if target > 0.5 else target - reliability

    times = np.append(0.0, _DECADES)
    past = overshoot(times)
    if past[0] > 0:
        return Duration(0.0, "It is below the target from the start.")
    if not np.any(past > 0):
        return Duration(math.inf, "It never falls to the target.")
    while True:
        crossing = int((past > 0).argmax())
        (low, high), (before, after) = times[crossing - 1 : crossing + 1], past[crossing - 1 : crossing + 1]
        if low == 0 or high - low <= _TOLERANCE * high:
            return Duration(float(low + high) / 2)
        # An even spread always narrows the bracket. Points close round the chord's crossing narrow it far faster.
        close = low + (high - low) * (before / (before - after) + _CLOSE_OFFSETS)
        inner = np.union1d(np.geomspace(low, high, 18)[1:-1], close[(low < close) & (close < high)])
        times, past = np.concatenate([[low], inner, [high]]), np.concatenate([[before], overshoot(inner), [after]])
