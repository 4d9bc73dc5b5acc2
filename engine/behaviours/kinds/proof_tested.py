"""A two-state part with a constant failure rate, whose failures stay hidden until a proof test or an overhaul."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.behaviours import rate_checks
from engine.behaviours.base import Behaviour, by_closed_form, tidy_product, two_levels
from engine.behaviours.factor_grid import at_each_factor
from engine.behaviours.kept_chains import kept_chain
from engine.behaviours.process import Process, Step, process_of
from engine.behaviours.terms import (
    Ability,
    ClosedForm,
    CommonHazard,
    FailureFrequency,
    FirstFailureHazard,
    Moment,
    ProofInterval,
    Schedule,
    Slip,
    Split,
    from_up_to_down,
)
from engine.chances import complement, exponential
from engine.errors import Fault
from engine.markov.periodic import Jumps, since_last_jump
from engine.schema.fields import Component
from engine.schema.levels import Levels

_WORKING, _IN_REPAIR, _UNTIL_TEST, _UNTIL_OVERHAUL = range(4)
_DETAILS = ("first_test", "diagnostic_coverage", "test_coverage", "overhaul_interval")


class ProofTested(Behaviour):
    keys = ("test_interval", *_DETAILS, "failure_rate", *rate_checks.REPAIR_KEYS)
    precedence = 1
    examples = (
        {"failure_rate": 1.5e-3, "test_interval": 350},
        {"failure_rate": 2e-3, "test_interval": 300, "first_test": 100, "repair_time": 40, "diagnostic_coverage": 0.4},
        {
            "failure_rate": 1e-3,
            "test_interval": 200,
            "repair_rate": 0.02,
            "test_coverage": 0.6,
            "overhaul_interval": 600,
        },
    )
    description = "A component whose failures stay hidden until a test"
    changes_with_time = can_recover = True

    @staticmethod
    def claims(part: Component) -> bool:
        return part.test_interval is not None and part.failure_rate is not None

    def process(self, factor: float) -> Process:
        part, rate = self.part, self.failures_per_hour * factor
        hidden, found = rate * complement(self._seen_share), self._found_share
        steps = [
            Step(_WORKING, _IN_REPAIR, rate * self._seen_share),
            Step(_WORKING, _UNTIL_TEST, hidden * found),
            Step(_WORKING, _UNTIL_OVERHAUL, hidden * complement(found)),
            Step(_UNTIL_TEST, _UNTIL_OVERHAUL, hidden * complement(found)),
            Step(_IN_REPAIR, _WORKING, self.repairs_per_hour, is_repair=True),
        ]
        once_found, tests = _IN_REPAIR if self.repairs_per_hour else _WORKING, self.test_schedule
        jumps = [Jumps(tests.first, tests.interval, np.array([_WORKING, _IN_REPAIR, once_found, _UNTIL_OVERHAUL]))]
        if part.overhaul_interval:
            jumps.append(Jumps(0.0, part.overhaul_interval, np.array([_WORKING, _IN_REPAIR, once_found, once_found])))
        return process_of((self.levels[-1], 0, 0, 0), steps, jumps=jumps)

    @property
    def _seen_share(self) -> float:
        """The share of failures that diagnostics see at once."""
        return self.part.diagnostic_coverage or 0.0

    @property
    def _found_share(self) -> float:
        """The share of the hidden failures that a test finds."""
        return 1.0 if self.part.test_coverage is None else self.part.test_coverage

    @property
    def _all_but_the_rate(self) -> tuple[object, ...]:
        part = self.part
        shares = (self._seen_share, self._found_share)
        return (self.repairs_per_hour, part.test_interval, part.first_test, *shares, part.overhaul_interval)

    @property
    def levels(self) -> Levels:
        return two_levels(self.part)

    @property
    def failures_per_hour(self) -> float:
        return self.part.failure_rate or 0.0

    @property
    def repairs_per_hour(self) -> float:
        return self.part.repair_rate or 0.0

    @property
    def has_diagnostics(self) -> bool:
        return self._seen_share > 0

    @property
    def test_schedule(self) -> Schedule:
        return Schedule(self.part.first_test or 0.0, self.part.test_interval or 1.0, self.repairs_per_hour)

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        overhaul = self.part.overhaul_interval
        overhauls = [Schedule(0.0, overhaul, self.repairs_per_hour)] if overhaul else []
        return (self.test_schedule, *overhauls)

    @property
    def proof_intervals(self) -> tuple[ProofInterval, ...]:
        if not self.failures_per_hour or self._seen_share == 1:
            return ()
        (first, interval, _), overhaul, found = self.test_schedule, self.part.overhaul_interval, []
        if overhaul and (self._found_share < 1 or overhaul < interval):
            found.append(ProofInterval("overhaul", 0.0, overhaul, overhaul))
        if not overhaul or overhaul >= interval:
            start = first if first < interval else 0.0
            found.append(ProofInterval("test", start, max(first, start + interval), interval))
        return tuple(found)

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        part, tests = self.part, self.test_schedule
        is_new_after_each_test = not (part.repair_rate or part.overhaul_interval or part.test_coverage is not None)
        if is_new_after_each_test:
            since = since_last_jump(moment.times, tests.first, tests.interval)
            return by_closed_form(ClosedForm(exponential, (self.failures_per_hour,)), since, factors)

        def solve(factor: float, times: np.ndarray) -> np.ndarray:
            rate = self.failures_per_hour * factor
            chain = kept_chain((rate, *self._all_but_the_rate), lambda: self.process(factor))
            states = chain.states(times, moment.is_settled)
            return np.stack([states[1:].sum(axis=0), states[_WORKING], states[_WORKING] * rate])

        return at_each_factor(solve, moment.times, factors)[:2]

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        counted_share = complement(self._seen_share) if moment.hidden_only else 1
        return from_up_to_down(chances[1:] * (factors * self.failures_per_hour * counted_share))

    def refusal(self, ability: Ability, node: str, title: str) -> None:
        """Refuse nothing: its long run is solved even where tests and overhauls have no common cycle."""

    @property
    def first_failure_hazard(self) -> FirstFailureHazard:
        return FirstFailureHazard(rate=self.failures_per_hour)

    @property
    def common_hazard(self) -> CommonHazard:
        return CommonHazard(("tested", *self._all_but_the_rate), self.failures_per_hour)

    def split(self, beta: float, beta_detected: float | None) -> Split:
        """Share its failures out. If those seen at once have their own beta, the two sides differ in coverage."""
        seen = self._seen_share
        if not seen or beta_detected is None or beta_detected == beta:
            return Split(beta, self.part, self.part)
        share = beta * (1 - seen) + beta_detected * seen
        coverages = (seen * (1 - beta_detected) / ((1 - share) or 1), seen * beta_detected / (share or 1))
        own, event = (self.part.model_copy(update={"diagnostic_coverage": min(each, 1.0)}) for each in coverages)
        return Split(share, own, event)

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        return {"failure_rate": tidy_product(self.failures_per_hour, factor)}

    def maintained(self, repair_factor: float, test_factor: float) -> Component:
        # Rounded, so that intervals with a common multiple keep one.
        first, interval = (float(f"{hours * test_factor:.14g}") for hours in self.test_schedule[:2])
        changes = {"test_interval": interval, "first_test": self.part.first_test and first}
        return super().maintained(repair_factor, test_factor).model_copy(update=changes)

    @staticmethod
    def what_key_needs(key: str, part: Component) -> str | None:
        if key in ("test_interval", *_DETAILS):
            return "needs a test_interval." if part.test_interval is None else "needs a failure_rate."
        return None

    def faults(self) -> Iterator[Fault]:
        yield from rate_checks.repair_faults(self.part)
        if self.has_diagnostics and not self.repairs_per_hour:
            yield ("diagnostic_coverage",), "needs a repair_time, for which a failure that is seen keeps the part down."

    def doubtful_units(self, mission_time: float) -> Iterator[Slip]:
        yield from rate_checks.doubtful_failure_rate("failure_rate", self.part.failure_rate)
        yield from rate_checks.doubtful_repair_rate(self.part)
        number = self.test_schedule.interval
        if number <= 5:
            years, hours = (f"{number:g} {unit}{'s' * (number != 1)}" for unit in ("year", "hour"))
            fix = f"If that is in years, write '{years}'. If not, write '{hours}'."
            yield rate_checks.unit_slip("test_interval", f"{{part}} is tested every {hours}.", fix, f"{number!r} years")

    def slips(self) -> Iterator[Slip]:
        yield from rate_checks.rate_against_its_record(self.part)
        if self._found_share < 1 and not self.part.overhaul_interval:
            meaning = f"The {1 - self._found_share:.0%} of hidden failures that tests of {{part}} miss are never found."
            yield Slip("never found", meaning, "If an overhaul finds them, give its overhaul_interval.")


KIND = ProofTested
