"""The compiled loops of the simulation: histories up to their first outage, and states just after one has ended."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from engine.compiling import compiled
from engine.model.demand import Demand
from engine.statespace.generator import Machine, jumps_of, level_of
from engine.statespace.system import System


class Clocks(NamedTuple):
    """What keeps time besides the processes' rates.

    `needed` is the place of the level that each load asks for. A process whose `life_of` is not −1 stays in its first
    state until that row of `log_hazards`, over the same row of `log_ages`, reaches an exponential draw.
    """

    needed: np.ndarray
    step: float
    schedules: np.ndarray
    jumps: np.ndarray
    life_of: np.ndarray
    log_hazards: np.ndarray
    log_ages: np.ndarray

    def are_idle(self) -> bool:
        """Whether there is one load, no life and no schedule, so that the system is a Markov chain."""
        return len(self.needed) == 1 and not len(self.log_ages) and not len(self.jumps)


def clocks_of(system: System, machine: Machine, demand: Demand) -> Clocks:
    needed = np.array([bisect_left(system.signal.levels, load) for load in demand.levels])[list(demand.order or [0])]
    distinct = dict.fromkeys(each.ageing for each in system.processes if each.ageing)
    row_of = {ageing: row for row, ageing in enumerate(distinct)}
    tables = np.array([curve.log_table(factor) for curve, factor in row_of]) if row_of else np.empty((0, 2, 0))
    return Clocks(
        needed.astype(np.int64),
        demand.step if len(needed) > 1 else 1e200,
        *jumps_of(system, machine),
        life_of=np.array([row_of[each.ageing] if each.ageing else -1 for each in system.processes], dtype=np.int64),
        log_hazards=tables[:, 1].copy(),
        log_ages=tables[:, 0].copy(),
    )


class Budget(NamedTuple):
    """The work that histories may take: `least_work` once there are so many `runs` and `outages`, or `most_work`."""

    least_work: float
    most_work: float
    runs: int = 0
    outages: int = 0


@compiled
def _stay(machine: Machine, clocks: Clocks, process: int, state: int, random: np.random.Generator) -> float:
    at, total = machine.offset[process] + state, 0.0
    for move in range(machine.first[at], machine.first[at + 1]):
        total += machine.rate[move]
    if total == 0:
        return np.inf
    draw, row = random.standard_exponential(), clocks.life_of[process]
    if state or row < 0:
        return draw / total
    hazards, ages, wanted = clocks.log_hazards[row], clocks.log_ages[row], math.log(draw)
    above = max(int(np.searchsorted(hazards, wanted)), 1)
    if above == len(hazards):
        return np.inf
    share = max(wanted - hazards[above - 1], 0) / (hazards[above] - hazards[above - 1] + 1e-300)
    return math.exp(ages[above - 1] + share * (ages[above] - ages[above - 1]))


@compiled
def first_outages(
    machine: Machine, clocks: Clocks, states: np.ndarray, spans: np.ndarray, budget: Budget, random: np.random.Generator
) -> np.ndarray:
    """Simulate from each row of `states` while the budget lasts. Return the time to each first outage, or infinity."""
    leaf, offset, first, rate, needed = machine.leaf, machine.offset, machine.first, machine.rate, clocks.needed
    gates, tables, processes, peak = machine.gates, machine.tables, len(leaf), needed.max()
    values, due = np.zeros(machine.variables, dtype=np.int64), np.empty(processes + len(clocks.schedules))
    found, work, outages = np.full(len(states), np.inf), 0.0, 0
    for run in range(len(states)):
        if work > budget.least_work and run >= budget.runs and outages >= budget.outages:
            return found[:run]
        work_before = work
        for process in range(processes):
            values[leaf[process]], due[process] = (
                states[run, process],
                _stay(machine, clocks, process, states[run, process], random),
            )
        due[processes:], now, phase = clocks.schedules[:, 0], 0.0, random.random() * len(needed)
        while now < spans[run]:
            level, which = level_of(gates, tables, values, machine.root), due.argmin()
            until, work = min(due[which], spans[run]), work + len(gates) + len(due) + 40
            if work > budget.most_work:
                # A history that is far longer than the others could hold most of their mean.
                return found[: run if work - work_before < budget.most_work / 4 else 0]
            # Each load until the next event, though never more than one whole cycle of them.
            load = math.floor(phase + now / clocks.step)
            for _ in range(len(needed) + 1 if level < peak else 0):
                if level < needed[load % len(needed)]:
                    found[run] = max(now, (load - phase) * clocks.step)
                load, work = load + 1, work + 3
                if found[run] < np.inf or (load - phase) * clocks.step >= until:
                    break
            now = until
            if found[run] < np.inf or now >= spans[run]:
                break
            if which >= processes:
                due[which] += clocks.schedules[which - processes, 1]
                for process in range(processes):
                    state = clocks.jumps[which - processes, offset[process] + values[leaf[process]]]
                    if state != values[leaf[process]]:
                        values[leaf[process]], due[process] = (
                            state,
                            now + _stay(machine, clocks, process, state, random),
                        )
                continue
            at = offset[which] + values[leaf[which]]
            move, left = first[at], random.random() * rate[first[at] : first[at + 1]].sum()
            while move + 1 < first[at + 1] and left >= rate[move]:
                move, left = move + 1, left - rate[move]
            values[leaf[which]] = machine.target[move]
            due[which] = now + _stay(machine, clocks, which, machine.target[move], random)
        outages += found[run] < np.inf
    return found


@compiled
def drawn_slots(
    steps: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    values: np.ndarray,
    target: int,
    random: np.random.Generator,
) -> np.ndarray:
    """Draw one way to `target` through a keeping tape, in proportion to its chance, and mark the slots on it."""
    is_open, left = np.zeros(len(values), dtype=np.bool_), random.random(len(values)) * values * (1 - 1e-12)
    is_open[target] = True
    for step in range(len(steps) - 1, -1, -1):
        start, stop, a, b, out, _ = steps[step]
        for term in range(stop - 1, start - 1 if start >= 0 else stop, -1):
            for along in range(terms[term, 3] - 1, -1, -1):
                to, one, other = out + terms[term, 2] + along, a + terms[term, 0] + along, b + terms[term, 1]
                if is_open[to]:
                    left[to] -= weights[term] * values[one] * values[other]
                    if left[to] < 0:
                        is_open[to], is_open[one], is_open[other] = False, True, True
    return is_open


@compiled
def restore(machine: Machine, needed: int, states: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Return, for each row of `states`, the rate of the repairs that would end its outage. One is drawn, and made."""
    values, rates = np.zeros(machine.variables, dtype=np.int64), np.zeros(len(states))
    for run in range(len(states)):
        values[machine.leaf], chosen, state = states[run], 0, states[run, 0]
        for process in range(len(machine.leaf)):
            at = machine.offset[process] + states[run, process]
            for move in range(machine.first[at], machine.first[at + 1]):
                values[machine.leaf[process]] = machine.target[move]
                if machine.is_repair[move] and level_of(machine.gates, machine.tables, values, machine.root) >= needed:
                    rates[run] += machine.rate[move]
                    if random.random() * rates[run] < machine.rate[move]:
                        chosen, state = process, machine.target[move]
            values[machine.leaf[process]] = states[run, process]
        states[run, chosen] = state
    return rates
