"""The visit's measure in its scenario, in the unchanged model, and in any other scenario, such as a pin's."""

from dashboard.cache import cached
from dashboard.visit import Visit
from dashboard.visit.answers import mission_averages, unchanged_averages
from engine.surface import Cached, Importance, MeasureValue, Scenario, importance, measure_value

_UNCHANGED_VALUE = Cached[MeasureValue]()
_UNCHANGED_IMPORTANCE = Cached[Importance]()


def scenario_value(visit: Visit) -> MeasureValue:
    if not visit.is_changed:
        return unchanged_value(visit)

    def work() -> MeasureValue:
        averages = mission_averages(visit) if visit.measure.is_mean else None
        return measure_value(visit.model, visit.measure, scenario=visit.scenario, averages=averages)

    return visit.once("measure", work)


def unchanged_value(visit: Visit) -> MeasureValue:
    def work() -> MeasureValue:
        averages = unchanged_averages(visit) if visit.measure.is_mean else None
        return measure_value(visit.model, visit.measure, scenario=visit.unchanged, averages=averages)

    return cached(visit.model, _UNCHANGED_VALUE(visit.measure.key), work)


def importance_for(visit: Visit, scenario: Scenario) -> Importance:
    """Return every node's importance in the visit's measure."""

    def work() -> Importance:
        return importance(visit.model, scenario=scenario, measure=visit.measure.key)

    if scenario == visit.unchanged:
        return cached(visit.model, _UNCHANGED_IMPORTANCE(visit.measure.key), work)
    return visit.once(f"importance {scenario!r}", work)
