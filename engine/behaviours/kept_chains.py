"""Keeps the chains of parts with scheduled jumps through one average, which asks for them at many batches of times."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar

import numpy as np

from engine.behaviours.process import Process
from engine.markov.periodic import Periodic


class KeptChain:
    """A process with scheduled jumps. It keeps its last answer, since chances and failures are asked for in turn."""

    def __init__(self, process: Process) -> None:
        self._periodic = Periodic(process.chain, process.start, process.jumps)
        self._asked, self._answer = (np.empty(0), False), np.empty(0)

    def states(self, times: np.ndarray, is_settled: bool) -> np.ndarray:
        """Return the chance of each state, a row each."""
        if is_settled != self._asked[1] or not np.array_equal(times, self._asked[0]):
            chain = self._periodic
            solve = chain.at if not is_settled else chain.settled_between if times.ndim > 1 else chain.settled_at
            self._asked, self._answer = (times, is_settled), solve(times).T
        return self._answer


_kept: ContextVar[dict[Hashable, KeptChain] | None] = ContextVar("kept chains", default=None)


@contextlib.contextmanager
def keeping_chains() -> Iterator[None]:
    """Set up each chain only once within the block. It also serves as a decorator."""
    kept = _kept.get()
    before = _kept.set({} if kept is None else kept)
    try:
        yield
    finally:
        _kept.reset(before)


def kept_chain(key: Hashable, process: Callable[[], Process]) -> KeptChain:
    """Return the chain of a process. `key` must hold every value that the process is made from."""
    kept = _kept.get()
    if kept is None:
        return KeptChain(process())
    if key not in kept:
        kept[key] = KeptChain(process())
    return kept[key]
