"""`ugfbn check` and `ugfbn cases`."""

import sys
from typing import Annotated, Any

import typer

from dashboard.cli.output import JsonOption, ModelArgument, load_and_warn, print_json, print_table, printable
from dashboard.wording import model_size
from engine import Model, UgfbnError
from engine.cases import CASE_NAMES, case_content
from engine.errors import quoted, suggestion
from engine.formats.loading import load_case


def _facts(model: Model) -> dict[str, Any]:
    return {"title": model.name, "components": len(model.components), "subsystems": len(model.subsystems)}


def check_command(source: ModelArgument, as_json: JsonOption = False) -> None:
    """Check a model, and list every problem in it."""
    model = load_and_warn(source)
    if as_json:
        print_json({**_facts(model), "warnings": [str(warning) for warning in model.warnings]})
    else:
        print(printable(f"{source} is a valid model: {model.name} ({model_size(model)})."))


def cases_command(
    name: Annotated[str | None, typer.Argument(help="Print this case's file, to start your own from.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the built-in cases."""
    if name is not None:
        if name not in CASE_NAMES:
            raise UgfbnError(f"There is no built-in case {quoted(name)}.{suggestion(name, CASE_NAMES)}")
        if as_json:
            raise UgfbnError("--json lists all the cases. Leave out either it or the name.")
        sys.stdout.buffer.write(case_content(name))
        return
    cases = [{"name": case, **_facts(load_case(case))} for case in CASE_NAMES]
    if as_json:
        print_json(cases)
    else:
        print_table(list(cases[0]), [[str(value) for value in case.values()] for case in cases], text_columns=2)
