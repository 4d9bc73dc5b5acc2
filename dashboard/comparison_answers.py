"""Starts and follows the Methods page's measurements. The browser keeps the runs."""

import base64
import hashlib
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from dashboard.jobs.desk import JobState
from dashboard.jobs.following import current_job, start_job
from dashboard.view import View, read_number
from dashboard.widgets.changes import describe_changes
from engine.surface import Model, Run, Scenario, UgfbnError, experiments, has_ranges, load_case, new_run, read_run

DEFAULT_STEPS = 8
MOST_OTHER_RUNS = 6


class Measuring(NamedTuple):
    """What a job reports: the run so far, and how far along it is."""

    run: Run
    doing: str
    share: float


@cache
def shipped_run() -> Run:
    """Measured once, so that the page has something to show before a visitor measures anything."""
    return read_run(files("engine.cases").joinpath("uav-power-drive.run.json").read_bytes(), "The saved run")


def other_runs(view: View) -> list[Run]:
    return [Run.model_validate(data) for data in view.kept.get("others", [])]


def _keep_other(view: View, data: dict[str, Any]) -> None:
    others = [run for run in view.kept.get("others", []) if run != data]
    view.kept["others"] = [*others, data][-MOST_OTHER_RUNS:]


def change_other_runs(view: View) -> list[str]:
    """Loads or removes runs, as the visitor's signal asks. Returns a message for each file that is refused."""
    signal, refused = view.signal if isinstance(view.signal, dict) else {}, []
    if "remove" in signal:
        view.kept["others"] = [run for at, run in enumerate(view.kept.get("others", [])) if at != signal["remove"]]
    for file in signal.get("files", []):
        try:
            run = read_run(base64.b64decode(file["content"]), file["name"][:200])
            if len(view.kept.get("others", [])) >= MOST_OTHER_RUNS:
                raise UgfbnError(
                    f"{file['name'][:200]} was not loaded: {MOST_OTHER_RUNS} runs are the most. Remove one."
                )
            _keep_other(view, run.model_dump(mode="json"))
        except UgfbnError as error:
            refused.append(str(error))
    return refused


def current_run(view: View) -> tuple[Measuring, JobState | None]:
    """The methods are compared as soon as the page opens. The two long experiments wait for their buttons."""
    subject = hashlib.sha256(repr((view.key, view.scenario)).encode()).hexdigest()
    kept = view.kept.get("run")
    if view.kept.get("subject") != subject:
        if kept and (kept["growth"] or kept["optimisation"]):
            _keep_other(view, kept)
        kept = None
    changes = "; ".join(describe_changes(view.model, view.settings).values())
    run = Run.model_validate(kept) if kept else new_run(view.model.name, changes)
    job = current_job(view, subject)
    run = job.value.run if job and job.value else run
    asked = view.signal if view.signal in ("agreement", "growth", "optimisation") else None
    if asked or (job is None and run.agreement is None):
        steps = read_number(view.settings, "steps") if "steps" in view.settings else DEFAULT_STEPS
        arguments = (run, view.model, view.scenario, asked, steps)
        job = start_job(view, subject, _measure, arguments)
    measuring = job.value if job and job.value else Measuring(run, "Starting", 0)
    view.kept |= {"subject": subject, "run": measuring.run.model_dump(mode="json")}
    return measuring, job


def _measure(
    report: Callable[[Measuring], None], run: Run, model: Model, scenario: Scenario, asked: str | None, steps: int
) -> Measuring:
    if asked == "agreement" or run.agreement is None:
        report(Measuring(run, "Solving the model by each method", 0))
        run = run.model_copy(update={"agreement": experiments.agreement(model, scenario)})
    if asked == "growth":
        for growth in experiments.growth(model, scenario, steps):
            run, done = run.model_copy(update={"growth": growth}), len(growth.points)
            report(Measuring(run, f"Measured {done} of {growth.steps + 1} sizes", done / (growth.steps + 1)))
    if asked == "optimisation":
        report(Measuring(run, "Warming up SQP", 0))
        total = experiments.SQP_RUNS
        problem = (model, scenario) if has_ranges(model) else (load_case("px4-autopilot"), Scenario())
        for done, timed in enumerate(experiments.optimisation(*problem), start=1):
            run = run.model_copy(update={"optimisation": timed})
            report(Measuring(run, f"Finished {done} of {total} SQP runs", done / total))
    return Measuring(run, "", 1)
