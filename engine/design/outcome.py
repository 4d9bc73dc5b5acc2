"""What the optimiser returns, as plain data."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Design:
    """One choice of counts, with what it uses and how reliable it is.

    Parameters
    ----------
    counts
        Each component's number of copies. On SQP's path they need not be whole.
    totals
        The total of each resource.
    reliability, unreliability
        The chances of meeting the demand and of missing it. Each is worked out by itself, to keep its digits.
        With a measure, `unreliability` is its loss, and `reliability` is NaN if it is no chance.
    value
        The measure, in its own unit.

    Examples
    --------
    With n pumps in parallel the unreliability is 0.1ⁿ.

    >>> from engine import load, optimize
    >>> pump = {"reliability": 0.9, "combine": "parallel", "count_range": [1, 5], "resources": {"cost": 10}}
    >>> model = load({"format": 1, "top": "pump", "components": {"pump": pump}})
    >>> design = optimize(model, front="cost").front[1]
    >>> design.counts, design.totals, round(design.unreliability, 6)
    ({'pump': 2}, {'cost': 20.0}, 0.01)
    """

    counts: dict[str, Any]
    totals: dict[str, float]
    reliability: float
    unreliability: float
    value: float = math.nan


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The answer that `optimize` gives: the best design found, and what is proved of it.

    Parameters
    ----------
    status : {"optimal", "feasible", "infeasible"}
        Proved best; within every limit, though a better design may exist; or outside them. An infeasible answer holds
        the nearest design.
    proved
        Whether the status is proved. An infeasible answer that is not proved means only that none was found.
    message
        The status in words, with its reason.
    method : {"exact", "sqp"}
        The method that searched.
    counts, totals, reliability, unreliability, value
        The design, as in `Design`.
    upper_bound
        No design within the budgets is more reliable than this. It is NaN for a measure that is no chance.
    lower_bound
        When a resource is minimised, no design that reaches the target uses less of it than this. Otherwise None.
    budgets, min_reliability, limit, time
        The budgets, the target and the time in hours that applied.
    seconds
        How long the search took.
    front_proved
        Whether no design beats the `front`, which can take far longer to prove than the answer.
    measure
        What `reliability` holds: with repair or tests it is availability, and if asked for, average availability.
        Any other measure that was asked for goes by its key.
    front
        If asked for, the best design at each total of a resource, from the least.
    margins
        If asked for, the best design with 5% more of each budget, by resource.
    path
        SQP's iterates, from the first.

    Examples
    --------
    A budget of 25 buys two pumps in parallel, and no design within it passes 1 − 0.1².

    >>> from engine import load, optimize
    >>> pump = {"reliability": 0.9, "combine": "parallel", "count_range": [1, 5], "resources": {"cost": 10}}
    >>> model = load({"format": 1, "top": "pump", "components": {"pump": pump}})
    >>> best = optimize(model, budgets={"cost": 25})
    >>> best.status, best.totals, round(best.upper_bound, 6)
    ('optimal', {'cost': 20.0}, 0.99)
    """

    status: str
    proved: bool
    message: str
    method: str
    counts: dict[str, int]
    totals: dict[str, float]
    reliability: float
    unreliability: float
    upper_bound: float
    lower_bound: float | None
    budgets: dict[str, float]
    min_reliability: float | None
    time: float
    seconds: float
    front_proved: bool = False
    measure: str = "reliability"
    front: tuple[Design, ...] = ()
    margins: dict[str, Design] = field(default_factory=dict)
    path: tuple[Design, ...] = ()
    value: float = math.nan
    limit: float | None = None

    def front_frame(self) -> "pd.DataFrame":
        """Return the front as a table with a row per design: its totals, then its reliability and unreliability."""
        import pandas as pd

        return pd.DataFrame(
            [{**d.totals, "reliability": d.reliability, "unreliability": d.unreliability} for d in self.front]
        )

    def to_dict(self) -> dict[str, Any]:
        """Return every field as plain data. A figure that is infinite or has no meaning is None."""
        return asdict(self, dict_factory=lambda pairs: {key: _finite(each) for key, each in pairs})


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
