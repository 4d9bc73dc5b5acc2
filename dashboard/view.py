"""What a visitor is looking at, read from the query of the page's address.

Saved links hold its keys, so their meaning is fixed. docs/dashboard.md lists them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

from dashboard.hosting.person import Person
from engine.surface import Model, Scenario, UgfbnError, quoted

if TYPE_CHECKING:
    from dashboard.library.store import Version
    from dashboard.services import Services

PIN_NAMES = "ABCD"
MOST_PINS = len(PIN_NAMES)
STARTING_TARGET = 0.9
_ESTIMATE_SAMPLES = 20_000


def is_scenario_key(key: str) -> bool:
    return key in ("time", "rate", "demand") or key.startswith(("rate.", "count."))


def read_number(settings: Mapping[str, str], key: str) -> float:
    try:
        return float(settings[key])
    except ValueError:
        raise UgfbnError(f"In the address, {quoted(key)} must be a number, not {quoted(settings[key])}.") from None


def numbers_under(settings: Mapping[str, str], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): read_number(settings, key) for key in settings if key.startswith(prefix)}


def read_scenario(settings: Mapping[str, str], model: Model) -> Scenario:
    demand: float | str | None = settings.get("demand")
    if demand is not None:
        try:
            demand = float(demand)
        except ValueError:
            demand = str(demand)
    time = read_number(settings, "time") if "time" in settings else None
    return Scenario(
        time=starting_time(model) if time is None else time,
        rate_factor=read_number(settings, "rate") if "rate" in settings else 1.0,
        rate_factors=numbers_under(settings, "rate."),
        counts=numbers_under(settings, "count."),
        demand=demand,
    )


def starting_time(model: Model) -> float:
    """The mission time. A model that needs one and has none starts at 1,000 hours, and the page says so."""
    if model.mission_time is None:
        return 1000.0 if model.depends_on_time(model.top) else 0.0
    return model.mission_time


def starting_target(model: Model) -> float:
    written = model.header.min_reliability
    return written if written and written < 1 else STARTING_TARGET


@dataclass
class View:
    key: str
    model: Model
    query: str
    search: str = ""
    # What the browser already shows, by part of the page, so that unchanged parts are not sent again.
    shown: dict[str, Any] = field(default_factory=dict)
    # A button that changes nothing in the address, such as Cancel.
    signal: Any = None
    # What the browser keeps for this page, through reloads. A page may change it.
    kept: dict[str, Any] = field(default_factory=dict)
    # Whether a slider is still being held, so that slow extras can wait.
    held: bool = False
    # Set by a page that has more to show soon.
    wants_poll: bool = False
    # Set by the editor, to make this the model of every page.
    edited: Model | None = None
    # The library's version that the model is, if it is one.
    saved: "Version | None" = None
    person: Person = field(default=Person("", "viewer"))
    # Set for a view that came from a browser.
    services: "Services" = field(init=False, repr=False)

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
        """Whether someone set it. Otherwise `target` is only where its slider starts."""
        return "target" in self.settings or self.model.header.min_reliability == self.target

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

    def needs(self, part: str, version: object) -> bool:
        """Whether this version of a part must be sent. Asking records it as sent."""
        is_new = self.shown.get(part) != repr(version)
        self.shown[part] = repr(version)
        return is_new
