"""`Behaviour`: all that the rest of the engine may know of how one copy of a component fails.

A new kind needs only its keys, its claim, its description, examples and its process. Everything else is then worked out
from the process, slowly but correctly. Faster routes, and the features that join a part to others, are opted into.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from engine import progress
from engine.behaviours.process import Process, state_probabilities
from engine.behaviours.terms import (
    Ability,
    ClosedForm,
    CommonHazard,
    ConstantRates,
    FailureFrequency,
    FirstFailureHazard,
    Moment,
    NumericalError,
    ProofInterval,
    Schedule,
    Slip,
    Split,
)
from engine.errors import Fault, Unsupported
from engine.schema.fields import Component
from engine.schema.levels import Levels, exact_level

EXACT_TOLERANCE = 1e-9
"""The relative error asked of an average over curves that are exact but for rounding."""


class Behaviour(ABC):
    """One copy's dynamics. Get one from `registry.behaviour_of`.

    Arrays have a column per point. `factors` has the factor on the failure rate at each.
    """

    keys: ClassVar[tuple[str, ...]]
    """The fields of a component that this kind consumes. A part that has another is refused."""
    precedence: ClassVar[int] = 0
    """Where several kinds claim a part, the highest has it."""
    examples: ClassVar[tuple[Mapping[str, Any], ...]]
    """Parts of this kind that use all its keys, and often fail in 1,000 hours. The contract test runs them."""

    def __init__(self, part: Component) -> None:
        self.part = part

    @property
    def nbytes(self) -> int:
        """About its size in a cache. Its part belongs to the model, and does not count."""
        return 100

    # What every kind gives.

    @staticmethod
    @abstractmethod
    def claims(part: Component) -> bool:
        """Whether the part has the keys that define this kind."""

    @property
    @abstractmethod
    def description(self) -> str:
        """The kind in words, such as "A repaired component"."""

    @abstractmethod
    def process(self, factor: float) -> Process:
        """Return one copy's states and transitions, with its failure rates multiplied by `factor`."""

    # What follows from the process. A kind overrides these where it knows a faster way.

    @property
    def levels(self) -> Levels:
        """The levels of one copy, ascending. A state counts whatever its probability."""
        return tuple(sorted(set(self.process(1.0).levels)))

    @property
    def changes_with_time(self) -> bool:
        process = self.process(1.0)
        return bool(len(process.chain.rate) or process.jumps)

    @property
    def can_recover(self) -> bool:
        """Whether its level can ever rise."""
        process = self.process(1.0)
        levels = np.array(process.levels)
        by_transition = levels[process.chain.target] > levels[process.chain.source]
        return bool(by_transition.any() or any((levels[each.target] > levels).any() for each in process.jumps))

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        """When its state jumps, so that its curve does too."""
        return tuple(Schedule(each.first, each.interval, self.repairs_per_hour) for each in self.process(1.0).jumps)

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        """Return the chance of each of its `levels`, a row each."""
        levels = self.levels
        found = np.zeros((len(levels), len(factors)))
        for process, points, by_state in self._solved(moment, factors):
            for level, chances in zip(process.levels, by_state, strict=True):
                found[levels.index(level), points] += chances
        return found

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        """Return how often it fails from each level to each lower one. `chances` are its `probabilities`."""
        levels = self.levels
        rates = np.zeros((len(levels), len(levels), len(factors)))
        for process, points, by_state in self._solved(moment, factors):
            place = [levels.index(level) for level in process.levels]
            for source, target, rate in zip(*process.chain[1:], strict=True):
                rates[place[source], place[target], points] += rate * by_state[source]
        upper, lower = np.tril_indices(len(levels), -1)
        return FailureFrequency(upper, lower, rates[upper, lower])

    def probabilities_and_frequency(self, moment: Moment, factors: np.ndarray) -> tuple[np.ndarray, FailureFrequency]:
        """Return its `probabilities` and its `failure_frequency`, which some kinds get from one solution."""
        chances = self.probabilities(moment, factors)
        return chances, self.failure_frequency(moment, factors, chances)

    def refusal(self, ability: Ability, node: str, title: str) -> Unsupported | None:
        """Say in a clause why this part, named `node` and shown as `title`, lacks an ability. None if it has it."""
        if ability == "process" or not self.schedules:
            return None
        process = self.process(1.0)
        levels = np.array(process.levels)
        if ability == "failure frequency" and any((levels[each.target] < levels).any() for each in process.jumps):
            return Unsupported(self.keys[0], node, f"the {self.keys[0]} of {title} takes it down on a schedule")
        if ability == "long run" and len(process.jumps) > 1:
            return Unsupported(self.keys[0], node, f"the {self.keys[0]} of {title} has several schedules")
        return None

    def _solved(self, moment: Moment, factors: np.ndarray) -> Iterable[tuple[Process, np.ndarray, np.ndarray]]:
        """Yield the process at each distinct factor, the points that have it, and its states' chances at those."""
        for factor in np.unique(factors).tolist():
            progress.step()
            process, points = self.process(factor), np.flatnonzero(factors == factor)
            yield process, points, state_probabilities(process, moment.times[points], moment.is_settled)

    # Shortcuts, and features that join a part to others. A kind has none unless it says so.

    @property
    def closed_form(self) -> ClosedForm | None:
        """Lets all such parts be solved as one array."""
        return None

    @property
    def exponential_rate(self) -> float | None:
        """For an exponential life with no repair. The plan then computes its chances as it goes."""
        return None

    @property
    def constant_rates(self) -> ConstantRates | None:
        """Lets its copies wait on standby, share a load or wait for a crew, and its outages be counted as one array."""
        return None

    @property
    def shares_load(self) -> bool:
        """Whether its copies fail faster as fewer of them run, by its `constant_rates`."""
        return False

    @property
    def first_failure_hazard(self) -> FirstFailureHazard | None:
        """Lets its first failure stand for the system's first outage, where the system needs it."""
        return None

    @property
    def common_hazard(self) -> CommonHazard | None:
        """Lets it be a member of a common cause. Its `failure_frequency` must then be its hazard times `chances[1]`."""
        return None

    @property
    def why_no_common_cause(self) -> str:
        """Completes a sentence that starts with the part's name, where it has no `common_hazard`."""
        return f"has {self.keys[0]}, which cannot be solved with a common cause."

    def common_event(self) -> Component:
        """Return a single part with this behaviour and nothing else, to stand for a common cause."""
        return Component.model_validate({key: getattr(self.part, key) for key in self.keys})

    def split(self, beta: float, beta_detected: float | None) -> Split:
        """Share its failures out between itself and a common cause."""
        return Split(beta, self.part, self.part)

    # Repairs and tests, and the sliders that scale them.

    @property
    def failures_per_hour(self) -> float | None:
        """The written failure rate, if it has a single one. The slider shows it, and a failure record can revise it."""
        return None

    @property
    def repairs_per_hour(self) -> float:
        """The written repair rate, if it has a single one, and otherwise 0."""
        return 0.0

    @property
    def has_repair_time(self) -> bool:
        """Whether the slider for repair times changes it."""
        return self.repairs_per_hour > 0

    @property
    def test_schedule(self) -> Schedule | None:
        """Its proof tests. The slider for test intervals scales them."""
        return None

    @property
    def proof_intervals(self) -> tuple[ProofInterval, ...]:
        """The intervals that a mission must cover before its mean is fair to this part's hidden failures."""
        return ()

    @property
    def has_diagnostics(self) -> bool:
        """Whether some failures are seen at once, so that `Moment.hidden_only` matters."""
        return False

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any] | None:
        """Return the keys, as plain data, that state its failure rates times `factor`. None if its keys cannot.

        A key whose value is None is to be taken out.
        """
        return None

    def maintained(self, repair_factor: float, test_factor: float) -> Component:
        """Return the part with its repair times and its test intervals multiplied by these."""
        if not self.repairs_per_hour:
            return self.part
        return self.part.model_copy(update={"repair_rate": self.repairs_per_hour / repair_factor, "repair_time": None})

    # What numerical methods must allow for.

    @property
    def onsets(self) -> tuple[float, ...]:
        """The times from which its curve may change abruptly, besides its schedules."""
        return (0.0,)

    @property
    def tolerance(self) -> float:
        """The relative error worth asking of an average over its curve."""
        return EXACT_TOLERANCE

    def numerical_error(self, end: float, factor: float) -> NumericalError:
        """Return the error of its curve up to the time `end`, if its `tolerance` is a wider one."""
        return NumericalError(self.tolerance)

    def peak_edges(self, end: float, factor: float) -> np.ndarray | None:
        """Return times up to `end` between which no peak can hide, if its curve has narrow ones."""
        return None

    # Checks on what was written.

    @property
    def written_states(self) -> int:
        """How many states its keys list. It is 0 for a part that only works or has failed."""
        return 0

    @staticmethod
    def what_key_needs(key: str, part: Component) -> str | None:
        """Say what else a part needs, that has one of this kind's keys but is of another kind."""
        return None

    def faults(self) -> Iterable[Fault]:
        """Yield each way in which its keys do not make sense together."""
        return ()

    def doubtful_units(self, mission_time: float) -> Iterable[Slip]:
        """Yield each value that is so unusual in the plain unit that it is doubted, unless it was written with one."""
        return ()

    def slips(self) -> Iterable[Slip]:
        """Yield what else in its keys the review should question."""
        return ()


def tidy_product(value: float, factor: float) -> float:
    """Return a product to be written into a model, without the stray last digits of binary arithmetic."""
    return float(f"{value * factor:.13g}")


def two_levels(part: Component) -> Levels:
    """Return the levels of a part that only works or has failed. One that delivers nothing has a single level."""
    return (0, exact_level(part.level)) if part.level else (0,)


def by_closed_form(form: ClosedForm, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return one part's chances of being down and up, a row each."""
    return np.concatenate(form.family(np.array([form.parameters], dtype=float), times, factors[None]))
