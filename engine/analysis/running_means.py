"""A measure that is a mean over the mission, for missions of many lengths at once."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.analysis.availability.frequency import BAD, HIDDEN_OUTAGES, OUTAGES, SHORTFALL
from engine.analysis.availability.means import over_the_mission, with_outages, without_outages
from engine.analysis.core.question import ask
from engine.analysis.measures import mean_demand, measure_value
from engine.behaviours.kept_chains import keeping_chains
from engine.errors import Unsupported
from engine.model.measure import FAILURES_PER_YEAR, PFH, PRODUCTION_AVAILABILITY, Measure
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.units import HOURS_PER_YEAR


@keeping_chains()
def running_loss(model: Model, measure: Measure, scenario: Scenario, lifetimes: np.ndarray) -> np.ndarray:
    """Return the measure's loss, as `MeasureValue` has it, for each of some ascending lifetimes above 0."""
    question = ask(model, lifetimes[-1:], scenario, None)
    row, unit = {
        PRODUCTION_AVAILABILITY: (SHORTFALL, 1 / (mean_demand(model, scenario) or 1)),
        FAILURES_PER_YEAR: (OUTAGES, HOURS_PER_YEAR),
        PFH: (HIDDEN_OUTAGES, 1),
    }.get(measure, (BAD, 1))
    average = without_outages if measure.is_chance else with_outages
    areas = average(question, partial(over_the_mission, also_until=lifetimes)).areas
    if areas is not None and row < len(areas.so_far):
        return unit * areas.so_far[row, np.searchsorted(areas.edges, lifetimes)] / lifetimes
    losses = []
    for time in lifetimes.tolist():
        found = measure_value(model, measure, scenario=replace(scenario, time=time))
        if found.loss is None:
            raise Unsupported("measure", model.top, f"{measure.label} is not found. {found.note or ''}")
        losses.append(found.loss)
    return np.array(losses)
