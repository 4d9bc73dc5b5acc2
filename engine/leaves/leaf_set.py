"""The distributions of all a plan's components at once, grouped by kind so that each group is one array."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.behaviours.base import Behaviour
from engine.behaviours.terms import ClosedForm, Family
from engine.leaves.component import component_distribution, copies_distribution, own_factors, own_moment
from engine.leaves.copies import joined_levels
from engine.leaves.dependent import has_independent_copies
from engine.leaves.two_state import join_any_counts, join_copies
from engine.model.batch import Batch
from engine.model.model import Model, behaviours_of
from engine.schema.levels import Levels


class LeafValues(NamedTuple):
    """The distributions of a plan's leaves at the points of a batch.

    Leaf i's distribution starts at `rows[first_row[i]]`. Where `first_row[i]` is −1, the leaf is a plain exponential,
    left for the plan to compute as it goes: its cumulative hazard is `rates[i] * exposures[exposure_of[i]]`.
    """

    rows: np.ndarray
    first_row: np.ndarray
    rates: np.ndarray
    exposures: np.ndarray
    exposure_of: np.ndarray


class _Group(NamedTuple):
    """Leaves with one family of closed forms, whose copies join in one way."""

    family: Family
    combine: str
    leaves: np.ndarray
    parameters: np.ndarray
    counts: np.ndarray
    ranks: np.ndarray


def _is_two_state(behaviour: Behaviour, levels: Levels) -> bool:
    """Whether a leaf and each of its copies have two levels, and the copies are independent."""
    return len(levels) == 2 == len(behaviour.levels) and has_independent_copies(behaviour)


class LeafSet:
    """The components of one plan, sorted once into groups that are each solved as one array."""

    def __init__(self, model: Model, names: Sequence[str], levels: Sequence[Levels]) -> None:
        self._components = [model.components[name] for name in names]
        self._behaviours = list(map(behaviours_of(model).get, names))
        self._levels = levels
        self._numbers = np.array([model.component_index[name] for name in names], dtype=np.intp)
        self._leaf_of = {number: leaf for leaf, number in enumerate(self._numbers.tolist())}
        self._rates = np.zeros(len(names))
        self._first_row = np.full(len(names), -1, dtype=np.intp)
        self._one_by_one: list[int] = []
        self.row_count = 0
        members: dict[tuple[Family, str], list[tuple[float, ...]]] = defaultdict(list)
        for leaf, (component, behaviour) in enumerate(zip(self._components, self._behaviours, strict=True)):
            count = component.count
            if (
                not behaviour
                or not _is_two_state(behaviour, levels[leaf])
                or joined_levels(behaviour.levels, component.combine, count, component.k) != levels[leaf]
            ):
                self._one_by_one.append(leaf)
            elif (rate := behaviour.exponential_rate) is not None and (count == 1 or component.combine == "series"):
                self._rates[leaf] = rate * count
                continue
            elif form := behaviour.closed_form:
                combine: str = component.combine if count > 1 else ""
                members[form.family, combine].append((leaf, count, component.k or 1, *form.parameters))
            else:
                self._one_by_one.append(leaf)
            self._first_row[leaf] = self.row_count
            self.row_count += len(levels[leaf])
        self._groups = []
        for (family, combine), listed in members.items():
            table = np.array(listed, dtype=float)
            leaves = table[:, 0].astype(np.intp)
            self._groups.append(_Group(family, combine, leaves, table[:, 3:], table[:, 1:2], table[:, 2:3]))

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
            down, up = group.family(group.parameters, batch.times, factors)
            if group.combine:
                down, up = join_copies(group.combine, down, up, group.counts, group.ranks)
            rows[first_row[group.leaves]] = down
            rows[first_row[group.leaves] + 1] = up
        alike: dict[tuple[Family, str], dict[int, ClosedForm]] = defaultdict(dict)
        for leaf in {*self._one_by_one, *recounted}:
            component, behaviour, levels = self._components[leaf], self._behaviours[leaf], self._levels[leaf]
            form = behaviour.closed_form if behaviour and _is_two_state(behaviour, levels) else None
            if form and component.combine != "sum":
                alike[form.family, component.combine][leaf] = form
                continue
            factors, moment = own_factors(component, self._numbers[leaf], batch), own_moment(component, batch)
            count = self._count(leaf, batch)
            if behaviour:
                distribution = copies_distribution(behaviour, levels, count, moment, factors)
            else:
                distribution = component_distribution(component, levels, count, moment.times, factors)
            rows[first_row[leaf] : first_row[leaf] + len(levels)] = distribution
        for (family, combine), forms in alike.items():
            firsts = first_row[list(forms)]
            rows[firsts], rows[firsts + 1] = self._recounted(family, combine, forms, batch)
        rates = self._rates * batch.factors[self._numbers]
        return LeafValues(rows, first_row, rates, batch.curves * batch.times, batch.curve_of[self._numbers])

    def _count(self, leaf: int, batch: Batch) -> int | np.ndarray:
        return batch.counts.get(int(self._numbers[leaf]), self._components[leaf].count)

    def _recounted(self, family: Family, combine: str, forms: dict[int, ClosedForm], batch: Batch) -> np.ndarray:
        """Return the chances of being down and up, stacked, of leaves whose counts the batch sets."""
        parameters = np.array([form.parameters for form in forms.values()], dtype=float)
        ranks = np.array([[self._components[leaf].k or 1] for leaf in forms], dtype=float)
        counts = np.empty((len(forms), len(batch)))
        for row, leaf in enumerate(forms):
            counts[row] = self._count(leaf, batch)
        down, up = family(parameters, batch.times, batch.rate_factors(self._numbers[list(forms)]))
        return join_any_counts(combine, down, up, counts, ranks)
