"""The small records in which a behaviour answers."""

import math
from collections.abc import Callable, Hashable
from typing import Literal, NamedTuple

import numpy as np

from engine.behaviours.lives import LifeCurve
from engine.chances import DownUp
from engine.errors import Path
from engine.schema.fields import Component

# A mission this near a whole number of intervals is one: a year of 8,760 hours against tests every 8,766.
_NEARLY = 2e-3

REPAIR_EDGES = np.array([2, 6, 14, 32])
"""In mean repair times after a repair starts: the edges of the panels in which an average follows it."""

Ability = Literal["process", "failure frequency", "long run"]
"""What a question may need of a part besides its probabilities, and a behaviour may refuse."""


class Moment(NamedTuple):
    """The times at which a part is looked at.

    With `is_settled` they are moments in the long run's cycle of scheduled jumps. Where the part's first and last
    schedules are in different cycles, `times` then has a column for each. With `hidden_only`, failures that
    diagnostics see at once are not counted.
    """

    times: np.ndarray
    is_settled: bool = False
    hidden_only: bool = False


class FailureFrequency(NamedTuple):
    """How often something fails from one of its levels to a lower one, per hour.

    Row i of `rates` is for the failures from the level at place `upper[i]` to that at `lower[i]`. It has a column per
    point.
    """

    upper: np.ndarray
    lower: np.ndarray
    rates: np.ndarray


def from_up_to_down(rates: np.ndarray) -> FailureFrequency:
    """Return the failure frequency of something with two levels. `rates` has one row."""
    return FailureFrequency(np.array([1]), np.array([0]), rates)


Family = Callable[[np.ndarray, np.ndarray, np.ndarray], DownUp]
"""From parameters (a row per part), times, and rate factors (a row per part, a column per time) to chances."""


class ClosedForm(NamedTuple):
    """A formula for a two-state part's chances. Parts with equal families are solved together, as one array."""

    family: Family
    parameters: tuple[float, ...]


class ConstantRates(NamedTuple):
    """The rates per hour of a two-state part that has no memory, so that its copies can be counted in one chain.

    `waiting_failure` is for a copy on standby, and `changeover` is the chance that it takes over. With r of n copies
    running, each fails (n / r) ** `load_sharing` times as often.
    """

    failure: float
    repair: float = 0.0
    waiting_failure: float = 0.0
    changeover: float = 1.0
    load_sharing: float = 0.0


class FirstFailureHazard(NamedTuple):
    """The hazard of a new copy until it first fails: a constant rate per hour, or a life."""

    rate: float = 0.0
    curve: LifeCurve | None = None


class CommonHazard(NamedTuple):
    """How a part's hazard can be shared with others.

    Parts with an equal `shape` have hazards that are their `scale` times one function of time. `repairs_at_once`
    says that each failure's repair starts when it happens, at a constant rate.
    """

    shape: Hashable
    scale: float
    repairs_at_once: bool = False


class Split(NamedTuple):
    """The share of a part's failures that are common, the part with its own alone, and the common event."""

    beta: float
    own: Component
    event: Component


class Schedule(NamedTuple):
    """Scheduled jumps, at `first` and every `interval` after it, with the rate of the repairs that follow each."""

    first: float
    interval: float
    repairs_per_hour: float


class ProofInterval(NamedTuple):
    """How long a failure can stay hidden until a test or an overhaul. The first whole interval ends at `first_end`."""

    what: str
    start: float
    first_end: float
    hours: float

    def is_covered_by(self, mission: float) -> bool:
        return mission >= self.first_end * (1 - _NEARLY)

    def last_end(self, mission: float) -> float:
        """Return the end of the last whole interval within the mission."""
        return self.first_end + self.hours * math.floor((mission - self.first_end) / self.hours + _NEARLY)


class NumericalError(NamedTuple):
    """The error in a part's chance of being down, as a share of that chance, or with `is_of_peak` of its highest."""

    share: float
    is_of_peak: bool = False


class Slip(NamedTuple):
    """Something in a part's keys that is allowed, and probably not meant. The review shows a few of each `sort`.

    `meaning` has {part} where the part's title belongs. `key` is the place of the value in doubt. If `has_edit`,
    setting that to `value` makes the fix, and None removes it.
    """

    sort: str
    meaning: str
    fix: str
    key: Path = ()
    has_edit: bool = False
    value: object = None
