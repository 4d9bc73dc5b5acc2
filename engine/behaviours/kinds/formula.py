"""A two-state part whose chance of being failed is a formula of the time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.behaviours.terms import Ability
from engine.behaviours.with_life import WithUnrenewedLife
from engine.errors import Fault, UgfbnError, Unsupported
from engine.schema.fields import Component
from engine.schema.formula import can_fall, failed_by


class Formula(WithUnrenewedLife):
    keys = ("life",)
    precedence = 2
    examples = (
        {"life": {"distribution": "formula", "formula": "1 - exp(-(t / 1200) ^ 1.5)"}},
        {"life": {"distribution": "formula", "formula": "0.3 - 0.3 * cos(t / 250)"}},
    )

    @staticmethod
    def claims(part: Component) -> bool:
        return part.life is not None and part.life.distribution == "formula"

    @property
    def _formula(self) -> str:
        return self._life.formula or ""

    @property
    def description(self) -> str:
        return f"A component whose chance of failure is {self._formula[:200]}"

    @property
    def can_recover(self) -> bool:
        return can_fall(self._formula)

    def refusal(self, ability: Ability, node: str, title: str) -> Unsupported | None:
        """Refuse all if the formula falls: it gives the chance of being failed, but not how the part comes and goes."""
        if not self.can_recover:
            return None
        why = "rises and falls" if ability == "long run" else "does not say how often it fails"
        return Unsupported("formula", node, f"the formula of {title} {why}")

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        formula = f"1 - (1 - ({self._formula})) ^ {factor!r}"
        return {"life": {"distribution": "formula", "formula": formula}}

    def faults(self) -> Iterator[Fault]:
        if self._life.formula is not None:
            try:
                failed_by(self._formula, np.zeros(1))
            except UgfbnError as error:
                yield ("life", "formula"), str(error)
        yield from super().faults()


KIND = Formula
