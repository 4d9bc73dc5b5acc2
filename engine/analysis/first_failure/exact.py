"""The chance of no outage so far, from the Markov chains of the parts that interact.

What the system needs in series splits into groups that share nothing. Each is one chain over the states in which it
is up, and their chances multiply.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np

from engine import limits, progress
from engine.analysis.core.question import Question
from engine.behaviours.lives import LifeCurve
from engine.behaviours.registry import behaviour_of
from engine.behaviours.terms import FirstFailureHazard
from engine.chances import log_of
from engine.errors import LimitError, Unsupported
from engine.leaves.component import copy_levels, own_factors
from engine.markov.ctmc import Chain, Course
from engine.markov.periodic import Jumps, Periodic
from engine.model.common_cause import expanded
from engine.model.graph import inputs_first
from engine.model.model import Model
from engine.schema.fields import Component
from engine.schema.levels import Level
from engine.statespace.generator import jumps_of, least_up_states, machine_of, up_states
from engine.statespace.system import System

Hazard = Callable[[np.ndarray], np.ndarray]
"""From times to minus the logarithm of the chance of no outage."""

_FEW_STATES, _MOST_TESTED_STATES = 2_000, 300
_MOST_MOVES, _MOST_WORK = 8_000_000, 2e9


def _independent_groups(model: Model, node: str) -> list[list[str]]:
    def all_needed(name: str) -> tuple[str, ...]:
        rule = model.subsystems[name].rule if name in model.subsystems else ""
        return model.inputs(name) if rule == "series" or (rule == "parallel" and not model.inputs(name)[1:]) else ()

    groups: dict[str, list[str]] = {}
    first_user, joined_to = dict[str, str](), dict[str, str]()
    for name in (name for name in inputs_first([node], all_needed) if not all_needed(name)):
        groups[name] = [name]
        for part in (each for each in inputs_first([name], model.inputs) if each in model.components):
            other = first_user.setdefault(part, name)
            while other not in groups:
                other = joined_to[other]
            if other != name:
                groups[name] += groups.pop(other)
                joined_to[other] = name
    return list(groups.values())


class Survival:
    """The exact chance of no outage so far, as a cumulative hazard. `states` is the size of the largest chain."""

    def __init__(self, question: Question) -> None:
        if len(question.demand.levels) > 1:
            raise Unsupported("demand", question.node, "the load changes")
        expansion, demand = expanded(question.sized), question.demand.levels[0]
        model, batch = expansion.model, expansion.batch(question.batch.part(0, 1))
        self._hazards: list[Hazard] = []
        self._rate, self.states, self.has_tests, self.nbytes = 0.0, 1, False, 0
        for nodes in _independent_groups(model, expansion.node(question.node)):
            part = model.components.get(nodes[0]) if len(nodes) == 1 else None
            number = model.component_index.get(nodes[0], 0)
            count = int(batch.counts.get(number, part.count)) if part else 0
            first = _ends_at_its_first_failure(part, count, demand) if part else None
            if not (part and first):
                system = System(question.sized, question.batch, nodes, question.demand.levels)
                self._hazards.append(self._of_chain(system, demand))
                continue
            scale = count * float(own_factors(part, number, batch)[0])
            self._rate += scale * first.rate
            if scale and first.curve:
                self._hazards.append(partial(_scaled_hazard, first.curve, scale))

    def hazard(self, times: np.ndarray) -> np.ndarray:
        total = self._rate * times
        for each in self._hazards:
            progress.step()
            total = total + each(times)
        return total

    def _of_chain(self, system: System, demand: Level) -> Hazard:
        if system.ageing_parts:
            raise Unsupported("life", system.ageing_parts[0], "redundant parts wear out")
        chain, start, jumps = _up_chain(system, bisect_left(system.signal.levels, demand))
        self.states, self.has_tests = max(self.states, chain.size), self.has_tests or bool(jumps)
        self.nbytes += 50 * len(chain.rate) + 500 * min(chain.size, 700) ** 2
        if not chain.size:
            return lambda times: np.full(len(times), math.inf)
        if jumps:
            periodic = Periodic(chain, start, jumps)
            return lambda times: -log_of((rows := periodic.at(times))[:, :-1].sum(axis=1), rows[:, -1])
        course = Course(chain, start, np.append(np.zeros(chain.size, dtype=np.intp), 1))
        return lambda times: -log_of(*course.at(times).T)


def _scaled_hazard(curve: LifeCurve, scale: float, times: np.ndarray) -> np.ndarray:
    return scale * curve.cumulative_hazard(times)


def _ends_at_its_first_failure(part: Component, count: int, demand: Level) -> FirstFailureHazard | None:
    """Return a copy's hazard, if the first failure of any copy is an outage and nothing else is."""
    needs_all = count > 0 and (part.combine == "series" or (count == (part.k or 1) and part.combine != "xor"))
    if type(part) is not Component or not needs_all or not 0 < demand <= copy_levels(part)[-1]:
        return None
    return behaviour_of(part).first_failure_hazard


def _up_chain(system: System, needed: int) -> tuple[Chain, np.ndarray, list[Jumps]]:
    machine, sizes = machine_of(system), [process.chain.size for process in system.processes]
    schedules, maps = jumps_of(system, machine)
    most = _MOST_TESTED_STATES if len(maps) else limits.FIRST_FAILURE_STATES
    too_many = LimitError(f"the parts that interact have over {most:,} states")
    possible = [np.flatnonzero(process.start) for process in system.processes]
    if math.prod(map(len, possible)) * len(sizes) > min(most * len(sizes), _MOST_MOVES):
        raise too_many
    starts = np.array(list(itertools.product(*possible)), dtype=np.int64)
    if math.prod(sizes) > most and least_up_states(machine, needed, starts[0]) > most:
        raise too_many
    # Past 63 bits, random weights tell the states apart but for a chance of about 1e-6.
    weights = np.random.default_rng(0).integers(2**63, size=len(sizes))
    weights = np.cumprod([1, *sizes[:-1]], dtype=np.int64) if math.prod(sizes) < 2**63 else weights
    most_moves = int(min(_MOST_MOVES, _MOST_WORK / (len(machine.gates) + 1)))
    for room in dict.fromkeys((min(max(_FEW_STATES, len(starts)), most), most)):
        progress.step(seconds=2.0 * (room > _FEW_STATES))
        states = np.empty((min(room, max(most_moves // len(sizes), len(starts))) + 1, len(sizes)), dtype=np.int32)
        size, begun, source, target, rate = up_states(
            machine, needed, starts, weights, maps, states, min(most_moves, 200 * room)
        )
        if size >= 0:
            break
    else:
        raise too_many
    chances = np.prod([each.start[starts[:, at]] for at, each in enumerate(system.processes)], axis=0)
    target, is_move = np.where(target < 0, size, target), rate > 0
    jumps = [Jumps(first, every, target[rate == -1 - at]) for at, (first, every) in enumerate(schedules.tolist())]
    start = np.bincount(np.where(begun < 0, size, begun), chances, size + 1)
    return Chain(size, source[is_move], target[is_move], rate[is_move]), start, jumps


def survival_of(question: Question) -> Survival | str:
    """Return the exact chance of no outage so far, or a clause that says why it cannot be found."""
    try:
        return Survival(question)
    except (Unsupported, LimitError) as reason:
        return str(reason).rstrip(".")
