"""Walks over graphs of nodes. None recurses, so depth is no limit."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def inputs_first(roots: Iterable[Node], inputs: Callable[[Node], Sequence[Node]]) -> list[Node]:
    """List everything below the roots, depth first, each node after its inputs."""
    order: list[Node] = []
    seen: set[Node] = set()
    for root in roots:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(inputs(root)))]
        while stack:
            node, pending = stack[-1]
            for child in pending:
                if child not in seen:
                    seen.add(child)
                    if below := inputs(child):
                        stack.append((child, iter(below)))
                        break
                    order.append(child)
            else:
                order.append(node)
                stack.pop()
    return order


def find_cycles(inputs: Mapping[str, Sequence[str]], most: int = 20) -> list[list[str]]:
    """Find cycles among the nodes, each as a list of names that ends where it began."""
    cycles: list[list[str]] = []
    finished: set[str] = set()
    for root in inputs:
        if root in finished:
            continue
        trail: dict[str, Iterator[str]] = {root: iter(inputs[root])}
        while trail:
            node = next(reversed(trail))
            for child in trail[node]:
                if child in trail:
                    if len(cycles) < most:
                        names = list(trail)
                        cycles.append([*names[names.index(child) :], child])
                elif child in inputs and child not in finished:
                    trail[child] = iter(inputs[child])
                    break
            else:
                finished.add(node)
                trail.popitem()
    return cycles


def find_modules(roots: Iterable[Node], inputs: Callable[[Node], Sequence[Node]]) -> set[Node]:
    """Find the nodes whose descendants are reached only through them. Leaves count.

    This is the linear-time method of Dutuit and Rauzy: a node is a module when every visit to its descendants falls
    between entering it and leaving it. Roots must come before their descendants.
    """
    entered: dict[Node, int] = {}
    left: dict[Node, int] = {}
    last_seen: dict[Node, int] = {}
    clock = 0
    for root in roots:
        if root in entered:
            continue
        clock += 1
        entered[root] = last_seen[root] = clock
        stack = [(root, iter(inputs(root)))]
        while stack:
            node, pending = stack[-1]
            for child in pending:
                clock += 1
                last_seen[child] = clock
                if child not in entered:
                    entered[child] = clock
                    stack.append((child, iter(inputs(child))))
                    break
            else:
                left[node] = clock
                stack.pop()
    modules: set[Node] = set()
    spans: dict[Node, tuple[int, int]] = {}
    for node, leaving in left.items():
        earliest, latest = clock + 1, 0
        for child in inputs(node):
            low, high = spans[child]
            earliest, latest = min(earliest, low), max(latest, high)
        if earliest > entered[node] and latest <= leaving:
            modules.add(node)
        spans[node] = min(earliest, entered[node]), max(latest, last_seen[node])
    return modules
