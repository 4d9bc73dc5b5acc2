"""`ugfbn convert`, `report`, `template` and `schema`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

import typer

from dashboard.analyses.core.text import assumption_lines
from dashboard.cli.output import print_blocks
from dashboard.cli.reading import Source, reads_model
from dashboard.cli.scenario_flags import ScenarioFlags, takes_scenario
from engine.surface import (
    MEASURES,
    TEMPLATE,
    UgfbnError,
    json_schema,
    kind_of,
    measure_of,
    save,
    table_bytes,
    write_file,
)

TimeOption = Annotated[float | None, typer.Option(help="Hours. Default: the mission time.")]


@reads_model("IN... OUT", "The model, then the file to write: .yaml, .json, .xlsx, .bif or .xdsl.")
def convert_command(source: Source, time: TimeOption = None) -> None:
    """Save a model in another format. BIF and XDSL hold its network at one time."""
    *inputs, target = source.paths
    if not inputs:
        raise UgfbnError("Give the model, and then the file to write.")
    if any(Path(each).resolve() == Path(target).resolve() for each in inputs):
        raise UgfbnError(f"{target} is the file being read. Write to another, so that nothing is lost.")
    model = replace(source, paths=inputs).model()
    save(model, target, time=time)
    print_blocks(assumption_lines(model))


@reads_model()
@takes_scenario()
def report_command(
    source: Source,
    flags: ScenarioFlags,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")] = Path("report.html"),
    scenario: Annotated[
        list[str] | None, typer.Option(help="One to compare, in a link's keys: 'rate=2&count.pump=3'. Up to four.")
    ] = None,
    measure: Annotated[
        str | None, typer.Option(metavar="M", help=f"Judge by one of {', '.join(MEASURES)}. Default: the model's.")
    ] = None,
) -> None:
    """Write a report: one HTML file that opens offline."""
    # Dash takes a second to load, which the other commands here should not pay.
    from dashboard.report.document import report_html
    from dashboard.visit import Visit
    from dashboard.visit.address import MOST_PINS

    if len(scenario or ()) > MOST_PINS:
        raise UgfbnError(f"A report compares at most {MOST_PINS} scenarios.")
    model, settings = source.model(), [*flags.settings().items(), *(("pin", each) for each in scenario or ())]
    if any(key == "measure" for each in scenario or () for key, _ in parse_qsl(each)):
        raise UgfbnError("A report judges all its scenarios by one measure. Give it with --measure.")
    if measure:
        settings.append(("measure", measure_of(model, measure).key))
    write_file(output, report_html(Visit("report", model, urlencode(settings))).encode())
    print(f"Wrote {output}.")


def template_command(output: Annotated[Path, typer.Argument(help="A new .csv or .xlsx file.")]) -> None:
    """Write a parts list to fill in."""
    if output.exists():
        raise UgfbnError(f"{output} exists already, and is left as it is.")
    write_file(output, table_bytes(TEMPLATE, kind_of(output), "Parts"))


def schema_command() -> None:
    """Print the model format's JSON Schema, for editors."""
    print(json.dumps(json_schema(), indent=1))
