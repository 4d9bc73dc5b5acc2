"""Find the most reliable design within the budgets."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import MeasureKey, Placeholder, ScenarioRequest, as_target
from dashboard.analyses.core.text import Block, Table, assumption_lines
from dashboard.analyses.optimize import text
from engine.surface import DEFAULT_TIME_LIMIT, Model, Optimum, Unsupported, has_ranges, optimize, quoted


class OptimizeRequest(ScenarioRequest):
    """A request for the best count of each component that has a range."""

    budget: Annotated[dict[str, float], Placeholder("NAME=LIMIT")] = Field(
        default_factory=dict, description="Replace a budget; inf lifts it."
    )
    min_reliability: float | None = Field(default=None, description="The least acceptable; 0 lifts it.")
    minimize: str | None = Field(default=None, description="Find the least of this resource that reaches it.")
    lock: Annotated[dict[str, float], Placeholder("NAME=N")] = Field(default_factory=dict, description="Fix a count.")
    front: str | None = Field(default=None, description="Also list the best design at each total of this.")
    average: bool = Field(default=False, description="Go by the mean availability over the mission.")
    measure: MeasureKey = None
    limit: float | None = Field(default=None, description="The worst acceptable value of a measure that is no chance.")
    method: str = Field(default="exact", description="exact or sqp.")
    evaluator: str = Field(default="auto", description="What sqp runs on: auto, ugf-bn or bn.")
    time_limit: float = Field(default=DEFAULT_TIME_LIMIT, description="Seconds.")


def run(model: Model, request: OptimizeRequest) -> Optimum:
    for name in request.scenario.counts:
        if name in request.lock:
            raise Unsupported("count", name, f"{quoted(name)} is given both a count and a lock. Give only the lock.")
        if name in model.components and model.components[name].count_range:
            message = f"{quoted(name)} has a count_range, so the optimiser chooses its count. Lock it to fix the count."
            raise Unsupported("count_range", name, message)
    return search(
        model, request.model_copy(update={"min_reliability": as_target(request.measure, request.min_reliability)})
    )


def search(
    model: Model, request: OptimizeRequest, margins: bool = False, progress: Callable[[Optimum], None] | None = None
) -> Optimum:
    """Search for the best design. A scenario's count for a component with a range is only where the search starts.

    `margins` adds the best design with 5% more of each budget, and `progress` is given the best so far.
    """
    # The engine refuses a count that is not whole, in its own words.
    locked: dict[str, Any] = request.lock
    return optimize(
        model,
        budgets=request.budget,
        min_reliability=request.min_reliability,
        scenario=request.scenario,
        locked=locked,
        minimize=request.minimize,
        front=request.front,
        margins=margins,
        average=request.average,
        measure=request.measure,
        limit=request.limit,
        method=request.method,
        evaluator=request.evaluator,
        time_limit=request.time_limit,
        progress=progress,
    )


def to_json(model: Model, request: OptimizeRequest, result: Optimum) -> Json:
    return {**result.to_dict(), "assumptions": model.header.assumptions}


def to_text(model: Model, request: OptimizeRequest, result: Optimum) -> Iterator[Block]:
    yield text.status_line(model, result)
    if not has_ranges(model):
        yield "No component has a count_range, so there is only one design."
    yield text.design_sentence(model, request.scenario, result)
    yield ""
    if result.totals:
        yield Table(text.total_rows(model, result), text_columns=2)
        yield ""
    counts = text.count_rows(model, result)
    if len(counts) > 1:
        yield Table(counts)
    if request.front:
        yield ""
        yield Table(text.front_rows(result, request.front), text_columns=0)
    yield from assumption_lines(model)


ANALYSIS = Analysis(OptimizeRequest, run, to_json, to_text)
