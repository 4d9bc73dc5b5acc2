"""What a visitor is looking at."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from dashboard.parameters import is_scenario_key, starting_time
from dashboard.visit.address import MOST_PINS, read_number, read_scenario, starting_target
from engine.surface import Model, Scenario

Value = TypeVar("Value")
_ESTIMATE_SAMPLES = 20_000


@dataclass(frozen=True)
class Visit:
    """A model and an address: all that an answer depends on. It holds nothing of the server, so a job can take it."""

    key: str
    model: Model
    query: str = ""
    search: str = ""
    # Whether a slider is still being held, so that slow extras can wait.
    held: bool = False

    @cached_property
    def settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.query))

    @cached_property
    def scenario(self) -> Scenario:
        return read_scenario(self.settings, self.model)

    @property
    def unchanged(self) -> Scenario:
        return Scenario(time=starting_time(self.model))

    @property
    def is_changed(self) -> bool:
        return any(map(is_scenario_key, self.settings))

    @property
    def target(self) -> float:
        return read_number(self.settings, "target") if "target" in self.settings else starting_target(self.model)

    @property
    def has_target(self) -> bool:
        """Whether the visitor or the model set a target. Otherwise `target` is only where its slider starts."""
        return "target" in self.settings or self.model.header.min_reliability == self.target

    @property
    def set_target(self) -> float | None:
        return self.target if self.has_target else None

    @property
    def node(self) -> str | None:
        name = self.settings.get("node")
        return name if name in self.model else None

    @property
    def pins(self) -> list[dict[str, str]]:
        return [dict(parse_qsl(value)) for key, value in parse_qsl(self.query, True) if key == "pin"][:MOST_PINS]

    @property
    def is_estimate(self) -> bool:
        return self.settings.get("estimate") == "1"

    @property
    def method(self) -> dict[str, Any]:
        return {"method": "monte-carlo", "samples": _ESTIMATE_SAMPLES} if self.is_estimate else {}

    @cached_property
    def _worked_out(self) -> dict[str, Any]:
        return {}

    def once(self, name: str, work: Callable[[], Value]) -> Value:
        """Return the result of `work`, which is done once for this visit however many panels show it."""
        if name not in self._worked_out:
            self._worked_out[name] = work()
        return self._worked_out[name]
