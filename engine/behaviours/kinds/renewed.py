"""A two-state part with a Weibull, gamma or lognormal life, that each repair makes as good as new."""

import numpy as np

from engine.behaviours.factor_grid import at_each_factor
from engine.behaviours.rate_checks import REPAIR_KEYS
from engine.behaviours.renewal import CELLS, renewed
from engine.behaviours.terms import FailureFrequency, Moment, from_up_to_down
from engine.behaviours.with_life import WithLife
from engine.schema.fields import Component


class Renewed(WithLife):
    keys = ("life", *REPAIR_KEYS)
    precedence = 1
    examples = (
        {"life": {"distribution": "weibull", "shape": 2.5, "scale": 400}, "repair_time": 120},
        {"life": {"distribution": "lognormal", "mu": 5.9, "sigma": 0.7}, "repair_rate": 0.01},
    )
    why_no_common_cause = "wears out and is renewed by repair, which cannot be solved with a common cause."
    can_recover = True
    # The renewal equations are themselves solved to about this.
    tolerance = 1e-6

    @staticmethod
    def claims(part: Component) -> bool:
        return part.life is not None and bool(part.repair_rate)

    @property
    def description(self) -> str:
        return f"{super().description}, renewed by each repair"

    @property
    def repairs_per_hour(self) -> float:
        return self.part.repair_rate or 0.0

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        return self._course(moment, factors)[:2]

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        return from_up_to_down(self._course(moment, factors)[2:])

    def _course(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        curve, repair = self.curve, self.repairs_per_hour
        return at_each_factor(lambda factor, times: renewed(curve, repair, factor, times), moment.times, factors)

    def numerical_error(self, times: np.ndarray, factor: float) -> float:
        """Estimate the error by solving again on a lattice half as fine."""
        fine, coarse = (renewed(self.curve, self.repairs_per_hour, factor, times, n)[0] for n in (CELLS, CELLS // 2))
        return float(np.max(np.abs(fine - coarse) / np.maximum(fine, 1e-300)))


KIND = Renewed
