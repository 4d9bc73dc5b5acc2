"""Compute how likely each state is, and the reliability."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis, Export, Json
from dashboard.analyses.core.requests import Node, TimesRequest
from dashboard.analyses.core.text import Block, assumption_lines, sentences
from dashboard.analyses.evaluate import text
from engine.surface import (
    BOUNDING_SECONDS,
    DEFAULT_SAMPLES,
    METHODS,
    Duration,
    FirstFailure,
    LimitError,
    Model,
    Result,
    evaluate,
    first_failure,
    kind_of,
    mean_time_to_failure,
    numerical_note,
    result_bytes,
    time_to_reliability,
)

_PAST_THE_LIMITS = "Not found: the exact curve is past the limits."


class EvaluateRequest(TimesRequest):
    """A request for the state probabilities, the reliability and the lifetimes."""

    method: str = Field(default="auto", description=f"One of {', '.join(METHODS)}.")
    node: Node = None
    target: float | None = Field(default=None, description="Find when reliability falls to this.")
    samples: int = Field(default=DEFAULT_SAMPLES, description="For monte-carlo.")
    seed: int = Field(default=0, description="For monte-carlo.")
    bounds_time: float = Field(default=BOUNDING_SECONDS, description="Seconds for bounds, past the exact limit.")
    precision: float | None = Field(
        default=None, description="Simulate a first outage until it is known to this share, such as 0.01."
    )


class Lifetimes(NamedTuple):
    """How long the node lasts. `to_target` needs a target, and `first_failure` repair or loads in time order."""

    mean: Duration
    target: float | None
    to_target: Duration | None
    first_failure: FirstFailure | None
    numerical_note: str | None


@dataclass(frozen=True)
class Evaluation:
    """The state probabilities at each time, and the lifetimes."""

    curve: Result
    _find_lifetimes: Callable[[], Lifetimes]

    @cached_property
    def lifetimes(self) -> Lifetimes:
        """The lifetimes, found when first read: they may have to be simulated, and the curve need not wait."""
        return self._find_lifetimes()


def run(model: Model, request: EvaluateRequest) -> Evaluation:
    scenario = replace(request.scenario, time=None) if request.times else request.scenario
    subject: dict[str, Any] = {"scenario": scenario, "design": request.design, "node": request.node}
    curve = evaluate(
        model,
        request.times,
        method=request.method,
        samples=request.samples,
        seed=request.seed,
        bounds_time=request.bounds_time,
        **subject,
    )
    return Evaluation(curve, lambda: _lifetimes(model, request, curve, subject))


def _lifetimes(model: Model, request: EvaluateRequest, curve: Result, subject: dict[str, Any]) -> Lifetimes:
    mean = _within_limits(lambda: mean_time_to_failure(model, precision=request.precision, **subject))
    target = request.target
    if target is None and 0 < (model.header.min_reliability or 0) < 1:
        target = model.header.min_reliability
    to_target = None if target is None else _within_limits(lambda: time_to_reliability(model, target, **subject))
    first = None
    if model.has_repair(curve.node) or (request.node is None and model.has_loads_in_order):
        try:
            first = first_failure(model, curve.times, precision=request.precision, **subject)
        except LimitError:
            first = FirstFailure(times=curve.times, note=_PAST_THE_LIMITS)
    whole_curve = replace(request.scenario, time=float(curve.times.max()))
    note = numerical_note(model, scenario=whole_curve, design=request.design, node=request.node)
    return Lifetimes(mean, target, to_target, first, note)


def _within_limits(find: Callable[[], Duration]) -> Duration:
    try:
        return find()
    except LimitError:
        return Duration(None, _PAST_THE_LIMITS)


def to_json(model: Model, request: EvaluateRequest, result: Evaluation) -> Json:
    lifetimes = result.lifetimes
    data = {
        "note": lifetimes.numerical_note,
        "level_unit": result.curve.level_unit,
        **result.curve.to_dict(),
        "assumptions": model.header.assumptions,
        "target": lifetimes.target,
        "mean_time_to_failure": _duration_json(lifetimes.mean),
    }
    if lifetimes.to_target is not None:
        data["time_to_target"] = _duration_json(lifetimes.to_target)
    if lifetimes.first_failure:
        data["first_failure"] = lifetimes.first_failure.to_dict()
    return data


def _duration_json(duration: Duration) -> Json:
    is_infinite = duration.hours == math.inf
    data: Json = {"hours": None if is_infinite else duration.hours, "infinite": is_infinite, "note": duration.note}
    if duration.interval:
        data["interval"] = duration.interval
    return data


def to_text(model: Model, request: EvaluateRequest, result: Evaluation) -> Iterator[Block]:
    yield text.heading(model, result.curve)
    yield ""
    yield text.summary_table(result.curve)
    yield ""
    yield text.states_table(result.curve)
    yield ""
    lifetimes = result.lifetimes
    yield f"Mean time to failure: {text.duration_text(lifetimes.mean)}"
    if lifetimes.to_target is not None:
        yield f"Time to {lifetimes.target}: {text.duration_text(lifetimes.to_target)}"
    if lifetimes.first_failure:
        yield from text.no_outage_lines(lifetimes.first_failure)
    yield from sentences(lifetimes.numerical_note)
    yield from assumption_lines(model)


def _as_spreadsheet(result: Evaluation, path: Path) -> bytes:
    return result_bytes(result.curve, kind_of(path))


ANALYSIS = Analysis(
    EvaluateRequest,
    run,
    to_json,
    to_text,
    export=Export("--output", "Also write the results to this .csv or .xlsx.", _as_spreadsheet),
)
