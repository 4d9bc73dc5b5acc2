"""The system's reliability as a tree over the parts whose count is free.

Each branch turns two independent vectors into one, linearly in each. Inside a module the vectors are
distributions. Round shared nodes they are the factors of variable elimination. All that is fixed is
multiplied into the branches' weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.analysis.core.demands import demand_for, score_levels
from engine.design.problem import Problem
from engine.errors import LimitError
from engine.exact.compiler import compile_network
from engine.exact.elimination import eliminate
from engine.exact.gates import Runs
from engine.exact.kernel import run_tape
from engine.exact.ordering import plan_elimination
from engine.exact.regions import Region, find_regions
from engine.exact.structure import Structure, build_structure
from engine.exact.tape import ONE, TapeWriter
from engine.exact.thresholds import Thresholds
from engine.leaves.component import component_distribution, component_levels
from engine.leaves.leaf_set import LeafSet
from engine.methods.plan import plan_for
from engine.model.batch import Batch
from engine.model.common_cause import expanded
from engine.model.graph import inputs_first
from engine.model.model import Model
from engine.schema.levels import Levels

_MOST_TERMS = 4_000_000


class TooEntangled(Exception):
    """Raised when the problem cannot be written as a tree, as where free parts meet in too large a region."""


class Terms(NamedTuple):
    """A bilinear map, as a list of products: result[out] += weight × x[left] × y[right], for each position."""

    left: np.ndarray
    right: np.ndarray
    out: np.ndarray
    weight: np.ndarray

    def swapped(self) -> "Terms":
        return Terms(self.right, self.left, self.out, self.weight)


@dataclass(frozen=True, eq=False)
class Part:
    """A leaf of the tree: a component whose count is free. `vectors` has a row for each count, from the lowest."""

    position: int
    vectors: np.ndarray
    is_distribution: bool = True

    @property
    def size(self) -> int:
        return self.vectors.shape[1]


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """An inner node of the tree, whose vector `terms` makes of its two children's."""

    left: "Part | Branch"
    right: "Part | Branch"
    terms: Terms
    size: int
    is_distribution: bool


Node = Part | Branch
_Value = Node | np.ndarray


def build_tree(problem: Problem) -> list[Node]:
    """Return the tree's nodes, children before parents. The last one's vector is (unreliability, reliability).

    The problem must have a free part.
    """
    if not problem.is_of_one_moment or problem.has_parts_that_depend_on_counts:
        raise TooEntangled
    model = expanded(problem.sized).model
    parts, levels = _parts(problem)
    undecided = set(parts)
    for name in model.below(model.top):
        if not undecided.isdisjoint(model.inputs(name)):
            undecided.add(name)

    def levels_of(name: str) -> Levels:
        return levels.get(name) or component_levels(model.components[name], problem.least_counts.get(name, 1))

    demand = demand_for(problem.model, problem.model.top, problem.scenario.demand)
    as_read = Thresholds(model, [model.top], demand.levels, problem.objective.counts_shortfall).as_read
    structure = build_structure(model, [model.top], levels_of, last=undecided, as_read=as_read)
    if structure.gaps:
        every_count = np.minimum(problem.low + np.arange((problem.high - problem.low).max() + 1)[:, None], problem.high)
        plan_for(problem.sized, [problem.sized.top], problem.batch(every_count))
    root, top_levels = structure.signals[model.top]
    free = {structure.signals[name].variable: part for name, part in parts.items() if name in structure.signals}
    scores = score_levels(top_levels, demand)
    rows, columns = np.indices((len(top_levels), 2)).reshape(2, -1)
    scoring = Terms(rows, np.zeros_like(rows), columns, problem.objective.weights(scores, problem.scenario).ravel())
    tree = _joined(_solved(problem, structure, root, free), np.ones(1), scoring, 2, True)
    # A part that feeds nothing still uses resources.
    for name in (name for name in parts if name not in structure.signals):
        tree = _with_idle(tree, parts[name])
    assert not isinstance(tree, np.ndarray)
    return inputs_first([tree], lambda node: (node.left, node.right) if isinstance(node, Branch) else ())


def _least_design(problem: Problem) -> tuple[Model, Batch]:
    """Return the model, with common causes written out as events, and the point of its least design."""
    expansion = expanded(problem.sized)
    return expansion.model, expansion.batch(problem.batch(problem.low[None]))


def _parts(problem: Problem) -> tuple[dict[str, Part], dict[str, Levels]]:
    parts, levels = {}, {}
    model, point = _least_design(problem)
    for position, name in enumerate(problem.parts):
        component, counts = model.components[name], np.arange(problem.low[position], problem.high[position] + 1)
        times = np.full(len(counts), problem.time)
        factors = np.full(len(counts), point.rate_factors(np.array([model.component_index[name]])).item())
        levels[name] = component_levels(component, counts)
        if len(levels[name]) * len(counts) > 8 * _MOST_TERMS:
            raise LimitError(f"{name!r} has too many counts and levels to choose among. Narrow its count_range.")
        parts[name] = Part(position, component_distribution(component, levels[name], counts, times, factors).T.copy())
    return parts, levels


def _solved(problem: Problem, structure: Structure, root: int, free: dict[int, Part]) -> _Value:
    network = structure.network
    order, regions = find_regions(network, [root])

    def needs(variable: int) -> Sequence[int]:
        return regions[variable].sources if variable in regions else network.inputs[variable]

    undecided = set(free)
    for variable in order:
        if not undecided.isdisjoint(needs(variable)):
            undecided.add(variable)
    steps = [variable for variable in order if variable in undecided and variable not in free]
    fixed = {root, *(source for variable in steps for source in needs(variable))} - undecided
    values: dict[int, _Value] = {**_fixed_distributions(problem, structure, sorted(fixed)), **free}
    for variable in steps:
        if variable in regions:
            values[variable] = _eliminated(structure, regions[variable], values)
            continue
        gate = network.gates[variable]
        assert gate is not None
        if gate.cells > _MOST_TERMS:
            raise TooEntangled
        a, b = [*(values[source] for source in needs(variable)), np.ones(1)][:2]
        terms = _expanded(gate.runs)
        values[variable] = _joined(a, b, terms.swapped() if gate.swapped else terms, gate.size, True)
    # An expression may ignore an input, which leaves its parts outside the tree.
    result = values[root]
    for variable in free.keys() - set(order):
        result = _with_idle(result, free[variable])
    return result


def _with_idle(value: _Value, part: Part) -> _Value:
    """Return the same distribution, joined to a part that uses resources and changes nothing."""
    same = np.arange(value.size)
    idle = replace(part, vectors=np.ones((len(part.vectors), 1)))
    return _joined(value, idle, Terms(same, np.zeros_like(same), same, np.ones(value.size)), value.size, True)


def _fixed_distributions(problem: Problem, structure: Structure, variables: list[int]) -> dict[int, np.ndarray]:
    if not variables:
        return {}
    tape, slots = compile_network(structure.network, variables)
    model, point = _least_design(problem)
    leaves = LeafSet(model, structure.components, [structure.signals[n].levels for n in structure.components])
    values = leaves.values(point)
    everything = run_tape(tape.steps, tape.terms, tape.weights, tape.slots, 1, *values, np.arange(tape.slots))[:, 0]
    return {v: everything[slots[v] : slots[v] + structure.network.sizes[v]] for v in variables}


class _Recorder(TapeWriter):
    """A tape writer that builds branches from what variable elimination writes. Each block is read once."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: dict[int, _Value] = {ONE: np.ones(1)}

    def release(self, start: int, size: int) -> None:
        del self.blocks[start]

    def write(self, runs: Runs, a: int, b: int, out: int, cleared: int) -> None:
        self.blocks[out] = _joined(self.blocks[a], self.blocks[b], _expanded(runs), cleared, False)


def _eliminated(structure: Structure, region: Region, values: dict[int, _Value]) -> _Value:
    # In the order of the sweep, factors are conditional distributions, and can be compared as such.
    elimination = plan_elimination(structure.network, region, _MOST_TERMS, good_enough=_MOST_TERMS / 10)
    if elimination is None:
        raise TooEntangled
    recorder, slots = _Recorder(), {}
    for source in region.sources:
        slots[source] = recorder.allocate(structure.network.sizes[source])
        recorder.blocks[slots[source]] = values[source]
    result = recorder.blocks[eliminate(structure.network, region, elimination.order, slots, recorder)]
    return result if isinstance(result, np.ndarray) else replace(result, is_distribution=True)


def _expanded(runs: Runs) -> Terms:
    a, b, out, lengths = runs.terms.T.astype(np.intp)
    run = np.repeat(np.arange(len(lengths)), lengths)
    along = np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
    return Terms(a[run] + along, b[run], out[run] + along, runs.weights[run])


def _joined(a: _Value, b: _Value, terms: Terms, size: int, is_distribution: bool) -> _Value:
    if not isinstance(b, np.ndarray):
        if isinstance(a, np.ndarray):
            return _joined(b, a, terms.swapped(), size, is_distribution)
        return Branch(a, b, terms, size, is_distribution)
    weights = terms.weight * b[terms.right]
    if isinstance(a, np.ndarray):
        return np.bincount(terms.out, weights * a[terms.left], size)
    mapping = sparse.csr_array((weights, (terms.left, terms.out)), shape=(a.size, size))
    if isinstance(a, Part):
        return Part(a.position, np.ascontiguousarray(a.vectors @ mapping), is_distribution)
    if np.diff(mapping.indptr)[a.terms.out].sum() > 4 * _MOST_TERMS:
        raise TooEntangled
    pairs, pair_of = np.unique(a.terms.left * a.right.size + a.terms.right, return_inverse=True)
    merged = (sparse.csr_array((a.terms.weight, (pair_of, a.terms.out)), shape=(len(pairs), a.size)) @ mapping).tocoo()
    left, right = np.divmod(pairs[merged.row], a.right.size)
    return Branch(a.left, a.right, Terms(left, right, merged.col.astype(np.intp), merged.data), size, is_distribution)
