"""Every node's distribution before and after evidence, by whichever exact route the model suits."""

from collections import Counter
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.analysis.core.question import Question
from engine.analysis.diagnosis.posteriors_by_tape import Chances, Evidence, Found, TapeSolver, every_node
from engine.caching import Cached
from engine.exact.bdd.circuit_diagram import QUICK_NODES
from engine.exact.bdd.posteriors import DiagramPosteriors, DiagramRoute
from engine.exact.junction_tree import JunctionTree, junction_tree
from engine.exact.kernel import run_tape
from engine.exact.structure import build_structure
from engine.exact.tape import LOAD_LEAF
from engine.exact.whole_tables import add_whole
from engine.leaves.leaf_set import LeafSet
from engine.methods.plan import leaf_levels, plan_for
from engine.model.common_cause import expanded
from engine.schema.levels import Levels

_Seen = dict[int, tuple[bool, ...]]
_ROUTE = Cached["_Route"]()
_PRIOR = Cached[np.ndarray]()
_IS_TREE = Cached[bool]()
_WHOLE = Cached["_Whole"]()
_TAPE_SOLVER = Cached[TapeSolver]()


class _Route(NamedTuple):
    """The solver chosen for some evidence.

    `weighed` is the evidence that the solver takes as weights. It has the rest built in.
    """

    solver: DiagramPosteriors | JunctionTree | None
    weighed: _Seen

    @property
    def nbytes(self) -> int:
        return self.solver.nbytes if isinstance(self.solver, DiagramPosteriors) else 0


class _Whole:
    """The whole model as one network. Arrays have an entry for each value of each variable."""

    def __init__(self, question: Question) -> None:
        self._sized, self._expansion = question.sized, expanded(question.sized)
        plain, node, names = self._expansion.model, self._expansion.node, every_node(question.sized)
        levels_of = leaf_levels(plain, question.changes)
        structure = build_structure(plain, [node(name) for name in names][::-1], levels_of, add=add_whole)
        if structure.gaps:
            plan_for(self._sized, [name for name, _ in structure.gaps if name in self._sized], question.batch)
        self._network, self._signals = structure.network, {name: structure.signals[node(name)] for name in names}
        leaves = [structure.signals[name] for name in structure.components]
        self._leaves = LeafSet(plain, structure.components, [leaf.levels for leaf in leaves])
        self._at = np.append(0, np.cumsum(self._network.sizes))
        self._loads = np.array([(LOAD_LEAF, at, 0, 0, 1 + self._at[v], len(its)) for at, (v, its) in enumerate(leaves)])
        self._leaf_values = np.concatenate([self._at[variable] + np.arange(len(its)) for variable, its in leaves])
        self._shown: dict[str, tuple[Levels, np.ndarray]] = {}

    @cached_property
    def _tree(self) -> JunctionTree | None:
        return junction_tree(self._network, range(len(self._network.sizes)))

    def _weights(self, question: Question) -> np.ndarray:
        weights, values = np.ones(self._at[-1]), self._leaves.values(self._expansion.batch(question.batch))
        no_terms = np.empty((0, 4), dtype=np.int32), np.empty(0)
        weights[self._leaf_values] = run_tape(
            self._loads, *no_terms, len(weights) + 1, 1, *values, self._leaf_values + 1
        )[:, 0]
        return weights

    def _allowed(self, seen: _Seen) -> np.ndarray:
        allowed = np.ones(self._at[-1])
        for variable, values in seen.items():
            allowed[self._at[variable] : self._at[variable + 1]] = values
        return allowed

    def _route(self, seen: _Seen) -> _Route:
        route = DiagramRoute(self._network, [signal.variable for signal in self._signals.values()], seen)
        found = route.build(QUICK_NODES) or self._tree or route.build(2 * limits.DIAGRAM_NODES)
        return _Route(
            found, {v: seen[v] for v in route.seen_in_trees} if isinstance(found, DiagramPosteriors) else seen
        )

    def solve(self, question: Question, evidence: Evidence) -> Found | None:
        seen: _Seen = {}
        for name, condition in evidence.items():
            variable, levels = self._signals[name]
            before = seen.get(variable, [True] * len(levels))
            seen[variable] = tuple(was and condition.holds(level) for was, level in zip(before, levels, strict=True))
        route, weighed = self._sized.cached(_ROUTE(self, *sorted(seen.items())), lambda: self._route(seen))
        if route is None:
            return None
        weights, allowed = self._weights(question), self._allowed(weighed)
        if isinstance(route, DiagramPosteriors):
            prior, posterior, chance = route.solve(weights, allowed)
        else:
            prior = self._sized.cached(_PRIOR(self, weights.tobytes()), lambda: route.given(weights)[0])
            posterior, chance = route.given(weights * allowed)
        if not self._shown:
            self._find_levels(route, prior)
        prior, posterior = np.append(prior, 0.0), np.append(posterior, 0.0)
        nodes = {name: Chances(levels, prior[at], posterior[at]) for name, (levels, at) in self._shown.items()}
        return Found(chance, nodes)

    def _find_levels(self, route: DiagramPosteriors | JunctionTree, prior: np.ndarray) -> None:
        """Choose the levels to show for each node.

        A table shows every state that it names, and any other node the levels that can occur.
        """
        shown, anything, possible = {}, np.ones(len(prior)), None
        for name, (variable, levels) in self._signals.items():
            first, subsystem = int(self._at[variable]), self._sized.subsystems.get(name)
            places = {level: first + at for at, level in enumerate(levels)}
            if subsystem and subsystem.states:
                places = {level: places.get(level, -1) for level in range(len(subsystem.states))}
            elif self._network.gates[variable] and not prior[first : first + len(levels)].all():
                if possible is None:
                    possible = (
                        route.given(anything, True)[0] if isinstance(route, JunctionTree) else route.possible(anything)
                    )
                places = {level: at for level, at in places.items() if possible[at] > 0}
            shown[name] = tuple(places), np.array([*places.values()])
        self._shown = shown


def posteriors(question: Question, evidence: Evidence, nodes: Collection[str] | None) -> Found:
    sized, changes = question.sized, question.changes

    def is_tree() -> bool:
        plain = expanded(sized).model
        return max(Counter(each for name in plain.subsystems for each in plain.inputs(name)).values(), default=0) < 2

    if (
        evidence.keys() - {sized.top}
        or not sized.cached(_IS_TREE(), is_tree)
        or len(sized.below(sized.top)) < len(sized.components) + len(sized.subsystems)
    ):
        whole = sized.cached(_WHOLE(changes), lambda: _Whole(question))
        if found := whole.solve(question, evidence):
            return found
    solver = sized.cached(_TAPE_SOLVER(changes, *sorted(evidence.items())), lambda: TapeSolver(question, evidence))
    return solver.solve(question, nodes)
