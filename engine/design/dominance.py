"""Works out, for each node of the tree, which vectors can safely be called better than which.

Whatever the rest of the design, the system's unreliability is w · v, where v is the node's vector and w
are weights that the rest decides. A node's cone holds every w that any rest can give. If one option is no
worse than another along each edge of the cone, it is no worse in any design. Nothing is assumed to be
monotone: under xor, or a table that rewards a failure, the cone simply comes out wider.
"""

from typing import Literal, NamedTuple

import numpy as np

from engine.design.tree import Branch, Node, Part, Terms

_MOST_CELLS = 2_000_000
_KEPT_BITS = 44
TINY = 1e-300


class Cone(NamedTuple):
    """The convex cone of the weights w that the rest of a design can put on one node's vector.

    Its edges are the rows of `listed`, or "falling" (w falls as the level rises), or "any" (w ≥ 0).

    For a distribution, adding a constant to w changes nothing, so edges are scaled to run from 0 to 1.
    """

    kind: Literal["listed", "falling", "any"]
    size: int
    listed: np.ndarray = np.empty(0)

    @property
    def edge_count(self) -> int:
        return len(self.listed) if self.kind == "listed" else self.size

    def edges(self) -> np.ndarray:
        if self.kind == "listed":
            return self.listed
        return np.tri(self.size) if self.kind == "falling" else np.eye(self.size)

    def scores(self, vectors: np.ndarray, sums_to_one: bool) -> np.ndarray:
        """Return each vector's score along each edge of the cone, a column per edge. Lower is better.

        Odds are used where they can be, to keep digits near 1 too.
        """
        if self.kind == "any":
            return rounded(vectors)
        if self.kind == "falling":
            bad, good = np.cumsum(vectors, axis=1)[:, :-1], np.cumsum(vectors[:, :0:-1], axis=1)[:, ::-1]
        else:
            bad, good = vectors @ self.listed.T, vectors @ (1 - self.listed.T)
        return rounded(bad / np.maximum(good, TINY) if sums_to_one else bad)


def rounded(values: np.ndarray) -> np.ndarray:
    """Round to 13 digits, so that the same product taken in another order compares as equal."""
    dropped = 52 - _KEPT_BITS
    bits = np.ascontiguousarray(values, dtype=float).view(np.int64)
    return ((bits + (1 << dropped - 1)) >> dropped << dropped).view(float)


def floors(nodes: list[Node]) -> dict[Node, np.ndarray]:
    """Return, for each node, a vector that none of its options falls below in any entry."""
    found: dict[Node, np.ndarray] = {}
    for node in nodes:
        if isinstance(node, Part):
            found[node] = node.vectors.min(axis=0)
        else:
            left, right, out, weight = node.terms
            found[node] = np.bincount(out, weight * found[node.left][left] * found[node.right][right], node.size)
    return found


def find_cones(nodes: list[Node]) -> dict[Node, Cone]:
    """Return each node's cone, working down from the top, where only the chance of failure has weight."""
    floor = floors(nodes)
    cones = {nodes[-1]: Cone("listed", 2, np.array([[1.0, 0.0]]))}
    for node in reversed(nodes):
        if isinstance(node, Branch):
            cone = cones[node]
            cones[node.left] = _pulled_back(node, cone, node.terms, node.left, node.right, floor[node.right])
            cones[node.right] = _pulled_back(node, cone, node.terms.swapped(), node.right, node.left, floor[node.left])
    return cones


def _pulled_back(parent: Branch, cone: Cone, terms: Terms, child: Node, other: Node, floor: np.ndarray) -> Cone:
    """Return a child's cone, from each edge of its parent's and each extreme of what the other child can be."""
    all_distributions = parent.is_distribution and child.is_distribution and other.is_distribution
    if cone.edge_count * max(child.size * other.size, len(terms.out), parent.size) > _MOST_CELLS:
        is_ordered = all_distributions and _is_falling(cone) and keeps_order(terms, child.size, other.size, parent.size)
        return Cone("falling" if is_ordered and child.size > 1 else "any", child.size)
    edges = cone.edges()
    if parent.is_distribution and not all_distributions:
        edges = np.vstack([edges, np.ones(parent.size)])
    cells = other.size * child.size
    position = np.arange(len(edges))[:, None] * cells + terms.right * child.size + terms.left
    weights = np.bincount(position.ravel(), (edges[:, terms.out] * terms.weight).ravel(), len(edges) * cells)
    weights = weights.reshape(len(edges), other.size, child.size)
    if other.is_distribution and child.size <= 3:
        # The other child is its floor plus some share of what is left. This is what tames xor among good parts.
        weights = (floor @ weights)[:, None, :] + max(1 - floor.sum(), 0) * weights
    return _reduced(weights.reshape(-1, child.size), child.is_distribution)


def _is_falling(cone: Cone) -> bool:
    return cone.kind == "falling" or (cone.kind == "listed" and bool(np.all(np.diff(cone.listed) <= 0)))


def keeps_order(terms: Terms, size: int, other_size: int, out_size: int) -> bool:
    """Return whether a higher value of the child never makes any P(out ≥ x) smaller."""
    if len(terms.out) == size * other_size:
        table = np.zeros((other_size, size), dtype=np.intp)
        table[terms.right, terms.left] = terms.out
        return bool(np.all(np.diff(table) >= 0))
    if size * other_size * out_size > 8 * _MOST_CELLS:
        return False
    chances = np.zeros((other_size, size, out_size))
    np.add.at(chances, (terms.right, terms.left, terms.out), terms.weight)
    below = chances.cumsum(axis=2)
    return bool(np.all(below[:, 1:] <= below[:, :-1] * (1 + 1e-13)))


def _distinct(rows: np.ndarray) -> np.ndarray:
    return rows[list({row.tobytes(): at for at, row in enumerate(rounded(rows))}.values())]


def _reduced(weights: np.ndarray, is_distribution: bool) -> Cone:
    """Return a cone with few edges that holds all the weights. Where the edges would be many, it is a wider one."""
    size = weights.shape[1]
    if is_distribution:
        lowest = weights.min(axis=1, keepdims=True)
        # Weights that differ by rounding alone are equal.
        weights = np.where(weights - lowest > 1e-14 * lowest, weights - lowest, 0.0)
    highest = weights.max(axis=1)
    edges = _distinct(weights[highest > 0] / highest[highest > 0, None])
    if not len(edges):
        return Cone("listed", size, np.zeros((1, size)))
    if is_distribution and size == 3:
        # Among edges with the same worst and best value, only the middle one differs: the two ends span the rest.
        pattern, middle = edges.argmax(axis=1) * 3 + edges.argmin(axis=1), np.sort(edges, axis=1)[:, 1]
        ordered = np.lexsort((middle, pattern))
        changes = np.diff(pattern[ordered]) != 0
        edges = edges[ordered[np.append(True, changes) | np.append(changes, True)]]
    if len(edges) <= size + 8:
        return Cone("listed", size, edges)
    if is_distribution and np.all(edges[:, 1:] <= edges[:, :-1] * (1 + 1e-13)):
        return Cone("falling", size)
    if len(edges) * size * size <= _MOST_CELLS:
        # Each edge is a positive sum of the indicators of where it reaches each of its own values.
        steps = _distinct((edges[:, None, :] >= edges[:, :, None])[edges > 0].astype(float))
        edges = min(edges, steps, key=len)
    return Cone("listed", size, edges) if len(edges) <= 4 * size else Cone("any", size)
