"""Find what went wrong, given what was observed."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import DesignRequest, Placeholder
from dashboard.analyses.core.text import Block, assumption_lines, sentences, short_table
from dashboard.analyses.diagnose import text
from engine.surface import Diagnosis, Model, diagnose


class DiagnoseRequest(DesignRequest):
    """A request for every node's state probabilities, given the states of some."""

    observe: Annotated[dict[str, str], Placeholder("NODE=STATE")] = Field(
        default_factory=dict, description="A state, a level or such as '<2'."
    )


def run(model: Model, request: DiagnoseRequest) -> Diagnosis:
    return diagnose(model, request.observe, scenario=request.scenario, design=request.design)


def to_json(model: Model, request: DiagnoseRequest, result: Diagnosis) -> Json:
    return {**result.to_dict(), "assumptions": model.header.assumptions}


def to_text(model: Model, request: DiagnoseRequest, result: Diagnosis) -> Iterator[Block]:
    yield from sentences(
        text.diagnosis_sentence(model, result, request.observe), text.moment_sentence(model, result.time), result.note
    )
    yield from short_table(text.cause_rows(model, result))
    yield from short_table(text.posterior_rows(model, result, request.observe))
    yield from assumption_lines(model)


ANALYSIS = Analysis(DiagnoseRequest, run, to_json, to_text)
