"""`ugfbn check` and `ugfbn cases`."""

import sys
from typing import Annotated, Any

import typer

from dashboard.cli.output import JsonOption, print_assumptions, print_json, print_table, printable
from dashboard.cli.reading import Source, reads_model
from dashboard.wording import model_size
from engine.surface import (
    CASE_NAMES,
    Account,
    Model,
    Sheet,
    UgfbnError,
    case_content,
    find_file,
    load_case,
    load_opened,
    open_files,
    quoted,
    read_options,
    review,
    stage,
    suggestion,
)

_MOST_LEFT_OUT = 40


def _facts(model: Model) -> dict[str, Any]:
    return {"title": model.name, "components": len(model.components), "subsystems": len(model.subsystems)}


@reads_model()
def check_command(source: Source, as_json: JsonOption = False) -> None:
    """Check a model, and list every problem in it. For a parts list, give the account of how it was read."""
    options = read_options(**source.options)
    with stage("Reading the model"):
        opened = open_files([find_file(path) for path in source.paths], options)
    account = opened.account if isinstance(opened, Sheet) else Account()
    try:
        with stage("Reading the model"):
            model = load_opened(opened, " with ".join(source.paths), options)
    finally:
        if account.columns and not as_json:
            _print_account(account)
    source.with_warnings(model)
    orders = {} if isinstance(opened, Sheet) else opened.orders
    if orders and not as_json:
        print_table(
            ["node", "worst to best", "going by"],
            [[name, ", ".join(states), basis or "no order"] for name, (states, basis) in orders.items()],
            3,
        )
    if as_json:
        notes: dict[str, Any] = {
            "warnings": [str(warning) for warning in model.warnings],
            "assumptions": model.header.assumptions,
        }
        notes["findings"] = [{"node": each.node, "meaning": each.meaning, "fix": each.fix} for each in review(model)]
        print_json(
            {
                **_facts(model),
                **notes,
                **_account_data(account),
                "orders": {name: states if basis else None for name, (states, basis) in orders.items()},
            }
        )
    else:
        print(printable(f"{source.paths[0]} is a valid model: {model.name} ({model_size(model)})."))
        print_assumptions(model)


def _account_data(account: Account) -> dict[str, Any]:
    return {
        "columns": [
            {key: getattr(each, key) for key in ("heading", "role", "unit", "example")} for each in account.columns
        ],
        "left_out": [{"line": each.line, "text": each.text, "why": each.why} for each in account.left_out],
        "total_rate": account.total_rate,
        "sheet_rate": account.sheet_rate,
    }


def _print_account(account: Account) -> None:
    columns = [[each.heading, each.role or "", each.unit, each.example] for each in account.columns if each.heading]
    print_table(["column", "read as", "unit", "first value"], columns, 4)
    if account.left_out:
        print()
        rows = [[str(each.line), each.text[:60], each.why] for each in account.left_out[:_MOST_LEFT_OUT]]
        print_table(["line", "left out", "why"], rows, 3)
        if len(account.left_out) > _MOST_LEFT_OUT:
            print(f"and {len(account.left_out) - _MOST_LEFT_OUT:,} more, which --json lists")
    for text in ("", *("  " * depth + text for depth, text in account.tree), "", account.totals_sentence):
        print(printable(text))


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
