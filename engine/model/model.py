"""A checked, immutable model, and the facts that follow from its structure."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any

from engine.behaviours.base import Behaviour
from engine.behaviours.registry import claimed_behaviour
from engine.caching import Cached, Key, SizedCache, Value
from engine.errors import Problem, UgfbnError, quoted, suggestion
from engine.model.graph import inputs_first
from engine.model.stated_units import StatedUnits
from engine.schema.fields import DOUBT, Component, Header, Subsystem
from engine.schema.levels import Level
from engine.schema.tables import Table, named_levels, read_condition, read_outcome

_CACHE_ENTRIES = 256
_CACHE_BYTES = 2**30
_BELOW = Cached[list[str]]()
_COMPONENTS_BELOW = Cached[list[str]]()
_BEHAVIOURS = Cached[Mapping[str, Behaviour]]()
_BEHAVIOURS_BELOW = Cached[list[Behaviour]]()
_HAS_TESTS, _DEPENDS_ON_TIME, _HAS_REPAIR = Cached[bool](), Cached[bool](), Cached[bool]()


class Model:
    """A checked, immutable system of components and subsystems. Make one with `load`.

    It keeps the plans that questions compile, so a second question about the same object is quicker.

    Examples
    --------
    >>> from engine import load
    >>> model = load("bridge")
    >>> model.top, sorted(model.components)
    ('network', ['a', 'b', 'c', 'd', 'e'])
    """

    def __init__(
        self,
        header: Header,
        components: Mapping[str, Component],
        subsystems: Mapping[str, Subsystem],
        warnings: tuple[Problem, ...] = (),
        originals: Mapping[str, str] | None = None,
        rankings: Mapping[str, Any] | None = None,
        stated_units: StatedUnits | None = None,
    ) -> None:
        self.stated_units = dict(stated_units or {})
        # For each common cause, its members' order in a scenario, where that is not the written one.
        self.rankings = rankings
        # For each component that a larger group added, the one it copies.
        self.originals = dict(originals or {})
        self._header = header
        self._components = dict(components)
        self._subsystems = dict(subsystems)
        self._warnings = warnings
        self._cache = SizedCache(_CACHE_ENTRIES, _CACHE_BYTES)

    def __repr__(self) -> str:
        sizes = f"{len(self._components):,} components, {len(self._subsystems):,} subsystems"
        return f"<Model {self.name!r}: {sizes}>"

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        nodes = (self._header, self._components, self._subsystems)
        return Model, (*nodes, self._warnings, self.originals, self.rankings, self.stated_units)

    @property
    def header(self) -> Header:
        return self._header

    @property
    def name(self) -> str:
        return self._header.name

    @property
    def top(self) -> str:
        return self._header.top

    @property
    def mission_time(self) -> float | None:
        return self._header.mission_time

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._warnings

    @property
    def doubts(self) -> tuple[str, ...]:
        """The assumptions that could make its answers wrong."""
        return tuple(each.removeprefix(DOUBT) for each in self._header.assumptions if each.startswith(DOUBT))

    @cached_property
    def components(self) -> Mapping[str, Component]:
        return MappingProxyType(self._components)

    @cached_property
    def subsystems(self) -> Mapping[str, Subsystem]:
        return MappingProxyType(self._subsystems)

    @cached_property
    def component_index(self) -> Mapping[str, int]:
        return {name: index for index, name in enumerate(self._components)}

    def cached(self, key: Key[Value], build: Callable[[], Value]) -> Value:
        """Return what `build` gives, which the engine keeps with this model while it is among the recently used."""
        return self._cache.cached(key, build)

    def __contains__(self, name: object) -> bool:
        return name in self._components or name in self._subsystems

    def node(self, name: str) -> Component | Subsystem:
        node = self._components.get(name) or self._subsystems.get(name)
        if node is None:
            hint = suggestion(name, [*self._subsystems, *self._components])
            raise UgfbnError(f"The model has no node {quoted(name)}.{hint}")
        return node

    def label(self, name: str) -> str:
        return self.node(name).label or name

    def inputs(self, name: str) -> tuple[str, ...]:
        subsystem = self._subsystems.get(name)
        return subsystem.inputs if subsystem else ()

    def written_count(self, name: str) -> int:
        """Return the number of a component's copies, or of a subsystem's inputs."""
        return self._components[name].count if name in self._components else len(self.inputs(name))

    def below(self, name: str) -> list[str]:
        """List the node and all that feeds it, each after its inputs."""
        self.node(name)
        return self.cached(_BELOW(name), lambda: inputs_first([name], self.inputs))

    def components_below(self, name: str) -> list[str]:
        return self.cached(_COMPONENTS_BELOW(name), lambda: [n for n in self.below(name) if n in self._components])

    def state_levels(self, name: str) -> dict[str, Level]:
        return named_levels(self.node(name))

    def table(self, name: str) -> Table:
        subsystem = self._subsystems[name]
        rows = subsystem.rows or ()
        # Typed, since True is a state's name and 1 a level.
        read = lru_cache(None, typed=True)(lambda entry, source: read_condition(entry, source, self.node(source)))
        return Table(
            tuple(tuple(map(read, row.when, subsystem.inputs)) for row in rows),
            tuple(read_outcome(row.then, subsystem.states or ()) for row in rows),
        )

    @property
    def has_groups(self) -> bool:
        """Whether some components depend on others, through a common cause or a crew."""
        return bool(self._header.common_causes or self._header.crews)

    @property
    def has_load_curve(self) -> bool:
        """Whether the demand is several loads, in time order or not."""
        return isinstance(self._header.demand, list | tuple | Mapping)

    @property
    def has_loads_in_order(self) -> bool:
        """Whether the demand is a series of loads, which follow a clock of their own."""
        return isinstance(self._header.demand, Mapping)

    def level_unit(self, name: str) -> str:
        """Return the unit of a node's levels. A table has none, since its levels only number its states."""
        return "" if name in self._subsystems and self._subsystems[name].states else self._header.level_unit

    def has_tests(self, name: str) -> bool:
        return self.cached(_HAS_TESTS(name), lambda: any(each.test_schedule for each in behaviours_below(self, name)))

    def depends_on_time(self, name: str) -> bool:
        return self.cached(
            _DEPENDS_ON_TIME(name), lambda: any(each.changes_with_time for each in behaviours_below(self, name))
        )

    def has_repair(self, name: str) -> bool:
        return self.cached(_HAS_REPAIR(name), lambda: any(each.can_recover for each in behaviours_below(self, name)))

    def measure(self, name: str | None = None) -> str:
        """Return the name of the chance of meeting the demand at one time. For the measure, see `measure_of`."""
        return "availability" if self.has_repair(name or self.top) else "reliability"


def behaviours_of(model: Model, known: Mapping[str, Behaviour] | None = None) -> Mapping[str, Behaviour]:
    """Return each component's behaviour by name. A crew's block, which stands for several components, has none.

    The checks that made the model pass those that they have `known`, so that no kind is decided twice.
    """

    def decided() -> Mapping[str, Behaviour]:
        return known or {name: each for name, part in model.components.items() if (each := claimed_behaviour(part))}

    return model.cached(_BEHAVIOURS(), decided)


def behaviours_below(model: Model, name: str) -> list[Behaviour]:
    """Return the behaviour of each of `model.components_below(name)`."""
    names = model.components_below(name)
    return model.cached(_BEHAVIOURS_BELOW(name), lambda: list(map(behaviours_of(model).__getitem__, names)))
