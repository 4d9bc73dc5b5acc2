"""`cut_sets`: the single points of failure, and the likeliest minimal cut sets.

The tape, run with maxima in place of sums, gives the likeliest cut within any bounds on the components' levels.
Splitting the bounds round each cut found (Lawler's method) then gives the next, in order, without listing them all.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from engine import progress
from engine.analysis.core.coherence import why_incoherent
from engine.analysis.core.demands import demand_for
from engine.analysis.core.question import Question, ask
from engine.analysis.measures import points_of
from engine.caching import Cached
from engine.errors import UgfbnError
from engine.exact.backward import likeliest
from engine.exact.structure import build_structure
from engine.leaves.component import component_distribution, copy_levels, own_factors
from engine.methods.adjoint import AdjointPlan
from engine.methods.plan import leaf_levels, plan_for
from engine.model.batch import Batch
from engine.model.common_cause import expanded, expanded_with_copies
from engine.model.crews import JointBlock, crew_of, joint_block
from engine.model.measure import measure_of
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.fields import Component, Subsystem
from engine.schema.levels import Level

_MOST_ASKED = 1000
_WORK, _WORK_OF_A_CALL = 5e8, 20_000
# Of two cuts that are equally likely, the one that asks less must win, or it would not be minimal.
_COST_OF_A_LEVEL = 1e-9

_NEGATED = "Negated events are dropped: each set fails the system while all else works, and its chance leaves that out."
_CREWS = "Their chances allow for the wait for a crew, but they were picked as the likeliest with no wait."
_MEANS = "Their chances are means over the mission, but they were picked as the likeliest by each part's own mean."
_PARTIAL = "A common cause that takes too few of a component's copies to fail it alone is not listed."

Values = dict[int, int]
"""Leaf → one of its values."""
_SEARCH = Cached["_Search"]()


class _Cut(NamedTuple):
    """A minimal cut set: each component's level, and its own chance of being so low at each point."""

    levels: dict[str, float]
    chances: dict[str, np.ndarray]


@dataclass(frozen=True)
class CutSet:
    """The system fails for certain when each component is at or below its level. All its copies count as one."""

    levels: dict[str, float]
    probability: float


@dataclass(frozen=True, kw_only=True)
class CutSets:
    """The single points of failure, and the likeliest minimal cut sets.

    `single_points` maps a component to what fails: "one copy", or "common cause" for all its copies at once.
    `is_complete` says that there is no other minimal cut set. `note` says why there are none, or fewer than asked.
    """

    single_points: dict[str, str]
    cut_sets: tuple[CutSet, ...]
    is_complete: bool
    note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "cut_sets": [asdict(each) for each in self.cut_sets]}


@progress.stage("Finding cut sets")
def cut_sets(
    model: Model,
    *,
    most: int = 10,
    scenario: Scenario | None = None,
    design: str | None = None,
    measure: str | None = None,
) -> CutSets:
    """Return the single points of failure, and the likeliest minimal cut sets at the scenario's time.

    Against a load curve, failure is missing its highest load.

    Parameters
    ----------
    model
        The model, from `load`.
    most
        How many cut sets to find.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.
    measure
        For a measure that is a mean over the mission, such as "pfd_average", each set's chance is its mean too.

    Examples
    --------
    In series, each part is a cut set.

    >>> from engine import cut_sets, load
    >>> parts = {"pump": {"reliability": 0.9}, "valve": {"reliability": 0.8}}
    >>> line = {"rule": "series", "inputs": ["pump", "valve"]}
    >>> model = load({"format": 1, "top": "line", "components": parts, "subsystems": {"line": line}})
    >>> [(*each.levels, round(each.probability, 6)) for each in cut_sets(model).cut_sets]
    [('valve', 0.2), ('pump', 0.1)]
    """
    if not isinstance(most, int) or not 1 <= most <= _MOST_ASKED:
        raise UgfbnError(f"Ask for 1 to {_MOST_ASKED:,} cut sets.")
    question = ask(model, None, scenario, design)
    reason = why_incoherent(question.sized, model.top, question.batch)
    if reason and not _is_boolean(question):
        note = f"Cut sets need a system that never gains from a failure, and here {reason}."
        return CutSets(single_points={}, cut_sets=(), is_complete=False, note=note)
    demand = demand_for(model, model.top, question.scenario.demand)
    peak = demand.levels[-1]
    counts = sorted(question.batch.counts.items()) if model.has_groups else ()
    search = question.sized.cached(_SEARCH(question.changes, peak, *counts), lambda: _Search(question, peak))
    fails_at_best, fails_given = search.with_one_part_down()
    if fails_at_best:
        note = "The system misses the demand even with every part at its best."
        return CutSets(single_points={}, cut_sets=(), is_complete=True, note=note)
    points, shares = points_of(question, None if measure is None else measure_of(model, measure))
    cuts, is_complete = search.likeliest_cuts(points, shares, most)
    notes = ["Failure here means missing the highest load, which is likelier than missing the load of the moment."] * (
        len(demand.levels) > 1
    )
    notes += ["Only failures that are certain count: the tables' luck can fail the system too."] * search.has_luck
    found = tuple(_with_chances(question.sized, points, shares, cuts))
    if model.header.crews or len(points) > 1:
        found = tuple(sorted(found, key=lambda cut: -cut.probability))
        notes += [_CREWS if model.header.crews else _MEANS] * (not is_complete)
    notes += [_NEGATED] * bool(reason)
    notes += [_PARTIAL] * any(
        len(group.letters) > 1 and len(group.members) == 1 for group in model.header.common_causes.values()
    )
    if len(found) < most:
        ended = "The search stopped at its limit on work." if not is_complete else ""
        notes.append(ended or ("" if found else "No failures that can have happened by this time make a cut set."))
    single = _single_points(question, search, fails_given)
    return CutSets(
        single_points=single, cut_sets=found, is_complete=is_complete, note=" ".join(filter(None, notes)) or None
    )


def _with_chances(model: Model, points: Batch, shares: np.ndarray, cuts: list[_Cut]) -> Iterator[CutSet]:
    """Yield the cut sets with their chances, as means over the points, which have these `shares`.

    A crew's members fail together more often than their own chances would say.
    """
    expansion, members = expanded(model), crew_of(model.header)
    plain, batch, blocks = expansion.model, expansion.batch(points), []
    for number, block in enumerate(plain.components.values()):
        if isinstance(block, JointBlock):
            factors = own_factors(block, number, batch)
            chances = component_distribution(block, copy_levels(block), 1, batch.times, factors)
            blocks.append((chances, joint_block(model, block.title, model.header.crews[block.title])[1]))
    for cut in cuts:
        alone = [each for name, each in cut.chances.items() if name not in members]
        chance = np.prod([np.ones(len(points)), *alone], axis=0)
        for chances, levels in blocks:
            is_low = [np.array(levels[name], dtype=float) <= cut.levels[name] for name in levels if name in cut.levels]
            chance *= chances[np.all(is_low, axis=0)].sum(axis=0) if is_low else 1.0
        yield CutSet(cut.levels, float(chance @ shares))


def _is_boolean(question: Question) -> bool:
    """Whether it is a fault tree: every node is either up or down, and no table draws at random."""
    model = question.sized
    for name in model.below(model.top):
        node = model.node(name)
        if isinstance(node, Component):
            is_plain = len(copy_levels(node)) <= 2 and node.combine not in ("sum", "xor")
        else:
            is_plain = node.rule in ("series", "parallel", "k_of_n", "xor") or (
                len(node.states or ()) == 2 and all(max(outcome) == 1 for outcome in model.table(name).outcomes)
            )
        if not is_plain or node.unordered:
            return False
    return True


def _with_best_luck(subsystem: Subsystem) -> Subsystem:
    def best(then: Any) -> Any:
        return (subsystem.states or ())[np.flatnonzero(then)[-1]] if isinstance(then, list | tuple) else then

    rows = tuple(row.model_copy(update={"then": best(row.then)}) for row in subsystem.rows or ())
    return subsystem.model_copy(update={"rows": rows}) if rows else subsystem


class _Candidate(NamedTuple):
    """The likeliest cut with each leaf from `low` to `high`. It lists the leaves that are below their best."""

    cost: float
    turn: int
    cut: Values
    low: Values
    high: Values


class _Search:
    def __init__(self, question: Question, demand: Level) -> None:
        plan_for(question.sized, [question.sized.top], question.batch)
        self.expansion = expanded_with_copies(
            question.sized, {number: int(count) for number, count in question.batch.counts.items()}
        )
        plain = self.expansion.model
        tables = [
            plain.table(name)
            for name in plain.below(plain.top)
            if name in plain.subsystems and plain.subsystems[name].rows
        ]
        self.has_luck = any(max(outcome) < 1 for table in tables for outcome in table.outcomes)
        model = Model(
            plain.header, plain.components, {name: _with_best_luck(each) for name, each in plain.subsystems.items()}
        )
        structure = build_structure(model, [model.top], leaf_levels(model, question.changes))
        top, levels = structure.signals[model.top]
        root = structure.network.mapped(top, [level >= demand for level in levels], 2)
        self.plan = AdjointPlan(model, structure, root)
        self.nbytes, self._failed = self.plan.nbytes, self.plan.slots[root]
        self.names = [name for name in structure.components if structure.signals[name].variable in self.plan.slots]
        self.levels = [structure.signals[name].levels for name in self.names]
        self.first = np.array([self.plan.slots[structure.signals[name].variable] for name in self.names])
        sizes = np.array([len(each) for each in self.levels])
        self._leaf_of = np.repeat(np.arange(len(sizes)), sizes)
        self._value_of = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes)[self._leaf_of]
        self._slots, self._best = self.first[self._leaf_of] + self._value_of, sizes - 1

    def with_one_part_down(self) -> tuple[bool, np.ndarray]:
        """Whether the system fails with every part at its best, and by slot whether it does with one changed."""
        leaves = np.zeros((self.plan.tape.slots, 1))
        leaves[self.first + self._best] = 1.0
        fails, given = self.plan.backward(self.plan.forward_from(leaves), np.array([1.0, 0.0]))
        return bool(fails[0] > 0.5), given[:, 0] > 0.5

    def likeliest_cuts(self, points: Batch, shares: np.ndarray, most: int) -> tuple[list[_Cut], bool]:
        chances = self.plan.leaves(self.expansion.batch(points), self._slots)
        at_most = [np.minimum(each.cumsum(axis=0), 1.0) for each in np.split(chances, np.cumsum(self._best + 1)[:-1])]
        with np.errstate(divide="ignore"):
            weights = np.log(np.concatenate(at_most) @ shares)
        weights -= _COST_OF_A_LEVEL * (self._best[self._leaf_of] - self._value_of)
        turns, most_turns = (
            itertools.count(),
            max(20, _WORK * max(1, most / 10) / (self.plan.tape.work + _WORK_OF_A_CALL)),
        )

        def solve(low: Values, high: Values) -> list[_Candidate]:
            progress.step()
            cost, cut = self._best_within(weights, low, high)
            turn = next(turns)
            return [_Candidate(cost, turn, cut, low, high)] if cost < math.inf else []

        waiting, found = solve({}, {}), list[_Cut]()
        while waiting and len(found) < most:
            _, _, cut, low, high = heapq.heappop(waiting)
            # Upper bounds may have forced in more than the cut needs.
            minimal = solve(dict(enumerate(self._best.tolist())) | cut, {})[0].cut if high else cut
            if minimal == cut:
                levels = {self.names[leaf]: float(self.levels[leaf][value]) for leaf, value in cut.items()}
                found.append(_Cut(levels, {self.names[leaf]: at_most[leaf][value] for leaf, value in cut.items()}))
            for leaf, value in minimal.items():
                if next(turns) > 2 * most_turns:
                    return found, False
                if value < high.get(leaf, math.inf):
                    for candidate in solve({**low, leaf: value + 1}, high):
                        heapq.heappush(waiting, candidate)
                high = {**high, leaf: min(value, high.get(leaf, value))}
        return found, not waiting

    def _best_within(self, weights: np.ndarray, low: Values, high: Values) -> tuple[float, Values]:
        least, greatest = np.zeros_like(self._best), self._best.copy()
        least[list(low)], greatest[list(high)] = list(low.values()), list(high.values())
        is_allowed = (least[self._leaf_of] <= self._value_of) & (self._value_of <= greatest[self._leaf_of])
        scores = np.zeros(self.plan.tape.slots)
        scores[self._slots] = np.where(is_allowed, weights, -np.inf)
        is_chosen = likeliest(self.plan.tape.steps, self.plan.tape.terms, scores, self._failed)[self._slots]
        is_chosen &= self._value_of < self._best[self._leaf_of]
        return -scores[self._failed], dict(
            zip(self._leaf_of[is_chosen].tolist(), self._value_of[is_chosen].tolist(), strict=True)
        )


def _level_without_one_copy(component: Component, count: int) -> Level:
    worst, best = copy_levels(component)[0], copy_levels(component)[-1]
    if component.combine == "sum":
        return best * (count - 1) + worst
    if component.combine == "xor":
        return int(worst > 0)
    return worst if count <= (count if component.combine == "series" else component.k or 1) else best


def _single_points(question: Question, search: _Search, fails_given: np.ndarray) -> dict[str, str]:
    plain, points = search.expansion.model, dict[str, str]()
    for name, levels, first in zip(search.names, search.levels, search.first.tolist(), strict=True):
        if not fails_given[first]:
            continue
        component = plain.components[name]
        count = int(question.batch.counts.get(plain.component_index[name], component.count))
        if name in search.expansion.events:
            points.setdefault(search.expansion.of_copies.get(name, name), "common cause")
        elif fails_given[first + levels.index(_level_without_one_copy(component, count))]:
            points[name] = "one copy"
    return points
