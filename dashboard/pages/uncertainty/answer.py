"""The spread of the reliability that the Uncertainty page shows for a visit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dashboard.visit import Visit, answers
from dashboard.visit.address import read_number
from dashboard.visit.answers import Curves
from engine.surface import (
    ASSUMED_ERROR_FACTOR,
    DEFAULT_DRAWS,
    LEAST_DRAWS,
    Model,
    Scenario,
    Uncertainty,
    affordable_draws,
    carries_uncertainty,
    uncertainty,
)

_EVERY_NTH_POINT, _POINTS = 8, 15
# About a tenth of a second for a moving slider, and a second for one at rest.
_WORK_WHILE_HELD, _WORK_AT_REST = 4e7, 6e8


@dataclass(frozen=True)
class Spread:
    """The reliability's curves, and its percentiles along them.

    `result` is at the scenario's own point. `at_values` has the percentiles at `values`, some of the curves' points.
    """

    curves: Curves
    result: Uncertainty
    values: np.ndarray
    at_values: list[Uncertainty]


def starting_error_factor(model: Model) -> float:
    return 1.0 if carries_uncertainty(model) else ASSUMED_ERROR_FACTOR


def spread(visit: Visit) -> Spread:
    curves = answers.curves_for(visit, answers.curve_axis(visit, [visit.scenario]), visit.model.top)
    model, values = visit.model, curves.scenario.values
    # Closer near the start, where a repaired system settles.
    values = np.union1d(values[::_EVERY_NTH_POINT], [*values[[1, 3, -1]], *values[values == curves.position]])
    draws = affordable_draws(model, _POINTS, _WORK_WHILE_HELD if visit.held else _WORK_AT_REST)
    factor = read_number(visit.settings, "error_factor") if "error_factor" in visit.settings else None
    options: dict[str, Any] = {"draws": min(max(round(draws, -2), LEAST_DRAWS), DEFAULT_DRAWS), "error_factor": factor}

    def solve(scenario: Scenario, times: Any = None) -> Uncertainty:
        return uncertainty(model, times, scenario=scenario, target=visit.target, **options)

    if curves.scenario.swept == "time":
        result = solve(visit.scenario, [*values, curves.position])
        return Spread(curves, result, values, [result])
    at_values = [solve(replace(visit.scenario, rate_factor=each)) for each in values.tolist()]
    return Spread(curves, solve(visit.scenario), values, at_values)
