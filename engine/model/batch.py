"""A batch: many points, each a time and a scenario, laid out as arrays to be evaluated at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.caching import Cached
from engine.errors import quoted
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount, checked_count

_NUMBERS_BELOW = Cached[np.ndarray]()


class CycleTimes(NamedTuple):
    """Moments of the long run, as tested parts see them. `times` has a row for each cycle, and a column per point.

    `cycle_of` gives the row for each interval between tests or overhauls.
    """

    times: np.ndarray
    cycle_of: Mapping[float, int]

    def at(self, points: np.ndarray | slice) -> "CycleTimes":
        return CycleTimes(self.times[:, points], self.cycle_of)


@dataclass(frozen=True)
class Batch:
    """Many points, each a time with its own rate factors and counts.

    Components are numbered as in `Model.component_index`. At point p, component c's failure rate is multiplied by
    `factors[c] * curves[curve_of[c], p]`. `counts` holds only counts that differ from the model's: one number, or one
    per point.
    """

    times: np.ndarray
    factors: np.ndarray
    curves: np.ndarray
    curve_of: np.ndarray
    counts: Mapping[int, int | np.ndarray] = field(default_factory=dict)
    # For the long run: the times that parts with a test interval see, while the others see `times`.
    cycle_times: CycleTimes | None = None

    def __len__(self) -> int:
        return len(self.times)

    def part(self, start: int, stop: int) -> "Batch":
        if start == 0 and stop >= len(self):
            return self
        counts = {c: n[start:stop] if isinstance(n, np.ndarray) else n for c, n in self.counts.items()}
        cycle_times = self.cycle_times and self.cycle_times.at(slice(start, stop))
        return Batch(
            self.times[start:stop], self.factors, self.curves[:, start:stop], self.curve_of, counts, cycle_times
        )

    def rate_factors(self, components: np.ndarray) -> np.ndarray:
        """Return the factors on these components' failure rates: a row per component and a column per point."""
        return self.factors[components, None] * self.curves[self.curve_of[components]]

    def sweeping_rate(self, components: np.ndarray, factors: np.ndarray) -> "Batch":
        curve_of = np.zeros_like(self.curve_of)
        curve_of[components] = 1
        return replace(self, curves=np.stack([np.ones(len(self)), factors]), curve_of=curve_of)

    def sweeping_count(self, component: int, counts: np.ndarray) -> "Batch":
        return replace(self, counts={**self.counts, component: counts})


def components_at_or_below(model: Model, name: str) -> np.ndarray:
    def numbered() -> np.ndarray:
        return np.array([model.component_index[part] for part in model.components_below(name)], dtype=np.intp)

    if name in model.components:
        return np.array([model.component_index[name]])
    return model.cached(_NUMBERS_BELOW(name), numbered)


def make_batch(model: Model, scenario: Scenario, times: np.ndarray) -> Batch:
    """Return a scenario's batch, with a point for each time. `model` must already have the scenario's group sizes."""
    size = len(model.components)
    factors = np.full(size, checked_amount(scenario.rate_factor, "The rate factor"))
    for name, factor in scenario.rate_factors.items():
        below = components_at_or_below(model, name)
        factors[below] = np.minimum(
            factors[below] * checked_amount(factor, f"The rate factor of {quoted(name)}"), 1e100
        )
    counts = {}
    for name, value in scenario.counts.items():
        count = checked_count(model, name, value)
        if name in model.components and count != model.components[name].count:
            counts[model.component_index[name]] = count
    return Batch(times, factors, np.ones((1, len(times))), np.zeros(size, dtype=np.intp), counts)


def at_points(batch: Batch, points: np.ndarray) -> Batch:
    if len(points) == len(batch):
        return batch
    counts = {c: n[points] if isinstance(n, np.ndarray) else n for c, n in batch.counts.items()}
    cycle_times = batch.cycle_times and batch.cycle_times.at(points)
    return Batch(batch.times[points], batch.factors, batch.curves[:, points], batch.curve_of, counts, cycle_times)


def at_times(batch: Batch, times: np.ndarray, cycle_times: CycleTimes | None = None) -> Batch:
    """Return the same scenario at other times."""
    return replace(batch, times=times, curves=np.ones((1, len(times))), cycle_times=cycle_times)
