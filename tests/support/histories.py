"""Draws histories of a behaviour's process, one event at a time. It uses none of the engine's solvers or simulator."""

import heapq
import itertools
import math

import numpy as np

_AGES = np.append(0.0, np.geomspace(1e-3, 1e6, 40_000))


def _life(ageing, rng, hazards):
    if ageing.curve not in hazards:
        hazards[ageing.curve] = np.minimum(ageing.curve.cumulative_hazard(_AGES), 1e300)
    return float(np.interp(rng.expovariate(ageing.factor), hazards[ageing.curve], _AGES, right=math.inf))


def changes_of(process, rng, hazards):
    """Yield (time, level) from time 0 on, at each event. `hazards` keeps a table for each life between calls."""
    ways_out = [[] for _ in process.levels]
    for source, target, rate in zip(*(each.tolist() for each in process.chain[1:]), strict=True):
        ways_out[source].append((target, rate))
    due = [each.first for each in process.jumps]
    now, state = 0.0, rng.choices(range(len(process.start)), process.start.tolist())[0]
    while now < math.inf:
        yield now, process.levels[state]
        total = sum(rate for _, rate in ways_out[state])
        stay = rng.expovariate(total) if total else math.inf
        if process.ageing and state == 0 and total:
            stay = _life(process.ageing, rng, hazards)
        if due and min(due) < now + stay:
            which = due.index(min(due))
            now, state = due[which], process.jumps[which].target[state]
            due[which] += process.jumps[which].interval
        elif (now := now + stay) < math.inf:
            state = rng.choices(*zip(*ways_out[state], strict=True))[0]


def joint_history(streams, until):
    """Yield (time, every stream's level) from time 0 on, at each event before `until`."""
    levels = [next(each)[1] for each in streams]
    yield 0.0, tuple(levels)
    numbered = (zip(each, itertools.repeat(at)) for at, each in enumerate(streams))
    for (time, level), at in heapq.merge(*numbered):
        if time >= until:
            return
        levels[at] = level
        yield time, tuple(levels)
