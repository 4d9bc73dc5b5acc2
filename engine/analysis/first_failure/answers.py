"""`first_failure`, and the mean time to it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine import progress
from engine.analysis.core.averaging import onsets_of
from engine.analysis.core.demands import demand_for
from engine.analysis.core.durations import Duration, area_under
from engine.analysis.core.question import Question, ask
from engine.analysis.core.refusals import why_no_process
from engine.analysis.first_failure.estimates import Simulation
from engine.analysis.first_failure.exact import Survival, survival_of
from engine.caching import Cached
from engine.errors import LimitError, UgfbnError
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount

_SURVIVAL = Cached[Survival | str]()


@dataclass(frozen=True, kw_only=True, eq=False)
class FirstFailure:
    """The chance that there has been no outage yet.

    `reliability` is the chance of no outage from 0 up to each time, and `unreliability` the rest. An estimate has a 95%
    `interval` of the reliability, a row per time. `note` then says how it was found, or why the figures are None.
    """

    times: np.ndarray
    reliability: np.ndarray | None = None
    unreliability: np.ndarray | None = None
    exact: bool = False
    interval: np.ndarray | None = None
    unreliability_interval: np.ndarray | None = None
    note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(self).items()}


def has_first_failure(model: Model) -> bool:
    """Whether the system can recover, so that its first outage is a question of its own, and has a meaning."""
    if not (model.has_repair(model.top) or model.has_loads_in_order):
        return False
    return not why_no_process(model, model.top, demand_for(model, model.top))


def _survival(question: Question) -> Survival | str:
    scenario = question.scenario
    changes = (scenario.rate_factor, *scenario.rate_factors.items(), None, *scenario.counts.items(), scenario.demand)
    return question.sized.cached(_SURVIVAL(question.node, changes), lambda: survival_of(question))


def check_precision(precision: float | None) -> None:
    if precision is not None and not 0 < checked_amount(precision, "The precision") < 1:
        raise UgfbnError(f"The precision is a share, such as 0.01, above 0 and below 1, not {precision:g}.")


def _clause(error: LimitError) -> str:
    return str(error)[0].lower() + str(error)[1:].rstrip(".")


@progress.stage("Finding the first outage")
def first_failure(
    model: Model,
    times: ArrayLike | None = None,
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    node: str | None = None,
    precision: float | None = None,
) -> FirstFailure:
    """Return the chance that a node has never yet been below its demand, at each time.

    Where that must be simulated, it takes a few seconds, and the result has an interval.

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
    node
        The node to ask about. By default it is the system.
    precision
        Simulate until half the interval is within this share of the chance of an outage by the last time.

    Examples
    --------
    No repair undoes a single pump's first failure, so the chance of none is exp(−λt).

    >>> from engine import first_failure, load
    >>> pump = {"failure_rate": 1e-3, "repair_time": 10}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> print(f"{first_failure(model).reliability[0]:.6f}")
    0.367879
    """
    check_precision(precision)
    question = ask(model, times, scenario, design, node)
    points = question.batch.times
    if reason := why_no_process(question.sized, question.node, question.demand):
        return FirstFailure(times=points, note=f"Not defined: {reason}.")
    survival = _survival(question)
    try:
        if isinstance(survival, Survival):
            hazard = survival.hazard(points)
            return FirstFailure(times=points, reliability=np.exp(-hazard), unreliability=-np.expm1(-hazard), exact=True)
    except LimitError as error:
        survival = _clause(error)
    try:
        value, low, high, how = Simulation(question).chance_of_outage(points, precision)
    except LimitError as error:
        return FirstFailure(times=points, note=f"Not found: {survival}, and {_clause(error)}.")
    return FirstFailure(
        times=points,
        reliability=1 - value,
        unreliability=value,
        interval=1 - np.column_stack([high, low]),
        unreliability_interval=np.column_stack([low, high]),
        note=f"This is {how}. It is not exact, since {survival}.",
    )


@progress.stage("Finding the first outage")
def mean_time_to_first_failure(question: Question, precision: float | None = None) -> Duration:
    if reason := why_no_process(question.sized, question.node, question.demand):
        return Duration(None, f"Not defined: {reason}.")
    survival = _survival(question)
    try:
        if isinstance(survival, Survival):
            hazard = survival.hazard
            # Each test puts a kink in the curve, which the trapezoid rule is slow to settle on.
            tolerance = 1e-6 if survival.has_tests else 1e-10
            return area_under(lambda times: np.exp(-hazard(times)), tolerance, onsets_of(question.behaviours))
    except LimitError as error:
        survival = _clause(error)
    try:
        found = Simulation(question).mean_time(precision)
    except LimitError as error:
        return Duration(None, f"Not found: {survival}, and {_clause(error)}.")
    if np.isinf(found.value):
        return Duration(float("inf"), "There is a chance that it never fails.")
    note = f"This is {found.how}. It is not exact, since {survival}."
    return Duration(float(found.value), note, (max(float(found.low), 0.0), float(found.high)))
