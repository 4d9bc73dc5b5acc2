"""Solve a model by every method, and time them."""

import json
from collections.abc import Iterator
from pathlib import Path

from pydantic import Field

from dashboard.analyses.compare import steps, text
from dashboard.analyses.core.analysis import Analysis, Export, Json
from dashboard.analyses.core.requests import ScenarioRequest
from dashboard.analyses.core.text import Block, Table
from dashboard.wording import Rows
from engine.surface import (
    MOST_STEPS,
    UAV_DIFFERENCE,
    UAV_STATE_PROBABILITIES,
    Model,
    Run,
    experiments,
    new_run,
    stage,
    step,
)

PUBLISHED_CASE = "uav-power-drive"
# A measurement cannot report while it is timed, so progress is shown before it starts.
_SECONDS_TO_MEASURE = 1.0
# A saved run with a longer one is refused.
_LONGEST_TITLE = 1000


class CompareRequest(ScenarioRequest):
    """A request for every method's answer and time."""

    steps: int = Field(default=0, ge=0, le=MOST_STEPS, description="Also run the growth experiment this far.")
    sqp: bool = Field(default=False, description="Also time SQP under each exact method.")


def run(model: Model, request: CompareRequest) -> Run:
    scenario, measured = request.scenario, new_run(model.name, "")
    # First, since it is the one that a model may have nothing for.
    if request.sqp:
        runs = steps.optimisation_runs(measured, model, scenario)
        measured = _last_run("Timing SQP", runs, experiments.SQP_RUNS) or measured
    with stage("Comparing the methods"):
        step(None, _SECONDS_TO_MEASURE)
        measured = steps.with_agreement(measured, model, scenario)
    if request.steps:
        runs = steps.growth_runs(measured, model, scenario, request.steps)
        measured = _last_run("Growing the model", runs, request.steps + 1) or measured
    # Last, since only a scenario that the engine has accepted can be put in words.
    title = text.scenario_title(model, scenario)
    return measured.model_copy(update={"scenario": title[:_LONGEST_TITLE]})


def _last_run(doing: str, runs: Iterator[Run], count: int) -> Run | None:
    """Take an experiment of `count` measurements to its end, and report progress between them."""
    last = None
    with stage(doing):
        step(0, _SECONDS_TO_MEASURE)
        for done, so_far in enumerate(runs, start=1):
            last = so_far
            step(done / count, _SECONDS_TO_MEASURE)
    return last


def to_json(model: Model, request: CompareRequest, result: Run) -> Json:
    return json.loads(result.model_dump_json())


def to_text(model: Model, request: CompareRequest, result: Run) -> Iterator[Block]:
    if result.agreement:
        notes = text.refusals(result.agreement.refused)
        if request.source == PUBLISHED_CASE:
            notes.append(f"Published: {', '.join(map(str, UAV_STATE_PROBABILITIES))}. {UAV_DIFFERENCE}")
        yield f"{result.model}: {text.agreement_sentence(result.agreement)}"
        yield from _section(text.agreement_rows(result.agreement), notes)
    if result.growth:
        yield from _section(text.growth_rows(result.growth), text.growth_notes(result.growth))
    if result.optimisation:
        yield from _section(text.optimisation_rows(result.optimisation), text.optimisation_notes(result.optimisation))
    yield ""
    yield result.counted
    yield f"Measured on {result.machine}, {result.date}."


def _section(rows: Rows, notes: list[str]) -> list[Block]:
    return ["", Table(rows), *notes]


def _as_saved_run(result: Run, _path: Path) -> bytes:
    return f"{result.model_dump_json()}\n".encode()


ANALYSIS = Analysis(
    CompareRequest,
    run,
    to_json,
    to_text,
    export=Export("--save", "Write the run here, for the Methods page to load.", _as_saved_run, is_written_last=True),
)
