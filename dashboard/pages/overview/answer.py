"""Asks the engine."""

from dashboard.visit import Visit
from engine.surface import Availability, availability


def averages(visit: Visit) -> Availability | None:
    """Only where downtime comes and goes: with repair, or against a load curve."""
    model = visit.model
    if visit.is_estimate or not (model.has_repair(model.top) or isinstance(model.header.demand, list | tuple)):
        return None
    return availability(model, scenario=visit.scenario)
