"""`Measure`: what a model is judged by, with its name, its unit and which way is better."""

from dataclasses import dataclass

from engine.errors import UgfbnError, Unsupported, quoted, suggestion
from engine.model.model import Model


@dataclass(frozen=True)
class Measure:
    """One figure that a model can be judged by.

    Attributes:
        key: Its value of the model's `measure`, and of `--measure`.
        label: Its name, as a heading.
        meaning: A sentence that defines it.
        risk: What a part can have a share of, inside a sentence.
        unit: What follows its number. A chance has none.
        higher_is_better: Which way is better.
        is_chance: Whether it is a chance or a share. Its target is then the least chance of success, and for any other
            measure a limit in its own unit.
        is_mean: Whether it is a mean over the mission.
        is_safety: Whether it makes the model a safety function, which has a SIL band.
    """

    key: str
    label: str
    meaning: str
    risk: str
    unit: str = ""
    higher_is_better: bool = True
    is_chance: bool = True
    is_mean: bool = True
    is_safety: bool = False

    @property
    def is_chance_of_success(self) -> bool:
        """Whether its value is a chance or share of success, written as a percentage. PFDavg is one of failure."""
        return self.is_chance and self.higher_is_better

    @property
    def name(self) -> str:
        """Its name inside a sentence."""
        return self.label if self.is_safety else self.label.lower()


RELIABILITY = Measure(
    "reliability",
    "Reliability",
    "The chance of meeting the demand at the end of the lifetime, or with repair of no outage until then.",
    "the chance of failure",
    is_mean=False,
)
AVAILABILITY = Measure(
    "availability",
    "Average availability",
    "The share of the lifetime for which the system meets the demand.",
    "the downtime",
)
PRODUCTION_AVAILABILITY = Measure(
    "production_availability",
    "Production availability",
    "The share of the demand that is served over the lifetime.",
    "the lost production",
)
FAILURES_PER_YEAR = Measure(
    "failures_per_year",
    "Outages a year",
    "How often the system falls below the demand, over its lifetime.",
    "the outages",
    unit="a year",
    higher_is_better=False,
    is_chance=False,
)
MEAN_TIME_TO_FAILURE = Measure(
    "mean_time_to_failure",
    "Mean time to failure",
    "The average time until the system first falls below the demand.",
    "the failure rate (1 / mean time to failure)",
    unit="hours",
    is_chance=False,
    is_mean=False,
)
PFD_AVERAGE = Measure(
    "pfd_average",
    "PFDavg",
    "The average chance of being failed when called on, for a safety function in low demand.",
    "PFDavg",
    higher_is_better=False,
    is_safety=True,
)
PFH = Measure(
    "pfh",
    "PFH",
    "Failures an hour that no diagnostic sees, for a safety function that is called on more than yearly.",
    "PFH",
    unit="an hour",
    higher_is_better=False,
    is_chance=False,
    is_safety=True,
)
MEASURES = {
    each.key: each
    for each in (
        RELIABILITY,
        AVAILABILITY,
        PRODUCTION_AVAILABILITY,
        FAILURES_PER_YEAR,
        MEAN_TIME_TO_FAILURE,
        PFD_AVERAGE,
        PFH,
    )
}
_NOT_OFFERED = {"per_hour": "a mission flown in cycles", "present_value": "costs over the life"}


def why_no_measure(key: str) -> str | None:
    """Say in a clause why a key names no measure that can be worked out."""
    if key in _NOT_OFFERED:
        return f"the measure {quoted(key)} needs {_NOT_OFFERED[key]}, which a model cannot state."
    if key not in MEASURES:
        return f"{quoted(key)} is not a measure. Choose from {', '.join(MEASURES)}.{suggestion(key, MEASURES)}"
    return None


def default_measure(model: Model) -> Measure:
    """Return the measure of a model that names none."""
    return AVAILABILITY if model.has_repair(model.top) or model.has_tests(model.top) else RELIABILITY


def measure_of(model: Model, key: str | None = None) -> Measure:
    """Return the measure with this key, or without one the model's own."""
    key = key or model.header.measure
    if key is None:
        return default_measure(model)
    if reason := why_no_measure(key):
        sentence = f"{reason[0].upper()}{reason[1:]}"
        raise Unsupported("measure", model.top, sentence) if key in _NOT_OFFERED else UgfbnError(sentence)
    return MEASURES[key]


def takes_written_target(model: Model, measure: Measure) -> bool:
    """Whether the model's `min_reliability` is a target for this measure.

    It is for the model's own, or if that is no chance, for its default one. PFDavg is 1 less the mean availability.
    """
    own = measure_of(model)
    pair = {measure, own if own.is_chance else default_measure(model)}
    return len(pair) == 1 or pair == {AVAILABILITY, PFD_AVERAGE}


def written_target(model: Model, measure: Measure | None) -> float | None:
    """Return the least chance of success that the model asks of a measure. With none, that is of the last moment."""
    return model.header.min_reliability if measure is None or takes_written_target(model, measure) else None
