"""The `exact` method: repeats the Pareto pass with ever more room, until one is complete or time is up."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.analysis.core.solving import Method
from engine.chances import complement
from engine.design import bound_loops
from engine.design.bounds import SLACK, OptionBounds, is_monotone
from engine.design.dominance import find_cones, floors
from engine.design.feasibility import exchanges, improved
from engine.design.loops import warm_up
from engine.design.lumping import lumped
from engine.design.pareto_dp import Cutoff, NothingLeft, ParetoPass, Resources, TooWide
from engine.design.problem import Problem
from engine.design.shortlist import Designs, pick, shortlisted
from engine.design.sqp import descend, whole_designs
from engine.design.tree import TooEntangled, build_tree
from engine.errors import LimitError

_FIRST_TRY_SECONDS = 0.5
_FIRST_TRY_WIDTH = 30_000
_FIRST_WIDTH, _QUICK_TRY_WIDTH, _MOST_WIDTH = 16, 200, 2**20
# Under one budget, a narrower pass is hardly quicker, and its bound is far looser.
_EARLY_BOUND_WIDTH = 1024
# As shares of the time limit, or of this many seconds if that is less.
_SQP_AFTER, _SQP_SHARE, _SQP_PATIENCE = 0.3, 0.5, 60
_GREEDY_SECONDS, _MOST_GREEDY_PARTS = 1.0, 1000
_DESIGNS_AT_ONCE, _DESIGNS_SOLVED_ALONE_AT_ONCE = 256, 2
_FEW_DESIGNS, _MOST_BORROWED, _BORROWING_SECONDS = 200, 40, 2.0
# No enumeration is quicker than this, even where nearly every design is over budget.
_MOST_DESIGNS_A_SECOND = 2e6
_SURROGATE_UNITS = 2**20


class _OutOfTime(Exception):
    pass


@dataclass
class Findings:
    """The best designs and bounds found so far.

    No design within budget has an unreliability below `least_unreliability`.

    When minimising, none that reaches the target uses fewer extra units than `least_use`.
    """

    designs: Designs
    is_complete: bool = False
    least_unreliability: float = 0.0
    least_use: float = 0.0
    # The question itself is settled, though its front and its margins may not be.
    is_answered: bool = False


class Search:
    """The exact search for one problem. It calls `report` often, with the findings so far."""

    def __init__(self, problem: Problem, time_limit: float, report: Callable[[Findings], None]) -> None:
        """Start the clock, and take the least design and the model's own as the first findings."""
        warm_up()
        bound_loops.warm_up()
        self.problem, self._report = problem, report
        self._time_limit, self._deadline = time_limit, time.monotonic() + time_limit
        self._sqp_due = time.monotonic() + _SQP_AFTER * min(time_limit, _SQP_PATIENCE)
        known = np.array([problem.low, np.minimum(problem.start, problem.high)])
        known = known[:1] if not problem.keeps_one_type(known)[1] else known
        self.findings = Findings(Designs(known, problem.chances(known)))

    def run(self) -> Findings:
        """Search until the answer is proved or time is up, and return what was found."""
        if np.any(self.problem.search_limits < 0) or np.all(self.problem.high == self.problem.low):
            self.findings.is_complete = True
            return self.findings
        with contextlib.suppress(_OutOfTime):
            try:
                self._nodes = lumped(build_tree(self.problem))
            except TooEntangled:
                # A design that is past a limit ends the search, but what was found before it stands.
                with contextlib.suppress(LimitError):
                    self._try_every_design()
            else:
                self._search_tree()
            self._try_sqp()
        return self.findings

    def _tick(self, deadline: float = math.inf) -> None:
        if time.monotonic() >= min(deadline, self._deadline):
            raise _OutOfTime
        if time.monotonic() >= self._sqp_due:
            self._try_sqp()
        self._report(self.findings)

    def _try_sqp(self) -> None:
        """Run SQP once, if no proof has come, so that a search cut short is no worse than the published method."""
        problem, findings, is_due = self.problem, self.findings, self._sqp_due < math.inf
        self._sqp_due = math.inf
        if not is_due or findings.is_complete or findings.is_answered or np.any(problem.limits < 0):
            return
        if len(problem.parts) > _MOST_GREEDY_PARTS:
            return
        with contextlib.suppress(LimitError):
            if not problem.needs_whole_counts:
                seconds = min(_SQP_SHARE * min(self._time_limit, _SQP_PATIENCE), self._deadline - time.monotonic())
                path = descend(problem, Method(), seconds, lambda: self._report(findings)).path
                findings.designs = shortlisted(problem, findings.designs, whole_designs(problem, path))
            self._exchange_copies()

    def _best(self) -> int | None:
        """Return the row of the design that answers the question best, if any does."""
        designs = self.findings.designs
        picks = pick(self.problem, self.problem.extra_use(designs.counts), designs.chances)
        return picks.cheapest if self.problem.minimize else picks.best

    def _exchange_copies(self) -> None:
        deadline, last = time.monotonic() + min(_GREEDY_SECONDS, self._time_limit / 4), np.empty(0)
        while (row := self._best()) is not None and time.monotonic() < deadline:
            if np.array_equal(last, design := self.findings.designs.counts[row]):
                return
            self._add(exchanges(self.problem, last := design))

    def _run_pass(
        self,
        resources: Resources,
        width: int,
        when_wide: Literal["stop", "thin", "merge"],
        deadline: float = math.inf,
        cutoff: Cutoff | None = None,
    ) -> ParetoPass:
        return ParetoPass(self._nodes, self._cones, resources, width, when_wide, lambda: self._tick(deadline), cutoff)

    def _search_tree(self) -> None:
        self._cones = find_cones(self._nodes)
        self.findings.least_unreliability = float(floors(self._nodes)[self._nodes[-1]][0])
        columns = self._tracked_columns()
        resources = self._resources(columns)
        # With one score at every node, a plain pass is quick, and bounds would only cost time.
        has_many_scores = any(cone.edge_count > 1 for cone in self._cones.values())
        if has_many_scores and (bounded := self._bounded_columns()) and is_monotone(self._nodes):
            self._try_to_finish(resources, columns, _QUICK_TRY_WIDTH)
            self._search_with_bounds(bounded)
            if self.findings.is_answered and not (self.problem.front or self.problem.margins):
                return
        self._try_to_finish(resources, columns, _FIRST_TRY_WIDTH)
        relaxations = self._relaxations()
        if not self.findings.is_complete:
            relaxations = self._bound_early(relaxations)
            self._start_greedily()
        width = _FIRST_WIDTH
        while not self.findings.is_complete:
            dp_pass = self._run_pass(resources, width, "thin")
            self._record(dp_pass, columns)
            if not dp_pass.is_complete:
                relaxations = [each for each in relaxations if not self._tighten(*each, width)]
            if dp_pass.is_at_memory_limit:
                return
            width *= 4

    def _try_to_finish(self, resources: Resources, columns: list[int], width: int) -> None:
        """Try one brief pass that drops no option for lack of room. That proves most problems."""
        with contextlib.suppress(_OutOfTime, TooWide):
            deadline = time.monotonic() + min(_FIRST_TRY_SECONDS, self._time_limit / 2)
            if not self.findings.is_complete:
                self._record(self._run_pass(resources, width, "stop", deadline), columns)

    def _bounded_columns(self) -> list[int]:
        """Return the resource that `OptionBounds` would follow, then the others that count.

        The list is empty where those bounds do not apply, as under several budgets.
        """
        problem = self.problem
        binding = np.flatnonzero(problem.extra_use(problem.high) > problem.limits).tolist()
        if np.any(problem.limits < 0) or (not problem.minimize and len(binding) != 1):
            return []
        return list(dict.fromkeys([problem.cheapness, *binding] if problem.minimize else [*binding, problem.cheapness]))

    def _search_with_bounds(self, columns: list[int]) -> None:
        """Run passes that keep ever more of the options with the best bounds, until none dropped could have won."""
        problem, findings, width, bounds = self.problem, self.findings, _FIRST_WIDTH, None
        resources = replace(self._resources(columns), limits=problem.limits[columns])
        if not findings.is_complete:
            self._keep(self._run_pass(resources, width, "thin"), columns)
        while not (findings.is_complete or findings.is_answered):
            cap, allowed = self._to_beat(columns[0])
            if bounds is None or cap < 0.8 * bounds.cap or allowed < 0.1 * bounds.allowed:
                bounds = OptionBounds(self._nodes, resources.amounts[:, 0], cap, allowed, self._tick)
            cutoff = (
                Cutoff(bounds.least_use, cap)
                if problem.minimize
                else Cutoff(bounds.least_failure, allowed * (1 + SLACK))
            )
            capped, is_full = replace(resources, limits=np.append(cap, resources.limits[1:])), False
            try:
                dp_pass = self._run_pass(capped, width, "thin", cutoff=cutoff)
                self._keep(dp_pass, columns)
                dropped, is_full = dp_pass.least_dropped, dp_pass.is_at_memory_limit
            except NothingLeft as nothing:
                dropped = nothing.least_dropped
            best = self._to_beat(columns[0])[0 if problem.minimize else 1]
            if problem.minimize:
                findings.least_use = max(findings.least_use, min(dropped, best))
            else:
                findings.least_unreliability = max(findings.least_unreliability, min(dropped, best))
            findings.is_answered = dropped > best * (1 + SLACK) and self._best() is not None
            if is_full or dropped == math.inf or width > _MOST_WIDTH:
                return
            width *= 4

    def _to_beat(self, column: int) -> tuple[float, float]:
        """Return the most of the resource, and the greatest chance of failure, that the answer can have."""
        problem, designs, row = self.problem, self.findings.designs, self._best()
        cap = float(min(problem.limits[column], problem.extra_use(problem.high)[column]))
        if not problem.minimize:
            return cap, 1.0 if row is None else float(designs.chances[row, 0])
        allowed = complement(problem.target or 0)
        return cap if row is None else float(problem.extra_use(designs.counts[row])[column]), allowed

    def _start_greedily(self) -> None:
        """Find good designs by adding the best copy each time. Under several budgets, a narrow pass does far worse."""
        deadline, path = time.monotonic() + min(_GREEDY_SECONDS, self._time_limit / 4), []
        if len(self.problem.parts) > _MOST_GREEDY_PARTS or np.any(self.problem.limits < 0):
            return
        with contextlib.suppress(_OutOfTime, LimitError):
            for design in improved(self.problem, self.problem.low):
                path.append(design)
                self._tick(deadline)
        self._add(np.array(path))

    def _tracked_columns(self) -> list[int]:
        """Return the columns of the resources that a pass must track: those asked about, and those that can bind."""
        problem = self.problem
        can_bind = problem.extra_use(problem.high) > problem.limits
        asked = [problem.cheapness, *([problem.column(problem.front)] if problem.front else [])]
        return list(dict.fromkeys([*asked, *np.flatnonzero(can_bind).tolist()]))

    def _resources(self, columns: list[int]) -> Resources:
        problem = self.problem
        tie_break = (problem.amounts / (problem.extra_use(problem.high) + 1)).sum(axis=1)
        return Resources(problem.amounts[:, columns], problem.search_limits[columns], tie_break, problem.one_type)

    def _record(self, dp_pass: ParetoPass, columns: list[int]) -> None:
        self._keep(dp_pass, columns)
        self.findings.is_complete = dp_pass.is_complete

    def _keep(self, dp_pass: ParetoPass, columns: list[int]) -> None:
        problem = self.problem
        use = np.zeros((len(dp_pass.top), problem.amounts.shape[1]))
        use[:, columns] = dp_pass.top.use
        rows = pick(problem, use, dp_pass.top.vectors).rows()
        found = Designs(problem.low + dp_pass.extra_copies(rows), dp_pass.top.vectors[rows])
        self.findings.designs = shortlisted(problem, self.findings.designs, found)

    def _relaxations(self) -> list[tuple[Resources, bool]]:
        """Return easier problems that allow every design that ours does: one budget alone, or all added up.

        Each comes with whether its resource is the one being minimised.
        """
        problem = self.problem
        if np.any(problem.limits < 0):
            return []
        binding = np.flatnonzero(problem.extra_use(problem.high) > problem.limits).tolist()
        alone = list(dict.fromkeys(binding + [problem.cheapness] * (bool(problem.minimize) or not binding)))
        no_ties = np.zeros(len(problem.parts))
        relaxations = [
            (Resources(problem.amounts[:, [c]], problem.limits[[c]], no_ties, problem.one_type), c == problem.cheapness)
            for c in alone
        ]
        if len(binding) > 1:
            shares = problem.amounts[:, binding] / (problem.limits[binding] + 1)
            amounts = np.floor(_SURROGATE_UNITS * shares.sum(axis=1, keepdims=True))
            limit = np.array([float(_SURROGATE_UNITS * len(binding))])
            relaxations.append((Resources(amounts, limit, no_ties, problem.one_type), False))
        return relaxations

    def _bound_early(self, relaxations: list[tuple[Resources, bool]]) -> list[tuple[Resources, bool]]:
        """Get first bounds before SQP can take the rest of a short limit. Return the relaxations with more to give."""
        deadline, spent = time.monotonic() + min(_FIRST_TRY_SECONDS, self._time_limit / 6), set()
        with contextlib.suppress(_OutOfTime):
            for at, relaxation in enumerate(relaxations):
                if self._tighten(*relaxation, _EARLY_BOUND_WIDTH, deadline):
                    spent.add(at)
        return [each for at, each in enumerate(relaxations) if at not in spent]

    def _tighten(self, resources: Resources, is_minimised: bool, width: int, deadline: float = math.inf) -> bool:
        """Tighten the bounds by one pass over a relaxation. Return whether it has given all that it can."""
        dp_pass = self._run_pass(resources, width, "merge", deadline)
        findings, failing = self.findings, dp_pass.top.vectors[:, 0]
        findings.least_unreliability = max(findings.least_unreliability, float(failing.min()))
        if is_minimised and self.problem.minimize:
            enough = self.problem.reaches_target(np.column_stack([failing, 1 - failing + 1e-15]))
            findings.least_use = max(findings.least_use, float(dp_pass.top.use[enough, 0].min(initial=math.inf)))
        return dp_pass.is_complete or dp_pass.is_at_memory_limit

    def _try_every_design(self) -> None:
        """Search without a tree: find a good design greedily, then evaluate every design while time lasts."""
        problem = self.problem
        sizes = (problem.high - problem.low + 1).tolist()
        total = math.prod(sizes)
        borrows = total > _FEW_DESIGNS and not problem.is_of_one_moment
        if borrows:
            self._borrow_from_the_end()
        for design in improved(problem, problem.low):
            self._add(design[None])
        if borrows and total > _MOST_DESIGNS_A_SECOND * self._time_limit:
            return
        for first in range(0, total, _DESIGNS_AT_ONCE):
            numbers = np.array(range(first, min(first + _DESIGNS_AT_ONCE, total)), dtype=np.int64)
            designs = np.tile(problem.low, (len(numbers), 1))
            for part, size in enumerate(sizes):
                numbers, extra = np.divmod(numbers, size)
                designs[:, part] += extra
            allowed = (problem.extra_use(designs) <= problem.search_limits).all(axis=1) & problem.keeps_one_type(
                designs
            )
            self._add(designs[allowed])
        self.findings.is_complete = True

    def _borrow_from_the_end(self) -> None:
        """Start from the designs that are best at the mission's last moment, which are far quicker to find."""
        problem, seconds = self.problem, min(_BORROWING_SECONDS, self._time_limit / 4)
        other = problem.at_the_end()
        found = Search(other, seconds, lambda _: self._report(self.findings)).run().designs
        picks = pick(other, other.extra_use(found.counts), found.chances)
        rows = [picks.best, *picks.front[:: 1 + len(picks.front) // _MOST_BORROWED]]
        self._add(found.counts[[row for row in rows if row is not None]])

    def _add(self, designs: np.ndarray) -> None:
        self._tick()
        size = _DESIGNS_SOLVED_ALONE_AT_ONCE if self.problem.objective.solves_each_design else len(designs) or 1
        for first in range(0, len(designs), size):
            if first:
                self._tick()
            some = designs[first : first + size]
            found = Designs(some, self.problem.chances(some))
            self.findings.designs = shortlisted(self.problem, self.findings.designs, found)
