"""A run of measurements, as it is saved. Saved runs must open in later releases, so keys are only ever added."""

import datetime
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from engine.errors import UgfbnError
from engine.formats.text import decode
from engine.version import VERSION

MOST_STEPS = 60
MOST_RUN_BYTES = 200_000
SQP_ROUNDS = 3
EXACT_METHODS = ("bn", "ugf-bn", "auto")
COUNTED = (
    "Each time runs from a checked model, with nothing cached, to the system's state probabilities at one moment: "
    "building the tables, network or plan, and solving it. Imports and one warm-up call are left out. "
    "The methods take turns. Times are medians, with the fastest and slowest."
)

Words = Annotated[str, Field(max_length=1000)]
Seconds = Annotated[float, Field(ge=1e-12, le=1e9)]
Chance = Annotated[float, Field(ge=0, le=1)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Timing(Record):
    median: Seconds
    fastest: Seconds
    slowest: Seconds
    repeats: int


class Answer(Record):
    """One method's state probabilities. `difference` is the largest from the first exact method's."""

    probabilities: list[Chance]
    margins: list[float] | None = None
    difference: float | None
    timing: Timing


class Agreement(Record):
    states: list[Words]
    answers: dict[Words, Answer]
    refused: dict[Words, Words]


class GrowthPoint(Record):
    components: int = Field(ge=0, le=10**12)
    timings: dict[Words, Timing]
    probabilities: dict[Words, Chance]


class Growth(Record):
    """The times of the methods at each size. `stopped` says, for each method whose curve ends early, why."""

    steps: int
    points: list[GrowthPoint] = Field(max_length=MOST_STEPS + 1)
    stopped: dict[Words, Words]

    @property
    def is_finished(self) -> bool:
        return len(self.points) > self.steps or self.stopped.keys() >= set(EXACT_METHODS)


class Descent(Record):
    """One SQP run. `per_design` divides its time by the designs that it evaluated."""

    timing: Timing
    per_design: Timing
    designs: int
    iterations: int
    stopped: Words


class Optimisation(Record):
    model: Words
    descents: dict[Words, Descent]
    refused: dict[Words, Words]

    @property
    def is_finished(self) -> bool:
        timed = {method for method, each in self.descents.items() if each.timing.repeats >= SQP_ROUNDS}
        return timed | self.refused.keys() >= set(EXACT_METHODS)


class Run(Record):
    """One saved run: the machine and the model, and whichever experiments were made."""

    kind: Literal["ugfbn comparison"]
    format: Literal[1]
    model: Words
    scenario: Words
    date: datetime.date
    machine: Words
    versions: dict[Words, Words]
    counted: Words
    agreement: Agreement | None = None
    growth: Growth | None = None
    optimisation: Optimisation | None = None


def machine() -> str:
    """Describe this machine's processor, system and Python, in one line."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def new_run(model_name: str, scenario: str) -> Run:
    return Run(
        kind="ugfbn comparison",
        format=1,
        model=model_name[:200],
        scenario=scenario[:1000],
        date=datetime.date.today(),
        machine=machine(),
        versions={"ugfbn": VERSION} | {package: metadata.version(package) for package in ("pgmpy", "numpy")},
        counted=COUNTED,
    )


def read_run(content: bytes, source: str) -> Run:
    if len(content) > MOST_RUN_BYTES:
        raise UgfbnError(f"{source} is larger than the limit of {MOST_RUN_BYTES // 1000} kB for a saved run.")
    try:
        return Run.model_validate_json(decode(content, source))
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, e['loc'])) or 'the file'}: {e['msg']}" for e in error.errors()[:3]]
        raise UgfbnError(f"{source} is not a run saved by this ugfbn. {'; '.join(faults)}.") from None
