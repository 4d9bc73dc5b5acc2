"""How often a node falls below its demand, and which parts make it.

The chance of being below is linear in each leaf's distribution, so one backward pass gives it for each of the leaf's
levels. Where no failure can help, a failure from one level to another then causes an outage with the difference of
those two chances.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from engine.analysis.core.question import Question
from engine.analysis.core.solving import reading
from engine.behaviours.base import Behaviour
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import ConstantRates, FailureFrequency, from_up_to_down
from engine.caching import Cached
from engine.chances import repaired
from engine.exact.structure import build_structure
from engine.leaves.component import own_factors, own_moment
from engine.leaves.dependent import has_independent_copies
from engine.leaves.failure_frequency import component_failure_frequency, deciding_chance, queue_failure_frequency
from engine.leaves.queues import crew_queue
from engine.methods.adjoint import AdjointPlan
from engine.methods.plan import leaf_levels, plan_for
from engine.model.batch import Batch
from engine.model.common_cause import expanded
from engine.model.crews import JointBlock
from engine.model.demand import Demand
from engine.model.model import behaviours_of
from engine.schema.fields import Component
from engine.schema.levels import Levels

# The rows of `Frequency.at`. The rest are each part's outages, and then each part's share of being down.
# ROUNDING is about the most by which rounding may have moved OUTAGES.
GOOD, BAD, SHORTFALL, OUTAGES, HIDDEN_OUTAGES, BY_LOAD, ROUNDING = range(7)
FIRST_PART = 7
_PRECISION, _NEGLIGIBLE = 1e-15, 1e-11
_FREQUENCY = Cached["Frequency"]()
_PASSED_BY_LOAD = Cached[np.ndarray]()


def frequency_for(question: Question) -> "Frequency":
    plan_for(question.sized, [question.node], question.batch)
    return question.sized.cached(_FREQUENCY(question.node, question.changes), lambda: Frequency(question))


def _passed_by_load(levels: Levels, demand: Demand) -> np.ndarray:
    """Return, for each level, how often in an hour the load rises past it."""
    changes = np.zeros(len(levels) + 1)
    if demand.order:
        needed = np.array([bisect_left(levels, load) for load in demand.levels])[list(demand.order)]
        after = np.roll(needed, -1)
        np.add.at(changes, needed[after > needed], 1)
        np.add.at(changes, after[after > needed], -1)
    return changes.cumsum()[:-1] / (len(demand.order) * demand.step or 1)


def _constant_rates(behaviour: Behaviour | None, levels: Levels) -> ConstantRates | None:
    """Return the rates of a leaf with two levels and independent copies, if they are constant."""
    return behaviour.constant_rates if behaviour and len(levels) == 2 and has_independent_copies(behaviour) else None


class _PartFailures(NamedTuple):
    """A part's failures among the levels of its leaf, which is in `slots`. `best` is where each would be without it."""

    slots: slice
    all: FailureFrequency
    hidden: FailureFrequency
    best: np.ndarray


class _AllFailures(NamedTuple):
    """The failure frequencies of all the leaves.

    `simple` has a row of rates for each two-state part with a constant rate.
    """

    simple: np.ndarray
    others: list[_PartFailures]

    def total(self) -> np.ndarray:
        return sum((each.all.rates.sum(axis=0) for each in self.others), self.simple.sum(axis=0))


class Frequency:
    """The plan that counts a node's outages.

    `parts` are the components and common causes, in the order of their rows.
    """

    def __init__(self, question: Question) -> None:
        self._written, self._node, self._expansion = question.model, question.node, expanded(question.sized)
        plain, top = self._expansion.model, self._expansion.node(question.node)
        structure = build_structure(plain, [top], leaf_levels(plain, question.changes))
        root, self._levels = structure.signals[top]
        self._plan = AdjointPlan(plain, structure, root)
        self.nbytes, self.parts = self._plan.nbytes, list[str]()
        leaves = [
            (name, plain.components[name], self._plan.slots[signal.variable], signal.levels)
            for name in structure.components
            if (signal := structure.signals[name]).variable in self._plan.slots and len(signal.levels) > 1
        ]
        behaviours = behaviours_of(plain)
        rates = {
            name: found for name, _, _, levels in leaves if (found := _constant_rates(behaviours.get(name), levels))
        }
        simple = [each for each in leaves if each[0] in rates]
        self._others = [each for each in leaves if each[0] not in rates]
        for name, part, _, _ in (*simple, *self._others):
            self.parts += part.names if isinstance(part, JointBlock) else [name]
        self._numbers = np.array([plain.component_index[name] for name, *_ in simple], dtype=np.intp)
        self._place = {number: at for at, number in enumerate(self._numbers.tolist())}
        self._down = np.array([first for _, _, first, _ in simple], dtype=np.intp)
        # A k of 0 stands for all the copies.
        columns = [
            (rates[name].failure, rates[name].repair, part.count, (part.combine != "series") * (part.k or 1))
            for name, part, *_ in simple
        ]
        self._rates, self._repairs, self._counts, self._needed = np.array(columns, dtype=float).reshape(-1, 4).T

    @property
    def work(self) -> int:
        """The products in one pass at one point."""
        return self._plan.tape.work

    def at(self, written: Batch, chosen_demand: float | str | None, in_decimals: bool = False) -> np.ndarray:
        """Return the figures, with a column per point. `in_decimals` leaves no rounding, and is far slower."""
        _, demand, scores, _ = reading(self._written, self._node, self._levels, chosen_demand)
        passed = self._written.cached(
            _PASSED_BY_LOAD(self, chosen_demand), lambda: _passed_by_load(self._levels, demand)
        )
        found = [self._at(part, scores.columns, passed, in_decimals) for part in self._plan.parts(written)]
        return found[0] if len(found) == 1 else np.hstack(found)

    def _at(self, written: Batch, scores: np.ndarray, passed: np.ndarray, in_decimals: bool) -> np.ndarray:
        batch, plan, missed = self._expansion.batch(written), self._plan, scores[:, 1]
        values = plan.forward(batch)
        failures = _AllFailures(self._simple_failures(batch, values), self._other_failures(written, batch, values))
        rows, own = np.empty((FIRST_PART + 2 * len(self.parts), len(batch))), plan.of_root(values)
        rows[GOOD], rows[SHORTFALL], rows[BY_LOAD] = scores[:, 0] @ own, scores[:, 3] @ own, passed @ own
        rows[BAD], given = plan.backward(values, missed)
        self._write_outages(rows, failures, values, given)
        rows[ROUNDING] = _PRECISION * rows[BAD] * failures.total()
        if np.all(rows[ROUNDING] <= _NEGLIGIBLE * rows[OUTAGES]):
            return rows
        # Most of the risk lies in parts that seldom change state, and it is in both terms of each difference.
        if in_decimals:
            self._write_outages(rows, failures, values, plan.decimal_differences(values, missed))
            rows[ROUNDING] = 0.0
        else:
            self._write_outages(rows, failures, values, plan.differences(values, missed))
            rows[ROUNDING] = _PRECISION * self._rounded_terms(failures, plan.sizes_of_differences(values, missed))
        return rows

    def _write_outages(self, rows: np.ndarray, failures: _AllFailures, values: np.ndarray, given: np.ndarray) -> None:
        """Fill in the rows of outages, and of each part. `given` may lack a constant for each leaf."""
        size, simple = len(self.parts), len(self._down)
        outages, blame = rows[FIRST_PART:][:size], rows[FIRST_PART + size :]
        effects = _excess(given.take(self._down, 0), given.take(self._down + 1, 0))
        np.multiply(effects, failures.simple, out=outages[:simple])
        np.multiply(effects, values.take(self._down, 0), out=blame[:simple])
        rows[HIDDEN_OUTAGES] = rows[OUTAGES] = outages[:simple].sum(axis=0) + rows[BY_LOAD]
        for row, (slots, each, hidden, best) in enumerate(failures.others, start=simple):
            missed = given[slots]
            effects = _excess(missed[each.lower], missed[each.upper])
            outages[row] = (each.rates * effects).sum(0)
            blame[row] = (values[slots] * _excess(missed, missed[best])).sum(0)
            rows[OUTAGES] += outages[row]
            rows[HIDDEN_OUTAGES] += outages[row] if hidden is each else (hidden.rates * effects).sum(0)

    def _rounded_terms(self, failures: _AllFailures, sizes: np.ndarray) -> np.ndarray:
        """Add up the outages as if each difference were the sum of its terms."""
        total = (failures.simple * (sizes[self._down] + sizes[self._down + 1])).sum(axis=0)
        for slots, each, _, _ in failures.others:
            total += (each.rates * (sizes[slots][each.lower] + sizes[slots][each.upper])).sum(axis=0)
        return total

    def _other_failures(self, written: Batch, batch: Batch, values: np.ndarray) -> list[_PartFailures]:
        shocks = {
            number: np.sum([rate for _, rate in layers], axis=0)
            for group in self._expansion.groups
            for number, layers in group.shock_rates(written).items()
        }
        found = []
        for name, part, first, levels in self._others:
            slots = slice(first, first + len(levels))
            found += [_PartFailures(slots, *each) for each in self._failures(name, part, batch, values[slots], shocks)]
        return found

    def _simple_failures(self, batch: Batch, values: np.ndarray) -> np.ndarray:
        counts, factors = self._counts.copy(), batch.rate_factors(self._numbers)
        for number in batch.counts.keys() & self._place.keys():
            counts[self._place[number]] = batch.counts[number]
        failures = values.take(self._down + 1, 0) * (counts * self._rates)[:, None]
        if len(spared := np.flatnonzero((self._needed > 0) & (self._needed < counts) & (self._rates > 0))):
            parameters = np.column_stack([self._rates[spared], self._repairs[spared]])
            down, up = repaired(parameters, batch.times, np.maximum(factors[spared], 1e-200))
            deciding = deciding_chance(counts[spared, None], self._needed[spared, None], down, up)
            failures[spared] = deciding * up * self._rates[spared, None]
        return np.multiply(failures, factors, out=failures)

    def _failures(
        self, name: str, part: Component, batch: Batch, chances: np.ndarray, shocks: dict[int, np.ndarray]
    ) -> list[tuple[FailureFrequency, FailureFrequency, np.ndarray]]:
        """Return each part's failures in a leaf, its hidden ones, and where each level would be without it."""
        number, best = self._expansion.model.component_index[name], np.array([-1])
        factors, moment = own_factors(part, number, batch), own_moment(part, batch)
        if isinstance(part, JointBlock):
            queue, grid = crew_queue(part), np.arange(len(chances)).reshape(part.sizes)
            states = queue.states(batch.times, factors)
            each = [queue_failure_frequency(queue, states, at, factors[at]) for at in range(len(part.members))]
            spared = [np.broadcast_to(grid.take([-1], at), part.sizes).ravel() for at in range(len(each))]
            return list(zip(each, each, spared, strict=True))
        if number in shocks:
            failures = from_up_to_down(chances[1:] * shocks[number])
            return [(failures, failures, best)]
        count = int(batch.counts.get(number, part.count))
        failures = hidden = component_failure_frequency(part, count, chances, moment, factors)
        if behaviour_of(part).has_diagnostics:
            hidden = component_failure_frequency(part, count, chances, moment._replace(hidden_only=True), factors)
        return [(failures, hidden, best)]


def _excess(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    difference = one - other
    difference[difference <= _PRECISION * np.abs(other)] = 0.0
    return difference
