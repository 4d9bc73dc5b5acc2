"""Chooses the order in which to sum a region's variables out, and bounds its work before any is done."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, Protocol, TypeVar

from engine import progress
from engine.exact.gates import Spread
from engine.exact.network import Network
from engine.exact.regions import Region

_MOST_NEIGHBOURS = 40
_MOST_VARIABLES_FOR_FILL = 3000


class Scoped(Protocol):
    @property
    def scope(self) -> Sequence[int]: ...


Item = TypeVar("Item", bound=Scoped)


class Elimination(NamedTuple):
    """An order in which to sum variables out, and a bound on the products that it takes."""

    order: list[int]
    terms: float


class _Outline(NamedTuple):
    """A factor's variables and a bound on its rows. `output` is a variable that the others determine."""

    scope: tuple[int, ...]
    rows: float
    output: int = -1


def join_order(bucket: list[Item]) -> Iterator[Item]:
    """Yield a bucket's factors in the order to multiply them: the widest, then whichever adds fewest variables."""
    waiting = sorted(bucket, key=lambda item: -len(item.scope))
    known: set[int] = set()
    while waiting:
        position = 0
        if known and len(waiting) <= _MOST_NEIGHBOURS:
            position = min(range(len(waiting)), key=lambda at: len(set(waiting[at].scope) - known))
        known.update(waiting[position].scope)
        yield waiting.pop(position)


def plan_elimination(network: Network, region: Region, most_terms: float, good_enough: float = 0) -> Elimination | None:
    """Return the cheapest of three elimination orders, or None if each could need more than `most_terms`."""
    best = None
    good_enough = max(good_enough, 5000 + 40 * len(region.order))
    for strategy in ("sweep", "weight", "fill"):
        if strategy == "sweep":
            order = _sweep_order(network, region)
        elif strategy == "fill" and len(region.order) > _MOST_VARIABLES_FOR_FILL:
            break
        else:
            order = _greedy_order(network, region, count_fill=strategy == "fill")
        terms = _bound_terms(network, region, order, most_terms) if order else math.inf
        if terms <= most_terms:
            best, most_terms = Elimination(order, terms), terms
            if terms <= good_enough:
                break
    return best


def _sweep_order(network: Network, region: Region) -> list[int]:
    """Return the order in which each variable goes as soon as the last gate that reads it is reached."""
    last_use = {source: at for at, gate in enumerate(region.gates) for source in network.inputs[gate]}
    return sorted(last_use, key=last_use.__getitem__)


def _greedy_order(network: Network, region: Region, count_fill: bool) -> list[int]:
    """Return a greedy order: by least fill-in with `count_fill`, and else by smallest table. It is empty on failure."""
    weight = {variable: round(64 * math.log2(network.sizes[variable])) for variable in region.order}
    neighbours: dict[int, set[int]] = {variable: set() for variable in region.order}
    for gate in region.gates:
        for first, second in combinations((gate, *network.inputs[gate]), 2):
            neighbours[first].add(second)
            neighbours[second].add(first)

    def score(variable: int) -> tuple[float, float]:
        around = neighbours[variable]
        if len(around) > _MOST_NEIGHBOURS:
            return math.inf, math.inf
        table = sum(weight[other] for other in around)
        if not count_fill:
            return table, weight[variable]
        return sum(weight[a] + weight[b] for a, b in combinations(around, 2) if b not in neighbours[a]), table

    scores = {variable: score(variable) for variable in region.order if variable != region.root}
    queue = [(value, variable) for variable, value in scores.items()]
    heapq.heapify(queue)
    order = []
    while queue:
        value, variable = heapq.heappop(queue)
        if scores.get(variable) != value:
            continue
        if value[0] == math.inf:
            return []
        progress.step()
        del scores[variable]
        order.append(variable)
        around = neighbours.pop(variable)
        for other in around:
            neighbours[other].update(around)
            neighbours[other].difference_update((other, variable))
        for other in around - {region.root}:
            scores[other] = score(other)
            heapq.heappush(queue, (scores[other], other))
    return order


def _bound_terms(network: Network, region: Region, order: list[int], most_terms: float) -> float:
    sizes = network.sizes
    turn = {variable: position for position, variable in enumerate([*order, region.root])}
    buckets: dict[int, list[_Outline]] = defaultdict(list)

    def file(outline: _Outline) -> None:
        buckets[min(outline.scope, key=turn.__getitem__)].append(outline)

    for source in region.sources:
        file(_Outline((source,), sizes[source]))
    for variable in region.gates:
        gate, scope = network.gates[variable], (*network.inputs[variable], variable)
        assert gate is not None
        is_random = isinstance(gate, Spread)
        file(_Outline(scope, gate.cells * gate.size) if is_random else _Outline(scope, gate.cells, variable))
    terms = 0.0
    for variable in turn:
        known: set[int] = set()
        rows = 1.0
        for outline in join_order(buckets.pop(variable)):
            added = [other for other in outline.scope if other not in known]
            rows *= min(outline.rows, _combinations(sizes, [v for v in added if v != outline.output]))
            known.update(added)
            terms += rows + outline.rows
            if terms > most_terms:
                return math.inf
        if variable != region.root:
            rest = tuple(known - {variable})
            file(_Outline(rest, min(rows, _combinations(sizes, rest))))
    return terms


def _combinations(sizes: list[int], variables: Sequence[int]) -> float:
    return math.prod(float(sizes[variable]) for variable in variables)
