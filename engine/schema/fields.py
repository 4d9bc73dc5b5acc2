"""The fields of model format 1, each with its type and range."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from engine import limits
from engine.schema.units import Kind, with_unit

FORMAT = 1
DEFINING_KEYS = ("failure_rate", "reliability", "failure_probability", "life", "states")
"""A component has exactly one of these."""
SHARED_KEYS = frozenset(
    {"label", "unordered", "numbering", "level", "count", "combine", "k", "count_range", "resources", "uncertainty"}
)
"""The keys of a component that mean the same for every kind. Each of the others belongs to a behaviour."""


def as_text(value: Any) -> Any:
    """Return a name as text. One such as 16 is written without quotes in YAML, and is still a name."""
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

Combine = Literal["parallel", "series", "sum", "xor", "k_of_n", "standby"]
Rule = Literal["series", "parallel", "sum", "k_of_n", "xor", "expression", "table", "network"]
TransitionKind = Literal["failure", "repair", "other"]
MeasureKey = Literal[
    "reliability",
    "availability",
    "production_availability",
    "failures_per_year",
    "mean_time_to_failure",
    "per_hour",
    "pfd_average",
    "pfh",
    "present_value",
]
GREEK_LETTERS = ("beta", "gamma", "delta", "epsilon")


class Fields(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Life(Fields):
    distribution: Literal["weibull", "gamma", "lognormal", "formula"]
    formula: Text | None = Field(default=None, description="The chance of being failed at the time t.")
    shape: Positive | None = None
    scale: Span | None = Field(default=None, description="In hours.")
    mu: Number | None = Field(default=None, description="The mean of ln t.")
    sigma: Positive | None = Field(default=None, description="The standard deviation of ln t.")
    location: Hours | None = Field(default=None, description="Nothing fails before it. The life is counted from it.")


class State(Fields):
    name: Text | None = None
    level: Amount
    probability: Probability | None = Field(default=None, description="With transitions: at time 0, default 0.")


class Transition(Fields):
    source: Any = Field(alias="from", description="A state's name, or its level.")
    target: Any = Field(alias="to", description="A state's name, or its level.")
    rate: Rate = Field(description="Per hour.")
    kind: TransitionKind | None = Field(
        default=None, description="Which slider scales it. Default: a fall is a failure, and a rise a repair."
    )


class RateUncertainty(Fields):
    distribution: Literal["lognormal", "gamma"] | None = Field(
        default=None, description="Its mean is the written rate."
    )
    error_factor: Annotated[Number, Field(ge=1, le=1000)] | None = Field(
        default=None, description="Lognormal: the 95th percentile over the median."
    )
    shape: Positive | None = Field(default=None, description="Gamma: the larger, the surer.")
    failures: Annotated[Amount, Field(multiple_of=1)] | None = Field(
        default=None, description="Failures seen in `hours`."
    )
    hours: Span | None = Field(default=None, description="Summed over every copy that was watched.")
    shared: Text | None = Field(default=None, description="Rates with the same name here are drawn together.")

    @property
    def posterior_shape(self) -> float:
        """The shape of the rate's gamma posterior under Jeffreys' prior, which gives a rate even with no failure."""
        return (self.failures or 0) + 0.5


class Node(Fields):
    label: Text | None = None
    unordered: bool = Field(
        default=False, strict=True, description="No state is better than another, so it is not ranked."
    )
    numbering: tuple[Text, ...] | None = Field(
        default=None, description="Its states, as an observation's numbers count them."
    )


class Component(Node):
    failure_rate: Rate | None = Field(default=None, description="Per hour: an exponential life.")
    repair_rate: Rate | None = Field(default=None, description="Per hour. The component starts working.")
    repair_time: Span | None = Field(default=None, description="Mean hours, in place of a repair_rate.")
    load_exponent: Annotated[Amount, Field(le=20)] | None = Field(
        default=None, description="With r of n copies running, each fails (n / r) to this power times as often."
    )
    test_interval: Span | None = Field(default=None, description="Hours between tests that find a hidden failure.")
    diagnostic_coverage: Probability | None = Field(default=None, description="The share of failures seen at once.")
    test_coverage: Probability | None = Field(
        default=None, description="The share of hidden failures that a test finds. Default 1."
    )
    overhaul_interval: Span | None = Field(default=None, description="Hours between overhauls, which find the rest.")
    first_test: Hours | None = Field(default=None, description="When the tests start. Default: after one interval.")
    reliability: Probability | None = Field(default=None, description="Constant in time.")
    failure_probability: Probability | None = Field(default=None, description="Constant in time.")
    life: Life | None = None
    states: tuple[State, ...] | None = Field(default=None, min_length=1, max_length=limits.STATES)
    transitions: tuple[Transition, ...] | None = None
    level: Amount = Field(default=1, description="What a working copy of a two-state component delivers.")
    count: Count = Field(default=1, description="Independent identical copies.")
    combine: Combine = Field(default="parallel", description="How the copies join.")
    k: Rank | None = None
    count_range: tuple[Count, Count] | None = Field(default=None, description="What the optimiser may choose.")
    resources: dict[Text, Amount] = Field(default_factory=dict, description="Amount per copy.")
    standby_failure_rate: Rate | None = Field(
        default=None, description="Per hour, of a waiting spare. Default 0: cold."
    )
    switch_reliability: Probability | None = Field(default=None, description="That one changeover to a spare works.")
    uncertainty: RateUncertainty | None = None


def with_implied_rates(part: Component) -> Component:
    """Return the part with the repair rate that its repair time gives, and the failure rate that its record gives.

    Neither counts among the keys that were set, so neither is saved as if it had been written.
    """
    implied, seen = {}, part.uncertainty
    if part.repair_time and "repair_rate" not in part.model_fields_set:
        implied["repair_rate"] = min(1 / part.repair_time, limits.LARGEST_NUMBER)
    if seen and seen.hours and all(getattr(part, key) is None for key in DEFINING_KEYS):
        implied["failure_rate"] = min(seen.posterior_shape / seen.hours, limits.LARGEST_NUMBER)
    return Component.model_construct(part.model_fields_set, **(vars(part) | implied)) if implied else part


class Row(Fields):
    when: tuple[Any, ...] = Field(description="One condition per input.")
    then: Any = Field(description="A state's name, or one probability per state.")


class Link(Fields):
    source: Text = Field(alias="from", description="A junction: any name.")
    target: Text = Field(alias="to", description="A junction: any name.")
    through: Text = Field(description="The node whose level is this link's capacity.")
    one_way: bool = Field(default=False, strict=True)


def written_to_share_a_load(data: Mapping[str, Any]) -> bool:
    """Whether a component's data, which may be a draft's and not yet sound, says that its copies share a load."""
    return bool(data.get("load_exponent"))


def written_inputs(data: Any) -> Any:
    """Return a subsystem's inputs from its data. Those of a network default to the nodes that its links go through."""
    if not isinstance(data, Mapping):
        return None
    if "inputs" in data or not isinstance(data.get("links"), list | tuple):
        return data.get("inputs")
    names = (as_text(link.get("through")) for link in data["links"] if isinstance(link, Mapping))
    return list(dict.fromkeys(name for name in names if isinstance(name, str)))


class Subsystem(Node):
    rule: Rule
    inputs: tuple[Text, ...] = Field(min_length=1)
    k: Rank | None = None
    expression: Text | None = None
    states: tuple[Text, ...] | None = Field(default=None, min_length=1, max_length=limits.STATES)
    rows: tuple[Row, ...] | None = Field(default=None, min_length=1)
    one_type: bool = Field(default=False, strict=True, description="At most one input may have a count above 0.")
    source: Text | None = Field(default=None, description="A network's junction where the flow starts.")
    sink: Text | None = Field(default=None, description="A network's junction where the flow ends.")
    links: tuple[Link, ...] | None = Field(default=None, min_length=1, max_length=limits.LINKS)

    @model_validator(mode="before")
    @classmethod
    def _inputs_from_links(cls, data: Any) -> Any:
        return {**data, "inputs": inputs} if (inputs := written_inputs(data)) else data


class CommonCause(Fields):
    members: tuple[Text, ...] = Field(min_length=1, description="Components. One alone means across its copies.")
    beta: Probability = Field(description="The share of a member's failures that strike others too.")
    gamma: Probability | None = Field(
        default=None, description="The share of those that strike three or more. Default 1."
    )
    delta: Probability | None = Field(
        default=None, description="The share of those that strike four or more. Default 1."
    )
    epsilon: Probability | None = Field(
        default=None, description="The share of those that strike all the rest. Default 1."
    )
    beta_detected: Probability | None = Field(
        default=None, description="Beta for the failures that are seen at once. Default: beta."
    )

    @property
    def letters(self) -> tuple[float, ...]:
        return tuple(value for key in GREEK_LETTERS if (value := getattr(self, key)) is not None)


class Crew(Fields):
    members: tuple[Text, ...] = Field(min_length=1, description="Components, the most urgent first.")
    size: Rank = Field(description="How many copies can be under repair at once.")


class Header(Fields):
    """The top-level keys other than the nodes."""

    format: Rank
    name: Text = "Unnamed model"
    description: Text = ""
    assumptions: tuple[Text, ...] = Field(default=(), description="Which of the data is assumed, not measured.")
    top: Text = Field(description="The node that is the system.")
    mission_time: Hours | None = Field(default=None, description="In hours.")
    measure: MeasureKey | None = Field(
        default=None, description="What it is judged by. Default: reliability, or with repair or tests availability."
    )
    demand: Any = Field(default=None, description="A level, a state's name, a load curve, or loads in time order.")
    level_unit: Text = Field(default="", description="Shown after every level, such as MW.")
    view: Literal["blocks", "tree", "network"] | None = Field(default=None, description="How it is first drawn.")
    units: dict[Text, Text] = Field(default_factory=dict)
    budgets: dict[Text, Amount] = Field(default_factory=dict)
    min_reliability: Probability | None = None
    designs: dict[Text, dict[Text, Count]] = Field(default_factory=dict)
    common_causes: dict[Text, CommonCause] = Field(default_factory=dict)
    crews: dict[Text, Crew] = Field(default_factory=dict)


DOUBT = "Doubt: "
"""Starts an assumption that could make the answer wrong. Such a one is shown beside every result."""
