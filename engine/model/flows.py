"""The greatest flow through a network subsystem, for one set of capacities."""

from collections import defaultdict, deque
from collections.abc import Mapping

from engine.schema.fields import Subsystem
from engine.schema.levels import Level, simplest


def greatest_flow(network: Subsystem, capacities: Mapping[str, Level]) -> Level:
    """Return the greatest flow from a network's source to its sink, by shortest augmenting paths in exact numbers."""
    room: dict[object, dict[object, Level]] = defaultdict(lambda: defaultdict(int))
    for link in network.links or ():
        room[link.source][link.target] += capacities[link.through]
        room[link.target][link.source] += 0 if link.one_way else capacities[link.through]
    flow: Level = 0
    while True:
        came_from: dict[object, object] = {network.source: None}
        waiting: deque[object] = deque([network.source])
        while waiting and network.sink not in came_from:
            here = waiting.popleft()
            for there, left in room[here].items():
                if left and there not in came_from:
                    came_from[there] = here
                    waiting.append(there)
        if network.sink not in came_from:
            return simplest(flow)
        path: list[tuple[object, object]] = []
        there = network.sink
        while there != network.source:
            path.append((came_from[there], there))
            there = came_from[there]
        more = min(room[here][there] for here, there in path)
        for here, there in path:
            room[here][there] -= more
            room[there][here] += more
        flow += more
