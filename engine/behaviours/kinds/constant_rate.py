"""A two-state part with a constant failure rate, and perhaps a constant repair rate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.behaviours import rate_checks
from engine.behaviours.base import Behaviour, by_closed_form, tidy_product, two_levels
from engine.behaviours.process import Process, Step, process_of
from engine.behaviours.terms import (
    ClosedForm,
    CommonHazard,
    ConstantRates,
    FailureFrequency,
    FirstFailureHazard,
    Moment,
    Slip,
    from_up_to_down,
)
from engine.chances import exponential, repaired
from engine.errors import Fault
from engine.schema.fields import Component
from engine.schema.levels import Levels

_STANDBY_KEYS = ("standby_failure_rate", "switch_reliability")
_ONLY_ON_STANDBY = "applies only with combine: standby."
_NEEDS_FOR_LOAD_SHARING = "needs a failure_rate, and neither tests nor standby."


class ConstantRate(Behaviour):
    keys = ("failure_rate", *rate_checks.REPAIR_KEYS, "load_exponent", *_STANDBY_KEYS)
    examples = (
        {"failure_rate": 7e-4},
        {"failure_rate": 2e-3, "repair_time": 150},
        {"failure_rate": 1e-3, "repair_rate": 6e-3, "count": 2, "load_exponent": 1.5},
        {
            "failure_rate": 1e-3,
            "count": 2,
            "combine": "standby",
            "standby_failure_rate": 3e-4,
            "switch_reliability": 0.9,
        },
    )
    changes_with_time = True
    schedules = ()

    @staticmethod
    def claims(part: Component) -> bool:
        return part.failure_rate is not None

    @property
    def description(self) -> str:
        return "A repaired component" if self.can_recover else "A component with a constant failure rate"

    def process(self, factor: float) -> Process:
        steps = [Step(0, 1, self.failures_per_hour * factor), Step(1, 0, self.repairs_per_hour, is_repair=True)]
        return process_of((self.levels[-1], 0), steps)

    @property
    def levels(self) -> Levels:
        return two_levels(self.part)

    @property
    def can_recover(self) -> bool:
        return bool(self.part.repair_rate)

    @property
    def failures_per_hour(self) -> float:
        return self.part.failure_rate or 0.0

    @property
    def repairs_per_hour(self) -> float:
        return self.part.repair_rate or 0.0

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        return by_closed_form(self.closed_form, moment.times, factors)

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        return from_up_to_down(chances[1:] * (factors * self.failures_per_hour))

    @property
    def closed_form(self) -> ClosedForm:
        return ClosedForm(
            repaired if self.can_recover else exponential, (self.failures_per_hour, self.repairs_per_hour)
        )

    @property
    def exponential_rate(self) -> float | None:
        return None if self.part.repair_rate else self.part.failure_rate

    @property
    def constant_rates(self) -> ConstantRates:
        part = self.part
        return ConstantRates(
            failure=part.failure_rate or 0.0,
            repair=part.repair_rate or 0.0,
            waiting_failure=part.standby_failure_rate or 0.0,
            changeover=1.0 if part.switch_reliability is None else part.switch_reliability,
            load_sharing=part.load_exponent or 0.0,
        )

    @property
    def shares_load(self) -> bool:
        return bool(self.part.load_exponent)

    @property
    def first_failure_hazard(self) -> FirstFailureHazard:
        return FirstFailureHazard(rate=self.failures_per_hour)

    @property
    def common_hazard(self) -> CommonHazard:
        return CommonHazard(("rate", self.repairs_per_hour), self.failures_per_hour, repairs_at_once=self.can_recover)

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        rates = {"failure_rate": self.part.failure_rate, "standby_failure_rate": self.part.standby_failure_rate}
        return {key: tidy_product(rate, factor) for key, rate in rates.items() if rate}

    def common_event(self) -> Component:
        return Component(failure_rate=self.part.failure_rate, repair_rate=self.part.repair_rate)

    @staticmethod
    def what_key_needs(key: str, part: Component) -> str | None:
        if key in rate_checks.REPAIR_KEYS:
            return "needs a failure_rate, or a Weibull, gamma or lognormal life."
        if key in _STANDBY_KEYS:
            return "needs a failure_rate, and no tests." if part.combine == "standby" else _ONLY_ON_STANDBY
        return _NEEDS_FOR_LOAD_SHARING if key == "load_exponent" else None

    def faults(self) -> Iterator[Fault]:
        part = self.part
        yield from rate_checks.repair_faults(part)
        if part.combine != "standby":
            for key in _STANDBY_KEYS:
                if getattr(part, key) is not None:
                    yield (key,), _ONLY_ON_STANDBY
        elif part.load_exponent:
            yield ("load_exponent",), _NEEDS_FOR_LOAD_SHARING

    def doubtful_units(self, mission_time: float) -> Iterator[Slip]:
        yield from rate_checks.doubtful_failure_rate("failure_rate", self.part.failure_rate)
        yield from rate_checks.doubtful_failure_rate(
            "standby_failure_rate", self.part.standby_failure_rate, " while it waits"
        )
        yield from rate_checks.doubtful_repair_rate(self.part)

    def slips(self) -> Iterator[Slip]:
        return rate_checks.rate_against_its_record(self.part)


KIND = ConstantRate
