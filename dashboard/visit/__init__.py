"""What a visitor is looking at."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from dashboard.parameters import is_scenario_key, starting_time
from dashboard.visit.address import MOST_PINS, STARTING_TARGET, read_number, read_scenario, read_target, target_key
from engine.surface import (
    IMPORTANCE_MEASURES,
    Measure,
    Model,
    Scenario,
    load,
    measure_of,
    model_data,
    resource_names,
    with_scenario_written,
)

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

    @cached_property
    def measure(self) -> Measure:
        """What every page judges by: the address's measure, or else the model's."""
        key = self.settings.get("measure")
        # Released links to the ranking hold an importance measure under the same key.
        return measure_of(self.model, None if key in IMPORTANCE_MEASURES else key)

    @property
    def set_target(self) -> float | None:
        """The target that the visitor or the model set for the measure, in the terms of `MeasureValue.meets`."""
        return read_target(self.settings, self.model, self.measure)

    @property
    def has_target(self) -> bool:
        return self.set_target is not None

    @property
    def chance_target(self) -> float | None:
        """`set_target`, if the measure is a chance. Only then does it belong on a chart of chances."""
        return self.set_target if self.measure.is_chance else None

    @property
    def target(self) -> float:
        """`chance_target`, or where its slider starts."""
        return STARTING_TARGET if self.chance_target is None else self.chance_target

    @property
    def budgets(self) -> dict[str, str]:
        """The address's budgets for the model's own resources, as they are written there."""
        keys = {name: f"budget.{name}" for name in resource_names(self.model)}
        return {name: self.settings[key] for name, key in keys.items() if key in self.settings}

    @property
    def adopted_keys(self) -> list[str]:
        """The keys of the address that `adopted` writes into the model."""
        # A model's one target is a chance, and is for its own measure.
        target = target_key(self.model, self.measure) if self.measure.is_chance else None
        keys = [key for key in self.settings if is_scenario_key(key) or key == target]
        keys += [f"budget.{name}" for name in self.budgets]
        return keys + ["measure"] * (self.settings.get("measure") == self.measure.key)

    def adopted(self) -> Model:
        """Return the model with the sliders, the budgets, the measure and the target as its own."""
        keys = self.adopted_keys
        model = with_scenario_written(
            self.model,
            self.scenario if "time" in keys else replace(self.scenario, time=None),
            measure=self.measure if "measure" in keys else None,
            target=self.set_target if any(key.startswith("target") for key in keys) else None,
        )
        budgets = {name: read_number(self.settings, f"budget.{name}") for name in self.budgets}
        return load(model_data(model) | {"budgets": {**model.header.budgets, **budgets}}) if budgets else model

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
