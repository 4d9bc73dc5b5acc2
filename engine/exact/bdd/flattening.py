"""Writes a decision diagram to the tape: each node's chance is a weighted sum of its children's."""

from collections.abc import Mapping

import numpy as np

from engine.exact.bdd.diagram import Choice, Diagram
from engine.exact.gates import make_runs
from engine.exact.tape import ONE, TapeWriter

_TRUE, _FALSE = 1, -1
_MOST_IN_ONE_STEP = 2**15


def flatten(diagram: Diagram, slots: Mapping[int, int], tape: TapeWriter) -> int:
    """Write the diagram's arithmetic to the tape, and return the slot of the root's distribution.

    A node and its negation are worked out separately, so that neither is ever 1 minus the other.
    Arrays over nodes are twice as long as the diagram: a negated node indexes them from the end.
    """
    if len(diagram.bit) <= _MOST_IN_ONE_STEP and all(
        each.size == 2 and each.chances is None for each in diagram.choices
    ):
        return _flatten_in_one_step(diagram, slots, tape)
    layers = [layer for layer in _layers(diagram) if len(layer[1])]
    address = np.zeros(2 * len(diagram.bit), dtype=np.int32)
    address[_TRUE] = ONE
    last_read = np.full(len(address), len(layers))
    for depth, (_, _, children) in reversed(list(enumerate(layers))):
        last_read[children] = depth
    last_read[diagram.roots] = -1
    release_at: dict[int, list[tuple[int, int]]] = {}
    for depth, (choice, nodes, children) in reversed(list(enumerate(layers))):
        draws = slots[choice.variable] if choice.chances is None else tape.constants(choice.chances)
        out = tape.allocate(len(nodes))
        address[nodes] = out + np.arange(len(nodes))
        values, rows = np.nonzero(children != _FALSE)
        tape.write(make_runs(address[children[values, rows]], values, rows), 0, draws, out, len(nodes))
        release_at.setdefault(int(last_read[nodes].min()), []).append((out, len(nodes)))
        if choice.chances is not None:
            tape.release(draws, choice.size)
        for block in release_at.pop(depth, ()):
            tape.release(*block)
    out, possible = tape.allocate(len(diagram.roots)), np.flatnonzero(diagram.roots != _FALSE)
    runs = make_runs(address[diagram.roots[possible]], np.zeros_like(possible), possible)
    tape.write(runs, 0, ONE, out, len(diagram.roots))
    for block in release_at.pop(-1, ()):
        tape.release(*block)
    return out


def _flatten_in_one_step(diagram: Diagram, slots: Mapping[int, int], tape: TapeWriter) -> int:
    """Flatten a small diagram in one step, with a slot for every node and its negation, and none reused."""
    inner, size = np.arange(2, len(diagram.bit)), 2 * len(diagram.bit)
    block, out = tape.allocate(size), tape.allocate(len(diagram.roots))
    address = np.empty(size, dtype=np.int64)
    address[inner], address[-inner], address[_TRUE] = block + 2 * inner, block + 2 * inner + 1, ONE
    draws = np.array([slots[choice.variable] for choice in diagram.choices])[diagram.bit[inner]]
    children = np.column_stack([diagram.low[inner], diagram.high[inner], -diagram.low[inner], -diagram.high[inner]])
    rows, ways = np.nonzero(children != _FALSE)
    runs = make_runs(address[children[rows, ways]], draws[rows] + ways % 2, 2 * inner[rows] + ways // 2)
    tape.write(runs, 0, 0, block, size)
    possible = np.flatnonzero(diagram.roots != _FALSE)
    tape.write(make_runs(address[diagram.roots[possible]], 0 * possible, possible), 0, ONE, out, len(diagram.roots))
    tape.release(block, size)
    return out


def flatten_in_full(diagram: Diagram, slots: Mapping[int, int], tape: TapeWriter) -> int:
    """Flatten a diagram for a backward pass: an edge that skips choices is multiplied by each one's total chance.

    Those sums are 1, so the values are the same. But every path then holds every choice, so that the derivative
    by one value of a choice is the chance given that value, with nothing to subtract.
    """
    layers = _layers(diagram)
    address = np.zeros(2 * len(diagram.bit), dtype=np.int32)
    depth_of = np.full(len(address), len(layers))
    # Entry j of this block is the product of the sums of the next j choices.
    skipped = ONE

    def write_layer(depth: int, draws: int, children: np.ndarray) -> int:
        values, rows = np.nonzero(children != _FALSE)
        targets = children[values, rows]
        edges, edge_of = np.unique((depth_of[targets] - depth - 1) * len(children) + values, return_inverse=True)
        weights, out = tape.allocate(len(edges)), tape.allocate(children.shape[1])
        if len(rows):
            skips, value_of = np.divmod(edges, len(children))
            tape.write(make_runs(skips, value_of, np.arange(len(edges))), skipped, draws, weights, len(edges))
            tape.write(make_runs(address[targets], edge_of, rows), 0, weights, out, children.shape[1])
        return out

    for depth, (choice, nodes, children) in reversed(list(enumerate(layers))):
        draws = slots[choice.variable] if choice.chances is None else tape.constants(choice.chances)
        address[nodes], depth_of[nodes] = write_layer(depth, draws, children) + np.arange(len(nodes)), depth
        total, values = tape.allocate(1), np.arange(choice.size)
        tape.write(make_runs(values, 0 * values, 0 * values), draws, ONE, total, 1)
        below = np.arange(len(layers) - depth)
        # A keeping tape allocates in order, so the next block follows this 1 directly.
        longer = tape.constants(np.ones(1))
        tape.write(make_runs(below, 0 * below, below), skipped, total, tape.allocate(len(below)), len(below))
        skipped = longer
    return write_layer(-1, ONE, diagram.roots[None])


def _layers(diagram: Diagram) -> list[tuple[Choice, np.ndarray, np.ndarray]]:
    """Return the diagram's layers from the top: each choice, the nodes that test it, and their children by value."""
    needed = np.zeros(2 * len(diagram.bit), dtype=bool)
    needed[diagram.roots] = True
    by_bit = np.argsort(diagram.bit, kind="stable").astype(np.int32)
    sorted_bits = diagram.bit[by_bit]
    layers = []
    for choice in diagram.choices:
        first, last = np.searchsorted(sorted_bits, [choice.first_bit, choice.first_bit + choice.bits])
        nodes = np.concatenate([by_bit[first:last], -by_bit[first:last]])
        nodes = nodes[needed[nodes]]
        if not len(nodes):
            layers.append((choice, nodes, np.empty((choice.size, 0), dtype=np.int32)))
            continue
        children = nodes[None]
        for bit in range(choice.first_bit, choice.first_bit + choice.bits):
            plain, sign = np.abs(children), np.sign(children)
            tests_bit = diagram.bit[plain] == bit
            branches = [np.where(tests_bit, sign * edge[plain], children) for edge in (diagram.low, diagram.high)]
            children = np.stack(branches, axis=1).reshape(-1, len(nodes))
        needed[children[: choice.size]] = True
        layers.append((choice, nodes, children[: choice.size]))
    return layers
