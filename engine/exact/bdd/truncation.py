"""The compiled loop that ANDs two decision diagrams within a width, erring to one side only."""

from typing import NamedTuple

import numpy as np

from engine.compiling import compiled

LAST = 2**30


class Function(NamedTuple):
    """A Boolean function as a decision diagram.

    Each row of `nodes` is (level, high, low), after its children. Row 1 is true, and a minus sign negates.

    `chances` has each node's chance of being true, and then of being false. They only steer what is kept.
    """

    nodes: np.ndarray
    chances: np.ndarray
    root: int

    def negated(self) -> "Function":
        return self._replace(root=-self.root)


@compiled
def place_in(keys: np.ndarray, mask: int, key: int) -> int:
    """Return where a key is in an open hash table, or would go. 0 marks a free place."""
    place = np.int64((np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(34)) & mask
    while keys[place] != 0 and keys[place] != key:
        place = (place + 1) & mask
    return int(place)


@compiled
def cleared(keys: np.ndarray, count: int) -> int:
    """Clear a hash table with room for `count` at the start of `keys`, and return its mask."""
    size = 8
    while size < 2 * count:
        size *= 2
    keys[:size] = 0
    return size - 1


@compiled
def cofactor(nodes: np.ndarray, edge: int, level: int, side: int) -> int:
    return edge if nodes[abs(edge), 0] != level else nodes[edge, side] if edge > 0 else -nodes[-edge, side]


@compiled
def chance_of(chances: np.ndarray, edge: int) -> float:
    return chances[edge, 0] if edge > 0 else chances[-edge, 1]


@compiled
def _pairs(
    a: np.ndarray,
    a_chances: np.ndarray,
    a_root: int,
    b: np.ndarray,
    b_chances: np.ndarray,
    b_root: int,
    odds: np.ndarray,
    width: int,
    stand_in: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Walk the pairs of nodes of a and b from the top, a level at a time. Kept pair s has the edges 2s and 2s + 1.

    Returns each kept pair's level, and each edge's target. Edge 2 leads to the root.
    """
    room = min(len(odds) * width, 4 * len(a) * len(b)) + 2
    edges, masses = np.empty((2 * room, 3), dtype=np.int32), np.empty(2 * room)
    targets, levels = np.empty(2 * room, dtype=np.int32), np.empty(room, dtype=np.int32)
    keys, owners = np.empty(8 * room + 8, dtype=np.int64), np.empty(8 * room + 8, dtype=np.int32)
    firsts, totals, found = np.empty(2 * room, dtype=np.int32), np.empty(2 * room), np.empty(2 * room, dtype=np.int32)
    heads, sizes = np.full(len(odds), -1), np.zeros(len(odds), dtype=np.int64)
    start = min(a[abs(a_root), 0], b[abs(b_root), 0])
    edges[2, 0], edges[2, 1], edges[2, 2], masses[2], heads[start], sizes[start] = a_root, b_root, -1, 1.0, 2, 1
    count = 2
    for level in range(start, len(odds)):
        mask, distinct, edge = cleared(keys, sizes[level]), 0, heads[level]
        while edge >= 0:
            key = (np.int64(edges[edge, 0]) << 32) + edges[edge, 1]
            place = place_in(keys, mask, key)
            if keys[place] == 0:
                keys[place], owners[place], firsts[distinct], totals[distinct] = key, distinct, edge, 0.0
                distinct += 1
            totals[owners[place]] += masses[edge]
            targets[edge], edge = owners[place], edges[edge, 2]
        found[:distinct] = 0
        if distinct > width:
            losses = np.empty(distinct)
            for pair in range(distinct):
                x, y = edges[firsts[pair], 0], edges[firsts[pair], 1]
                true = min(chance_of(a_chances, x), chance_of(b_chances, y))
                false = min(chance_of(a_chances, -x) + chance_of(b_chances, -y), 1.0)
                losses[pair] = totals[pair] * (false if stand_in > 0 else true)
            found[:distinct][losses <= np.partition(losses, distinct - width - 1)[distinct - width - 1]] = stand_in
        for pair in range(distinct):
            if found[pair]:
                continue
            found[pair], levels[count] = count, level
            for side in (1, 2):
                x, y = (
                    cofactor(a, edges[firsts[pair], 0], level, side),
                    cofactor(b, edges[firsts[pair], 1], level, side),
                )
                new = 2 * count + side - 1
                if x == -1 or y == -1 or (x == 1 and y == 1):
                    targets[new] = 1 if x == 1 and y == 1 else -1
                    continue
                below = min(a[abs(x), 0], b[abs(y), 0])
                edges[new, 0], edges[new, 1], edges[new, 2] = x, y, heads[below]
                masses[new], heads[below] = totals[pair] * odds[level, side - 1], new
                sizes[below] += 1
            count += 1
        edge = heads[level]
        while edge >= 0:
            targets[edge], edge = found[targets[edge]], edges[edge, 2]
    return levels[:count], targets


@compiled
def _reduced(levels: np.ndarray, targets: np.ndarray, odds: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Reduce the pairs to a diagram: from the bottom, those with the same children become one node."""
    nodes, chances = np.empty((len(levels), 3), dtype=np.int32), np.empty((len(levels), 2))
    nodes[:2], chances[:2, 0], chances[:2, 1] = LAST, 1.0, 0.0
    keys, owners = np.empty(4 * len(levels) + 8, dtype=np.int64), np.empty(4 * len(levels) + 8, dtype=np.int32)
    made, count, last = np.ones(len(levels), dtype=np.int32), 2, len(levels)
    while last > 2:
        level, first = levels[last - 1], last - 1
        while first > 2 and levels[first - 1] == level:
            first -= 1
        mask = cleared(keys, last - first)
        for pair in range(first, last):
            high, low = targets[2 * pair], targets[2 * pair + 1]
            high, low = made[high] if high > 0 else -1, made[low] if low > 0 else -1
            sign = 1 if high > 0 else -1
            key = (np.int64(sign * high) << 32) + sign * low
            place = place_in(keys, mask, key)
            if high != low and keys[place] == 0:
                keys[place], owners[place] = key, count
                nodes[count, 0], nodes[count, 1], nodes[count, 2] = level, sign * high, sign * low
                for column, way in ((0, sign), (1, -sign)):
                    chances[count, column] = odds[level, 0] * chance_of(chances, way * high) + odds[
                        level, 1
                    ] * chance_of(chances, way * low)
                count += 1
            made[pair] = high if high == low else sign * owners[place]
        last = first
    return nodes[:count].copy(), chances[:count].copy(), made[targets[2]] if targets[2] > 0 else -1


def both(a: Function, b: Function, odds: np.ndarray, width: int, stand_in: int) -> Function:
    """Return the AND of two functions, approximated to one side. `odds` has each level's chance of high, and of low.

    Past `width` pairs of nodes at a level, those that matter least become `stand_in`: 1 gives a function that
    the true one implies, and −1 one that implies it.
    """
    if a.root == -1 or b.root == 1:
        return a
    if b.root == -1 or a.root == 1:
        return b
    return Function(*_reduced(*_pairs(*a, *b, odds, width, stand_in), odds))


def variable(level: int, odds: np.ndarray) -> Function:
    nodes = np.array([[LAST] * 3, [LAST] * 3, [level, 1, -1]], dtype=np.int32)
    return Function(nodes, np.array([[1.0, 0.0], [1.0, 0.0], odds[level]]), 2)
