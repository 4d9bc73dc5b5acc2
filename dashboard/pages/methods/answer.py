"""The measurements, and the runs that the tab keeps."""

import hashlib
from functools import cache
from importlib.resources import files

from pydantic import BaseModel, ConfigDict

from dashboard.jobs.reporting import say, so_far
from dashboard.visit import Visit
from dashboard.visit.address import read_number
from dashboard.visit.catalogue import unpacked
from dashboard.visit.messages import Press
from dashboard.widgets.changes import describe_changes
from engine.surface import (
    MOST_RUN_BYTES,
    Model,
    ProgressListener,
    Run,
    Scenario,
    UgfbnError,
    experiments,
    has_ranges,
    listening,
    load_case,
    new_run,
    read_run,
    sharing_plans,
)

DEFAULT_STEPS = 8
MOST_OTHER_RUNS = 6


@cache
def shipped_run() -> Run:
    """Measured once, so that the page has something to show before a visitor measures anything."""
    return read_run(files("engine.cases").joinpath("uav-power-drive.run.json").read_bytes(), "The saved run")


class Runs(BaseModel):
    """`run` is this visit's, which `subject` names. `asked` is the job that is adding to it, if any."""

    model_config = ConfigDict(frozen=True)

    subject: str = ""
    run: Run | None = None
    others: tuple[Run, ...] = ()
    asked: str | None = None

    def with_other(self, run: Run) -> "Runs":
        others = (*(each for each in self.others if each != run), run)
        return self.model_copy(update={"others": others[-MOST_OTHER_RUNS:]})


def changed_by(runs: Runs, press: Press) -> tuple[Runs, list[str]]:
    """Loads or removes runs. There is a message for each file that is refused."""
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
    """A run of another model or scenario is set aside, if it took long to measure."""
    subject = hashlib.sha256(repr((visit.key, visit.scenario)).encode()).hexdigest()
    if runs.subject == subject and runs.run:
        return runs, runs.run
    if runs.run and (runs.run.growth or runs.run.optimisation):
        runs = runs.with_other(runs.run)
    run = new_run(visit.model.name, "; ".join(describe_changes(visit.model, visit.settings).values()))
    return Runs(subject=subject, run=run, others=runs.others), run


def steps_asked(visit: Visit) -> float:
    return read_number(visit.settings, "steps") if "steps" in visit.settings else DEFAULT_STEPS


def measure(run: Run, model: Model, scenario: Scenario, asked: str, steps: int) -> Run:
    """A job's work. What is timed runs unfollowed, so that reporting adds nothing to its time."""

    def done(doing: str, share: float | None = None) -> None:
        so_far(run)
        say(doing, share)

    with listening(ProgressListener()), sharing_plans(None):
        if asked == "agreement" or run.agreement is None:
            done("Solving the model by each method")
            run = run.model_copy(update={"agreement": experiments.agreement(model, scenario)})
        if asked == "growth":
            for growth in experiments.growth(model, scenario, steps):
                run, sizes = run.model_copy(update={"growth": growth}), len(growth.points)
                done(f"Measured {sizes} of {growth.steps + 1} sizes", sizes / (growth.steps + 1))
        if asked == "optimisation":
            done("Warming up SQP")
            problem = (model, scenario) if has_ranges(model) else (load_case("px4-autopilot"), Scenario())
            for count, timed in enumerate(experiments.optimisation(*problem), start=1):
                run = run.model_copy(update={"optimisation": timed})
                done(f"Finished {count} of {experiments.SQP_RUNS} SQP runs", count / experiments.SQP_RUNS)
    return run
