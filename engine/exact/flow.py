"""Folds a network's links one at a time. The greatest flow is the least cut, so no path is ever listed.

The frontier is the junctions that have links both folded and to come. The state holds, for each way of putting
them on the source's side or the sink's, the least cut among the links folded so far.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from engine.errors import LimitError
from engine.exact.automata import Automaton
from engine.exact.gates import Lookup
from engine.exact.network import Network, Signal
from engine.model.flows import greatest_flow
from engine.schema.fields import Link, Subsystem
from engine.schema.levels import Level, Levels, common_denominator, from_whole_numbers, whole_numbers

_MOST_CELLS = 2**25


def add_flow(network: Network, subsystem: Subsystem, inputs: Mapping[str, Signal]) -> Signal:
    """Add the gates of a flow network, whose level is the greatest flow from its source to its sink."""
    links = _in_sweep_order(subsystem)
    most = greatest_flow(subsystem, {name: signal.levels[-1] for name, signal in inputs.items()})
    levels = tuple(inputs[link.through].levels for link in links)
    automaton = flow_automaton(links, levels, subsystem.source, subsystem.sink, most)
    return Signal(automaton.attach(network, [inputs[link.through].variable for link in links]), automaton.outcomes)


def _in_sweep_order(subsystem: Subsystem) -> tuple[Link, ...]:
    """Return the links in an order that keeps the frontier small.

    It takes next the junction that leaves the smallest frontier, and with it its links to those already taken.
    """
    ends = (subsystem.source, subsystem.sink)
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for link in subsystem.links or ():
        neighbours[link.source][link.target] = neighbours[link.target][link.source] = None
    turn = dict.fromkeys(ends, -1)
    waiting = {name: {other for other in near if other not in ends} for name, near in neighbours.items()}
    candidates = dict.fromkeys(name for name in neighbours[subsystem.source or ""] if name not in turn)

    def growth(name: str) -> int:
        closed = sum(other in turn and other not in ends and waiting[other] == {name} for other in neighbours[name])
        return bool(waiting[name]) - closed

    while candidates:
        chosen = min(candidates, key=growth)
        turn[chosen] = len(turn)
        del candidates[chosen]
        for other in neighbours[chosen]:
            waiting[other].discard(chosen)
        candidates |= dict.fromkeys(other for other in neighbours[chosen] if other not in turn)
    # Junctions that only the sink leads to carry no flow, and come last.
    turn |= {name: len(turn) + at for at, name in enumerate(neighbours) if name not in turn}
    return tuple(sorted(subsystem.links or (), key=lambda link: sorted((turn[link.source], turn[link.target]))[::-1]))


@lru_cache(maxsize=16)
def flow_automaton(
    links: tuple[Link, ...], levels: tuple[Levels, ...], source: str, sink: str, most: Level
) -> Automaton:
    denominator = common_denominator(level for each in levels for level in each)
    largest = sum(each[-1] for each in levels)
    capacities = [whole_numbers(each, denominator, 2 * largest) for each in levels]
    if capacities[0].dtype == object:
        raise LimitError("the network's capacities have too many digits to add exactly.")
    links_left, capacity_left = Counter[str](), Counter[str]()
    for link, each in zip(links, capacities, strict=True):
        links_left.update([link.source, link.target])
        capacity_left.update(dict.fromkeys([link.source, link.target], int(each[-1])))
    frontier: list[str] = []
    gates: list[Lookup] = []
    states, cells = np.zeros(1, dtype=np.int64), 0
    for link, each in zip(links, capacities, strict=True):
        frontier += [end for end in (link.source, link.target) if end not in (source, sink, *frontier)]
        cells += len(states) * len(each) * 2 ** len(frontier)
        if cells > _MOST_CELLS:
            raise LimitError("the network is too wide to fold exactly.")
        on_sink_side = {source: 0, sink: 1, **dict(zip(frontier, np.indices([2] * len(frontier)), strict=True))}
        tail, head = on_sink_side[link.source], on_sink_side[link.target]
        is_cut = np.broadcast_to(tail < head if link.one_way else tail != head, [2] * len(frontier))
        before = states.reshape(len(states), 1, *states.shape[1:], *[1] * (len(frontier) + 1 - states.ndim))
        reached = np.minimum(before + np.multiply.outer(each, is_cut), int(most * denominator))
        for end in (link.source, link.target):
            links_left[end] -= 1
            capacity_left[end] -= int(each[-1])
            if end in frontier and not links_left[end]:
                reached = reached.min(axis=2 + frontier.index(end))
                frontier.remove(end)
        # Changing a junction's side can cost no more than its links to come, so greater differences are one state.
        for axis, junction in enumerate(frontier, start=2):
            reached = np.minimum(reached, np.flip(reached, axis) + capacity_left[junction])
        rows = np.ascontiguousarray(reached.reshape(len(states) * len(each), -1))
        keys = rows.view(f"V{rows[0].nbytes}") if frontier else rows
        _, firsts, table = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        table = table.reshape(len(states), len(each))
        gates.append(Lookup(table if gates else table[0], len(firsts)))
        states = rows[firsts].reshape(-1, *[2] * len(frontier))
    return Automaton(tuple(gates), from_whole_numbers(states, denominator))
