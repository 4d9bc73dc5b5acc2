"""What the kinds of part that have a `life` share."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.behaviours import rate_checks
from engine.behaviours.base import Behaviour, by_closed_form, tidy_product, two_levels
from engine.behaviours.lives import LifeCurve, curve_of, life_faults, life_title
from engine.behaviours.process import Ageing, Process, Step, process_of
from engine.behaviours.terms import (
    Ability,
    ClosedForm,
    CommonHazard,
    FailureFrequency,
    FirstFailureHazard,
    Moment,
    Slip,
    from_up_to_down,
)
from engine.errors import Fault, Unsupported
from engine.schema.fields import Life
from engine.schema.levels import Levels

_UNSEEN = 1e-7


class WithLife(Behaviour):
    """A two-state part that works until its life ends."""

    changes_with_time = True
    schedules = ()

    @property
    def _life(self) -> Life:
        assert self.part.life
        return self.part.life

    @property
    def curve(self) -> LifeCurve:
        return curve_of(self._life)

    @property
    def description(self) -> str:
        return f"A component with {life_title(self._life.distribution)}"

    def process(self, factor: float) -> Process:
        # The life says when the failure comes. Its rate here only says that it can.
        steps = [Step(0, 1, float(factor > 0)), Step(1, 0, self.repairs_per_hour, is_repair=True)]
        return process_of((self.levels[-1], 0), steps, ageing=Ageing(self.curve, factor))

    @property
    def levels(self) -> Levels:
        return two_levels(self.part)

    @property
    def onsets(self) -> tuple[float, ...]:
        return (self.curve.onset,)

    @property
    def first_failure_hazard(self) -> FirstFailureHazard:
        return FirstFailureHazard(curve=self.curve)

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any] | None:
        """Only a Weibull life stays of its kind when its hazard is multiplied."""
        life = self._life
        if life.distribution != "weibull" or not (factor and life.scale and life.shape):
            return None
        scale = tidy_product(life.scale, math.exp(min(-math.log(factor) / life.shape, 700)))
        return {"life": life.model_dump(exclude_none=True) | {"scale": scale}}

    def refusal(self, ability: Ability, node: str, title: str) -> Unsupported | None:
        """Refuse to count failures of which a noticeable share come within rounding of the onset."""
        onset = self.curve.onset
        if ability != "failure frequency" or self.curve.cumulative_hazard(np.array(onset * (1 + 1e-15))) < _UNSEEN:
            return None
        return Unsupported("life", node, f"the failures of {title} crowd too closely after {onset:,.7g} hours")

    def faults(self) -> Iterator[Fault]:
        yield from rate_checks.repair_faults(self.part)
        yield from life_faults(self._life)

    def doubtful_units(self, mission_time: float) -> Iterator[Slip]:
        yield from rate_checks.doubtful_repair_rate(self.part)
        scale = self._life.scale
        if scale and mission_time > 1000 * (self.curve.onset + scale):
            meaning = f"{{part}} wears out in about {scale:g} hours, a sliver of the mission."
            yield Slip("unit", meaning, "Write its unit, whether that is years or hours.", ("life", "scale"))


class WithUnrenewedLife(WithLife):
    """A part with a life that no repair starts again, so that its chances follow from the life alone."""

    @property
    def closed_form(self) -> ClosedForm:
        return ClosedForm(self.curve.family, self.curve.parameters)

    @property
    def common_hazard(self) -> CommonHazard:
        return CommonHazard(self.curve, 1.0)

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        return by_closed_form(self.closed_form, moment.times, factors)

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        return from_up_to_down(chances[1:] * (factors * self.curve.hazard_rate(moment.times)))
