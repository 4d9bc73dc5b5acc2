"""A two-state part whose chance of being failed is the same at every time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.behaviours.base import Behaviour, by_closed_form, two_levels
from engine.behaviours.process import Process, process_of
from engine.behaviours.rate_checks import unit_slip
from engine.behaviours.terms import ClosedForm, CommonHazard, FailureFrequency, Moment, Slip, from_up_to_down
from engine.chances import DownUp, complement, from_hazard, log_of
from engine.schema.fields import Component
from engine.schema.levels import Levels

UNIT_HAZARD = Component(failure_probability=-math.expm1(-1))
"""A part whose cumulative hazard is 1, so that the rate factor on it is its hazard."""


def _fixed(chances: np.ndarray, _: np.ndarray, factors: np.ndarray) -> DownUp:
    """Return the written chances of being down and up, or with a rate factor m, those of a reliability R ** m."""
    down, up = chances[:, :1], chances[:, 1:]
    scaled_down, scaled_up = from_hazard(-log_of(up, down), factors)
    return np.where(factors == 1, down, scaled_down), np.where(factors == 1, up, scaled_up)


class FixedChance(Behaviour):
    keys = ("reliability", "failure_probability")
    examples = ({"reliability": 0.7}, {"failure_probability": 0.4})
    description = "A component with fixed probabilities"
    why_no_common_cause = "is certain to fail, so its failures cannot be shared out."
    changes_with_time = can_recover = False
    schedules = ()

    @staticmethod
    def claims(part: Component) -> bool:
        return part.reliability is not None or part.failure_probability is not None

    def process(self, factor: float) -> Process:
        chances = self.probabilities(Moment(np.zeros(1)), np.array([factor]))[:, 0]
        return process_of((0, self.levels[-1]), [], chances.tolist())

    @property
    def levels(self) -> Levels:
        return two_levels(self.part)

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        return by_closed_form(self.closed_form, moment.times, factors)

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        return from_up_to_down(np.zeros_like(chances[1:]))

    @property
    def closed_form(self) -> ClosedForm:
        if self.part.reliability is not None:
            return ClosedForm(_fixed, (complement(self.part.reliability), self.part.reliability))
        down = self.part.failure_probability or 0.0
        return ClosedForm(_fixed, (down, complement(down)))

    @property
    def common_hazard(self) -> CommonHazard | None:
        up, down = self.part.reliability, self.part.failure_probability
        if up == 0 or down == 1:
            return None
        return CommonHazard("fixed", -math.log1p(-(down or 0.0)) if up is None else -math.log(up))

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        down, up = self.probabilities(Moment(np.zeros(1)), np.array([factor]))[:, 0].tolist()
        # The smaller of the two holds more digits.
        if down < up:
            return {"failure_probability": down, "reliability": None}
        return {"reliability": up, "failure_probability": None}

    def doubtful_units(self, mission_time: float) -> Iterator[Slip]:
        chance = self.part.reliability
        if chance and chance < 0.01:
            fix = (
                f"If that is its chance of failing, write it as failure_probability. If not, write '{100 * chance:g}%'."
            )
            yield unit_slip("reliability", f"{{part}} works with a chance of only {chance:g}.", fix, 1 - chance)


KIND = FixedChance
