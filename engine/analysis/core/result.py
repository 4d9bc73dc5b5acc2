"""The result of an evaluation or a sweep, as plain data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.schema.levels import level_text

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("reliability", "unreliability", "expected_level", "expected_shortfall")


@dataclass(frozen=True, kw_only=True, eq=False)
class Intervals:
    """The confidence intervals of an estimate. Each array adds a last axis to its figure's: low, then high.

    With a confidence of 1 they are proved bounds, and the figure itself is only their middle.
    """

    confidence: float
    samples: int
    seed: int
    probabilities: np.ndarray
    reliability: np.ndarray
    unreliability: np.ndarray
    expected_level: np.ndarray
    expected_shortfall: np.ndarray

    @property
    def are_bounds(self) -> bool:
        return self.confidence == 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """One node's distribution at a series of points. Arrays have a row per point.

    `swept` is what changes between points ("time", "count" or "rate"), and `values` holds it.
    `measure` is "availability" where parts are repaired: `reliability` then holds the point availability.
    `demand` is the level that counts as success, or None for a load curve.
    """

    node: str
    method: str
    swept: str
    values: np.ndarray
    times: np.ndarray
    levels: np.ndarray
    state_names: tuple[str | None, ...]
    probabilities: np.ndarray
    demand: float | None
    measure: str
    reliability: np.ndarray
    unreliability: np.ndarray
    expected_level: np.ndarray
    expected_shortfall: np.ndarray
    intervals: Intervals | None = None
    level_unit: str = ""

    @property
    def exact(self) -> bool:
        return self.intervals is None

    @property
    def at_least(self) -> np.ndarray:
        """P(level ≥ x) for each level x."""
        return np.minimum(np.cumsum(self.probabilities[:, ::-1], axis=1)[:, ::-1], 1.0)

    @property
    def below(self) -> np.ndarray:
        """P(level < x) for each level x."""
        totals = np.minimum(np.cumsum(self.probabilities[:, :-1], axis=1), 1.0)
        return np.concatenate([np.zeros((len(totals), 1)), totals], axis=1)

    @property
    def state_labels(self) -> list[str]:
        pairs = zip(self.state_names, self.levels.tolist(), strict=True)
        return [name or f"level {level_text(level)}" for name, level in pairs]

    def to_frame(self) -> "pd.DataFrame":
        """Return the state probabilities: a row per point and a column per state."""
        import pandas as pd

        return pd.DataFrame(self.probabilities, pd.Index(self.values, name=self.swept), self.state_labels)

    def summary_frame(self) -> "pd.DataFrame":
        """Return reliability, unreliability, expected level and shortfall, with their intervals for an estimate."""
        import pandas as pd

        columns = {}
        for name in _MEASURES:
            columns[name] = getattr(self, name)
            if self.intervals:
                columns[f"{name}_low"], columns[f"{name}_high"] = getattr(self.intervals, name).T
        return pd.DataFrame(columns, pd.Index(self.values, name=self.swept))

    def to_dict(self) -> dict[str, Any]:
        """Return the result in JSON's types."""
        data: dict[str, Any] = {
            "node": self.node,
            "method": self.method,
            "exact": self.exact,
            "measure": self.measure,
            "demand": self.demand,
            "times": self.times.tolist(),
            "levels": [int(x) if x.is_integer() and x < 2**53 else x for x in self.levels.tolist()],
            "state_names": list(self.state_names),
            **{name: getattr(self, name).tolist() for name in ("probabilities", *_MEASURES)},
        }
        if self.swept != "time":
            data |= {"swept": self.swept, "values": self.values.tolist()}
        if self.intervals:
            data["bounded"] = self.intervals.are_bounds
            data["intervals"] = {name: np.asarray(value).tolist() for name, value in vars(self.intervals).items()}
        return data
