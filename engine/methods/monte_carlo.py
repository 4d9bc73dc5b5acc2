"""The `monte-carlo` method: draws each copy's state and applies the rules as they are written.

It shares no gate with the exact methods, so it checks them, and it never lists a node's levels, so it
runs where they are too many. Every point uses the same random numbers, which keeps curves smooth.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import limits, progress
from engine.errors import LimitError, ModelError, Problem
from engine.leaves.component import (
    component_distribution,
    component_levels,
    copy_distribution,
    copy_levels,
    own_factors,
)
from engine.leaves.copies import is_absent
from engine.leaves.dependent import has_dependent_copies
from engine.model.batch import Batch
from engine.model.crews import Projection
from engine.model.expression import OPERATIONS, parse_expression
from engine.model.flows import greatest_flow
from engine.model.model import Model, behaviours_of
from engine.schema.fields import Component, Subsystem
from engine.schema.levels import (
    Level,
    Levels,
    common_denominator,
    from_whole_numbers,
    level_text,
    whole_numbers,
)
from engine.schema.tables import ANY, COMPARISONS

_CELLS_AT_ONCE = 2**25
_MOST_DRAWS = 2e10
_MOST_LINKS_DRAWN = 2e7


class _Sample(NamedTuple):
    """A node's drawn levels as whole numbers over one denominator, so that sums and comparisons stay exact."""

    numbers: np.ndarray
    denominator: int = 1

    def level(self, at: int) -> Level:
        return from_whole_numbers(self.numbers[at : at + 1], self.denominator)[0]


@progress.stage("Sampling")
def sampled_counts(model: Model, top: str, batch: Batch, samples: int, seed: int) -> tuple[Levels, np.ndarray]:
    """Return the levels seen, and how often: a row per level and a column per point."""
    order = model.below(top)
    if len(order) * samples * len(batch) > _MOST_DRAWS:
        raise LimitError(
            f"{samples:,} samples of {len(order):,} nodes at {len(batch):,} points is past the limit of "
            f"{_MOST_DRAWS:.0e} draws. Use fewer samples or points."
        )
    behaviours = map(behaviours_of(model).get, model.components_below(top))
    widest = max(each.written_states if each else 0 for each in behaviours)
    chunk = max(1, _CELLS_AT_ONCE // (len(order) + widest))
    tallies: list[Counter[Level]] = []
    seen: set[Level] = set()
    for point in range(len(batch)):
        sampler = _Sampler(model, top, batch.part(point, point + 1), seed)
        tally: Counter[Level] = Counter()
        for start in range(0, samples, chunk):
            progress.step((point + start / samples) / len(batch), len(order) * min(chunk, samples) * 2e-8)
            sample = sampler.draw(min(chunk, samples - start))
            numbers, times_seen = np.unique(sample.numbers, return_counts=True)
            tally.update(dict(zip(from_whole_numbers(numbers, sample.denominator), times_seen.tolist(), strict=True)))
            seen.update(tally)
            if len(seen) > 10 * limits.LEVELS or len(seen) * len(batch) > limits.RESULT_CELLS:
                raise LimitError("The samples hold too many different levels. Use fewer samples or points.")
        tallies.append(tally)
    levels = tuple(sorted(seen))
    return levels, np.array([[tally[level] for tally in tallies] for level in levels])


class _Sampler:
    def __init__(self, model: Model, top: str, point: Batch, seed: int) -> None:
        self.model, self.top = model, top
        self.random = np.random.default_rng(seed)
        self.copies: dict[str, tuple[int, np.ndarray]] = {}
        for name in model.components_below(top):
            component, index = model.components[name], model.component_index[name]
            count, factors = int(point.counts.get(index, component.count)), own_factors(component, index, point)
            if has_dependent_copies(component):
                one = component_distribution(component, component_levels(component, count), count, point.times, factors)
            else:
                one = copy_distribution(component, point.times, factors)
            self.copies[name] = count, one[:, 0] / one.sum()

    def draw(self, size: int) -> _Sample:
        drawn: dict[str, _Sample] = {}
        for name in self.model.below(self.top):
            if name in self.copies:
                drawn[name] = self._component(self.model.components[name], *self.copies[name], size)
                continue
            subsystem = self.model.subsystems[name]
            inputs = [drawn[source] for source in subsystem.inputs]
            if isinstance(subsystem, Projection):
                drawn[name] = _spread(list(subsystem.outputs), inputs[0].numbers)
            elif subsystem.rule == "table":
                drawn[name] = self._table(name, inputs, size)
            elif subsystem.rule == "expression":
                drawn[name] = self._expression(name, inputs)
            elif subsystem.rule == "network":
                drawn[name] = _flow(subsystem, inputs)
            else:
                drawn[name] = _plain_rule(subsystem.rule, subsystem.k or 1, inputs)
        return drawn[self.top]

    def _component(self, component: Component, count: int, one: np.ndarray, size: int) -> _Sample:
        if is_absent(component.combine, count, component.k):
            return _Sample(np.zeros(size, dtype=np.int64))
        # Copies that depend on each other are drawn as one.
        is_whole = has_dependent_copies(component)
        levels = component_levels(component, count) if is_whole else copy_levels(component)
        denominator = common_denominator(levels)
        numbers = whole_numbers(levels, denominator, levels[-1] * count)
        if (is_whole or count == 1) and component.combine != "xor":
            chance = self.random.random(size)
            states = chance >= one[0] if len(one) == 2 else np.searchsorted(one.cumsum()[:-1], chance, side="right")
            return _Sample(numbers[states.astype(np.intp)], denominator)
        copies_at = self.random.multinomial(count, one, size)
        if component.combine == "sum":
            return _Sample(copies_at @ numbers, denominator)
        if component.combine == "xor":
            return _Sample((copies_at[:, 0] * (levels[0] == 0) != 1).astype(np.int64))
        rank = {"parallel": 1, "series": count}.get(component.combine) or component.k
        return _Sample(numbers[::-1][(copies_at[:, ::-1].cumsum(axis=1) >= rank).argmax(axis=1)], denominator)

    def _table(self, name: str, inputs: list[_Sample], size: int) -> _Sample:
        table = self.model.table(name)
        row_of = np.full(size, -1)
        for number, conditions in enumerate(table.conditions):
            matches = row_of < 0
            for condition, sample in zip(conditions, inputs, strict=True):
                if condition != ANY:
                    matches &= _compared(sample, condition.comparison, condition.level)
            row_of[matches] = number
        if row_of.min() < 0:
            raise self._gap(name, "rows", "no row matches", inputs, int(row_of.argmin()))
        chance, states = self.random.random(size), np.zeros(size, dtype=np.int64)
        for number in np.unique(row_of):
            possible = np.flatnonzero(table.outcomes[number])
            bounds = np.cumsum(table.outcomes[number])[possible[:-1]]
            states[row_of == number] = possible[np.searchsorted(bounds, chance[row_of == number], side="right")]
        return _Sample(states)

    def _expression(self, name: str, inputs: list[_Sample]) -> _Sample:
        """Work out an expression exactly, once for each combination of inputs that was drawn."""
        subsystem = self.model.subsystems[name]
        terms = parse_expression(subsystem.expression or "", subsystem.inputs)
        examples, combination = _combinations(inputs)
        results = []
        for at in examples:
            stack: list[Level] = []
            for term in terms:
                if term.kind != "operation":
                    stack.append(inputs[term.position].level(at) if term.kind == "input" else term.number)
                elif term.operation == "/" and stack[-1] == 0:
                    raise self._gap(name, "expression", "it divides by 0", inputs, at)
                else:
                    stack[-2:] = [OPERATIONS[term.operation](stack[-2], stack[-1])]
                    if max(abs(stack[-1].numerator), stack[-1].denominator) > 10**300:
                        raise self._gap(name, "expression", "a level has more than 300 digits", inputs, at)
            if stack[0] < 0:
                raise self._gap(name, "expression", "the result is below 0", inputs, at)
            results.append(stack[0])
        return _spread(results, combination)

    def _gap(self, name: str, key: str, cause: str, inputs: list[_Sample], at: int) -> ModelError:
        pairs = zip(self.model.inputs(name), inputs, strict=True)
        settings = ", ".join(f"{source} = {level_text(sample.level(at))}" for source, sample in pairs)
        return ModelError([Problem(("subsystems", name, key), f"{cause} when {settings}.")])


def _combinations(inputs: list[_Sample]) -> tuple[list[int], np.ndarray]:
    """Return a draw that shows each distinct combination of inputs, and which of them each draw is."""
    combination = np.zeros(len(inputs[0].numbers), dtype=np.int64)
    for sample in inputs:
        distinct, values = np.unique(sample.numbers, return_inverse=True)
        keys = combination * len(distinct) + values
        _, examples, combination = np.unique(keys, return_index=True, return_inverse=True)
    return examples.tolist(), combination


def _spread(results: list[Level], combination: np.ndarray) -> _Sample:
    denominator = common_denominator(results)
    return _Sample(whole_numbers(tuple(results), denominator, max(results))[combination], denominator)


def _flow(subsystem: Subsystem, inputs: list[_Sample]) -> _Sample:
    examples, combination = _combinations(inputs)
    if len(examples) * len(inputs) > _MOST_LINKS_DRAWN:
        raise LimitError("So many samples of so large a network would take too long. Use fewer samples.")
    named = dict(zip(subsystem.inputs, inputs, strict=True))
    flows = [greatest_flow(subsystem, {name: each.level(at) for name, each in named.items()}) for at in examples]
    return _spread(flows, combination)


def _scaled(numbers: np.ndarray, factor: int, headroom: int = 1) -> np.ndarray:
    if (int(numbers.max()) + 1) * factor * headroom >= 2**62:
        numbers = numbers.astype(object)
    return numbers if factor == 1 else numbers * factor


def _compared(sample: _Sample, comparison: str, level: Level) -> np.ndarray:
    holds = COMPARISONS[comparison](_scaled(sample.numbers, level.denominator), level.numerator * sample.denominator)
    return np.asarray(holds, dtype=bool)


def _plain_rule(rule: str, k: int, inputs: Sequence[_Sample]) -> _Sample:
    if rule == "xor":
        return _Sample((np.sum([sample.numbers == 0 for sample in inputs], axis=0) != 1).astype(np.int64))
    denominator = math.lcm(*(sample.denominator for sample in inputs))
    numbers = np.stack([_scaled(each.numbers, denominator // each.denominator, len(inputs)) for each in inputs])
    if rule == "k_of_n":
        kth = np.partition(numbers, -k, axis=0)[-k].copy() if k <= len(inputs) else np.zeros_like(numbers[0])
        return _Sample(kth, denominator)
    return _Sample({"series": np.min, "parallel": np.max, "sum": np.sum}[rule](numbers, axis=0), denominator)  # type: ignore[operator]
