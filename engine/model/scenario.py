"""A scenario: a small set of changes to a model."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine import limits
from engine.caching import Cached
from engine.errors import UgfbnError, quoted, suggestion
from engine.model.groups import is_group, resize_groups
from engine.model.maintenance import Factors, with_maintenance
from engine.model.model import Model

_MAINTAINED = Cached[Model]()


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Changes to a model. Whatever is left out stays as the model has it, and factors that meet on a part multiply.

    Parameters
    ----------
    time
        Hours, in place of the mission time.
    rate_factor
        Multiplies every failure rate.
    rate_factors
        By node: multiplies the failure rates at or below it.
    counts
        By node: a component's copies, or a group's members.
    demand
        The level, or the state's name, that counts as success.
    repair_factor
        Multiplies every repair time.
    repair_factors
        By node: multiplies the repair times at or below it.
    test_factor
        Multiplies every test interval.
    test_factors
        By node: multiplies the test intervals at or below it.
    crew_sizes
        By crew: how many copies it can repair at once.

    Examples
    --------
    Doubling the hazard squares the reliability.

    >>> from engine import Scenario, evaluate, load
    >>> pump = {"reliability": 0.9}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> print(f"{evaluate(model, scenario=Scenario(rate_factor=2)).reliability[0]:.6f}")
    0.810000
    """

    time: float | None = None
    rate_factor: float = 1.0
    rate_factors: Mapping[str, float] = field(default_factory=dict)
    counts: Mapping[str, int] = field(default_factory=dict)
    demand: float | str | None = None
    repair_factor: float = 1.0
    repair_factors: Mapping[str, float] = field(default_factory=dict)
    test_factor: float = 1.0
    test_factors: Mapping[str, float] = field(default_factory=dict)
    crew_sizes: Mapping[str, int] = field(default_factory=dict)


def checked_amount(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise UgfbnError(f"{what} must be a number, not {quoted(value)}.")
    if value < 0 or not value <= limits.LARGEST_NUMBER:
        raise UgfbnError(f"{what} must be from 0 to {limits.LARGEST_NUMBER:g}, not {value}.")
    return float(value)


def checked_count(model: Model, name: str, value: object) -> int:
    model.node(name)
    if name in model.subsystems and not is_group(model, name):
        raise UgfbnError(
            f"{quoted(name)} has no count. Only a component has one, or a subsystem that joins components "
            "by series, parallel, sum, k_of_n or xor."
        )
    what = f"The count of {quoted(name)}"
    count, least = checked_amount(value, what), 0 if name in model.components else 1
    if not count.is_integer() or not least <= count <= limits.COUNT:
        raise UgfbnError(f"{what} must be a whole number from {least} to {limits.COUNT:,}, not {count:g}.")
    return int(count)


def with_design(model: Model, scenario: Scenario, design: str | None) -> Scenario:
    """Return the scenario on top of a named design's counts."""
    if design is None:
        return scenario
    designs = model.header.designs
    if design not in designs:
        known = f"It has {', '.join(map(quoted, designs))}." if designs else "It has no designs."
        raise UgfbnError(f"The model has no design {quoted(design)}. {known}{suggestion(design, designs)}")
    return replace(scenario, counts={**designs[design], **scenario.counts})


def with_groups(model: Model, scenario: Scenario) -> Model:
    """Return the model with the scenario's group sizes, repairs, tests and crews."""
    groups = [name for name in scenario.counts if name not in model.components]
    sized = resize_groups(model, {name: checked_count(model, name, scenario.counts[name]) for name in groups})
    repairs = _factors(model, scenario.repair_factor, scenario.repair_factors, "repair time")
    tests = _factors(model, scenario.test_factor, scenario.test_factors, "test interval")
    crews = tuple((title, _crew_size(model, title, size)) for title, size in sorted(scenario.crew_sizes.items()))
    if not (repairs or tests or crews):
        return sized
    return sized.cached(
        _MAINTAINED(repairs, tests, crews), lambda: with_maintenance(sized, repairs, tests, dict(crews))
    )


def _factors(model: Model, overall: float, by_node: Mapping[str, float], what: str) -> Factors:
    if overall == 1 and not by_node:
        return ()
    for name in by_node:
        model.node(name)
    listed = ((None, overall), *sorted(by_node.items()))
    for node, factor in listed:
        title = f"The factor on {f'the {what} of {quoted(node)}' if node else f'every {what}'}"
        if not 1e-9 <= checked_amount(factor, title) <= 1e9:
            raise UgfbnError(f"{title} must be from 1e-9 to 1e9, not {factor:g}.")
    return tuple(each for each in listed if each[1] != 1)


def _crew_size(model: Model, title: str, size: object) -> int:
    if title not in model.header.crews:
        raise UgfbnError(f"The model has no crew {quoted(title)}.{suggestion(title, model.header.crews)}")
    number = checked_amount(size, f"The size of {quoted(title)}")
    if not number.is_integer() or not 1 <= number <= limits.NODES:
        raise UgfbnError(f"The size of {quoted(title)} must be a whole number from 1 up, not {number:g}.")
    return int(number)
