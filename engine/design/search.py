"""The `exact` method: climbs the tree with ever more room, until one climb is complete or time is up."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.design.climb import Climb, Resources, TooWide
from engine.design.cones import find_cones, floors
from engine.design.loops import warm_up
from engine.design.problem import Problem
from engine.design.repair import improved
from engine.design.shortlist import Designs, pick, shortlisted
from engine.design.tree import TooEntangled, build_tree
from engine.errors import LimitError

_FIRST_TRY_SECONDS = 0.5
_FIRST_TRY_WIDTH = 30_000
_FIRST_WIDTH = 16
_GREEDY_SECONDS, _MOST_GREEDY_PARTS = 1.0, 1000
_DESIGNS_AT_ONCE = 256
_SURROGATE_UNITS = 2**20


class _OutOfTime(Exception):
    pass


@dataclass
class Findings:
    """What is known so far. No design within budget has an unreliability below `least_unreliability`.

    When minimising, none that reaches the target uses fewer extra units than `least_use`.
    """

    designs: Designs
    is_complete: bool = False
    least_unreliability: float = 0.0
    least_use: float = 0.0


class Search:
    def __init__(self, problem: Problem, time_limit: float, report: Callable[[Findings], None]) -> None:
        """`report` is called often, with the findings so far."""
        warm_up()
        self.problem, self._report = problem, report
        self._time_limit, self._deadline = time_limit, time.monotonic() + time_limit
        known = np.array([problem.low, np.minimum(problem.start, problem.high)])
        known = known[:1] if not problem.keeps_one_type(known)[1] else known
        self.findings = Findings(Designs(known, problem.chances(known)))

    def run(self) -> Findings:
        if np.any(self.problem.search_limits < 0) or np.all(self.problem.high == self.problem.low):
            self.findings.is_complete = True
            return self.findings
        with contextlib.suppress(_OutOfTime):
            try:
                self._nodes = build_tree(self.problem)
            except TooEntangled:
                self._try_every_design()
            else:
                self._climb_ever_wider()
        return self.findings

    def _tick(self, deadline: float = math.inf) -> None:
        if time.monotonic() >= min(deadline, self._deadline):
            raise _OutOfTime
        self._report(self.findings)

    def _climb(
        self, resources: Resources, width: int, when_wide: Literal["stop", "thin", "merge"], deadline: float = math.inf
    ) -> Climb:
        return Climb(self._nodes, self._cones, resources, width, when_wide, lambda: self._tick(deadline))

    def _climb_ever_wider(self) -> None:
        self._cones = find_cones(self._nodes)
        self.findings.least_unreliability = float(floors(self._nodes)[self._nodes[-1]][0])
        columns = self._tracked_columns()
        resources = self._resources(columns)
        # Most problems are proved by this first climb.
        with contextlib.suppress(_OutOfTime, TooWide):
            deadline = time.monotonic() + min(_FIRST_TRY_SECONDS, self._time_limit / 2)
            self._record(self._climb(resources, _FIRST_TRY_WIDTH, "stop", deadline), columns)
        if not self.findings.is_complete:
            self._start_greedily()
        relaxations = self._relaxations()
        width = _FIRST_WIDTH
        while not self.findings.is_complete:
            climb = self._climb(resources, width, "thin")
            self._record(climb, columns)
            if not climb.is_complete:
                relaxations = [each for each in relaxations if not self._tighten(*each, width)]
            if climb.is_at_memory_limit:
                return
            width *= 4

    def _start_greedily(self) -> None:
        """Under several budgets a narrow climb can fall far behind adding the best copy each time."""
        deadline, path = time.monotonic() + min(_GREEDY_SECONDS, self._time_limit / 4), []
        if len(self.problem.parts) > _MOST_GREEDY_PARTS or np.any(self.problem.limits < 0):
            return
        with contextlib.suppress(_OutOfTime, LimitError):
            for design in improved(self.problem, self.problem.low):
                path.append(design)
                self._tick(deadline)
        self._add(np.array(path))

    def _tracked_columns(self) -> list[int]:
        """A budget that even the fullest design keeps need not be tracked."""
        problem = self.problem
        can_bind = problem.extra_use(problem.high) > problem.limits
        asked = [problem.cheapness, *([problem.column(problem.front)] if problem.front else [])]
        return list(dict.fromkeys([*asked, *np.flatnonzero(can_bind).tolist()]))

    def _resources(self, columns: list[int]) -> Resources:
        problem = self.problem
        spare = (problem.amounts / (problem.extra_use(problem.high) + 1)).sum(axis=1)
        return Resources(problem.amounts[:, columns], problem.search_limits[columns], spare, problem.one_type)

    def _record(self, climb: Climb, columns: list[int]) -> None:
        problem = self.problem
        use = np.zeros((len(climb.top), problem.amounts.shape[1]))
        use[:, columns] = climb.top.use
        rows = pick(problem, use, climb.top.vectors).rows()
        found = Designs(problem.low + climb.extra_copies(rows), climb.top.vectors[rows])
        self.findings.designs = shortlisted(problem, self.findings.designs, found)
        self.findings.is_complete = climb.is_complete

    def _relaxations(self) -> list[tuple[Resources, bool]]:
        """Easier problems that allow every design that ours does: one budget alone, or all of them added up.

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

    def _tighten(self, resources: Resources, is_minimised: bool, width: int) -> bool:
        """Whether this relaxation has given all it can."""
        climb = self._climb(resources, width, "merge")
        findings, failing = self.findings, climb.top.vectors[:, 0]
        findings.least_unreliability = max(findings.least_unreliability, float(failing.min()))
        if is_minimised and self.problem.minimize:
            enough = self.problem.reaches_target(np.column_stack([failing, 1 - failing + 1e-15]))
            findings.least_use = max(findings.least_use, float(climb.top.use[enough, 0].min(initial=math.inf)))
        return climb.is_complete or climb.is_at_memory_limit

    def _try_every_design(self) -> None:
        """The last resort: a good design by steps of one copy, then all of them in turn while time lasts."""
        problem = self.problem
        for design in improved(problem, problem.low):
            self._add(design[None])
        sizes = (problem.high - problem.low + 1).tolist()
        total = math.prod(sizes)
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

    def _add(self, designs: np.ndarray) -> None:
        self._tick()
        if len(designs):
            found = Designs(designs, self.problem.chances(designs))
            self.findings.designs = shortlisted(self.problem, self.findings.designs, found)
