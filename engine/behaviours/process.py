"""A process: states, and the transitions and scheduled jumps between them.

It is the one statement of a part's dynamics. The Markov solvers and the simulator both work from it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.behaviours.lives import LifeCurve
from engine.markov.ctmc import Chain, Course
from engine.markov.periodic import Jumps, Periodic
from engine.schema.levels import Levels


class Step(NamedTuple):
    """A transition between two states by number, at a rate per hour."""

    source: int
    target: int
    rate: float
    is_repair: bool = False


class Ageing(NamedTuple):
    """A life, and the factor on its hazard."""

    curve: LifeCurve
    factor: float


class Process(NamedTuple):
    """A continuous-time process over numbered states. Make one with `process_of`.

    `is_repair` has an entry for each of the chain's transitions, and `levels` one for each state. `start` has each
    state's probability at time 0, and a last 0 for having left the chain. With `ageing`, the stay in state 0 follows
    that life, and not the rate of its transition.
    """

    chain: Chain
    is_repair: np.ndarray
    start: np.ndarray
    levels: Levels = ()
    jumps: Sequence[Jumps] = ()
    ageing: Ageing | None = None


def process_of(
    levels: Levels,
    steps: Sequence[Step],
    start: Sequence[float] = (1.0,),
    jumps: Sequence[Jumps] = (),
    ageing: Ageing | None = None,
) -> Process:
    """Return the process with a state for each of `levels`. By default it starts in the first."""
    source, target, rate, is_repair = np.array([step for step in steps if step.rate > 0]).reshape(-1, 4).T
    chain = Chain(len(levels), source.astype(np.intp), target.astype(np.intp), rate)
    padded_start = np.zeros(len(levels) + 1)
    padded_start[: len(start)] = start
    return Process(chain, is_repair > 0, padded_start, levels, jumps, ageing)


def state_probabilities(process: Process, times: np.ndarray, is_settled: bool = False) -> np.ndarray:
    """Solve a process with no ageing: a row per state, and a column per time."""

    assert process.ageing is None, "a life is not a Markov chain"
    if not process.jumps:
        return Course(process.chain, process.start, np.arange(len(process.start))).at(times)[:, :-1].T
    periodic = Periodic(process.chain, process.start, process.jumps)
    return (periodic.settled_at(times) if is_settled else periodic.at(times))[:, : process.chain.size].T
