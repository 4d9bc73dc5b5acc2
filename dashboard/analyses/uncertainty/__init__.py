"""Estimate how sure the reliability is, given how sure the rates are."""

from collections.abc import Iterator

from pydantic import Field

from dashboard.analyses.core.analysis import Analysis, Json
from dashboard.analyses.core.requests import MeasureKey, TimesRequest, as_target
from dashboard.analyses.core.text import Block, assumption_lines, sentences, short_table
from dashboard.analyses.uncertainty import text
from engine.surface import DEFAULT_DRAWS, Model, Uncertainty, uncertainty


class UncertaintyRequest(TimesRequest):
    """A request for the spread of the reliability, or of a measure, over drawn rates."""

    measure: MeasureKey = None
    target: float | None = Field(
        default=None, description="Find the chance of reaching this reliability, or this value of the measure."
    )
    error_factor: float | None = Field(
        default=None, description="Assumed for rates with no uncertainty. Default: 1, or 3 if none has any."
    )
    draws: int = Field(default=DEFAULT_DRAWS, description="How many sets of rates to draw.")
    seed: int = Field(default=0, description="The same seed gives the same draws.")


def run(model: Model, request: UncertaintyRequest) -> Uncertainty:
    return uncertainty(
        model,
        request.times,
        scenario=request.scenario,
        design=request.design,
        measure=request.measure,
        target=as_target(request.measure, request.target),
        error_factor=request.error_factor,
        draws=request.draws,
        seed=request.seed,
    )


def to_json(model: Model, request: UncertaintyRequest, result: Uncertainty) -> Json:
    return {**result.to_dict(), "assumptions": model.header.assumptions}


def to_text(model: Model, request: UncertaintyRequest, result: Uncertainty) -> Iterator[Block]:
    yield from sentences(
        text.uncertainty_sentence(model, result), text.sil_sentence(result), text.target_sentence(result)
    )
    yield from short_table(text.percentile_rows(result), text_columns=0)
    yield from short_table(text.driver_rows(model, result))
    yield f"Estimated from {result.draws:,} draws, with the seed {result.seed}."
    if result.assumed:
        yield f"Assumed: {result.assumed}"
    yield from assumption_lines(model)


ANALYSIS = Analysis(UncertaintyRequest, run, to_json, to_text)
