"""A two-state part with a Weibull, gamma or lognormal life, that is never repaired."""

from engine.behaviours.with_life import WithUnrenewedLife
from engine.schema.fields import Component


class WearOut(WithUnrenewedLife):
    # A repair rate of 0 is no repair.
    keys = ("life", "repair_rate")
    examples = (
        {"life": {"distribution": "weibull", "shape": 2.5, "scale": 1100}},
        {"life": {"distribution": "gamma", "shape": 0.6, "scale": 2500}, "repair_rate": 0},
        {"life": {"distribution": "lognormal", "mu": 6.9, "sigma": 0.7}},
    )
    can_recover = False

    @staticmethod
    def claims(part: Component) -> bool:
        return part.life is not None


KIND = WearOut
