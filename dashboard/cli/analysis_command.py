"""Makes a command of an analysis: the model, the scenario's flags, the request's own flags, and `--json`."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from dashboard.analyses.core.analysis import Analysis
from dashboard.analyses.core.requests import Request, ScenarioRequest, TimesRequest
from dashboard.cli.output import JsonOption, print_blocks, print_json
from dashboard.cli.reading import Source, reads_model
from dashboard.cli.request_flags import parameter, request_flags, request_of
from dashboard.cli.scenario_flags import ScenarioFlags, takes_scenario
from engine.surface import MEASURES, Finding, Model, review_of_averages, write_file


def command_for(analysis: Analysis[Any, Any]) -> Callable[..., None]:
    """Return the function that Typer runs as this analysis's command."""
    takes_sliders = issubclass(analysis.Request, ScenarioRequest)
    takes_times = issubclass(analysis.Request, TimesRequest)

    def command(
        source: Source,
        flags: ScenarioFlags | None = None,
        *,
        as_json: bool,
        export_to: Path | None = None,
        **given: Any,
    ) -> None:
        source = replace(source, review=_review_of_a_mean if _asks_for_a_mean(given) else analysis.review)
        known: dict[str, Any] = {"source": source.paths[0]}
        if flags is None:
            model = source.model()
        else:
            model, known["scenario"] = flags.read(source, node=given.get("node"), review_time=flags.time)
            if takes_times:
                known["times"] = flags.times
        print_answer(analysis, model, request_of(analysis.Request, model, given, known), as_json, export_to)

    # The two decorators below fill in the parameters that come first.
    parameters = [parameter("source", Source)]
    if takes_sliders:
        parameters.append(parameter("flags", ScenarioFlags))
    parameters += request_flags(analysis.Request)
    if analysis.export:
        option = typer.Option(analysis.export.flag, help=analysis.export.help)
        parameters.append(parameter("export_to", Annotated[Path | None, option]))
    parameters.append(parameter("as_json", JsonOption, False))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return reads_model()(takes_scenario(several_times=takes_times)(command) if takes_sliders else command)


def _asks_for_a_mean(given: dict[str, Any]) -> bool:
    measure = MEASURES.get(given.get("measure") or "")
    return measure.is_mean if measure else bool(given.get("average"))


def _review_of_a_mean(model: Model, _time: float | None) -> list[Finding]:
    """Review a model for a mean over the mission, which a test just before its end does not flatter."""
    return review_of_averages(model)


def print_answer(
    analysis: Analysis[Any, Any], model: Model, request: Request, as_json: bool, export_to: Path | None = None
) -> None:
    """Run an analysis and print its result. With `export_to`, save the result too."""
    result = analysis.run(model, request)
    export = analysis.export
    if export and export_to and not export.is_written_last:
        write_file(export_to, export.content(result, export_to))
    if as_json:
        print_json(analysis.to_json(model, request, result))
    else:
        print_blocks(analysis.to_text(model, request, result))
    if export and export_to and export.is_written_last:
        write_file(export_to, export.content(result, export_to))
