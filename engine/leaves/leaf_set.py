"""The distributions of all a plan's components at once, grouped by kind so that each group is one array."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.leaves.component import component_distribution, component_levels, own_factors, own_times
from engine.leaves.dependent import has_dependent_copies
from engine.leaves.proof_tested import is_upkept
from engine.leaves.two_state import behaviour, down_and_up, join_any_counts, join_copies
from engine.model.batch import Batch
from engine.model.model import Model
from engine.schema.fields import Component
from engine.schema.levels import Levels


class LeafValues(NamedTuple):
    """Leaf i's distribution starts at `rows[first_row[i]]`.

    Where `first_row[i]` is −1, the leaf is a plain exponential, left for the plan to compute as it goes:
    its cumulative hazard is `rates[i] * exposures[exposure_of[i]]`.
    """

    rows: np.ndarray
    first_row: np.ndarray
    rates: np.ndarray
    exposures: np.ndarray
    exposure_of: np.ndarray


class _Group(NamedTuple):
    kind: str
    combine: str
    leaves: np.ndarray
    parameters: np.ndarray
    counts: np.ndarray
    ranks: np.ndarray


def _has_closed_form(component: Component, levels: Levels) -> bool:
    is_plain = not (
        component.states or component.test_interval or has_dependent_copies(component) or is_upkept(component)
    )
    return len(levels) == 2 and bool(component.level) and is_plain


class LeafSet:
    def __init__(self, model: Model, names: Sequence[str], levels: Sequence[Levels]) -> None:
        self._components = [model.components[name] for name in names]
        self._levels = levels
        self._numbers = np.array([model.component_index[name] for name in names], dtype=np.intp)
        self._leaf_of = {number: leaf for leaf, number in enumerate(self._numbers.tolist())}
        self._rates = np.zeros(len(names))
        self._first_row = np.full(len(names), -1, dtype=np.intp)
        self._one_by_one: list[int] = []
        self.row_count = 0
        members: dict[tuple[str, str], list[tuple[float, ...]]] = defaultdict(list)
        for leaf, component in enumerate(self._components):
            count = component.count
            is_two_state = _has_closed_form(component, levels[leaf])
            if not is_two_state or component_levels(component, count) != levels[leaf]:
                self._one_by_one.append(leaf)
            else:
                kind, first, second = behaviour(component)
                if kind == "exponential" and (count == 1 or component.combine == "series"):
                    self._rates[leaf] = first * count
                    continue
                combine: str = component.combine if count > 1 else ""
                members[kind, combine].append((leaf, first, second, count, component.k or 1))
            self._first_row[leaf] = self.row_count
            self.row_count += len(levels[leaf])
        self._groups = []
        for (kind, combine), listed in members.items():
            table = np.array(listed, dtype=float)
            leaves = table[:, 0].astype(np.intp)
            self._groups.append(_Group(kind, combine, leaves, table[:, 1:3], table[:, 3:4], table[:, 4:5]))

    def values(self, batch: Batch) -> LeafValues:
        recounted = [self._leaf_of[number] for number in batch.counts if number in self._leaf_of]
        first_row, row_count = self._first_row, self.row_count
        if recounted:
            first_row = first_row.copy()
            for leaf in recounted:
                if first_row[leaf] < 0:
                    first_row[leaf] = row_count
                    row_count += 2
        rows = np.empty((row_count, len(batch)))
        for group in self._groups:
            factors = batch.rate_factors(self._numbers[group.leaves])
            down, up = down_and_up(group.kind, group.parameters, batch.times, factors)
            if group.combine:
                down, up = join_copies(group.combine, down, up, group.counts, group.ranks)
            rows[first_row[group.leaves]] = down
            rows[first_row[group.leaves] + 1] = up
        alike: dict[tuple[str, str], list[int]] = defaultdict(list)
        for leaf in {*self._one_by_one, *recounted}:
            component, levels = self._components[leaf], self._levels[leaf]
            if _has_closed_form(component, levels) and component.combine != "sum":
                alike[behaviour(component)[0], component.combine].append(leaf)
                continue
            factors, (times, is_settled) = (
                own_factors(component, self._numbers[leaf], batch),
                own_times(component, batch),
            )
            count = self._count(leaf, batch)
            distribution = component_distribution(component, levels, count, times, factors, is_settled)
            rows[first_row[leaf] : first_row[leaf] + len(levels)] = distribution
        for (kind, combine), leaves in alike.items():
            rows[first_row[leaves]], rows[first_row[leaves] + 1] = self._recounted(kind, combine, leaves, batch)
        rates = self._rates * batch.factors[self._numbers]
        return LeafValues(rows, first_row, rates, batch.curves * batch.times, batch.curve_of[self._numbers])

    def _count(self, leaf: int, batch: Batch) -> int | np.ndarray:
        return batch.counts.get(int(self._numbers[leaf]), self._components[leaf].count)

    def _recounted(self, kind: str, combine: str, leaves: list[int], batch: Batch) -> np.ndarray:
        table = np.array(
            [(*behaviour(self._components[leaf])[1:], self._components[leaf].k or 1) for leaf in leaves], float
        )
        counts = np.empty((len(leaves), len(batch)))
        for row, leaf in enumerate(leaves):
            counts[row] = self._count(leaf, batch)
        down, up = down_and_up(kind, table[:, :2], batch.times, batch.rate_factors(self._numbers[leaves]))
        return join_any_counts(combine, down, up, counts, table[:, 2:])
