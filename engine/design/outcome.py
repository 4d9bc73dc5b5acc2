"""What the optimiser returns, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Design:
    """Counts, what they use, and how reliable they are. On SQP's path the counts need not be whole."""

    counts: dict[str, Any]
    totals: dict[str, float]
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The answer to a design question.

    `status` is "optimal" (proved), "feasible" (meets every limit; a better design may exist) or "infeasible".
    An infeasible answer holds the nearest design, and `proved` says whether none can exist or none was found.
    No design within the budgets is more reliable than `upper_bound`. When a resource is minimised, none that
    reaches the target uses less of it than `lower_bound`. `measure` says what `reliability` holds: with repair
    or tests that is availability, and if asked for, average availability. `front_proved` says that no design beats
    the `front`, which can take far longer to prove than the answer.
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

    def front_frame(self) -> "pd.DataFrame":
        """A row per design on the front: its totals, then its reliability and unreliability."""
        import pandas as pd

        return pd.DataFrame(
            [{**d.totals, "reliability": d.reliability, "unreliability": d.unreliability} for d in self.front]
        )

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
