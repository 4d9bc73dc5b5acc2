"""`ugfbn compare`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from dashboard.cli.output import JsonOption, print_table, printable
from dashboard.cli.reading import Source, reads_model
from dashboard.pages.methods import text
from dashboard.wording import Rows
from engine.surface import (
    EXACT_METHODS,
    MOST_STEPS,
    UAV_DIFFERENCE,
    UAV_STATE_PROBABILITIES,
    Run,
    Scenario,
    UgfbnError,
    experiments,
    new_run,
)


@reads_model()
def compare_command(
    source: Source,
    time: Annotated[float | None, typer.Option(help="Hours. Default: the mission time.")] = None,
    steps: Annotated[int, typer.Option(min=0, max=MOST_STEPS, help="Also run the growth experiment this far.")] = 0,
    sqp: Annotated[bool, typer.Option("--sqp", help="Also time SQP under each exact method.")] = False,
    save: Annotated[Path | None, typer.Option(help="Write the run here, for the Methods page to load.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Solve a model by every method, and time them."""
    model, scenario = source.model(), Scenario(time=time)
    run = new_run(model.name, "" if time is None else f"Lifetime {time:,g} h")
    with Console(stderr=True).status("Comparing the methods") as status:
        # First, since it is the one that a model may have nothing for.
        for done, timed in enumerate(experiments.optimisation(model, scenario) if sqp else (), start=1):
            status.update(f"Timing SQP: {done} of {experiments.SQP_RUNS} runs")
            run = run.model_copy(update={"optimisation": timed})
        run = run.model_copy(update={"agreement": experiments.agreement(model, scenario)})
        for growth in experiments.growth(model, scenario, steps) if steps else ():
            status.update(f"Growing the model: {len(growth.points)} of {steps + 1} sizes")
            run = run.model_copy(update={"growth": growth})
    if as_json:
        print(run.model_dump_json(ensure_ascii=True))
    else:
        _print(run, is_uav=source.paths[0] == "uav-power-drive")
    if save:
        try:
            save.write_text(run.model_dump_json() + "\n", encoding="utf-8")
        except OSError as error:
            raise UgfbnError(f"Cannot write {save}: {error.strerror}.") from None


def _section(rows: Rows, notes: list[str]) -> None:
    print()
    print_table(rows[0], rows[1:], text_columns=1)
    for note in notes:
        print(printable(note))


def _print(run: Run, is_uav: bool) -> None:
    if run.agreement:
        print(printable(f"{run.model}: {text.agreement_sentence(run.agreement)}"))
        published = [f"Published: {', '.join(map(str, UAV_STATE_PROBABILITIES))}. {UAV_DIFFERENCE}"] if is_uav else []
        _section(text.agreement_rows(run.agreement), text.refusals(run.agreement.refused) + published)
    if run.growth:
        rows = [
            [
                f"{point.components:,}",
                *(
                    f"{text.duration(t.median)} ({text.spread(t)})" if (t := point.timings.get(m)) else "–"
                    for m in EXACT_METHODS
                ),
            ]
            for point in run.growth.points
        ]
        _section([["components", *EXACT_METHODS], *rows], text.growth_notes(run.growth))
    if run.optimisation:
        _section(text.optimisation_rows(run.optimisation), text.optimisation_notes(run.optimisation))
    print(f"\n{run.counted}\nMeasured on {run.machine}, {run.date}.")
