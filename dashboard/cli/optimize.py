"""`ugfbn optimize`."""

from typing import Annotated, Any

import typer

from dashboard import wording
from dashboard.cli.output import JsonOption, named_numbers, print_assumptions, print_json, print_table, printable
from dashboard.cli.reading import Source, reads_model
from engine.surface import DEFAULT_TIME_LIMIT, Model, Optimum, Scenario, has_ranges, optimize


@reads_model()
def optimize_command(
    source: Source,
    time: Annotated[float | None, typer.Option(help="Hours. Default: the mission time.")] = None,
    budget: Annotated[list[str] | None, typer.Option(metavar="NAME=LIMIT", help="Repeatable; inf lifts one.")] = None,
    min_reliability: Annotated[float | None, typer.Option(help="The least acceptable; 0 lifts it.")] = None,
    minimize: Annotated[str | None, typer.Option(help="Find the least of this resource that reaches it.")] = None,
    lock: Annotated[list[str] | None, typer.Option(metavar="NAME=N", help="Fix a count; repeatable.")] = None,
    front: Annotated[str | None, typer.Option(help="Also list the best design at each total of this.")] = None,
    rate_factor: Annotated[float, typer.Option(help="Multiply every failure rate.")] = 1.0,
    average: Annotated[bool, typer.Option("--average", help="Go by the mean availability over the mission.")] = False,
    method: Annotated[str, typer.Option(help="exact or sqp.")] = "exact",
    evaluator: Annotated[str, typer.Option(help="What sqp runs on: auto, ugf-bn or bn.")] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds.")] = DEFAULT_TIME_LIMIT,
    as_json: JsonOption = False,
) -> None:
    """Find the most reliable design within the budgets."""
    model = source.model(time)
    locked: dict[str, Any] = named_numbers(lock or (), "--lock")
    result = optimize(
        model,
        budgets=named_numbers(budget or (), "--budget"),
        min_reliability=min_reliability,
        scenario=Scenario(time=time, rate_factor=rate_factor),
        locked=locked,
        minimize=minimize,
        front=front,
        average=average,
        method=method,
        evaluator=evaluator,
        time_limit=time_limit,
    )
    if as_json:
        print_json({**result.to_dict(), "assumptions": model.header.assumptions})
    else:
        _print(model, result, front)


def _print(model: Model, result: Optimum, front: str | None) -> None:
    status = "" if result.status == "infeasible" and not result.proved else f"{result.status}. "
    print(printable(f"{model.name}: {status}{result.message}"))
    if not has_ranges(model):
        print("No component has a count_range, so there is only one design.")
    which = "The nearest design has" if result.status == "infeasible" else "This design has"
    named = "a reliability" if result.measure == "reliability" else f"an {result.measure}"
    print(f"{which} {named} of {wording.chance(result.reliability, result.unreliability, 8)}", end="")
    print(
        f" ({'chance of failure' if result.measure == 'reliability' else 'unavailability'} "
        f"{result.unreliability:.6g}).\n"
    )
    if result.totals:
        units, budgets = model.header.units, {name: f"{limit:,.12g}" for name, limit in result.budgets.items()}
        rows = [
            [name, units.get(name, ""), f"{total:,.12g}", budgets.get(name, "none")]
            for name, total in result.totals.items()
        ]
        print_table(["resource", "unit", "total", "budget"], rows, text_columns=2)
        print()
    chosen = [
        [name, f"{part.count:,}", f"{result.counts[name]:,}"]
        for name, part in model.components.items()
        if part.count_range or part.count != result.counts[name]
    ]
    if chosen:
        print_table(["component", "written", "chosen"], chosen, text_columns=1)
    if front:
        print()
        points = [
            [f"{d.totals[front]:,.12g}", wording.chance(d.reliability, d.unreliability, 10), f"{d.unreliability:.6g}"]
            for d in result.front
        ]
        print_table([front, result.measure, f"un{result.measure}"], points)
    print_assumptions(model)
