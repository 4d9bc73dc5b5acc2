"""The chance of success given each state of each node, from one elimination and its backward pass."""

import functools
import heapq
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.formats.networks.variable import Variable
from engine.model.graph import inputs_first

_MOST_CELLS = 2**24


class _Factor(NamedTuple):
    names: tuple[str, ...]
    values: np.ndarray


def table_of(variable: Variable, variables: Mapping[str, Variable]) -> np.ndarray:
    """Return a variable's probability table, normalised, with an axis for each parent and then its own."""
    rows = np.array(variable.rows, dtype=float)
    return (rows / rows.sum(axis=1, keepdims=True)).reshape(
        *(len(variables[each].states) for each in variable.parents), -1
    )


def _product(left: _Factor, right: _Factor, kept: Sequence[str]) -> np.ndarray:
    number = {name: at for at, name in enumerate(dict.fromkeys((*left.names, *right.names)))}
    present = [number[name] for name in kept if name in number]
    mine, theirs = ([number[name] for name in each.names] for each in (left, right))
    values = np.einsum(left.values, mine, right.values, theirs, present)  # type: ignore[arg-type]
    return np.expand_dims(values, [at for at, name in enumerate(kept) if name not in number])


def _elimination_order(variables: Mapping[str, Variable]) -> list[str] | None:
    """Return an elimination order, smallest table first and ties by name, or None if the tables are too large."""
    near = {name: {name} for name in variables}
    for name, variable in variables.items():
        for each in (name, *variable.parents):
            near[each].update((name, *variable.parents))

    def cells(name: str) -> int:
        return math.prod(len(variables[each].states) for each in near[name])

    waiting, order, total = sorted((cells(name), name) for name in variables), [], 0
    while waiting:
        size, name = heapq.heappop(waiting)
        if name not in near or size != cells(name):
            continue
        if (total := total + size) > _MOST_CELLS or len(near[name]) > 50:
            return None
        order.append(name)
        others = near.pop(name) - {name}
        for each in others:
            near[each] = (near[each] | others) - {name}
        for each in others:
            heapq.heappush(waiting, (cells(each), each))
    return order


def _derivatives(
    variables: Mapping[str, Variable], order: list[str], top: str, weights: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the derivative of the weighted chances of the top's states, by each entry of each table."""
    factors = [_Factor((*each.parents, name), table_of(each, variables)) for name, each in variables.items()]
    factors.append(_Factor((top,), weights))
    turn = {name: at for at, name in enumerate(order)}
    buckets: list[list[int]] = [[] for _ in range(len(order) + 1)]
    steps: list[tuple[int, int]] = []

    def place(at: int) -> None:
        buckets[min((turn[name] for name in factors[at].names), default=-1)].append(at)

    def join(left: int, right: int, dropped: str | None = None) -> int:
        kept = tuple(name for name in dict.fromkeys((*factors[left].names, *factors[right].names)) if name != dropped)
        factors.append(_Factor(kept, _product(factors[left], factors[right], kept)))
        steps.append((left, right))
        return len(factors) - 1

    for at in range(len(factors)):
        place(at)
    factors.append(_Factor((), np.ones(())))
    one = len(factors) - 1
    for name, bucket in zip([*order, None], buckets, strict=True):
        progress.step()
        whole = join(functools.reduce(join, bucket), one, name)
        if name is not None:
            place(whole)
    slopes: dict[int, np.ndarray] = {len(factors) - 1: np.ones(())}
    for at, pair in reversed(list(enumerate(steps, start=one + 1))):
        slope = _Factor(factors[at].names, slopes.pop(at))
        for mine, other in (pair, pair[::-1]):
            slopes[mine] = np.broadcast_to(
                _product(slope, factors[other], factors[mine].names), factors[mine].values.shape
            )
    return {name: slopes[at] for at, name in enumerate(variables)}


class Effects(NamedTuple):
    """How each node of a network bears on success.

    `of_states` has the chance of success for each state of a node: forced if it feeds the top, and else observed.

    `slopes` has the derivative of that chance by each table that feeds the top. Past the limit, nodes are left out.
    """

    of_states: dict[str, np.ndarray]
    slopes: dict[str, np.ndarray]


def effects(variables: Mapping[str, Variable], top: str, success: str) -> Effects:
    feeding = {name: variables[name] for name in inputs_first([top], lambda name: variables[name].parents)}
    is_success = np.array([float(state == success) for state in variables[top].states])

    def by_state(values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, values.shape[-1]).sum(axis=0)

    slopes = _derivatives(feeding, order, top, is_success) if (order := _elimination_order(feeding)) else {}
    found = {name: by_state(each) for name, each in slopes.items()}
    if len(feeding) < len(variables) and (order := _elimination_order(variables)):
        joint, alone = (_derivatives(variables, order, top, each) for each in (is_success, np.ones(len(is_success))))
        for name in variables.keys() - feeding.keys():
            table = table_of(variables[name], variables)
            with_success, chances = by_state(joint[name] * table), by_state(alone[name] * table)
            # A state that cannot occur says nothing.
            found[name] = np.divide(
                with_success, chances, out=np.full(len(chances), with_success.sum()), where=chances > 0
            )
    return Effects(found, slopes)
