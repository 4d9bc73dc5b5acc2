"""`ugfbn check` and `ugfbn cases`."""

import sys
from typing import Annotated, Any

import typer

from dashboard.cli.output import JsonOption, print_assumptions, print_json, print_table, printable
from dashboard.cli.reading import Source, reads_model
from dashboard.wording import model_size
from engine.surface import (
    CASE_NAMES,
    Model,
    ReadOptions,
    RowReader,
    Sheet,
    UgfbnError,
    case_content,
    find_file,
    load_case,
    open_files,
    quoted,
    suggestion,
)


def _facts(model: Model) -> dict[str, Any]:
    return {"title": model.name, "components": len(model.components), "subsystems": len(model.subsystems)}


@reads_model()
def check_command(source: Source, as_json: JsonOption = False) -> None:
    """Check a model, and list every problem in it. For a parts list, show how each column was read."""
    options = ReadOptions(**source.options)
    opened = open_files([find_file(path) for path in source.paths], options) if _may_be_parts(source) else None
    columns = []
    if isinstance(opened, Sheet):
        RowReader(opened, options.decimal).read()
        columns = [
            {key: getattr(each, key) for key in ("heading", "role", "unit", "example")} for each in opened.columns
        ]
    if columns and not as_json:
        print_table(["column", "read as", "unit", "first value"], [list(each.values()) for each in columns], 4)
    model = source.model()
    if as_json:
        notes = {"warnings": [str(warning) for warning in model.warnings], "assumptions": model.header.assumptions}
        print_json({**_facts(model), **notes, "columns": columns})
    else:
        print(printable(f"{source.paths[0]} is a valid model: {model.name} ({model_size(model)})."))
        print_assumptions(model)


def _may_be_parts(source: Source) -> bool:
    return source.paths[0].lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xlsm"))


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
