"""The measurements, and the runs that the tab keeps."""

import hashlib
from functools import cache
from importlib.resources import files
from typing import Literal

from pydantic import BaseModel, ConfigDict

from dashboard.analyses.compare import steps
from dashboard.analyses.core.changes import describe_changes
from dashboard.jobs.reporting import say, so_far
from dashboard.visit import Visit
from dashboard.visit.address import read_number
from dashboard.visit.catalogue import unpacked
from dashboard.visit.messages import Press
from engine.surface import (
    MOST_RUN_BYTES,
    Model,
    Run,
    Scenario,
    UgfbnError,
    experiments,
    has_ranges,
    load_case,
    new_run,
    read_run,
)

DEFAULT_STEPS = 8
MOST_OTHER_RUNS = 6


@cache
def shipped_run() -> Run:
    """Return the run that comes with the package, which the page shows until a visitor measures anything."""
    return read_run(files("engine.cases").joinpath("uav-power-drive.run.json").read_bytes(), "The saved run")


class Runs(BaseModel):
    """The timing runs that a tab keeps.

    `run` is this visit's, which `subject` names. `asked` is the experiment that a job is to add to it, if any, and
    `last` the one that was started last. `unfinished` holds experiments that may not yet replace the run's own.
    """

    model_config = ConfigDict(frozen=True)

    subject: str = ""
    run: Run | None = None
    others: tuple[Run, ...] = ()
    asked: str | None = None
    last: Literal["agreement", "growth", "optimisation"] = "agreement"
    unfinished: Run | None = None

    def with_measured(self, measured: Run) -> "Runs":
        """Take in what a job has measured so far. Only a finished experiment replaces a finished one."""
        kept, waiting = {}, {}
        for name in ("growth", "optimisation"):
            old, new = getattr(self.run, name, None), getattr(measured, name)
            if old and new and old.is_finished and not new.is_finished:
                kept[name], waiting[name] = old, new
            else:
                waiting[name] = getattr(self.unfinished, name, None) if new == old else None
        unfinished = measured.model_copy(update=waiting) if any(waiting.values()) else None
        return self.model_copy(update={"run": measured.model_copy(update=kept), "unfinished": unfinished})

    def with_other(self, run: Run) -> "Runs":
        others = (*(each for each in self.others if each != run), run)
        return self.model_copy(update={"others": others[-MOST_OTHER_RUNS:]})


def changed_by(runs: Runs, press: Press) -> tuple[Runs, list[str]]:
    """Return the runs after a button has loaded or removed some, and a message for each file that is refused."""
    refused = []
    if press.button == "remove":
        runs = runs.model_copy(update={"others": runs.others[: press.at] + runs.others[press.at + 1 :]})
    for file in press.files:
        try:
            run = read_run(unpacked(file, MOST_RUN_BYTES), file.name[:200])
            if len(runs.others) >= MOST_OTHER_RUNS:
                raise UgfbnError(f"{file.name[:200]} was not loaded: {MOST_OTHER_RUNS} runs are the most. Remove one.")
            runs = runs.with_other(run)
        except UgfbnError as error:
            refused.append(str(error))
    return runs, refused


def for_visit(runs: Runs, visit: Visit) -> tuple[Runs, Run]:
    """Return the runs and this visit's own. One of another model or scenario is kept if it took long to measure."""
    subject = hashlib.sha256(repr((visit.key, visit.scenario)).encode()).hexdigest()
    if runs.subject == subject and runs.run:
        return runs, runs.run
    if runs.run and (runs.run.growth or runs.run.optimisation):
        runs = runs.with_other(runs.run)
    run = new_run(visit.model.name, "; ".join(describe_changes(visit.model, visit.settings).values()))
    return Runs(subject=subject, run=run, others=runs.others), run


def steps_asked(visit: Visit) -> float:
    return read_number(visit.settings, "steps") if "steps" in visit.settings else DEFAULT_STEPS


def measure(run: Run, model: Model, scenario: Scenario, asked: str, growth_steps: int) -> Run:
    """Add the `asked` experiment to a run, and show the run after each measurement. It is a job's work."""

    def show(doing: str, share: float | None = None) -> None:
        so_far(run)
        say(doing, share)

    if asked == "agreement" or run.agreement is None:
        show("Solving the model by each method")
        run = steps.with_agreement(run, model, scenario)
    if asked == "growth":
        for measured in steps.growth_runs(run, model, scenario, growth_steps):
            run = measured
            sizes, planned = len(run.growth.points) if run.growth else 0, int(growth_steps) + 1
            show(f"Measured {sizes} of {planned} sizes", sizes / planned)
    if asked == "optimisation":
        show("Warming up SQP")
        problem = (model, scenario) if has_ranges(model) else (load_case("px4-autopilot"), Scenario())
        for count, measured in enumerate(steps.optimisation_runs(run, *problem), start=1):
            run = measured
            show(f"Finished {count} of {experiments.SQP_RUNS} SQP runs", count / experiments.SQP_RUNS)
    return run
