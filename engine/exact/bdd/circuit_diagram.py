"""Builds a circuit's decision diagram with OxiDD. No one order suits every circuit, so several get ever more room."""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from engine import progress
from engine.exact.bdd.circuit import TRUE, Circuit, source_orders
from engine.exact.bdd.diagram import SECONDS_PER_NODE, Choice, Diagram, exported

QUICK_NODES = 2**17
_CAPACITIES, _TRIED_ALONE = (2**15, QUICK_NODES, 2**19, 2**21), 2**22
# Shares of the gates. An order is dropped if it gets under the first of these as far as the best does.
_KEEPING_UP, _NEARLY_DONE, _HALF_WAY = 0.75, 0.9, 0.5


class _Attempt:
    """The building of a circuit's diagram under one variable order, and how far it last got."""

    def __init__(self, circuit: Circuit, order: list[int]) -> None:
        self._circuit, self.order = circuit, order
        self.share_done = 0.0
        self.is_unwanted = threading.Event()

    def run(self, capacity: int) -> tuple[BCDDManager, list[BCDDFunction]] | None:
        """Build the diagram within `capacity` nodes. Return the roots' functions, or None if they do not fit."""
        gates, roots = self._circuit.gates, self._circuit.roots
        manager = BCDDManager(capacity, max(capacity // 4, 1024), 1)
        manager.add_vars(len(self.order))
        tops = {number: level for level, number in enumerate(self.order)}
        uses = Counter(map(abs, chain(roots, *gates.values())))
        try:
            functions = {TRUE: manager.true()} | {number: manager.var(level) for number, level in tops.items()}
            for done, (number, literals) in enumerate(gates.items()):
                self.share_done = done / len(gates)
                if capacity > QUICK_NODES:
                    progress.step(self.share_done)
                    if self.is_unwanted.is_set():
                        return None
                # From the bottom of the order up, so that each step adds above what is there.
                function = functions[TRUE]
                for each in sorted(literals, key=lambda literal: -tops[abs(literal)]):
                    function &= functions[each] if each > 0 else ~functions[-each]
                    tops[number], uses[abs(each)] = tops[abs(each)], uses[abs(each)] - 1
                    if not uses[abs(each)]:
                        del functions[abs(each)]
                functions[number] = function
            return manager, [functions[each] if each > 0 else ~functions[-each] for each in roots]
        except DDMemoryError:
            return None


def _in_pairs(
    attempts: Sequence[_Attempt], capacity: int
) -> Iterator[tuple[_Attempt, tuple[BCDDManager, list[BCDDFunction]] | None]]:
    """Run attempts two at a time, and yield each with its result.

    The second of each pair runs on another core. The first is preferred, so that no race decides.
    """
    with ThreadPoolExecutor(1) as pool:
        for first, second in zip(attempts[::2], attempts[1::2], strict=True):
            beside = pool.submit(second.run, capacity)
            try:
                yield first, first.run(capacity)
                yield second, beside.result()
            except BaseException:
                second.is_unwanted.set()
                raise


class CircuitDiagrams:
    """The builder of one circuit's diagram. It remembers what has failed, so that a retry with more room skips that."""

    def __init__(self, circuit: Circuit, sources: Sequence[int], orders: Iterable[list[int]] | None = None) -> None:
        self._circuit, self._sources, self._failed_room = circuit, sources, 0
        self._fresh = (_Attempt(circuit, order) for order in orders or source_orders(circuit))
        self._attempts: list[_Attempt] = []

    def _tries(
        self, capacity: int, is_last: bool
    ) -> Iterator[tuple[_Attempt, tuple[BCDDManager, list[BCDDFunction]] | None]]:
        ranked = sorted(self._attempts, key=lambda attempt: -attempt.share_done)
        keeping_up = [each for each in ranked if each.share_done >= _KEEPING_UP * ranked[0].share_done]
        if capacity > _CAPACITIES[2]:
            ranked = keeping_up[:2]
        elif capacity > QUICK_NODES and len(keeping_up) <= 2:
            ranked = ranked[:2]
        if ranked and capacity >= _TRIED_ALONE:
            ranked = ranked[:1] + [each for each in ranked[1:] if each.share_done > _NEARLY_DONE]
            # To fail in all the room takes twice as long, and is likely where half is still to do.
            capacity //= 1 + (ranked[0].share_done < _HALF_WAY)
        elif len(ranked) > 1 and capacity > QUICK_NODES:
            yield from _in_pairs(ranked, capacity)
            return
        elif len(ranked) == 1 and not is_last:
            return
        for attempt in ranked:
            yield attempt, attempt.run(capacity)
        for attempt in self._fresh:
            self._attempts.append(attempt)
            yield attempt, attempt.run(capacity)

    def build(self, most_nodes: int, as_values: bool = True) -> Diagram | None:
        """Return the diagram, or None if no order fits in `most_nodes`.

        With `as_values`, the roots are one variable's thresholds, and become a root for each of its values.
        """
        for capacity in [*(room for room in _CAPACITIES if 2 * room <= most_nodes), most_nodes]:
            if capacity <= self._failed_room:
                continue
            progress.step(seconds=min(capacity, _CAPACITIES[-1]) * SECONDS_PER_NODE)
            for attempt, found in self._tries(capacity, capacity == most_nodes):
                if found and (diagram := self._exported(attempt.order, *found, as_values)):
                    return diagram
            self._failed_room = capacity
        return None

    def _exported(
        self, order: list[int], manager: BCDDManager, roots: list[BCDDFunction], as_values: bool
    ) -> Diagram | None:
        choices = [Choice(self._sources[number - 2], 2, level, 1) for level, number in enumerate(order)]
        try:
            steps = pairwise([manager.true(), *roots, manager.false()])
            return exported(manager, choices, [reached & ~passed for reached, passed in steps] if as_values else roots)
        except DDMemoryError:
            return None
