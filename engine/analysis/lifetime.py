"""Mean time to failure, and the time at which reliability falls to a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.analysis.core.averaging import onsets_of
from engine.analysis.core.coherence import why_it_can_recover, why_repaired
from engine.analysis.core.demands import demand_for
from engine.analysis.core.durations import DECADES, Duration, area_under
from engine.analysis.core.question import ask
from engine.analysis.core.solving import reading
from engine.analysis.evaluation import checked_node
from engine.analysis.first_failure.answers import check_precision, mean_time_to_first_failure
from engine.behaviours.registry import behaviour_of
from engine.caching import Cached
from engine.errors import UgfbnError
from engine.methods.plan import plan_for
from engine.model.batch import make_batch
from engine.model.model import Model, behaviours_below
from engine.model.scenario import Scenario, checked_amount, with_design, with_groups
from engine.model.shocks import arranged

_CLOSE_OFFSETS = np.outer([-1, 1], 10.0 ** -np.arange(1.5, 9)).ravel()
_TOLERANCE = 1e-10
_SCALES_WITH_RATES = Cached[bool]()
_DURATION = Cached[Duration]()


class _Curve:
    """One node's reliability and unreliability, as functions of time."""

    def __init__(self, model: Model, node: str | None, scenario: Scenario | None, design: str | None) -> None:
        self.model, self.node = model, checked_node(model, node)
        self.scenario = with_design(model, scenario or Scenario(), design)
        sized = with_groups(model, self.scenario)
        self.sized = arranged(sized, make_batch(sized, self.scenario, np.zeros(1))) if sized.has_groups else sized

    def has_repair(self) -> bool:
        return bool(why_repaired(self.sized, self.node, make_batch(self.sized, self.scenario, np.zeros(1))))

    def why_meaningless(self) -> str | None:
        if not self.model.depends_on_time(self.node):
            return "Not defined: nothing here changes with time."
        reason = why_it_can_recover(self.sized, self.node, make_batch(self.sized, self.scenario, np.zeros(1)))
        return f"Not defined: {reason}." if reason else None

    def at(self, times: np.ndarray) -> np.ndarray:
        batch = make_batch(self.sized, self.scenario, times)
        plan = plan_for(self.sized, [self.node], batch)
        scores = reading(self.model, self.node, plan.outputs[self.node].levels, self.scenario.demand).scores
        return scores.columns[:, :2].T @ plan.run(batch)


def _sped_up(
    model: Model, scenario: Scenario | None, key: object, find: Callable[[Scenario], Duration]
) -> Duration | None:
    """Return a lifetime as that at a rate factor of 1, divided by the factor, or None where that does not hold.

    It holds where failure rates alone keep time: every part has a constant rate and no repair, and no load follows a
    clock of its own.
    """
    if not scenario or scenario.rate_factor == 1 or not isinstance(model, Model):
        return None
    scales_with_rates = not model.has_loads_in_order and model.cached(
        _SCALES_WITH_RATES(),
        lambda: all(behaviour_of(part).exponential_rate is not None for part in model.components.values()),
    )
    if not scales_with_rates or not 1e-6 <= checked_amount(scenario.rate_factor, "The rate factor") <= 1e6:
        return None
    slower = replace(scenario, rate_factor=1.0, time=None)
    found = model.cached(_DURATION(key, repr(slower)), lambda: find(slower))
    return replace(found, hours=found.hours and found.hours / scenario.rate_factor)


def mean_time_to_failure(
    model: Model,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
    precision: float | None = None,
) -> Duration:
    """Return the mean time until a node first falls below its demand, with repair or without.

    Where that must be simulated, it takes a few seconds, and the result has an interval.

    Parameters
    ----------
    model
        The model, from `load`.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    node
        The node to ask about. By default it is the system.
    precision
        Simulate until half the interval is within this share of the mean, such as 0.01.

    Examples
    --------
    Two pumps in parallel last 1.5 / λ.

    >>> from engine import load, mean_time_to_failure
    >>> pump = {"failure_rate": 1e-4, "count": 2}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> round(mean_time_to_failure(model).hours)
    15000
    """
    check_precision(precision)
    again = partial(mean_time_to_failure, model, design=design, node=node)
    if known := _sped_up(model, scenario, (design, node), lambda slower: again(scenario=slower)):
        return known
    curve = _Curve(model, node, scenario, design)
    demand = demand_for(model, curve.node, curve.scenario.demand)
    if demand.order or curve.has_repair():
        return mean_time_to_first_failure(ask(model, [0.0], scenario, design, node), precision)
    if note := curve.why_meaningless():
        return Duration(None, note)
    if len(demand.levels) > 1:
        return Duration(None, "Not defined: against a load curve, failure depends on when each load comes.")
    onsets = onsets_of(behaviours_below(curve.sized, curve.node))
    return area_under(lambda times: curve.at(times)[0], _TOLERANCE, onsets)


def time_to_reliability(
    model: Model,
    target: float,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
) -> Duration:
    """Return the time at which a node's reliability falls to a target.

    Parameters
    ----------
    model
        The model, from `load`.
    target
        The reliability, above 0 and below 1.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    node
        The node to ask about. By default it is the system.

    Examples
    --------
    A constant rate λ halves the reliability in ln 2 / λ.

    >>> from engine import load, time_to_reliability
    >>> pump = {"failure_rate": 1e-4}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> round(time_to_reliability(model, 0.5).hours)
    6931
    """
    if not 0 < checked_amount(target, "The target") < 1:
        raise UgfbnError(f"The target must be above 0 and below 1, not {target:g}.")
    again = partial(time_to_reliability, model, target, design=design, node=node)
    if known := _sped_up(model, scenario, (design, node, target), lambda slower: again(scenario=slower)):
        return known
    curve = _Curve(model, node, scenario, design)
    if note := curve.why_meaningless():
        return Duration(None, note)

    def overshoot(times: np.ndarray) -> np.ndarray:
        reliability, unreliability = curve.at(times)
        return unreliability - (1 - target) if target > 0.5 else target - reliability

    times = np.append(0.0, DECADES)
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
