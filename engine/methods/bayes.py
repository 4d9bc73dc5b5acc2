"""The `bn` and `ugf-bn` methods: exact inference in pgmpy.

The network and its tables are built once. Each point then changes only the roots' numbers, and makes
one query with pgmpy's fastest order, its tensor contraction.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from opt_einsum import contract_path

from engine import limits
from engine.errors import LimitError
from engine.exact.network import Network, Signal
from engine.exact.rules import add_plain_rule, add_subsystem
from engine.leaves.component import (
    component_distribution,
    component_levels,
    copy_distribution,
    copy_levels,
    own_factors,
)
from engine.leaves.dependent import has_dependent_copies
from engine.methods.full_tables import USE_AUTO, FullTable, add_switch, full_table
from engine.methods.plan import plan_for
from engine.model.batch import Batch
from engine.model.graph import inputs_first
from engine.model.groups import folded_by_ugf
from engine.model.model import Model
from engine.schema.levels import Levels

_MOST_NODES = 5_000


@dataclass
class _Net:
    """A Bayesian network as it is built.

    Nodes are numbers. A root has a column of probabilities per point; any other node has a table.
    """

    levels: list[Levels] = field(default_factory=list)
    roots: dict[int, np.ndarray] = field(default_factory=dict)
    tables: dict[int, tuple[list[int], np.ndarray]] = field(default_factory=dict)
    room: int = field(default_factory=lambda: limits.TABLE_CELLS)

    def _add(self, levels: Levels) -> int:
        if len(self.levels) >= _MOST_NODES:
            raise LimitError(f"The network would have more than {_MOST_NODES:,} nodes. {USE_AUTO}")
        self.levels.append(levels)
        return len(self.levels) - 1

    def add_root(self, levels: Levels, probabilities: np.ndarray) -> int:
        node = self._add(levels)
        self.roots[node] = probabilities
        return node

    def add_table(self, parents: Sequence[int], table: FullTable) -> int:
        node = self._add(table.levels)
        self.tables[node] = [parent for parent in parents if len(self.levels[parent]) > 1], table.values
        self.room -= table.values.size
        return node


def network_probabilities(model: Model, top: str, batch: Batch, with_ugf: bool) -> tuple[Levels, np.ndarray]:
    """Return the top's levels and their probabilities, by pgmpy.

    A component's counts must lie within one whole step.
    """
    net, number = full_network(model, top, batch, with_ugf)
    return net.levels[number[top]], _infer(net, number[top], len(batch))


def full_network(model: Model, top: str, batch: Batch, with_ugf: bool) -> tuple[_Net, dict[str, int]]:
    """Build the model's Bayesian network, and return it with each node's number in it."""
    net = _Net()
    number = _folded_roots(net, model, top, batch) if with_ugf else {}
    for name in inputs_first([top], lambda name: () if name in number else model.inputs(name)):
        if name in model.components and name not in number:
            number[name] = _add_copies(net, model, name, batch)
        elif name not in number:
            number[name] = _add_subsystem(net, model, name, number)
    return net, number


def _folded_roots(net: _Net, model: Model, top: str, batch: Batch) -> dict[str, int]:
    """Add a root, folded by UGF, for each lowest subsystem that shares no input and each other component's copies."""
    groups = folded_by_ugf(model, top)
    members = {member for group in groups for member in model.inputs(group)}
    roots = groups + [name for name in model.components_below(top) if name not in members]
    plan = plan_for(model, roots, batch)
    probabilities = plan.run(batch)
    return {name: net.add_root(out.levels, probabilities[out.rows]) for name, out in plan.outputs.items()}


def _add_copies(net: _Net, model: Model, name: str, batch: Batch) -> int:
    component, index = model.components[name], model.component_index[name]
    counts = np.broadcast_to(batch.counts.get(index, component.count), len(batch))
    most = math.ceil(counts.max())
    if most == 0:
        return net.add_root((0,), np.ones((1, len(batch))))
    factors = own_factors(component, index, batch)
    if has_dependent_copies(component):
        levels = component_levels(component, counts)
        return net.add_root(levels, component_distribution(component, levels, counts, batch.times, factors))
    levels, one = copy_levels(component), copy_distribution(component, batch.times, factors)
    last_present = counts - (most - 1)
    is_whole = bool(np.all(last_present == 1))
    if is_whole and most == 1 and component.combine in ("parallel", "series", "sum"):
        return net.add_root(levels, one)

    def join(network: Network, copies: list[Signal]) -> Signal:
        return add_plain_rule(network, component.combine, component.k or 1, copies)

    def join_with_optional_last(network: Network, parents: list[Signal]) -> Signal:
        present, *copies = parents
        return add_switch(network, present, join(network, copies[:-1]) if most > 1 else None, join(network, copies))

    if is_whole:
        table, switch = full_table(name, [levels] * most, join, net.room), []
    else:
        table = full_table(name, [(0, 1), *[levels] * most], join_with_optional_last, net.room)
        switch = [net.add_root((0, 1), np.stack([1 - last_present, last_present]))]
    return net.add_table(switch + [net.add_root(levels, one) for _ in range(most)], table)


def _add_subsystem(net: _Net, model: Model, name: str, number: dict[str, int]) -> int:
    sources = list(dict.fromkeys(model.inputs(name)))

    def rule(network: Network, signals: list[Signal]) -> Signal:
        signal_of = dict(zip(sources, signals, strict=True))
        return add_subsystem(network, model, name, [signal_of[source] for source in model.inputs(name)], [])

    parents = [number[source] for source in sources]
    return net.add_table(parents, full_table(name, [net.levels[parent] for parent in parents], rule, net.room))


def _infer(net: _Net, top: int, points: int) -> np.ndarray:
    if top in net.roots:
        return net.roots[top]
    nodes = inputs_first([top], lambda node: net.tables[node][0] if node in net.tables else ())
    _check_work(net, nodes, points)
    inference, cpds = _pgmpy_network(net, nodes)
    roots = [(cpds[node].values, net.roots[node]) for node in nodes if node in net.roots]
    result = np.empty((len(net.levels[top]), points))
    for point in range(points):
        for values, probabilities in roots:
            values[:] = probabilities[:, point]
        result[:, point] = inference.query([top], elimination_order="greedy", show_progress=False).values
    return result


def _check_work(net: _Net, nodes: list[int], points: int) -> None:
    """Refuse a network that is too much work, by finding pgmpy's greedy contraction on the shapes alone."""
    tables = [net.tables[node] for node in nodes if node in net.tables]
    work = float(sum(values.size for _, values in tables))
    if sum(len(parents) for parents, _ in tables) >= len(nodes):
        work = _contraction_work(net, nodes)
    # A node costs pgmpy about as much time per query as 10,000 multiplications.
    if (work + 10_000 * len(nodes)) * points > limits.WORK:
        raise LimitError(f"Inference in this network at {points:,} points would take too long. {USE_AUTO}")


def _contraction_work(net: _Net, nodes: list[int]) -> float:
    operands: list[Any] = []
    for node in nodes:
        scope = [node, *(net.tables[node][0] if node in net.tables else ())]
        operands += [np.broadcast_to(0.0, [len(net.levels[each]) for each in scope]), scope]
    path = contract_path(*operands, nodes[-1:], optimize="greedy")[1]
    if path.largest_intermediate > limits.TABLE_CELLS:
        raise LimitError(f"Inference in this network would pass the memory limit. {USE_AUTO}")
    return float(path.opt_cost)


def _pgmpy_network(net: _Net, nodes: list[int]) -> tuple[Any, dict[int, Any]]:
    # pgmpy takes two seconds to load, and warns about its own modules as it does.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.inference import VariableElimination
        from pgmpy.models import DiscreteBayesianNetwork

    network = DiscreteBayesianNetwork()
    network.add_nodes_from(nodes)
    cpds = {}
    for node in nodes:
        parents, values = net.tables[node] if node in net.tables else ([], net.roots[node][:, :1].copy())
        network.add_edges_from((parent, node) for parent in parents)
        sizes = [len(net.levels[parent]) for parent in parents]
        cpds[node] = TabularCPD(node, len(values), values, evidence=parents or None, evidence_card=sizes or None)
    network.add_cpds(*cpds.values())
    return VariableElimination(network), cpds
