"""The first failure by simulation, where no chain can be solved. The same question always gives the same figures.

Common outages are simply counted. Rare ones are reached from their other end: if there is an outage by some time, then
either it is still on, or exactly one repair ended the last. States that are down are drawn exactly from the plan,
however unlikely, and only what follows the repair is simulated.
"""

import contextlib
import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine import progress
from engine.analysis.availability.frequency import BAD, OUTAGES, ROUNDING, frequency_for
from engine.analysis.core.averaging import FOR_EVER, Precision, integrate, mission_edges, tolerance_for
from engine.analysis.core.coherence import why_incoherent
from engine.analysis.core.estimates import clopper_pearson
from engine.analysis.core.question import Question
from engine.behaviours.process import Process
from engine.errors import LimitError
from engine.exact.compiler import Compiled, compile_network
from engine.exact.kernel import run_tape
from engine.markov.ctmc import Course
from engine.methods.plan import plan_for
from engine.model.batch import at_times
from engine.model.common_cause import expanded
from engine.statespace.generator import machine_of
from engine.statespace.simulator import Budget, clocks_of, drawn_slots, first_outages, restore
from engine.statespace.system import System

# A round of histories takes under a second, or ten times as long where that finds too few outages.
_QUICK_WORK, _WORK, _MOST_RUNS, _MOST_CELLS = 6e7, 6e8, 400_000, 2e7
_MOST_ROUNDS = 200
# Of the plan: for drawing a round of states that are down, and for it to be worth bounding an estimate by.
_DRAWING_WORK, _CHEAP_PLAN = 2e8, 100_000
_RARE_RUNS, _LEAST_RUNS, _ENOUGH_HITS = 4000, 50, 400
_NORMAL = 1.96
# After this many of the slowest repair, a system has forgotten an outage.
_MEMORY = 25


class Estimate(NamedTuple):
    """A simulated figure, with its 95% interval. `how` completes "It is …"."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray
    how: str


def _around(value: float, reach: float, how: str) -> Estimate:
    return Estimate(np.array(value), np.array(value - reach), np.array(value + reach), how)


def _within(estimate: Estimate, least: np.ndarray, most: np.ndarray) -> Estimate:
    """Move the estimate of a chance, and its interval, inside bounds that are proved."""
    most = np.clip(most, least, 1.0)
    # The interval moves with its figure, so that one beyond a bound does not shrink to a point.
    value = np.clip(estimate.value, least, most)
    low, high = (np.clip(each + (value - estimate.value), least, most) for each in (estimate.low, estimate.high))
    return Estimate(value, low, high, estimate.how)


def _refined(estimate_from: Callable[[int], Estimate], precision: float | None, at: int = 0) -> Estimate:
    """Estimate from one round, then from more until half the interval is within `precision` of the entry `at`."""
    rounds, estimate = 1, estimate_from(1)
    while precision:
        value, low, high = (float(each.flat[at]) for each in estimate[:3])
        if not high - low > 2 * precision * value:
            break
        if rounds == _MOST_ROUNDS:
            return estimate._replace(how=f"{estimate.how}, and as precise as the limit on work allows")
        # An interval narrows with the square root of the work.
        shortfall = min((high - low) / (2 * precision * value or 1e-300), _MOST_ROUNDS)
        rounds = min(math.ceil(1.2 * rounds * shortfall**2), _MOST_ROUNDS)
        estimate = estimate_from(rounds)
    return estimate


def _is_recurrent(process: Process) -> bool:
    """Whether it forgets where it started."""
    chain = process.chain
    if not len(chain.rate):
        return bool(process.start.max() == 1)
    graph = sparse.csr_array((chain.rate, (chain.source, chain.target)), shape=(chain.size, chain.size))
    return connected_components(graph, connection="strong")[0] == 1


class Simulation:
    """Estimates the chance of a first outage, and the mean time to it, from simulated histories."""

    def __init__(self, question: Question) -> None:
        self._question, demand = question, question.demand
        top = expanded(question.sized).node(question.node)
        self._system = system = System(question.sized, question.batch, [top], demand.levels)
        self._machine = machine_of(system)
        self._clocks = clocks_of(system, self._machine, demand)
        self._is_coherent = not why_incoherent(question.sized, question.node, question.batch)
        self._is_markov = self._is_coherent and self._clocks.are_idle()

    def _from_new(self, span: float, rounds: int, most: int, budget: Budget) -> np.ndarray:
        """Simulate rounds of up to `most` histories, and return each one's first outage, or infinity past `span`."""
        random, processes, found = np.random.default_rng(0), self._system.processes, []
        runs = int(min(most, _MOST_CELLS / 10 / len(processes)))
        for done in range(rounds):
            progress.step(done / rounds, seconds=2.0)
            states = np.column_stack([random.choice(len(each.start), runs, p=each.start) for each in processes])
            found.append(first_outages(self._machine, self._clocks, states, np.full(runs, span), budget, random))
            if not len(found[-1]):
                return found[-1]
        return np.concatenate(found)

    @cached_property
    def _down_plan(self) -> tuple[Compiled, int]:
        """A keeping tape over the processes' states, and its slot for being below the demand."""
        system, network = self._system, self._system.network.copy()
        is_up = np.arange(len(system.signal.levels)) >= self._clocks.needed[0]
        root = network.mapped(system.signal.variable, is_up, 2)
        compiled = compile_network(network, [root], keeps=True)
        return compiled, compiled.slots[root]

    def _after_outages(self, times: np.ndarray, spans: np.ndarray, rounds: int) -> np.ndarray:
        """Draw a state that is down at each time, and follow it for its span after a repair, while the budget lasts.

        Return rows of those times, of each one's share of the rate at which outages end, and of the wait for the next.
        """
        random, budget, found = np.random.default_rng(1), Budget(_QUICK_WORK, _WORK, _ENOUGH_HITS), []
        for its_times, its_spans in zip(np.split(times, rounds), np.split(spans, rounds), strict=True):
            progress.step(seconds=2.0)
            states, down = self._down_states(its_times, random)
            rates = down * restore(self._machine, int(self._clocks.needed[0]), states, random)
            until = first_outages(self._machine, self._clocks, states, its_spans, budget, random)
            found.append(np.stack([its_times[: len(until)], rates[: len(until)], until]))
        return np.hstack(found)

    def _down_states(self, times: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw the processes' states at each time, given that the system is down. Also return the chance of that."""
        system, machine = self._system, self._machine
        (tape, slots), down_slot = self._down_plan
        rows = np.vstack(
            [Course(s.chain, s.start, np.arange(len(s.start))).at(times)[:, :-1].T for s in system.processes]
        )
        states, down = np.empty((len(times), len(machine.leaf)), dtype=np.int64), np.empty(len(times))
        own = [np.arange(size) for size in np.diff(machine.offset)]
        # A process that the level does not depend on is in no slot, and may as well be in its first state.
        places = np.concatenate(
            [(slots[v] + each) if v in slots else 0 * each for v, each in zip(machine.leaf, own, strict=True)]
        )
        numbers, nothing = np.concatenate(own) * (places > 0), np.zeros(len(machine.leaf), dtype=np.intp)
        everything = np.arange(tape.slots)
        for run in range(len(times)):
            progress.step(run / len(times))
            if run == 0 or times[run] != times[run - 1]:
                leaves = rows[:, run, None].copy(), machine.offset[:-1].copy(), 1.0 * nothing, np.zeros((1, 1)), nothing
                values = run_tape(tape.steps, tape.terms, tape.weights, tape.slots, 1, *leaves, everything).ravel()
            is_drawn = drawn_slots(tape.steps, tape.terms, tape.weights, values, down_slot, random)[places]
            states[run], down[run] = np.add.reduceat(numbers * is_drawn, machine.offset[:-1]), values[down_slot]
        return states, down

    def _rare_runs(self) -> int:
        """Return how many states that are down to draw in a round."""
        affordable = max(_DRAWING_WORK / self._down_plan[0].tape.work, _LEAST_RUNS)
        return max(int(min(_RARE_RUNS, _MOST_CELLS / self._machine.offset[-1], affordable)), 1)

    def chance_of_outage(self, times: np.ndarray, precision: float | None = None) -> Estimate:
        """Estimate the chance of an outage by each time. `precision` is for the latest."""
        return _refined(partial(self._chance_of_outage, times), precision, int(times.argmax()))

    def _chance_of_outage(self, times: np.ndarray, rounds: int) -> Estimate:
        question, end = self._question, float(times.max())
        down = question.figures(at_times(question.batch, times))[1]
        # Rare outages are worth waiting for only where they cannot be reached from their other end.
        budget = Budget(_QUICK_WORK, _WORK, _ENOUGH_HITS, 0 if self._is_markov else _ENOUGH_HITS)
        found = np.sort(self._from_new(end or 1e-300, rounds, _MOST_RUNS, budget))
        if len(found) < _LEAST_RUNS:
            raise LimitError("the mission has too many events to simulate")
        hits = np.searchsorted(found, times, side="right")
        low, high = clopper_pearson(hits, len(found)).T
        estimate = Estimate(hits / len(found), low, high, f"an estimate from {len(found):,} simulated histories")
        if not self._is_coherent or not end:
            return _within(estimate, down, np.ones(len(times)))
        is_rare = hits.max() < _ENOUGH_HITS * rounds
        if is_rare and self._is_markov and (rare := self._from_the_last_repair(times, down, rounds)):
            estimate = min(rare, estimate, key=lambda each: (each.high - each.low)[times.argmax()])
        elif is_rare and hits.max() < _ENOUGH_HITS / 20:
            _, low, high, _ = _within(estimate, down, self._expected_outages(times))
            return Estimate(high, low, high, "the cautious end of its bounds, since outages are too rare to simulate")
        most = np.ones(len(times))
        with contextlib.suppress(LimitError):
            if plan_for(question.sized, [question.node], question.batch).tape.work <= _CHEAP_PLAN:
                most = self._expected_outages(times)
        return _within(estimate, down, most)

    def _from_the_last_repair(self, times: np.ndarray, down: np.ndarray, rounds: int) -> Estimate | None:
        end, starts = float(times.max()), np.random.default_rng(2).random(self._rare_runs() * rounds)
        starts, rates, until = self._after_outages(end * starts, end * (1 - starts), rounds)
        if len(rates) < _LEAST_RUNS:
            return None
        found = np.empty((2, len(times)))
        for at, time in enumerate(times):
            shares = end * rates * ((starts <= time) & (time < starts + until))
            found[:, at] = shares.mean(), _NORMAL * shares.std() / math.sqrt(len(shares))
        # Also what a stretch of time with no draw in it could hold.
        value, unseen = np.minimum(down + found[0], 1.0), 3 * end * rates.mean() / len(rates) * (times > 0)
        low, high = np.maximum(value - found[1], down), np.minimum(value + found[1] + unseen, 1.0)
        return Estimate(value, low, high, f"an estimate from {len(rates):,} simulated outages")

    def _expected_outages(self, times: np.ndarray) -> np.ndarray:
        """Return the expected number of outages by each time, which bounds the chance of one from above."""
        question, frequency = self._question, frequency_for(self._question)

        def figures(times: np.ndarray) -> np.ndarray:
            return frequency.at(at_times(question.batch, times), question.scenario.demand)[[OUTAGES, BAD, ROUNDING]]

        edges = np.union1d(mission_edges(question.sized, question.node, question.batch, float(times.max())), times)
        so_far = integrate(figures, edges, Precision(1, tolerance_for(question.behaviours), rounding_row=2)).so_far[0]
        return figures(np.zeros(1))[1] + so_far[np.searchsorted(edges, times)]

    def mean_time(self, precision: float | None = None) -> Estimate:
        """Estimate the mean time to the first outage."""
        return _refined(self._mean_time, precision)

    def _are_outages_common(self) -> bool:
        """Whether a short trial shows that a quick round of histories finds enough of them."""
        work = min(_QUICK_WORK, _WORK) / 10
        return len(self._from_new(1e100, 1, _ENOUGH_HITS // 10, Budget(work, work))) == _ENOUGH_HITS // 10

    def _mean_time(self, rounds: int) -> Estimate:
        forgets_its_start = self._is_markov and all(map(_is_recurrent, self._system.processes))
        if forgets_its_start and not self._are_outages_common() and (rare := self._mean_time_if_rare(rounds)):
            return rare
        found = self._from_new(1e100, rounds, _MOST_RUNS // 10, Budget(_QUICK_WORK, _WORK, _ENOUGH_HITS))
        if len(found) < _LEAST_RUNS * rounds:
            beside = " beside a part that has a fixed chance, or is never repaired"
            raise LimitError(f"outages are too rare to simulate{beside * (self._is_markov and not forgets_its_start)}")
        if np.isinf(found).any():
            return _around(math.inf, 0.0, "certain")
        reach = _NORMAL * found.std(ddof=1) / math.sqrt(len(found))
        return _around(found.mean(), reach, f"an estimate from {len(found):,} simulated histories")

    def _mean_time_if_rare(self, rounds: int) -> Estimate | None:
        """Estimate the mean time to a rare outage.

        Outages then come in clusters, at random. Each has one last repair, after which the system forgets.
        """
        stays = [
            np.bincount(s.chain.source[s.is_repair], s.chain.rate[s.is_repair])
            for s in self._system.processes
            if s.is_repair.any()
        ]
        memory = _MEMORY * max((min(len(each) - 1, 4) / each[each > 0].min() for each in stays), default=0)
        runs = self._rare_runs() * rounds
        _, rates, until = self._after_outages(np.full(runs, FOR_EVER), np.full(runs, memory), rounds)
        last = rates * np.isinf(until)
        if len(last) < _LEAST_RUNS or not 0 < last.mean() * memory < 0.05:
            return None
        # The next cluster may have come within the time watched, and the system starts new, not as an outage leaves it.
        mean = 1 / last.mean() - memory
        reach = mean * (_NORMAL * last.std() / last.mean() + 3 / math.sqrt(len(last))) / math.sqrt(len(last)) + memory
        return _around(mean, reach, f"an estimate from {len(last):,} simulated outages")
