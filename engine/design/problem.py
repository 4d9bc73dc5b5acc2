"""A design problem, checked: which counts are free, what they use, and what is asked."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from engine.analysis.core.averaging import Precision, integrate, mission_edges, points_and_weights, tolerance_for
from engine.analysis.core.question import ask
from engine.analysis.core.solving import Method, reading, solve
from engine.analysis.evaluation import checked_node, scenario_time
from engine.analysis.measures import judged_over
from engine.behaviours.registry import behaviour_of
from engine.caching import Cached
from engine.chances import complement
from engine.design.objective import Objective, objective_of
from engine.errors import LimitError, UgfbnError, quoted, suggestion
from engine.model.batch import Batch, make_batch
from engine.model.crews import crew_of
from engine.model.measure import PFD_AVERAGE, written_target
from engine.model.model import Model, behaviours_below
from engine.model.scenario import Scenario, checked_amount, checked_count, with_groups
from engine.model.shocks import arranged, depends_on_counts, rankings_of
from engine.schema.levels import Level, common_denominator, exact_level

TIE = 1e-12
"""Designs whose odds of failure differ by less than this share are equally reliable."""

MARGIN = Fraction(5, 100)
_MOST_CELLS_PER_PART = 2**24
_POINTS_AT_ONCE = 50_000
_AUTO = Method()
_RESOURCE_NAMES = Cached[list[str]]()


def resource_names(model: Model) -> list[str]:
    """Return the names of the model's resources, those with a budget first."""
    used = (resource for component in model.components.values() for resource in component.resources)
    return model.cached(_RESOURCE_NAMES(), lambda: list(dict.fromkeys([*model.header.budgets, *used])))


def exact_totals(model: Model, counts: Mapping[str, int]) -> dict[str, Level]:
    """Return each resource's total, summed as the decimals that were written.

    So a total that equals its budget is never a hair above it.
    """
    totals: dict[str, Level] = dict.fromkeys(resource_names(model), 0)
    for name, component in model.components.items():
        for resource, amount in component.resources.items():
            totals[resource] += exact_level(amount) * int(counts.get(name, component.count))
    return totals


@dataclass(frozen=True)
class Question:
    """What the optimiser is asked for. The fields are the parameters of `optimize` of the same names."""

    budgets: Mapping[str, float]
    min_reliability: float | None
    minimize: str | None
    front: str | None
    margins: bool
    average: bool = False
    measure: str | None = None
    limit: float | None = None


class Problem:
    """A redundancy allocation problem. A design is an array of counts, one for each of `parts`, from `low` to `high`.

    Resources are counted above those of the least design, in whole units, so that their sums are exact.
    `amounts` has a row per part and a column per resource. The last column counts copies.
    """

    def __init__(self, model: Model, scenario: Scenario, locked: Mapping[str, int], question: Question) -> None:
        self.model = model
        self.time = scenario_time(model, checked_node(model, None), scenario)
        self.sized = with_groups(model, scenario)
        self.resources = resource_names(model)
        self.budgets = self._checked_budgets(question.budgets)
        self.objective = objective_of(model, question.measure, question.average)
        if self.objective.measure == PFD_AVERAGE:
            # Every part that a design might fit must have its whole interval.
            fitted = {name: 1 for name, part in model.components.items() if part.count_range and part.count_range[1]}
            asked = ask(model, [self.time], replace(scenario, counts={**scenario.counts, **fitted}), None)
            self.time = float(judged_over(asked, PFD_AVERAGE).batch.times[0])
        self.target, self.limit = _checked_targets(self.objective, question)
        self._solved: dict[bytes, tuple[float, float]] = {}
        self.minimize, self.front, self.margins = question.minimize, question.front, question.margins
        for resource in (self.minimize, self.front):
            if resource is not None:
                self._check_resource(resource)
        if self.minimize and not (self.target or self.limit):
            name = self.objective.name
            wanted = "a reliability to reach" if name == "reliability" else f"a target for {name}"
            raise UgfbnError(f"To find the least {self.minimize}, give {wanted}.")
        self.conflict: str | None = None
        ranges = self._ranges(scenario, locked)
        groups = self._apply_one_type(ranges)
        self.least_counts = {name: low for name, (low, _) in ranges.items()}
        changed = {name: low for name, low in self.least_counts.items() if low != self.sized.components[name].count}
        sizes = {name: count for name, count in scenario.counts.items() if name in model.subsystems}
        self.scenario = replace(scenario, time=self.time, counts={**sizes, **changed})
        self.least_totals = exact_totals(self.sized, self.least_counts)
        self.parts = [name for name, (low, high) in ranges.items() if high > low]
        self.low, self.high = (np.array([ranges[name][end] for name in self.parts], dtype=np.int64) for end in (0, 1))
        start = [scenario.counts.get(name, self.sized.components[name].count) for name in self.parts]
        self.start = np.clip(np.array(start, dtype=np.int64), self.low, self.high)
        position = {name: at for at, name in enumerate(self.parts)}
        self.one_type = [[position[name] for name in group if name in position] for group in groups]
        self._count_in_units()
        self._point = make_batch(self.sized, self.scenario, np.array([self.time]))
        self.sized = arranged(self.sized, self.batch(self.high[None]))

    @property
    def is_averaged(self) -> bool:
        return self.objective.is_mean and self.time > 0 and self.model.depends_on_time(self.model.top)

    @property
    def is_of_one_moment(self) -> bool:
        return not (self.is_averaged or self.objective.solves_each_design)

    def at_the_end(self) -> "Problem":
        """Return the problem of the best designs at the mission's last moment, at each total of a resource."""
        other = copy.copy(self)
        other.objective = Objective(self.model)
        other.target = other.limit = other.minimize = None
        other.front = self.front or next(iter(self.resources[self.cheapness :]), None)
        return other

    @property
    def needs_whole_counts(self) -> bool:
        """Whether a count between whole numbers has no meaning: for the measure, or where a part waits for a crew."""
        return self.objective.solves_each_design or not crew_of(self.sized.header).keys().isdisjoint(self.parts)

    @property
    def has_parts_that_depend_on_counts(self) -> bool:
        """Whether counts decide a wait for a crew, or how a group's hazard is shared out."""
        if self.needs_whole_counts:
            return True
        least, most = (rankings_of(each) for each in (arranged(self.sized, self.batch(self.low[None])), self.sized))
        groups = self.sized.header.common_causes
        return any(least[title] != most[title] and depends_on_counts(self.sized, groups[title]) for title in most)

    def _check_resource(self, resource: str) -> None:
        if resource not in self.resources:
            known = f"It has {', '.join(map(quoted, self.resources))}." if self.resources else "It has none."
            raise UgfbnError(
                f"The model has no resource {quoted(resource)}. {known}{suggestion(resource, self.resources)}"
            )

    def _checked_budgets(self, given: Mapping[str, float]) -> dict[str, Level]:
        budgets = {}
        for resource, budget in {**self.model.header.budgets, **given}.items():
            self._check_resource(resource)
            if budget != math.inf:
                budgets[resource] = exact_level(checked_amount(budget, f"The budget for {quoted(resource)}"))
        return budgets

    def _ranges(self, scenario: Scenario, locked: Mapping[str, int]) -> dict[str, tuple[int, int]]:
        ranges = {}
        for name, component in self.sized.components.items():
            count = checked_count(self.sized, name, scenario.counts.get(name, component.count))
            ranges[name] = component.count_range or (count, count)
        for name, value in locked.items():
            count = checked_count(self.model, name, value)
            if name not in ranges:
                raise UgfbnError(f"Only a component's count can be locked, and {quoted(name)} is a subsystem.")
            ranges[name] = count, count
        return ranges

    def _apply_one_type(self, ranges: dict[str, tuple[int, int]]) -> list[list[str]]:
        """Narrow the ranges in `one_type` groups, and return the groups where the choice is still open.

        A member that must be fitted rules out the others.
        """
        open_groups = []
        for name, subsystem in self.sized.subsystems.items():
            members = [part for part in dict.fromkeys(subsystem.inputs) if part in ranges] if subsystem.one_type else []
            required = [part for part in members if ranges[part][0] > 0]
            if len(required) > 1:
                both = " and ".join(quoted(self.sized.label(part)) for part in required[:2])
                self.conflict = f"{quoted(self.sized.label(name))} takes one type only, but {both} must both be fitted."
            elif required:
                ranges.update((part, (0, 0)) for part in members if part not in required)
            elif len(members) > 1:
                open_groups.append(members)
        return open_groups

    def _count_in_units(self) -> None:
        self.amounts = np.ones((len(self.parts), len(self.resources) + 1))
        self.units: list[Fraction] = []
        for column, resource in enumerate(self.resources):
            each = [exact_level(self.sized.components[name].resources.get(resource, 0)) for name in self.parts]
            denominator = common_denominator(each)
            unit = Fraction(math.gcd(*(int(amount * denominator) for amount in each)) or 1, denominator)
            most = sum(amount * extra for amount, extra in zip(each, (self.high - self.low).tolist(), strict=True))
            if resource in self.budgets and resource != self.front:
                most = min(most, 2 * self.budgets[resource])
            # Floats hold whole numbers up to 2⁵³. Amounts with more digits than that leaves lose their last.
            unit = max(unit, Fraction(most) / 2**52)
            self.units.append(unit)
            self.amounts[:, column] = [min(amount // unit, 2**60) for amount in each]
        self.limits = self.limits_for(self.budgets)
        self.search_limits = self.limits_for({r: self._searched_budget(r) for r in self.budgets if r != self.front})
        with np.errstate(divide="ignore", invalid="ignore"):
            affordable = np.where(self.amounts > 0, np.floor(self.search_limits / self.amounts), np.inf).min(axis=1)
        self.high = self.low + np.clip(affordable, 0, self.high - self.low).astype(np.int64)
        for name, low, high in zip(self.parts, self.low.tolist(), self.high.tolist(), strict=True):
            component = self.sized.components[name]
            levels = (behaviour_of(component).written_states or 2) * (high if component.combine == "sum" else 1)
            if (high - low + 1) * levels > _MOST_CELLS_PER_PART:
                raise LimitError(
                    f"{quoted(name)} has too many counts and levels to choose among. Narrow its count_range."
                )

    def _searched_budget(self, resource: str) -> Level:
        return self.budgets[resource] * (1 + MARGIN) if self.margins else self.budgets[resource]

    def limits_for(self, budgets: Mapping[str, Level]) -> np.ndarray:
        """Return what the budgets leave for extra copies, by column of `amounts`."""
        limits = np.full(len(self.resources) + 1, np.inf)
        for column, resource in enumerate(self.resources):
            if resource in budgets:
                left = (budgets[resource] - self.least_totals[resource]) // self.units[column]
                limits[column] = min(max(left, -1), 2**59)
        return limits

    def column(self, resource: str) -> int:
        return self.resources.index(resource)

    @property
    def cheapness(self) -> int:
        """The column that decides between equal designs: what is minimised, else cost, else the first."""
        if self.minimize or "cost" in self.resources:
            return self.column(self.minimize or "cost")
        return 0

    def extra_use(self, designs: np.ndarray) -> np.ndarray:
        """Return what designs use above the least design, by column of `amounts`."""
        return (designs - self.low) @ self.amounts

    def total(self, resource: str, extra: float) -> float:
        return float(self.least_totals[resource] + Fraction(extra) * self.units[self.column(resource)])

    def keeps_one_type(self, designs: np.ndarray) -> np.ndarray:
        keeps = np.ones(len(designs), dtype=bool)
        for group in self.one_type:
            keeps &= np.count_nonzero(designs[:, group], axis=1) <= 1
        return keeps

    def reaches_target(self, chances: np.ndarray) -> np.ndarray:
        """Return whether each design reaches the target reliability.

        `chances` has a row per design: its unreliability, then its reliability.
        """
        if self.limit is not None:
            most = self.objective.loss_at(self.limit) * (1 + TIE)
            return (chances[:, 1] > 0) & (chances[:, 0] <= most * chances[:, 1])
        target = self.target or 0.0
        if target < 0.5:
            return chances[:, 1] >= target * (1 - TIE)
        return chances[:, 0] <= complement(target) * (1 + TIE)

    def counts(self, design: np.ndarray) -> dict[str, int]:
        """Return a design as the count of every component of the model, by name."""
        chosen = {**self.least_counts, **dict(zip(self.parts, design.tolist(), strict=True))}
        return {name: chosen[name] for name in self.model.components}

    def batch(self, designs: np.ndarray) -> Batch:
        """Return a batch with a point for each design, at the problem's time."""
        chosen = {self.sized.component_index[name]: designs[:, at] for at, name in enumerate(self.parts)}
        points = len(designs)
        counts = {**self._point.counts, **chosen}
        return replace(self._point, times=np.full(points, self.time), curves=np.ones((1, points)), counts=counts)

    def chances(self, designs: np.ndarray, method: Method = _AUTO) -> np.ndarray:
        """Return each design's unreliability and reliability. A count between whole numbers blends its neighbours."""
        if self.objective.solves_each_design:
            return np.array([self._solved_alone(design) for design in designs]).reshape(-1, 2)
        if not self.is_averaged:
            return self._chances_at(designs, np.array([self.time]), method)
        times, weights = self._mission_points
        at_once = max(1, _POINTS_AT_ONCE // len(times))
        parts = (self._chances_at(designs[at : at + at_once], times, method) for at in range(0, len(designs), at_once))
        return np.minimum(np.vstack([weights @ each.reshape(-1, len(times), 2) for each in parts]), 1.0)

    def _solved_alone(self, design: np.ndarray) -> tuple[float, float]:
        if (key := design.astype(np.int64).tobytes()) not in self._solved:
            counts = {**self.scenario.counts, **dict(zip(self.parts, design.tolist(), strict=True))}
            self._solved[key] = self.objective.solve(replace(self.scenario, counts=counts))
        return self._solved[key]

    @cached_property
    def _mission_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and weights that give a mean over the mission, for both the least design and the fullest."""
        ends = np.array([self.low, self.high])
        behaviours = behaviours_below(self.sized, self.model.top)

        def figures(times: np.ndarray) -> np.ndarray:
            return self._chances_at(ends, times, _AUTO)[:, 0].reshape(2, -1)

        edges = mission_edges(self.sized, self.model.top, self.batch(ends), self.time)
        areas = integrate(figures, edges, Precision(2, tolerance_for(behaviours)))
        times, weights = points_and_weights(areas.starts, areas.widths)
        return times.ravel(), weights.ravel() / self.time

    def _chances_at(self, designs: np.ndarray, times: np.ndarray, method: Method) -> np.ndarray:
        """Return the unreliability and reliability, with a row for each design at each time."""
        batch = replace(self.batch(np.repeat(designs, len(times), axis=0)), times=np.tile(times, len(designs)))
        levels, probabilities = solve(self.sized, self.model.top, batch, method)
        scores = reading(self.model, self.model.top, levels, self.scenario.demand).scores
        return np.minimum(
            (probabilities / probabilities.sum(axis=0)).T @ self.objective.weights(scores, self.scenario), 1.0
        )


def _checked_targets(objective: Objective, question: Question) -> tuple[float | None, float | None]:
    """Return the least chance of success, or for a measure that is no chance, its limit."""
    given, limit = question.min_reliability, question.limit
    limit = None if limit is None else checked_amount(limit, "The limit")
    if not objective.is_chance:
        if given:
            raise UgfbnError(f"The measure {objective.name} is not a chance. Give a limit, not a least reliability.")
        return None, limit or None
    if limit is not None:
        if objective.measure != PFD_AVERAGE or given or limit > 1:
            raise UgfbnError(
                "A limit is for PFDavg, up to 1, or a measure that is no chance, in place of a least reliability."
            )
        given = complement(limit)
    target = (
        written_target(objective.model, objective.measure if question.measure else None)
        if given is None
        else checked_amount(given, "The least reliability")
    )
    if target is not None and target > 1:
        raise UgfbnError(f"The least reliability is a probability, from 0 to 1, not {target:g}.")
    return target or None, None
