"""Splits a network into gates with independent inputs, which UGF folds, and regions with shared nodes."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from engine.exact.network import Network
from engine.model.graph import find_modules, inputs_first


class Region(NamedTuple):
    """A piece of the network with shared nodes, which must be solved as a whole.

    It is the gates that lead to `root`, the last of them, from `sources` that are independent of each other.

    `order` holds both, depth first, each variable after its inputs.
    """

    root: int
    sources: list[int]
    gates: list[int]
    order: list[int]


def find_regions(network: Network, roots: Sequence[int]) -> tuple[list[int], dict[int, Region]]:
    """Return the variables whose distributions the roots need, inputs first, and the regions among them."""
    inputs = network.inputs
    ordered_roots = sorted(set(roots), reverse=True)
    everything = inputs_first(ordered_roots, inputs.__getitem__)
    uses = Counter(chain.from_iterable(map(inputs.__getitem__, everything)))
    if not uses or max(uses.values()) == 1:
        return everything, {}
    modules = find_modules(ordered_roots, inputs.__getitem__)
    regions: dict[int, Region] = {}

    def needs(variable: int) -> Sequence[int]:
        sources = inputs[variable]
        if len(sources) < 2 or modules.issuperset(sources):
            return sources
        if any(source in modules and uses[source] == 1 for source in sources):
            return sources
        region = _region(network, variable, modules)
        if len(region.gates) > 1:
            regions[variable] = region
        return region.sources

    return inputs_first(ordered_roots, needs), regions


def _region(network: Network, root: int, modules: set[int]) -> Region:
    def cut_at_modules(variable: int) -> Sequence[int]:
        return () if variable in modules and variable != root else network.inputs[variable]

    # A node that is shared in the whole network may be private in what lies below this root.
    local = find_modules([root], cut_at_modules) - {root}
    order = inputs_first([root], lambda variable: () if variable in local else network.inputs[variable])
    return Region(root, [v for v in order if v in local], [v for v in order if v not in local], order)
