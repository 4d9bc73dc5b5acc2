"""Orders for a decision diagram's variables. No one order suits every model, so several are tried."""

from collections import Counter
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any

from engine.exact.gates import Extreme
from engine.exact.network import Network
from engine.exact.regions import Region
from engine.model.graph import inputs_first


def _wide_inputs(network: Network, region: Region) -> dict[int, list[int]]:
    """Return each gate's inputs, with chains of series, or of parallel, gates taken as one wide gate."""
    uses = Counter(source for gate in region.gates for source in network.inputs[gate])
    wide: dict[int, list[int]] = {}
    for variable in region.gates:
        gate = network.gates[variable]
        inputs: list[int] = []
        for source in network.inputs[variable]:
            below = network.gates[source]
            is_same = isinstance(gate, Extreme) and isinstance(below, Extreme) and gate.lowest == below.lowest
            if is_same and uses[source] == 1 and source in wide:
                merged = wide.pop(source)
                merged += inputs
                inputs = merged
            else:
                inputs.append(source)
        wide[variable] = inputs
    return wide


def candidate_orders(network: Network, region: Region) -> list[list[int]]:
    """Return variable orders to try for the region's diagram.

    They are depth-first walks that take a gate's inputs smallest first, heaviest first, most shared first, or as
    written.
    """
    wide = _wide_inputs(network, region)
    uses = Counter(source for inputs in wide.values() for source in inputs)
    sources_below = {source: 1 << at for at, source in enumerate(region.sources)}
    paths = dict.fromkeys(region.sources, 1)
    for variable, inputs in wide.items():
        sources_below[variable] = reduce(or_, (sources_below[source] for source in inputs))
        paths[variable] = sum(paths[source] for source in inputs)
    size = {variable: bits.bit_count() for variable, bits in sources_below.items()}

    def walk(key: Callable[[int], Any]) -> list[int]:
        return inputs_first([region.root], lambda variable: sorted(wide.get(variable, ()), key=key))

    return [walk(size.get), walk(lambda v: -paths[v]), walk(lambda v: (-uses[v], size[v])), region.order]
