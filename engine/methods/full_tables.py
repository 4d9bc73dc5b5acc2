"""A node's full conditional probability table, as a plain Bayesian network needs it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.errors import LimitError, quoted
from engine.exact.gates import Lookup, Spread
from engine.exact.network import Network, Signal
from engine.exact.rules import add_plain_rule
from engine.schema.levels import Levels

USE_AUTO = "The method 'auto' solves it exactly without such tables."


class FullTable(NamedTuple):
    """A node's full conditional probability table.

    `values` has a row per level, and a column per combination of the parents, the last varying fastest.
    """

    levels: Levels
    values: np.ndarray


def full_table(
    name: str, parents: Sequence[Levels], add_rule: Callable[[Network, list[Signal]], Signal], room: int
) -> FullTable:
    """Build a node's full table. One of more than `room` numbers is refused before it is built."""
    rows = math.prod(len(levels) for levels in parents)
    _check_size(name, rows, 2, room)
    network = Network()
    signals = [Signal(network.leaf(len(levels)), levels) for levels in parents]
    output = add_rule(network, signals)
    _check_size(name, rows, len(output.levels), room)
    shape = [len(levels) for levels in parents if len(levels) > 1]
    axes = iter(np.indices(shape, dtype=np.int32, sparse=True))
    values = [next(axes) if len(levels) > 1 else np.array(0) for levels in parents]
    for gate, inputs in zip(network.gates[len(parents) :], network.inputs[len(parents) :], strict=True):
        assert gate is not None
        if isinstance(gate, Spread):
            # Only a table's last gate is random.
            return FullTable(output.levels, gate.matrix.T[:, np.broadcast_to(values[inputs[0]], shape).ravel()])
        values.append(gate.table()[tuple(values[source] for source in inputs)])
    certain = np.broadcast_to(values[output.variable], shape).ravel()
    return FullTable(output.levels, (np.arange(len(output.levels))[:, None] == certain).astype(float))


def add_switch(network: Network, switch: Signal, when_off: Signal | None, when_on: Signal) -> Signal:
    """Add a gate that gives one of two signals, as a two-state switch decides. A missing one is the level 0."""
    levels = tuple(sorted({*(when_off.levels if when_off else (0,)), *when_on.levels}))
    value_of = {level: value for value, level in enumerate(levels)}

    def passed(signal: Signal, position: int) -> Signal:
        table = np.zeros((2, len(signal.levels)), dtype=np.int32)
        table[position] = [value_of[level] for level in signal.levels]
        return Signal(network.add(Lookup(table, len(levels)), switch.variable, signal.variable), levels)

    if when_off is None:
        return passed(when_on, 1)
    return add_plain_rule(network, "parallel", 1, [passed(when_off, 0), passed(when_on, 1)])


def _check_size(name: str, rows: int, levels: int, room: int) -> None:
    if rows * levels > room:
        size = f"{rows:,}" if rows < 10**15 else f"about 10^{int(math.log10(rows))}"
        raise LimitError(
            f"The full table of {quoted(name)} would have {size} rows, which takes the network past the "
            f"limit of {limits.TABLE_CELLS:,} numbers. {USE_AUTO}"
        )
