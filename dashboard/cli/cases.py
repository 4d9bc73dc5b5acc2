"""`ugfbn cases`."""

import sys
from typing import Annotated

import typer

from dashboard.analyses.check import model_facts
from dashboard.cli.output import JsonOption, print_json, print_table
from engine.surface import (
    CASE_NAMES,
    UgfbnError,
    case_content,
    load_case,
    quoted,
    suggestion,
)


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
    cases = [{"name": case, **model_facts(load_case(case))} for case in CASE_NAMES]
    if as_json:
        print_json(cases)
    else:
        print_table(list(cases[0]), [[str(value) for value in case.values()] for case in cases], text_columns=2)
