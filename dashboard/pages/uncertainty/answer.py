"""The spread of the measure that the Uncertainty page shows for a visit, and the band round its curve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.frame.headline import is_of_the_last_moment
from dashboard.visit import Visit, answers
from dashboard.visit.address import read_number
from dashboard.visit.answers import Curves
from engine.surface import (
    ASSUMED_ERROR_FACTOR,
    AVAILABILITY,
    DEFAULT_DRAWS,
    LEAST_DRAWS,
    PFD_AVERAGE,
    MeasureValue,
    Model,
    Uncertainty,
    affordable_draws,
    carries_uncertainty,
    coarse_grid,
    measure_value,
    uncertainty,
)

_EVERY_NTH_POINT = 5
# About a tenth of a second for a moving slider, and a second for one at rest.
_WORK_WHILE_HELD, _WORK_AT_REST = 3e7, 6e8
_WORK_OF_A_BAND = 2e8
# Fewer give ragged percentiles, so they are worth some seconds more.
_ENOUGH_DRAWS, _PATIENCE = 1000, 4


class Band(NamedTuple):
    """The curves, and percentiles of the scenario's at each of its points, in one result or in one for each."""

    curves: Curves
    percentiles: list[Uncertainty]
    draws: int


def starting_error_factor(model: Model) -> float:
    return 1.0 if carries_uncertainty(model) else ASSUMED_ERROR_FACTOR


def _error_factor(visit: Visit) -> float | None:
    return read_number(visit.settings, "error_factor") if "error_factor" in visit.settings else None


def _work(visit: Visit) -> float:
    return _WORK_WHILE_HELD if visit.held else _WORK_AT_REST


def _rounded(draws: int) -> int:
    return min(max(round(draws, -2), LEAST_DRAWS), DEFAULT_DRAWS)


def spread(visit: Visit) -> Uncertainty:
    def solve() -> Uncertainty:
        draws = affordable_draws(visit.model, _work(visit), visit.scenario, visit.measure)
        return uncertainty(
            visit.model,
            scenario=visit.scenario,
            measure=visit.measure.key,
            target=visit.set_target,
            error_factor=_error_factor(visit),
            draws=_rounded(draws if visit.held else max(draws, min(_PATIENCE * draws, _ENOUGH_DRAWS))),
        )

    return visit.once("spread", solve)


def at_the_written_rates(visit: Visit) -> MeasureValue | None:
    """Return the measure with the λ sliders put back and the others as they are, or None if none has moved."""
    scenario = visit.scenario
    if all(factor == 1 for factor in (scenario.rate_factor, *scenario.rate_factors.values())):
        return None
    return measure_value(visit.model, visit.measure, scenario=replace(scenario, rate_factor=1.0, rate_factors={}))


def has_band(visit: Visit) -> bool:
    """Whether the measure is a point of the curve, or its mean, so that a band round the curve bears on it."""
    return is_of_the_last_moment(visit) or visit.measure in (AVAILABILITY, PFD_AVERAGE)


def band(visit: Visit) -> Band:
    """Return the band at the very points of its curve. Between coarser ones it would cut through the curve."""
    model, scenario, factor = visit.model, visit.scenario, _error_factor(visit)
    swept, values = answers.curve_axis(visit, [scenario])
    is_dear = affordable_draws(model, _WORK_AT_REST, scenario, None, len(values)) < LEAST_DRAWS
    if swept == "rate" or (is_dear and not model.has_tests(model.top)):
        values = np.union1d(values[::_EVERY_NTH_POINT], [*values[[1, -1]], answers.position_on(swept, scenario)])
        values = values[values > 0] if swept == "rate" else values
    curves = answers.curves_for(visit, (swept, values), model.top)
    draws = _rounded(affordable_draws(model, min(_work(visit), _WORK_OF_A_BAND), scenario, None, len(values)))
    if swept == "time":
        with coarse_grid():
            return Band(
                curves, [uncertainty(model, values, scenario=scenario, error_factor=factor, draws=draws)], draws
            )
    scenarios = (replace(scenario, rate_factor=each) for each in values.tolist())
    return Band(
        curves, [uncertainty(model, scenario=each, error_factor=factor, draws=draws) for each in scenarios], draws
    )
