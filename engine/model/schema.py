"""The fields of model format 1, each with its type and range."""

from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from engine import limits
from engine.model.units import Kind, with_unit

FORMAT = 1


def as_text(value: Any) -> Any:
    """A name such as 16 is written without quotes in YAML, and is still a name."""
    if isinstance(value, bool):
        return getattr(value, "written", str(value).lower())
    if isinstance(value, int | float):
        return getattr(value, "written", str(value))
    return value


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Text = Annotated[str, BeforeValidator(as_text, json_schema_input_type=str | float)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-limits.LARGEST_NUMBER, le=limits.LARGEST_NUMBER)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=limits.LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=limits.LARGEST_NUMBER)]
Share = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]


def _taking_units(number: Any, kind: Kind) -> BeforeValidator:
    return BeforeValidator(partial(with_unit, kind=kind), json_schema_input_type=number | str)


Rate = Annotated[Amount, _taking_units(Amount, "rate")]
Hours = Annotated[Amount, _taking_units(Amount, "time")]
Span = Annotated[Positive, _taking_units(Positive, "time")]
Probability = Annotated[Share, _taking_units(Share, "probability")]
Count = Annotated[int, Field(strict=True, ge=0, le=limits.COUNT), BeforeValidator(_as_whole)]
Rank = Annotated[int, Field(strict=True, ge=1, le=limits.NODES), BeforeValidator(_as_whole)]

Combine = Literal["parallel", "series", "sum", "xor", "k_of_n"]
Rule = Literal["series", "parallel", "sum", "k_of_n", "xor", "expression", "table"]


class Fields(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Life(Fields):
    distribution: Literal["weibull", "gamma", "lognormal"]
    shape: Positive | None = None
    scale: Span | None = Field(None, description="In hours.")
    mu: Number | None = Field(None, description="The mean of ln t.")
    sigma: Positive | None = Field(None, description="The standard deviation of ln t.")


class State(Fields):
    name: Text | None = None
    level: Amount
    probability: Probability | None = Field(None, description="With transitions: at time 0, default 0.")


class Transition(Fields):
    source: Any = Field(alias="from", description="A state's name, or its level.")
    target: Any = Field(alias="to", description="A state's name, or its level.")
    rate: Rate = Field(description="Per hour.")


class Component(Fields):
    label: Text | None = None
    failure_rate: Rate | None = Field(None, description="Per hour: an exponential life.")
    repair_rate: Rate | None = Field(None, description="Per hour. The component starts working.")
    test_interval: Span | None = Field(None, description="Hours between tests that find and mend a failure.")
    first_test: Hours | None = Field(None, description="When the tests start. Default: after one interval.")
    reliability: Probability | None = Field(None, description="Constant in time.")
    failure_probability: Probability | None = Field(None, description="Constant in time.")
    life: Life | None = None
    states: tuple[State, ...] | None = Field(None, min_length=1, max_length=limits.STATES)
    transitions: tuple[Transition, ...] | None = None
    level: Amount = Field(1, description="What a working copy of a two-state component delivers.")
    count: Count = Field(1, description="Independent identical copies.")
    combine: Combine = Field("parallel", description="How the copies join.")
    k: Rank | None = None
    count_range: tuple[Count, Count] | None = Field(None, description="What the optimiser may choose.")
    resources: dict[Text, Amount] = Field(default_factory=dict, description="Amount per copy.")


class Row(Fields):
    when: tuple[Any, ...] = Field(description="One condition per input.")
    then: Any = Field(description="A state's name, or one probability per state.")


class Subsystem(Fields):
    label: Text | None = None
    rule: Rule
    inputs: tuple[Text, ...] = Field(min_length=1)
    k: Rank | None = None
    expression: Text | None = None
    states: tuple[Text, ...] | None = Field(None, min_length=1, max_length=limits.STATES)
    rows: tuple[Row, ...] | None = Field(None, min_length=1)
    one_type: bool = Field(False, strict=True, description="At most one input may have a count above 0.")


class Header(Fields):
    """The top-level keys other than the nodes."""

    format: Rank
    name: Text = "Unnamed model"
    description: Text = ""
    assumptions: tuple[Text, ...] = Field((), description="Which of the data is assumed, not measured.")
    top: Text = Field(description="The node that is the system.")
    mission_time: Hours | None = Field(None, description="In hours.")
    demand: Any = Field(None, description="A level, a state's name, or a load curve.")
    units: dict[Text, Text] = Field(default_factory=dict)
    budgets: dict[Text, Amount] = Field(default_factory=dict)
    min_reliability: Probability | None = None
    designs: dict[Text, dict[Text, Count]] = Field(default_factory=dict)
