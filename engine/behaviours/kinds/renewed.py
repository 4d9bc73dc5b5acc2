"""A two-state part with a Weibull, gamma or lognormal life, that each repair makes as good as new."""

import numpy as np

from engine.behaviours.factor_grid import at_each_factor
from engine.behaviours.rate_checks import REPAIR_KEYS
from engine.behaviours.regular_cycles import regular_cycle
from engine.behaviours.renewal import blurs_peaks, renewed
from engine.behaviours.terms import FailureFrequency, Moment, NumericalError, from_up_to_down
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
        return self.probabilities_and_frequency(moment, factors)[1]

    def probabilities_and_frequency(self, moment: Moment, factors: np.ndarray) -> tuple[np.ndarray, FailureFrequency]:
        course = self._course(moment, factors)
        return course[:2], from_up_to_down(course[2:])

    def _course(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        curve, repair = self.curve, self.repairs_per_hour
        return at_each_factor(lambda factor, times: renewed(curve, repair, factor, times), moment.times, factors)

    def peak_edges(self, end: float, factor: float) -> np.ndarray | None:
        cycle = regular_cycle(self.curve, self.repairs_per_hour, factor)
        return cycle.edges(end) if cycle else None

    def numerical_error(self, end: float, factor: float) -> NumericalError:
        """Estimate the error by solving again on a lattice half as fine."""
        if blurs_peaks(self.curve, self.repairs_per_hour, factor, end):
            return NumericalError(1.0, is_of_peak=True)
        peaks = self.peak_edges(end, factor)
        times = end * np.array([0.125, 0.25, 0.5, 0.75, 1])
        if peaks is not None:
            times = np.union1d(times, np.linspace(peaks[:-1], peaks[1:], 5))
        fine, coarse = (renewed(self.curve, self.repairs_per_hour, factor, times, each)[0] for each in (False, True))
        # Between narrow peaks the chance is next to nothing, and has no digits to compare.
        scale = fine if peaks is None else fine.max()
        return NumericalError(float(np.max(np.abs(fine - coarse) / np.maximum(scale, 1e-300))), peaks is not None)


KIND = Renewed
