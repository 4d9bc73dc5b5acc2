"""Proved bounds on a circuit that is too entangled to solve, from decision diagrams that are cut short.

Each gate gets a function that implies it, or one that it implies. Those hold whatever the sources' chances are.
"""

import time
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.exact.bdd.circuit import Circuit, source_orders
from engine.exact.bdd.diagram import Choice, Diagram
from engine.exact.bdd.truncation import Function, both, variable
from engine.model.graph import inputs_first

_FIRST_WIDTH, _GROWTH, _MOST_NODES = 16, 4, 2**22
_CLOSE_ENOUGH = 1.001


class _Bound(NamedTuple):
    """A lower bound on a literal: `function` implies it, and so has a chance that is no greater."""

    function: Function
    order: list[int]
    width: int
    seconds: float

    @property
    def chances(self) -> np.ndarray:
        """The function's chances of being true and of being false."""
        return self.function.chances[abs(self.function.root)][:: 1 if self.function.root > 0 else -1]

    @property
    def log_odds(self) -> float:
        return float(np.subtract(*np.log(self.chances + 1e-300)))


def _implying(circuit: Circuit, literal: int, order: list[int], chances: np.ndarray, width: int) -> _Bound:
    """Build a diagram within `width` that implies the literal, with its sources in this order."""
    started, odds, gates = time.monotonic(), chances[np.array(order) - 2, ::-1].copy(), circuit.gates
    found = {number: variable(level, odds) for level, number in enumerate(order)}
    found |= {-number: function.negated() for number, function in found.items()}

    def inputs(each: int) -> list[int]:
        return [source if each > 0 else -source for source in gates.get(abs(each), ())]

    steps = [each for each in inputs_first([literal], inputs) if abs(each) in gates]
    last_use = {source: each for each in steps for source in inputs(each)}
    for done, each in enumerate(steps):
        progress.step(done / len(steps))
        # What implies a negated AND is the negation of what the AND implies.
        terms = sorted((found[s] if each > 0 else found[s].negated() for s in inputs(each)), key=lambda f: len(f.nodes))
        function = terms[0]
        for term in terms[1:]:
            function = both(function, term, odds, width, -1 if each > 0 else 1)
        found[each] = function if each > 0 else function.negated()
        for source in (source for source in inputs(each) if last_use[source] == each):
            del found[source]
    return _Bound(found[literal], order, width, time.monotonic() - started)


@progress.stage("Tightening the bounds")
def bounding_diagrams(circuit: Circuit, sources: list[int], chances: np.ndarray, seconds: float) -> list[Diagram]:
    """Return two diagrams that bound the circuit's root from below and from above.

    The first is false wherever the circuit is, and the second is true wherever the circuit is.

    `chances` has a row per source, of false and of true. Time goes to the side that last gained more.
    """
    deadline, orders, literals = (
        time.monotonic() + seconds,
        [*source_orders(circuit)],
        (circuit.roots[0], -circuit.roots[0]),
    )
    tried = [
        sorted((_implying(circuit, each, order, chances, _FIRST_WIDTH) for order in orders), key=lambda b: b.log_odds)
        for each in literals
    ]
    best, gains = [each[-1] for each in tried], [np.inf, np.inf]
    while -(best[0].log_odds + best[1].log_odds) > np.log(_CLOSE_ENOUGH) and max(gains) > -np.inf:
        last = best[side := int(np.argmax(gains))]
        # The time grows a little faster than the width.
        times = min(
            _GROWTH, (deadline - time.monotonic()) / (1.4 * last.seconds), _MOST_NODES / len(sources) / last.width
        )
        if times < 1.5:
            gains[side] = -np.inf
            continue
        wider = _implying(circuit, literals[side], last.order, chances, int(last.width * times))
        gains[side] = wider.log_odds - last.log_odds
        best[side] = wider if gains[side] >= 0 else last._replace(width=wider.width, seconds=wider.seconds)
    return [
        _as_diagram(best[0].function, best[0].order, sources),
        _as_diagram(best[1].function.negated(), best[1].order, sources),
    ]


def _as_diagram(function: Function, order: list[int], sources: list[int]) -> Diagram:
    choices = [Choice(sources[number - 2], 2, level, 1) for level, number in enumerate(order)]
    levels, high, low = function.nodes.T
    return Diagram(choices, np.minimum(levels, len(order)), high, low, np.array([-function.root, function.root]))
