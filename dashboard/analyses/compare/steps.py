"""The three timing experiments, each of which adds its part to a run."""

import contextlib
from collections.abc import Iterator
from typing import TypeVar

from engine.surface import Model, ProgressListener, Run, Scenario, experiments, listening, sharing_plans

Measurement = TypeVar("Measurement")


def with_agreement(run: Run, model: Model, scenario: Scenario) -> Run:
    """Return the run with every method's state probabilities and time."""
    with _undisturbed():
        return run.model_copy(update={"agreement": experiments.agreement(model, scenario)})


def growth_runs(run: Run, model: Model, scenario: Scenario, steps: int) -> Iterator[Run]:
    """Yield the run with the growth experiment so far, after each size of the model."""
    for growth in _each_undisturbed(experiments.growth(model, scenario, steps)):
        yield run.model_copy(update={"growth": growth})


def optimisation_runs(run: Run, model: Model, scenario: Scenario) -> Iterator[Run]:
    """Yield the run with SQP's times so far, after each of `experiments.SQP_RUNS` descents."""
    for optimisation in _each_undisturbed(experiments.optimisation(model, scenario)):
        yield run.model_copy(update={"optimisation": optimisation})


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """Keep progress reports and shared plans away from what is timed, since either would change its time."""
    with listening(ProgressListener()), sharing_plans(None):
        yield


def _each_undisturbed(measurements: Iterator[Measurement]) -> Iterator[Measurement]:
    while True:
        with _undisturbed():
            measurement = next(measurements, None)
        if measurement is None:
            return
        yield measurement
