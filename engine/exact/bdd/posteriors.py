"""Every variable's distribution given evidence, for a fault tree that no junction tree could hold.

What is a plain tree is solved as one. The entangled rest is one decision diagram with a root for each node.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine import progress
from engine.exact.bdd.circuit import as_circuit, source_orders
from engine.exact.bdd.circuit_diagram import CircuitDiagrams
from engine.exact.bdd.diagram import Diagram
from engine.exact.bdd.overlap import arrivals, node_chances, together
from engine.exact.gates import BOTH
from engine.exact.junction_tree import JunctionTree, junction_tree
from engine.exact.network import Network

_SHARED_OUT_FROM = 20_000


class DiagramPosteriors:
    """A solver for posteriors: junction trees for the parts that share nothing, and one diagram for the rest.

    Arrays are laid out as a junction tree's. The diagram's roots are the evidence, and then each of `inner`.
    """

    def __init__(self, trees: JunctionTree, diagram: Diagram, inner: Sequence[int]) -> None:
        self._trees, self.value_at, self._roots = trees, trees.value_at, diagram.roots.tolist()
        self._nodes = np.column_stack([diagram.bit, diagram.high, diagram.low]).astype(np.int32)
        self._sources = self.value_at[[choice.variable for choice in diagram.choices]][:, None] + [1, 0]
        self._inner = self.value_at[list(inner)].reshape(-1, 1) + np.array([1, 0])
        self.nbytes = trees.nbytes + self._nodes.nbytes

    def possible(self, weights: np.ndarray) -> np.ndarray:
        found, roots = self._trees.given(weights, only_possible=True)[0], np.array(self._roots[1:])
        found[self._inner] = np.column_stack([roots != -1, roots != 1])
        return found

    def solve(self, leaves: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the priors, the posteriors, and the evidence's chance.

        `observed` has the evidence that is within the trees.
        """
        prior, nodes = self._trees.given(leaves)[0], self._nodes
        chances = node_chances(nodes, prior[self._sources])
        roots = np.array(self._roots[1:], dtype=np.int64)
        prior[self._inner] = np.where(roots[:, None] > 0, chances[np.abs(roots)], chances[np.abs(roots), ::-1])
        inside, chance = self._trees.given(leaves * observed)
        odds, evidence = inside[self._sources], self._roots[0]
        chances = node_chances(nodes, odds)
        if not (given := chances[abs(evidence), int(evidence < 0)] * (chance > 0)):
            return prior, prior, 0.0
        joint = self._with_evidence(odds, chances) / given
        weights = leaves * observed
        weights[self._sources] *= np.divide(joint[len(roots) :], odds, out=np.zeros_like(odds), where=odds > 0)
        posterior = self._trees.given(weights)[0]
        posterior[self._inner] = joint[: len(roots)]
        return prior, posterior, chance * given

    def _with_evidence(self, odds: np.ndarray, chances: np.ndarray) -> np.ndarray:
        """Return the joint chance of the evidence with each inner node, then each source, being true and false."""
        nodes, evidence = self._nodes, self._roots[0]
        reached = arrivals(nodes, odds, evidence)
        reached[:2] = 0
        owners, negated = np.nonzero(reached)
        # Every edge of the evidence's own diagram, from the level that it leaves.
        targets = np.append((nodes[owners, 1:] * (1 - 2 * negated[:, None])).ravel(), evidence).astype(np.int32)
        masses = np.append((reached[owners, negated, None] * odds[nodes[owners, 0]]).ravel(), 1.0)
        leaving, entering = np.append(np.repeat(nodes[owners, 0], 2), -1), nodes[np.abs(targets), 0]
        kept = np.flatnonzero(targets != -1)
        kept = kept[np.argsort(leaving[kept], kind="stable")]
        targets, masses, leaving, entering = (each[kept] for each in (targets, masses, leaving, entering))
        onward = masses * chances[np.abs(targets), (targets < 0).astype(int)]
        is_low, above = kept % 2, np.searchsorted(leaving, np.arange(len(odds) + 1))

        def crossing(level: int) -> np.ndarray:
            return np.flatnonzero(entering[: above[level]] >= level)

        def of_root(root: int) -> Sequence[float]:
            if abs(root) == 1:
                return (float(chances[abs(evidence), int(evidence < 0)]), 0.0)[::root]
            edges = crossing(nodes[abs(root), 0])
            return together(nodes, odds, chances, targets[edges], masses[edges], root)

        def of_source(level: int) -> np.ndarray:
            own, skipping = slice(above[level], above[level + 1]), entering[: above[level]] > level
            return np.bincount(is_low[own], onward[own], 2) + onward[: above[level]] @ skipping * odds[level]

        found: list[Sequence[float] | np.ndarray] = []
        with ThreadPoolExecutor(2) as pool:
            for first in range(1, len(self._roots), 16):
                progress.step(first / len(self._roots), len(nodes) * 1e-6)
                found += (pool.map if len(nodes) > _SHARED_OUT_FROM else map)(of_root, self._roots[first : first + 16])
        return np.array([*found, *map(of_source, range(len(odds)))])


class DiagramRoute:
    """Splits a network into plain trees and an entangled rest, from which `build` makes a `DiagramPosteriors`.

    `seen` has, for each observed variable, which of its values are allowed. `named` variables get a distribution.
    """

    def __init__(self, network: Network, named: Sequence[int], seen: Mapping[int, Sequence[bool]]) -> None:
        uses, is_tree = Counter(source for inputs in network.inputs for source in inputs), list[bool]()
        for inputs in network.inputs:
            is_tree.append(all(is_tree[source] and uses[source] == 1 for source in inputs))
        self._network, self._in_trees = network, [variable for variable, is_so in enumerate(is_tree) if is_so]
        gates = [variable for variable, is_so in enumerate(is_tree) if not is_so]
        sources = [*dict.fromkeys(source for gate in gates for source in network.inputs[gate] if is_tree[source])]
        self._inner, self._diagrams = [each for each in dict.fromkeys(named) if not is_tree[each]], None
        self.seen_in_trees = {variable: allowed for variable, allowed in seen.items() if is_tree[variable]}
        if not gates or any(network.sizes[each] != 2 for each in self._inner):
            return
        joined = network.copy()
        evidence = joined.mapped(sources[0], [1] * network.sizes[sources[0]], 2)
        for variable in seen.keys() - self.seen_in_trees.keys():
            evidence = joined.add(BOTH, evidence, joined.mapped(variable, [*map(int, seen[variable])], 2))
        gates += range(len(network.gates), len(joined.gates))
        if circuit := as_circuit(joined, sources, gates, [evidence, *self._inner]):
            # With only the last nodes as roots, it is simplified further, and that gives better orders.
            outline = as_circuit(joined, sources, gates, [evidence, *(each for each in self._inner if not uses[each])])
            self._diagrams = CircuitDiagrams(circuit, sources, source_orders(outline or circuit))

    def build(self, most_nodes: int) -> DiagramPosteriors | None:
        diagram = self._diagrams.build(most_nodes, as_values=False) if self._diagrams else None
        trees = junction_tree(self._network, self._in_trees) if diagram else None
        return DiagramPosteriors(trees, diagram, self._inner) if trees and diagram else None
