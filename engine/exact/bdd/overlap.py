"""The compiled loops that give the joint probability of two functions in one decision diagram."""

import numpy as np

from engine.compiling import compiled
from engine.exact.bdd.truncation import chance_of, cleared, cofactor, place_in


@compiled
def node_chances(nodes: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Return each node's chance of being true, and false. Arguments are as in truncation.py."""
    chances = np.empty((len(nodes), 2))
    chances[:2, 0], chances[:2, 1] = 1.0, 0.0
    for node in range(2, len(nodes)):
        level, high, low = nodes[node]
        for column, way in ((0, 1), (1, -1)):
            chances[node, column] = odds[level, 0] * chance_of(chances, way * high) + odds[level, 1] * chance_of(
                chances, way * low
            )
    return chances


@compiled
def arrivals(nodes: np.ndarray, odds: np.ndarray, root: int) -> np.ndarray:
    """Return the chance of reaching each node from a root, as it is and negated."""
    reached = np.zeros((len(nodes), 2))
    reached[abs(root), int(root < 0)] = 1.0
    for node in range(abs(root), 1, -1):
        for negated in range(2):
            if reached[node, negated] > 0:
                for side in (1, 2):
                    child = nodes[node, side]
                    reached[abs(child), negated ^ int(child < 0)] += (
                        reached[node, negated] * odds[nodes[node, 0], side - 1]
                    )
    return reached


@compiled
def _grown(rows: np.ndarray, masses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.concatenate((rows, np.empty_like(rows))), np.concatenate((masses, np.empty_like(masses)))


@compiled
def together(
    nodes: np.ndarray, odds: np.ndarray, chances: np.ndarray, starts: np.ndarray, weights: np.ndarray, root: int
) -> tuple[float, float]:
    """Return the chances that a given function holds and `root` does, and that it holds and `root` does not.

    The given function is `starts`, with their `weights`: all that is left of it at the top level of `root`.
    """
    edges, masses = np.empty((2 * len(starts) + 64, 3), dtype=np.int32), np.empty(2 * len(starts) + 64)
    pairs, totals = np.empty((0, 2), dtype=np.int32), np.empty(0)
    keys, owners = np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int32)
    heads, sizes = np.full(len(odds), -1), np.zeros(len(odds), dtype=np.int64)
    top = nodes[abs(root), 0]
    for at in range(len(starts)):
        edges[at, 0], edges[at, 1], edges[at, 2], masses[at] = starts[at], root, at - 1, weights[at]
    heads[top], sizes[top], count, free, holds, fails = len(starts) - 1, len(starts), len(starts), -1, 0.0, 0.0
    for level in range(top, len(odds)):
        if sizes[level] > len(pairs):
            pairs, totals = np.empty((2 * sizes[level], 2), dtype=np.int32), np.empty(2 * sizes[level])
            keys, owners = (
                np.empty(8 * sizes[level] + 8, dtype=np.int64),
                np.empty(8 * sizes[level] + 8, dtype=np.int32),
            )
        if not sizes[level]:
            continue
        mask, distinct, edge = cleared(keys, sizes[level]), 0, heads[level]
        while edge >= 0:
            key = (np.int64(edges[edge, 0]) << 32) + edges[edge, 1]
            place = place_in(keys, mask, key)
            if keys[place] == 0:
                keys[place], owners[place], totals[distinct] = key, distinct, 0.0
                pairs[distinct, 0], pairs[distinct, 1] = edges[edge, 0], edges[edge, 1]
                distinct += 1
            totals[owners[place]] += masses[edge]
            following = edges[edge, 2]
            edges[edge, 2], free, edge = free, edge, following
        while count + 2 * distinct > len(edges):
            edges, masses = _grown(edges, masses)
        for pair in range(distinct):
            for side in (1, 2):
                x, y = cofactor(nodes, pairs[pair, 0], level, side), cofactor(nodes, pairs[pair, 1], level, side)
                mass = totals[pair] * odds[level, side - 1]
                if x == 1:
                    holds, fails = holds + mass * chance_of(chances, y), fails + mass * chance_of(chances, -y)
                elif y in (1, x):
                    holds += mass * chance_of(chances, x)
                elif y in (-1, -x):
                    fails += mass * chance_of(chances, x)
                elif x != -1 and mass > 0:
                    new, below = free if free >= 0 else count, min(nodes[abs(x), 0], nodes[abs(y), 0])
                    free, count = (edges[free, 2], count) if free >= 0 else (free, count + 1)
                    edges[new, 0], edges[new, 1], edges[new, 2], masses[new], heads[below] = (
                        x,
                        y,
                        heads[below],
                        mass,
                        new,
                    )
                    sizes[below] += 1
    return holds, fails
