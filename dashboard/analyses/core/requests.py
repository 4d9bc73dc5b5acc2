"""The types that an analysis's request is built from.

A field's name, type, default and description make its flag on the command line, and its JSON Schema.
"""

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from engine.surface import MEASURES, PFD_AVERAGE, Scenario


@dataclass(frozen=True)
class Placeholder:
    """What stands for a field's value in `--help`, as in `Annotated[dict[str, float], Placeholder("NAME=N")]`."""

    text: str


class Request(BaseModel):
    """What is asked of a model."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # The file or the built-in case that the model came from. The caller knows it, so nobody is asked for it.
    source: SkipJsonSchema[str] = ""


class ScenarioRequest(Request):
    """A request that takes every slider."""

    scenario: Scenario = Field(default_factory=Scenario)


class DesignRequest(ScenarioRequest):
    """A request that takes every slider, on top of a named design."""

    design: str | None = Field(default=None, description="Use a named design's counts.")


class TimesRequest(DesignRequest):
    """A request about several times. Its command's `--time` is repeatable."""

    times: list[float] | None = Field(default=None, min_length=1, description="Hours. Default: the scenario's time.")

    @property
    def at_last_time(self) -> Scenario:
        """The scenario at the last of `times`, for a figure that is given at one time only."""
        return replace(self.scenario, time=self.times[-1]) if self.times else self.scenario


Node = Annotated[str | None, Field(description="Report this node instead of the system.")]
"""The type of a field called `node`. When it is given, the command's `--demand` is that node's."""

MeasureKey = Annotated[
    str | None,
    Field(description=f"Work on one of {', '.join(MEASURES)}. Default: the chance of meeting the demand at the time."),
    Placeholder("M"),
]
"""The type of a field called `measure`."""


def as_target(measure: str | None, given: float | None) -> float | None:
    """Return a flag's target. It is the least chance of success, but a small one can only mean the highest PFDavg."""
    return 1 - given if measure == PFD_AVERAGE.key and given is not None and 0 < given < 0.5 else given
