"""Every variable's distribution given evidence, from one pass up a junction tree and one pass down."""

import heapq
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain

import numpy as np

from engine import progress
from engine.exact.gates import Conditional, Gate, Spread
from engine.exact.junction_loops import calibrate, multiply_in
from engine.exact.network import Network

MOST_CELLS = 2**24
_MOST_NEIGHBOURS = 32


@lru_cache(maxsize=256)
def _dense(gate: Gate) -> np.ndarray:
    return (gate.table()[..., None] == np.arange(gate.size)).ravel().astype(float)


def _factor(gate: Gate) -> np.ndarray:
    if isinstance(gate, Conditional | Spread):
        return (gate.matrix if isinstance(gate, Spread) else gate.chances).ravel()
    return (_dense if gate.cells < 1000 else _dense.__wrapped__)(gate)


def _cliques(scopes: Sequence[Sequence[int]], sizes: Sequence[int], variables: Sequence[int]) -> list[list[int]] | None:
    """Return the cliques of a min-fill elimination order, or None if their tables would be too large."""
    around: dict[int, set[int]] = {variable: set() for variable in variables}
    for scope in scopes:
        for variable in scope:
            around[variable].update(scope)

    def score(variable: int) -> tuple[float, float, int]:
        near = around[variable]
        if len(near) > _MOST_NEIGHBOURS:
            return math.inf, math.inf, variable
        return sum([len(near - around[other]) for other in near]), math.prod([sizes[other] for other in near]), variable

    for variable, near in around.items():
        near.add(variable)
    scores = {variable: score(variable) for variable in variables}
    queue, cliques, cells = sorted(scores.values()), [], 0.0
    while queue:
        if scores.get((entry := heapq.heappop(queue))[2]) != entry:
            continue
        if (cells := cells + entry[1]) > MOST_CELLS:
            return None
        progress.step()
        del scores[variable := entry[2]]
        cliques.append([variable, *(near := around.pop(variable) - {variable})])
        for other in near:
            around[other] |= near
            around[other].discard(variable)
        for other in near:
            scores[other] = score(other)
            heapq.heappush(queue, scores[other])
    return cliques


def _end_to_end(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([*chain(*lists)], dtype=np.int64), np.array([0, *accumulate(map(len, lists))], dtype=np.int64)


class JunctionTree:
    """A network's junction tree, ready to be calibrated for any leaf distributions and evidence.

    Weights and results have an entry for each value of each of the network's variables, from `value_at`.
    """

    def __init__(self, network: Network, gates: Sequence[int], cliques: list[list[int]]) -> None:
        self._sizes = np.array(network.sizes, dtype=np.int64)
        self.value_at = np.append(0, self._sizes.cumsum())
        home = {clique[0]: number for number, clique in enumerate(cliques)}
        self._parents = np.array([min(map(home.__getitem__, clique[1:]), default=-1) for clique in cliques])
        scopes, scope_at = _end_to_end(cliques)
        table_at = np.append(0, np.multiply.reduceat(self._sizes[scopes], scope_at[:-1]).cumsum())
        self._shape = self._sizes, scopes, scope_at, table_at
        factors = [(*network.inputs[variable], variable) for variable in gates]
        homes = np.array([min(map(home.__getitem__, scope)) for scope in factors], dtype=np.int64)
        values = np.concatenate(
            [np.empty(0), *(_factor(gate) for variable in gates if (gate := network.gates[variable]))]
        )
        self._start = multiply_in(*self._shape, homes, *_end_to_end(factors), values)
        self.nbytes = self._start.nbytes

    def given(self, weights: np.ndarray, only_possible: bool = False) -> tuple[np.ndarray, float]:
        """Return every variable's distribution under these weights, and the total weight.

        With `only_possible`, entries say only whether they are above 0.
        """
        progress.step(seconds=len(self._start) * 3e-8)
        found, log_total = calibrate(*self._shape, self._parents, self._start, self.value_at, weights, only_possible)
        return found, math.exp(min(log_total, 700)) if log_total > -math.inf else 0.0


def junction_tree(network: Network, variables: Sequence[int]) -> JunctionTree | None:
    """Return the junction tree over `variables`, which must include their inputs, or None if it is too large."""
    gates = [variable for variable in variables if network.gates[variable]]
    cliques = _cliques([(*network.inputs[variable], variable) for variable in gates], network.sizes, variables)
    return JunctionTree(network, gates, cliques) if cliques else None
