"""The table of scenario settings, `PARAMETERS`, with one row for each field of the engine's `Scenario`.

The address, the chips, the sliders, the commands' flags and the browser's list of keys are all made from it.
To add a slider, give `Scenario` a field and its meaning, and add a row at the end of this file.
"""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from dashboard.cache import cached
from dashboard.slider import Scale, Slider
from dashboard.wording import level, number
from engine.surface import Cached, Model, Scenario, behaviour_of, is_group, limits

_TIME_WITHOUT_A_MISSION = 1000.0
_USERS = Cached[dict[str, list[str]]]()


class Subject(NamedTuple):
    """What one slider or chip is about: a node or a crew, and the key of the address that holds its value.

    For a setting of the whole system, `name` is the top node. `outer` is the product of the other factors that apply
    to the same parts.
    """

    model: Model
    name: str
    key: str
    outer: float = 1.0

    @property
    def label(self) -> str:
        return self.model.label(self.name)

    @property
    def is_component(self) -> bool:
        return self.name in self.model.components


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a scenario.

    Attributes:
        field: The field of `Scenario` that it sets.
        key: Its key in the address. Saved links hold it, so a released key never changes.
        flag: Its flag on the command line.
        help: What `--help` says of the flag.
        chip: Words a value, for the list of changes and for pins. It returns None if the subject cannot have one.
        slider: Describes its slider. None if that depends on an answer, and so is drawn by a panel of its own.
        applies: Whether the slider is offered. The key and the flag are taken in any case.
        per: None for one value, as in `rate=2` and `--rate-factor 2`. Otherwise the field maps names of nodes or
            crews to values, as in `rate.pump=2` and `--rate-factor-of pump=2`.
        metavar: What stands for the value in `--help`.
        takes_text: Whether a value may be a name, as well as a number.
        is_factor: Whether a setting per node multiplies those of the subsystems above it, and the whole system's.
    """

    field: str
    key: str
    flag: str
    help: str
    chip: Callable[[Subject, float], str | None]
    slider: Callable[[Subject], Slider] | None
    applies: Callable[[Subject], bool] = lambda _: True
    per: Literal["node", "crew"] | None = None
    metavar: str = "M"
    takes_text: bool = False
    is_factor: bool = False

    @property
    def prefix(self) -> str:
        """What the keys of a setting per node or crew start with."""
        return f"{self.key}."

    def owns(self, key: str) -> bool:
        return key.startswith(self.prefix) if self.per else key == self.key

    def names(self, model: Model) -> Container[str]:
        """Return the names that a setting per node or crew can have."""
        return model.header.crews if self.per == "crew" else model

    def outer_keys(self, model: Model, name: str) -> tuple[str, ...]:
        """Return the keys of the other factors that apply to all of a node's parts."""
        return (self.key, *(self.prefix + each for each in _above(model, name))) if self.is_factor else ()

    def subject(self, model: Model, name: str = "") -> Subject:
        """Return the subject of this setting for the named node or crew, or else for the whole system."""
        return Subject(model, name, self.prefix + name) if self.per else Subject(model, model.top, self.key)


def _above(model: Model, name: str) -> list[str]:
    """List the subsystems that a node feeds, by any way."""

    def users_of_each() -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for user, subsystem in model.subsystems.items():
            for source in subsystem.inputs:
                users.setdefault(source, []).append(user)
        return users

    users, waiting, found = cached(model, _USERS(), users_of_each), [name], dict[str, None]()
    while waiting:
        new = [user for user in dict.fromkeys(users.get(waiting.pop(), ())) if user not in found]
        found |= dict.fromkeys(new)
        waiting += new
    return list(found)


def parameter_of(key: str) -> Parameter | None:
    """Return the row that a key of the address belongs to, if it is a scenario's key."""
    return next((parameter for parameter in PARAMETERS if parameter.owns(key)), None)


def is_scenario_key(key: str) -> bool:
    return parameter_of(key) is not None


def scenario_keys() -> list[str]:
    """Return a scenario's keys for the browser, which pins and restores them. One that ends in a dot is a prefix."""
    return [parameter.prefix if parameter.per else parameter.key for parameter in PARAMETERS]


def scenario_of(values: Mapping[str, Any]) -> Scenario:
    """Return the scenario that has these values, by field."""
    return Scenario(**values)


def starting_time(model: Model) -> float:
    """Return the mission time. A model that needs one and has none starts at 1,000 hours, and the page says so."""
    if model.mission_time is None:
        return _TIME_WITHOUT_A_MISSION if model.depends_on_time(model.top) else 0.0
    return model.mission_time


def has_count(model: Model, name: str) -> bool:
    return name in model.components or is_group(model, name)


def count_bounds(model: Model, name: str) -> tuple[int, int]:
    """Return the least and the greatest count that are worth offering on a slider."""
    component = model.components.get(name)
    allowed = component.count_range[1] if component and component.count_range else 0
    return 0 if component else 1, min(max(2 * model.written_count(name), 8, allowed), 100_000)


class _Written(NamedTuple):
    """The values that a component's boxes show in place of a multiplier. None where it has no single one."""

    failures_per_hour: float | None = None
    repair_hours: float | None = None
    test_hours: float | None = None


def _written(subject: Subject) -> _Written:
    component = subject.model.components.get(subject.name)
    if component is None:
        return _Written()
    behaviour = behaviour_of(component)
    repair_hours = 1 / behaviour.repairs_per_hour if behaviour.repairs_per_hour else None
    test_hours = behaviour.test_schedule.interval if behaviour.test_schedule else None
    return _Written(behaviour.failures_per_hour, repair_hours, test_hours)


def _has_repair_times(subject: Subject) -> bool:
    parts = (subject.model.components[name] for name in subject.model.components_below(subject.name))
    return any(behaviour_of(part).has_repair_time for part in parts)


def _has_tests(subject: Subject) -> bool:
    return subject.model.has_tests(subject.name)


def _is_a_part(subject: Subject) -> bool:
    """Whether the node is other than the top subsystem, whose sliders would repeat the whole system's."""
    return subject.is_component or subject.name != subject.model.top


def multiplier(label: str, meaning: str) -> Callable[[Subject], Slider]:
    """Return a row's `slider` for a plain multiplier, from 0.1 to 10."""
    return lambda subject: Slider(Scale(subject.key, "log", 0.1, 10, 1, 1e-6, 1e6), label, "×", meaning)


def _in_hours(subject: Subject, written: float, label: str, meaning: str) -> Slider:
    """Return a multiplier whose box shows the hours that it leads to."""
    return Slider(Scale(subject.key, "log", 0.1, 10, 1, 1e-6, 1e6, shown_as=written), label, "hours", meaning)


_LONGER_REPAIRS = "At 2, each repair takes twice as long as the model says."
_RARER_TESTS = "At 2, each wait between tests is twice as long as the model says."


def _time_slider(subject: Subject) -> Slider:
    start = starting_time(subject.model)
    scale = Scale(subject.key, "linear", 0, 5 * start or 1000, start)
    return Slider(scale, "Lifetime", "hours", "How long the system is in service. A year is 8,760 hours.")


def _rate_multiplier(subject: Subject, label: str, who: str) -> Slider:
    meaning = f"λ is the failure rate. At 2, {who} fails twice as often as the model says. Repairs stay as they are."
    return Slider(Scale(subject.key, "log", 0.01, 100, 1), label, "×", meaning)


def _node_rate_slider(subject: Subject) -> Slider:
    if not subject.is_component:
        return _rate_multiplier(subject, "λ of its parts", "every component in this subsystem")
    rate = _written(subject).failures_per_hour
    if not rate:
        return _rate_multiplier(subject, "Its λ", "this component")
    meaning = "Failures per hour of one copy, after any multipliers on the whole system or a subsystem."
    return Slider(Scale(subject.key, "log", 0.01, 100, 1, shown_as=rate), "Failure rate λ", "/hour", meaning)


def _node_repair_slider(subject: Subject) -> Slider:
    label = "Repair time" if subject.is_component else "Its repair times"
    hours = _written(subject).repair_hours
    if hours:
        return _in_hours(subject, hours, label, "How long each repair takes.")
    return multiplier(label, _LONGER_REPAIRS)(subject)


def _node_test_slider(subject: Subject) -> Slider:
    label = "Test interval" if subject.is_component else "Its test intervals"
    hours = _written(subject).test_hours
    if hours:
        return _in_hours(subject, hours, label, "How long each wait between tests is.")
    return multiplier(label, _RARER_TESTS)(subject)


def _factor_chip(subject: Subject, factor: float, what: str, written: float | None, unit: str) -> str:
    """Word a factor on a node by the value in use, after the other factors that meet there."""
    in_all = factor * subject.outer
    if written:
        return f"{subject.label}: {what} {number(written)} → {number(written * in_all)} {unit}"
    return f"{subject.label}: {what} × {number(in_all, 3)}{' in all' * (subject.outer != 1)}"


def _rate_chip(subject: Subject, factor: float) -> str:
    return _factor_chip(subject, factor, "λ", _written(subject).failures_per_hour, "/h")


def _repair_chip(subject: Subject, factor: float) -> str:
    if not _has_repair_times(subject):
        return f"{subject.label}: no repair time to change"
    return _factor_chip(subject, factor, "repair time", _written(subject).repair_hours, "h")


def _test_chip(subject: Subject, factor: float) -> str:
    if not _has_tests(subject):
        return f"{subject.label}: no test interval to change"
    return _factor_chip(subject, factor, "test interval", _written(subject).test_hours, "h")


def _count_slider(subject: Subject) -> Slider:
    model, name, key, _ = subject
    least, most = count_bounds(model, name)
    scale = Scale(key, "whole", least, most, model.written_count(name), least, limits.COUNT)
    if subject.is_component:
        return Slider(scale, "Count", "copies", f"Identical copies, joined by: {model.components[name].combine}.")
    meaning = "A larger group gains copies of its members in turn. A smaller one loses its last members."
    return Slider(scale, "Count", "parts", meaning)


def _count_chip(subject: Subject, count: float) -> str | None:
    if not has_count(subject.model, subject.name):
        return None
    return f"{subject.label}: count {subject.model.written_count(subject.name):,} → {number(count, 6)}"


def _crew_slider(subject: Subject) -> Slider:
    size = subject.model.header.crews[subject.name].size
    scale = Scale(subject.key, "whole", 1, max(6, 2 * size), size, 1, limits.NODES)
    meaning = "How many of its parts can be under repair at once. The rest wait, the most urgent first."
    return Slider(scale, f"Size of crew {subject.name}", "", meaning)


def _crew_chip(subject: Subject, size: float) -> str:
    return f"{subject.name}: crew of {subject.model.header.crews[subject.name].size:,} → {number(size, 6)}"


def _demand_chip(subject: Subject, demand: float) -> str:
    model = subject.model
    named = [state for state, state_level in model.state_levels(model.top).items() if state_level == demand]
    return f"Demand: {named[0] if named else level(demand, model.level_unit(model.top), 6)}"


# Sliders and flags appear in this order.
PARAMETERS: tuple[Parameter, ...] = (
    Parameter(
        field="time",
        key="time",
        flag="--time",
        metavar="HOURS",
        help="Default: the mission time.",
        chip=lambda _, hours: f"Lifetime {number(hours, 6)} h",
        slider=_time_slider,
        applies=lambda subject: subject.model.depends_on_time(subject.name),
    ),
    Parameter(
        field="rate_factor",
        key="rate",
        flag="--rate-factor",
        help="Multiply every failure rate.",
        chip=lambda _, factor: f"All λ × {number(factor, 6)}",
        slider=lambda subject: _rate_multiplier(subject, "λ of all parts", "every component"),
    ),
    Parameter(
        field="rate_factors",
        key="rate",
        per="node",
        flag="--rate-factor-of",
        help="Multiply the failure rates at or below a node.",
        chip=_rate_chip,
        is_factor=True,
        slider=_node_rate_slider,
    ),
    Parameter(
        field="repair_factor",
        key="repair",
        flag="--repair-factor",
        help="Multiply every repair time.",
        chip=lambda _, factor: f"All repair times × {number(factor, 3)}",
        slider=multiplier("Repair times", _LONGER_REPAIRS),
        applies=_has_repair_times,
    ),
    Parameter(
        field="repair_factors",
        key="repair",
        per="node",
        flag="--repair-factor-of",
        help="Multiply the repair times at or below a node.",
        chip=_repair_chip,
        is_factor=True,
        slider=_node_repair_slider,
        applies=lambda subject: _is_a_part(subject) and _has_repair_times(subject),
    ),
    Parameter(
        field="test_factor",
        key="test",
        flag="--test-factor",
        help="Multiply every test interval.",
        chip=lambda _, factor: f"All test intervals × {number(factor, 3)}",
        slider=multiplier("Test intervals", _RARER_TESTS),
        applies=_has_tests,
    ),
    Parameter(
        field="test_factors",
        key="test",
        per="node",
        flag="--test-factor-of",
        help="Multiply the test intervals at or below a node.",
        chip=_test_chip,
        is_factor=True,
        slider=_node_test_slider,
        applies=lambda subject: _is_a_part(subject) and _has_tests(subject),
    ),
    Parameter(
        field="counts",
        key="count",
        per="node",
        flag="--count",
        metavar="N",
        help="Change a count.",
        chip=_count_chip,
        slider=_count_slider,
        applies=lambda subject: has_count(subject.model, subject.name),
    ),
    Parameter(
        field="crew_sizes",
        key="crew",
        per="crew",
        flag="--crew",
        metavar="N",
        help="Change a crew's size.",
        chip=_crew_chip,
        slider=_crew_slider,
    ),
    Parameter(
        field="demand",
        key="demand",
        flag="--demand",
        metavar="LEVEL",
        help="The level, or state, that counts as success.",
        chip=_demand_chip,
        slider=None,
        takes_text=True,
    ),
)
