"""Dynamic programming over Pareto sets: one pass up the tree, which keeps each node's undominated options.

A node may keep `width` options. If none needs more, the pass is complete and its best design is proved. Otherwise a
pass either thins the options, which gives real designs, or merges them, which gives a bound.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from engine.design.dominance import Cone, rounded
from engine.design.grid import best_on_grid
from engine.design.loops import pair_vectors
from engine.design.options import Options, merged, thinned, undominated, with_more
from engine.design.tree import Branch, Node, Part

_CELLS_PER_NODE = 2**22
_ORIGINS_KEPT = 2**26


class TooWide(Exception):
    """Raised when a pass that may neither thin nor merge meets a node with too many options."""


class NothingLeft(Exception):
    """Raised when a cutoff has ruled out every option of some node, but for any that lacked room."""

    def __init__(self, least_dropped: float) -> None:
        self.least_dropped = least_dropped


class Cutoff(NamedTuple):
    """The test by which a pass drops the options that cannot match `to_beat`, the best objective so far.

    `bound` gives the best objective of any design with an option, from its node, first resource and vector.
    """

    bound: Callable[[Node, np.ndarray, np.ndarray], np.ndarray]
    to_beat: float


@dataclass(frozen=True)
class Resources:
    """The resources that a pass tracks. `amounts` has a row per part, and `limits` caps each column's total."""

    amounts: np.ndarray
    limits: np.ndarray
    tie_break: np.ndarray
    one_type: list[list[int]]


class _NodeOptions(NamedTuple):
    """The options that a pass holds for one node. Merged options are not real: they only give a bound.

    `open_groups` maps each `one_type` group with members both below and elsewhere to the number below.
    """

    options: Options
    open_groups: dict[int, int]
    is_real: bool


class ParetoPass:
    """One pass from the parts to the top, run when it is made. `top` then holds the system's options."""

    def __init__(
        self,
        nodes: list[Node],
        cones: dict[Node, Cone],
        resources: Resources,
        width: int,
        when_wide: Literal["stop", "thin", "merge"],
        tick: Callable[[], None],
        cutoff: Cutoff | None = None,
    ) -> None:
        """Run the pass. `tick` is called often, and may raise to stop it.

        With a `cutoff`, only the options that could match it are kept, those with the best bounds first.
        """
        self._cutoff, self.least_dropped = cutoff, math.inf
        self.nodes, self.cones, self.resources = nodes, cones, resources
        self.width, self.when_wide, self._tick = width, when_wide, tick
        self.is_complete = True
        self.is_at_memory_limit = False
        self._origins: dict[Node, np.ndarray] = {}
        self._groups_of: dict[int, list[int]] = {}
        for group, members in enumerate(resources.one_type):
            for member in members if len(members) > 1 else ():
                self._groups_of.setdefault(member, []).append(group)
        held: dict[Node, _NodeOptions] = {}
        for node in nodes:
            tick()
            result = (
                self._part(node)
                if isinstance(node, Part)
                else self._branch(node, held.pop(node.left), held.pop(node.right))
            )
            if not len(result.options):
                raise NothingLeft(self.least_dropped)
            held[node] = self._narrowed(node, result, 4 if node is nodes[-1] else 1)
            self._origins[node] = held[node].options.origin
        self.top = held[nodes[-1]].options

    def extra_copies(self, rows: np.ndarray) -> np.ndarray:
        """Return, for some options of the top, each part's copies above its lowest count."""
        result = np.zeros((len(rows), len(self.resources.amounts)), dtype=np.int64)
        chosen = {self.nodes[-1]: rows}
        for node in reversed(self.nodes):
            origin = self._origins[node][chosen.pop(node)]
            if isinstance(node, Part):
                result[:, node.position] = origin[:, 0]
            else:
                chosen[node.left], chosen[node.right] = origin.T
        return result

    def _scores(self, node: Node, vectors: np.ndarray, is_real: bool) -> np.ndarray:
        scores = self.cones[node].scores(vectors, node.is_distribution and is_real)
        if is_real or not node.is_distribution or node is self.nodes[-1]:
            return scores
        # A merged vector no longer sums to 1, so its sum matters too.
        return np.column_stack([rounded(vectors.sum(axis=1)), scores])

    def _narrowed(self, node: Node, held: _NodeOptions, leeway: int) -> _NodeOptions:
        """Return a node's options cut down to the room that it has, in the way that `when_wide` says."""
        options = held.options
        room = min(_CELLS_PER_NODE // (node.size + options.scores.shape[1]), _ORIGINS_KEPT // len(self.nodes))
        most = max(1, min(self.width, room))
        if len(options) <= leeway * most:
            return held
        if self.when_wide == "stop":
            raise TooWide
        self.is_complete = False
        self.is_at_memory_limit |= room <= self.width
        if self._cutoff:
            bounds = self._cutoff.bound(node, options.use[:, 0], options.vectors)
            order = np.argsort(bounds, kind="stable")
            self.least_dropped = min(self.least_dropped, float(bounds[order[leeway * most]]))
            return held._replace(options=options.take(np.sort(order[: leeway * most])))
        if self.when_wide == "thin":
            return held._replace(options=thinned(options, most))
        by_best = held.is_real and options.scores.shape[1] == 1
        options = merged(options, most, by_best)
        options = replace(options, scores=self._scores(node, options.vectors, by_best))
        return held._replace(options=undominated(options), is_real=by_best)

    def _part(self, part: Part) -> _NodeOptions:
        extra = np.arange(len(part.vectors))
        groups = self._groups_of.get(part.position, [])
        use = np.outer(extra, self.resources.amounts[part.position])
        fits = (use <= self.resources.limits).all(axis=1)
        use = np.column_stack([use, *[extra > 0] * len(groups)])
        scores, tie_break = self._scores(part, part.vectors, True), extra * self.resources.tie_break[part.position]
        options = Options(use, part.vectors, scores, tie_break, extra.astype(np.int32)[:, None])
        return _NodeOptions(undominated(options.take(np.flatnonzero(fits))), dict.fromkeys(groups, 1), True)

    def _branch(self, branch: Branch, left: _NodeOptions, right: _NodeOptions) -> _NodeOptions:
        tracked = len(self.resources.limits)
        groups = {
            g: left.open_groups.get(g, 0) + right.open_groups.get(g, 0) for g in left.open_groups | right.open_groups
        }
        column_of = {group: tracked + at for at, group in enumerate(groups)}

        def widened(side: _NodeOptions) -> Options:
            use = np.zeros((len(side.options), tracked + len(groups)))
            use[:, [*range(tracked), *(column_of[group] for group in side.open_groups)]] = side.options.use
            return replace(side.options, use=use)

        x, y = widened(left), widened(right)
        limits = np.minimum(np.append(self.resources.limits, [1] * len(groups)), x.use.max(axis=0) + y.use.max(axis=0))
        still_open = {group: below for group, below in groups.items() if below < len(self.resources.one_type[group])}
        columns = [*range(tracked), *(column_of[group] for group in still_open)]
        is_real = left.is_real and right.is_real
        terms = np.column_stack(branch.terms[:3]).astype(np.int64)

        def paired(x_rows: np.ndarray, y_rows: np.ndarray, is_real: bool) -> Options:
            vectors = pair_vectors(x.vectors, y.vectors, x_rows, y_rows, terms, branch.terms.weight, branch.size)
            if self._cutoff:
                bounds = self._cutoff.bound(branch, x.use[x_rows, 0] + y.use[y_rows, 0], vectors)
                kept = bounds <= self._cutoff.to_beat
                vectors, x_rows, y_rows = vectors[kept], x_rows[kept], y_rows[kept]
            use, tie_break = (x.use[x_rows] + y.use[y_rows])[:, columns], x.tie_break[x_rows] + y.tie_break[y_rows]
            origin = np.column_stack([x_rows, y_rows]).astype(np.int32)
            return Options(use, vectors, self._scores(branch, vectors, is_real), tie_break, origin)

        rows = best_on_grid(branch, self.cones[branch], x, y, limits, self._tick) if is_real else None
        if rows is not None:
            options = paired(*rows, True)
            return _NodeOptions(options if len(still_open) == len(groups) else undominated(options), still_open, True)
        held = None
        for x_rows, y_rows in _scattered_pairs(len(x), len(y), len(terms) + branch.size):
            self._tick()
            fits = (x.use[x_rows] + y.use[y_rows] <= limits).all(axis=1)
            more = paired(x_rows[fits], y_rows[fits], is_real)
            held = _NodeOptions(
                undominated(more) if held is None else with_more(held.options, more), still_open, is_real
            )
            held = self._narrowed(branch, held, 4)
            is_real = held.is_real
        assert held is not None
        return held


def _scattered_pairs(x_count: int, y_count: int, cost: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield every pair of rows once, in chunks that each sample the whole, so that early ones rule out most."""
    total = x_count * y_count
    stride = int(total * 0.618) + 1
    while math.gcd(stride, total) > 1:
        stride += 1
    done, chunk = 0, 2_000
    while done < total:
        count = min(chunk, max(1, 4_000_000 // cost), total - done)
        yield np.divmod((done * stride % total + np.arange(count) * stride) % total, y_count)
        done, chunk = done + count, min(2 * chunk, 32_000)
