"""The arguments that every command takes for reading a model."""

import functools
import inspect
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from dashboard.analyses.core.analysis import Review
from dashboard.cli.output import named_texts, printable
from dashboard.cli.progress import progress_on_terminal
from engine.surface import DOUBT, Model, load, review

_WARNINGS_SHOWN = 20
_PANEL = "Reading the model"


@dataclass(frozen=True)
class Source:
    """A command's model, not yet read: its files, the reading options, and which slips to warn of."""

    paths: list[str]
    options: dict[str, Any]
    review: Review = review

    def model(self, time: float | None = None) -> Model:
        """Load the model and print its warnings. `time` is the time that the command asks about, if any."""
        model = load(*self.paths, **self.options)
        self.print_warnings(model, time)
        return model

    def print_warnings(self, model: Model, time: float | None = None) -> None:
        """Print the model's doubts, likely slips and warnings to standard error."""
        for doubt in model.doubts:
            print(printable(DOUBT + doubt), file=sys.stderr)
        for finding in self.review(model, time if time is not None and 0 <= time < math.inf else None):
            print(printable(f"Check: {finding}"), file=sys.stderr)
        for warning in model.warnings[:_WARNINGS_SHOWN]:
            print(printable(f"Warning: {self.paths[0]}: {warning}"), file=sys.stderr)
        if len(model.warnings) > _WARNINGS_SHOWN:
            print(f"Warning: and {len(model.warnings) - _WARNINGS_SHOWN:,} more.", file=sys.stderr)


def _option(help_text: str, metavar: str) -> Any:
    return typer.Option(help=help_text, metavar=metavar, rich_help_panel=_PANEL)


def _options(
    top: Annotated[str | None, _option("The node that is the system.", "NAME")] = None,
    demand: Annotated[str | None, _option("The level, or state, that counts as success.", "LEVEL")] = None,
    mission_time: Annotated[str | None, _option("In hours, or such as '4 years'.", "TIME")] = None,
    load: Annotated[str | None, _option("A column of loads in time order, as the demand.", "FILE")] = None,
    sheet: Annotated[str | None, _option("A workbook's sheet.", "NAME")] = None,
    decimal: Annotated[str | None, _option("A parts list's decimal mark.", "point|comma")] = None,
    column: Annotated[list[str] | None, _option("What a column holds; repeatable.", "HEADING=ROLE")] = None,
    unit: Annotated[list[str] | None, _option("A column's unit; repeatable.", "HEADING=UNIT")] = None,
    row: Annotated[
        list[str] | None, _option("Count a parts list's line, or skip it; repeatable.", "LINE=count|skip")
    ] = None,
    rule: Annotated[str | None, _option("What joins a parts list's top rows.", "series|sum")] = None,
    encoding: Annotated[str | None, _option("A CSV or XML file's encoding, such as gbk.", "NAME")] = None,
    order: Annotated[
        list[str] | None, _option("A network node's states, worst first; repeatable.", "NODE=A,B|none")
    ] = None,
) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        "top": top,
        "demand": demand,
        "mission_time": mission_time,
        "load": load,
        "sheet": sheet,
        "decimal": decimal,
    }
    chosen |= {"rows": named_texts(row or (), "--row", "LINE=count"), "rule": rule, "encoding": encoding}
    chosen["order"] = named_texts(order or (), "--order", "NODE=A,B")
    return {**chosen, "columns": named_texts(column or (), "--column"), "units": named_texts(unit or (), "--unit")}


def reads_model(
    metavar: str = "MODEL...",
    meaning: str = "A file or a built-in case. Open-PSA may take several files.",
    needed: bool = True,
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return a decorator that adds the model's argument and the reading flags, as the command's first parameter."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared = inspect.signature(_options).parameters

        @functools.wraps(command)
        def run(paths: list[str] | None, **given: Any) -> None:
            options = _options(**{name: given.pop(name) for name in shared})
            with progress_on_terminal():
                command(Source(list(paths or ()), options), **given)

        argument = Annotated[list[str] | None, typer.Argument(metavar=metavar, help=meaning, show_default=False)]
        default = inspect.Parameter.empty if needed else None
        paths = inspect.Parameter(
            "paths", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=argument
        )
        parameters = [paths, *list(inspect.signature(command).parameters.values())[1:], *shared.values()]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
