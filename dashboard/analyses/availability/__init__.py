"""Average the availability over the mission and in the long run: downtime, outages, their causes, and PFDavg."""

from collections.abc import Iterator

from dashboard.analyses.availability import text
from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import DesignRequest, Node
from dashboard.analyses.core.text import Block, assumption_lines, sentences, short_table
from engine.surface import Availability, Finding, Model, availability, measure_of, review_of_averages

_OFFER = "If this is a safety function, give the model 'measure: pfd_average', or 'measure: pfh' for high demand."


class AvailabilityRequest(DesignRequest):
    """A request for the averages from time 0 to the scenario's time, and in the long run."""

    node: Node = None


def run(model: Model, request: AvailabilityRequest) -> Availability:
    return availability(model, scenario=request.scenario, design=request.design, node=request.node)


def to_json(model: Model, request: AvailabilityRequest, result: Availability) -> Json:
    return {**result.to_dict(), "assumptions": model.header.assumptions}


def to_text(model: Model, request: AvailabilityRequest, result: Availability) -> Iterator[Block]:
    yield from sentences(f"{model.name}: {model.label(request.node)}" if request.node else model.name)
    yield from short_table(text.availability_rows(model, result))
    yield from short_table(text.cause_rows(model, result.mission))
    measure = measure_of(model)
    if result.safety and measure.is_safety:
        yield from short_table(text.safety_rows(model, result.safety))
        yield from sentences(text.safety_sentence(result.safety, measure))
    elif result.safety:
        yield from sentences(_OFFER)
    yield from sentences(result.note)
    yield from assumption_lines(model)


def _review(model: Model, _time: float | None) -> list[Finding]:
    return review_of_averages(model)


ANALYSIS = Analysis(AvailabilityRequest, run, to_json, to_text, review=_review)
