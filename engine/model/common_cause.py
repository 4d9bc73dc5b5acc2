"""Writes common-cause groups out as independent events, so that every method solves them as shared nodes.

Each set of members that can fail together gets an event with a share of the hazard, and each member keeps the rest.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.behaviours.kinds.fixed_chance import UNIT_HAZARD
from engine.behaviours.registry import behaviour_of, common_hazard
from engine.caching import Cached
from engine.errors import LimitError, listed, quoted
from engine.model.batch import Batch
from engine.model.crews import Projection, crew_of, joint_block
from engine.model.expression import with_input_renamed
from engine.model.model import Model
from engine.model.shocks import (
    Layer,
    Ranking,
    event_count,
    fits,
    layers_by_struck,
    rankings_of,
    shares_by_size,
)
from engine.schema.fields import CommonCause, Component, Crew, Subsystem

_Factors = dict[int, np.ndarray]
"""By a component's number: the factor on its hazard at each point."""
_EXPANSION = Cached["Expansion"]()
_INDEPENDENT = Cached[Model]()
_WITH_ASSUMED_BETA = Cached[Model]()


class WithCommonCause(Component):
    """A component whose own copies are a group. Its leaf accounts for that, at any count."""

    letters: tuple[float, ...]
    beta_detected: float | None = None


def _letters_of_both(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, ...]:
    """Return the letters of two groups across the same copies, where the second shares out what the first leaves."""
    # The shares of the hazard that strike more than one copy, more than two, and so on.
    beyond = [
        math.prod(first[:size]) + (1 - first[0]) * math.prod(second[:size])
        for size in range(1, max(len(first), len(second)) + 1)
    ]
    return tuple(min(share / before, 1.0) if before else 1.0 for before, share in pairwise([1.0, *beyond]))


class _Event(NamedTuple):
    """A component by number, whose hazard is `scale` times its factor. It is 0 where it holds a hazard at each time."""

    number: int
    scale: float
    layers: list[Layer]


class _Group(NamedTuple):
    """One common cause, written out as events.

    `alone` has the layers that strike a single copy, which are simply more of that member's own failures.
    """

    beta: float
    ranking: Ranking
    numbers: dict[str, int]
    scales: dict[str, float]
    repairs_per_hour: float
    events: list[_Event]
    alone: dict[str, list[Layer]]

    def factors(self, own: _Factors, times: np.ndarray) -> tuple[_Factors, _Factors]:
        """Return the factors of its members' own failures and its events, and those of shocks on a single copy."""
        hazards = {name: self.scales[name] * own[number] for name, number in self.numbers.items()}
        assert fits(self.ranking, hazards).all(), "the model was not arranged for this batch"

        def total(layers: list[Layer], measure: Callable[[np.ndarray], np.ndarray] = np.positive) -> np.ndarray:
            rises = (
                measure(share * hazards[upper]) - (measure(share * hazards[lower]) if lower else 0)
                for share, lower, upper, _ in layers
            )
            return np.maximum(sum(rises), 0.0)

        def while_repaired(rate: np.ndarray) -> np.ndarray:
            """Return the hazard that gives a repaired shock's chance of being on.

            A member's chance of being spared then depends on its own rate alone, however that is layered.
            """
            both = rate + self.repairs_per_hour
            return -np.log1p(rate / both * np.expm1(-both * times))

        found = {number: own[number] * (1 - self.beta) for number in self.numbers.values()}
        for number, scale, layers in self.events:
            found[number] = total(layers) / scale if scale else total(layers, while_repaired)
        alone = {self.numbers[name]: total(layers) / (self.scales[name] or 1) for name, layers in self.alone.items()}
        return found, alone

    def shock_rates(self, batch: Batch) -> dict[int, list[tuple[Layer, np.ndarray]]]:
        """Return how often each layer strikes, for each event that holds a hazard at each time."""
        hazards = {name: self.scales[name] * batch.rate_factors(np.array([at]))[0] for name, at in self.numbers.items()}
        return {
            number: [
                (each, each.share * np.maximum(hazards[each.upper] - (hazards[each.lower] if each.lower else 0), 0))
                for each in layers
            ]
            for number, scale, layers in self.events
            if not scale or (self.repairs_per_hour and any(not event.scale for event in self.events))
        }


@dataclass
class Expansion:
    """A model with its common causes and crews written out as ordinary nodes.

    `model` has no groups. Its first components are the written ones, each now its own failures alone. `struck` names
    the node that stands for a member with its common causes, and `events` the added components. `of_copies` gives the
    component of each event that is across one component's copies.
    """

    model: Model
    struck: dict[str, str] = field(default_factory=dict)
    events: list[str] = field(default_factory=list)
    groups: list[_Group] = field(default_factory=list)
    of_copies: dict[str, str] = field(default_factory=dict)

    def node(self, name: str) -> str:
        return self.struck.get(name, name)

    def batch(self, batch: Batch) -> Batch:
        added = (0, len(self.model.components) - len(batch.factors))
        if not (added[1] or self.groups):
            return batch
        factors, curve_of = np.pad(batch.factors, added), np.pad(batch.curve_of, added)
        if not self.groups:
            return replace(batch, factors=factors, curve_of=curve_of)
        numbers = list(dict.fromkeys(number for group in self.groups for number in group.numbers.values()))
        rows = dict(zip(numbers, batch.rate_factors(np.array(numbers)), strict=True))
        single_shocks: list[tuple[int, np.ndarray]] = []
        for group in self.groups:
            shared_out, alone = group.factors(rows, batch.times)
            rows |= shared_out
            single_shocks += alone.items()
        # Added last, so that a member's second group does not share out the shocks of its first.
        for number, shocks in single_shocks:
            rows[number] = rows[number] + shocks
        factors[list(rows)], curve_of[list(rows)] = 1.0, len(batch.curves) + np.arange(len(rows))
        return replace(batch, factors=factors, curves=np.vstack([batch.curves, *rows.values()]), curve_of=curve_of)


def expanded(model: Model) -> Expansion:
    """Return the model with its common causes and crews written out.

    Its events are for the members' order in `model`, which `shocks.arranged` sets for a scenario.
    """
    return model.cached(_EXPANSION(), lambda: _Writer(model).finish()) if model.has_groups else Expansion(model)


def expanded_with_copies(model: Model, counts: Mapping[int, int]) -> Expansion:
    """Return the expansion for cut sets, in which a cause across copies becomes events too.

    Each is for one strike with no other failure.

    Crews are left out: they change how likely a cut set is, but not what is in it.
    """
    return _Writer(model, counts).finish() if model.has_groups else Expansion(model)


def without_common_causes(model: Model) -> Model:
    header = model.header.model_copy(update={"common_causes": {}})
    return model.cached(_INDEPENDENT(), lambda: Model(header, model.components, model.subsystems))


def with_assumed_beta(model: Model, beta: float) -> Model:
    """Return the model with a common cause across the copies of each component that can have one."""

    def build() -> Model:
        names = (
            name
            for name, part in model.components.items()
            if behaviour_of(part).common_hazard and part.combine != "xor"
        )
        groups = {name: CommonCause(members=(name,), beta=beta) for name in names}
        return Model(model.header.model_copy(update={"common_causes": groups}), model.components, model.subsystems)

    return model.cached(_WITH_ASSUMED_BETA(beta), build)


class _Writer:
    def __init__(self, model: Model, counts: Mapping[int, int] | None = None) -> None:
        self.written, self.result, self._counts = model, Expansion(model), counts
        self.components, self.subsystems = dict(model.components), dict(model.subsystems)
        self._events_of: dict[str, list[str]] = {}
        # For copies that add up: each event that takes only some, and an expression for the level that it leaves.
        self._caps: dict[str, dict[str, str]] = {}
        self._spared: dict[tuple[str, ...], str] = {}

    def finish(self) -> Expansion:
        rankings, across = rankings_of(self.written), []
        for title, group in self.written.header.common_causes.items():
            fitted = (
                [name for names in rankings[title].classes for name in names] if title in rankings else group.members
            )
            if len(fitted) > 1:
                self._add_group(title, group, rankings[title])
            else:
                across += [(title, name, group) for name in fitted]
        # A cause across copies shares out only what a group of several leaves.
        for title, name, group in sorted(across, key=lambda each: len(each[2].members) == 1):
            self._add_across_copies(title, name, group)
        for title, crew in self.written.header.crews.items() if self._counts is None else ():
            self._add_crew(title, crew)
        for name in sorted({**self._events_of, **self._caps}, key=lambda name: len(self._events_of.get(name, ()))):
            self._strike(name)
        for name, subsystem in self.written.subsystems.items():
            if not self.result.struck.keys().isdisjoint(subsystem.inputs):
                self.subsystems[name] = self._rewired(subsystem)
        changes = {"common_causes": {}, "crews": {}, "top": self.result.node(self.written.top)}
        return replace(
            self.result, model=Model(self.written.header.model_copy(update=changes), self.components, self.subsystems)
        )

    def _add_event(self, name: str, like: Component, layers: list[Layer]) -> _Event:
        hazard = common_hazard(like)
        is_layered = hazard.repairs_at_once and (len(layers) > 1 or layers[0].lower is not None)
        self.result.events.append(self._unused(name))
        self.components[self.result.events[-1]] = UNIT_HAZARD if is_layered else behaviour_of(like).common_event()
        return _Event(len(self.components) - 1, 0.0 if is_layered else hazard.scale or 1.0, layers)

    def _record(self, beta: float, ranking: Ranking, events: list[_Event], alone: dict[str, list[Layer]]) -> None:
        parts = {name: self.written.components[name] for names in ranking.classes for name in names}
        numbers = {name: self.written.component_index[name] for name in parts}
        scales = {name: common_hazard(part).scale for name, part in parts.items()}
        repair = behaviour_of(next(iter(parts.values()))).repairs_per_hour
        self.result.groups.append(_Group(beta, ranking, numbers, scales, repair, events, alone))

    def _add_group(self, title: str, group: CommonCause, ranking: Ranking) -> None:
        if event_count(group) > limits.COMMON_EVENTS:
            raise LimitError(f"The common cause {quoted(title)} would have over {limits.COMMON_EVENTS:,} events.")
        like = max(
            (self.written.components[name] for name in group.members), key=lambda part: common_hazard(part).scale
        )
        written_betas = group.beta, group.beta_detected
        beta, own, like = behaviour_of(like).split(*written_betas)
        group = group.model_copy(update={"beta": beta})
        events, alone, fitted = [], {}, sum(map(len, ranking.classes))
        for struck, layers in layers_by_struck(group, ranking).items():
            if len(struck) == 1 and struck[0] not in ranking.several and own is like:
                alone[struck[0]] = layers
                continue
            which = "" if len(struck) == fitted else f" of {listed([*map(self.written.label, struck)], 8)}"
            events.append(self._add_event(f"{title} (common cause{which})", like, layers))
            for name in struck:
                self._events_of.setdefault(name, []).append(self.result.events[-1])
        if events:
            self._record(beta, ranking, events, alone)
        for name in group.members if events and own is not like else ():
            self.components[name] = behaviour_of(self.written.components[name]).split(*written_betas).own

    def _add_across_copies(self, title: str, name: str, group: CommonCause) -> None:
        part, number = self.components[name], self.written.component_index[name]
        is_crewed = name in crew_of(self.written.header)
        behaviour = behaviour_of(part)
        takes_beta_alone = part.combine == "standby" or behaviour.shares_load or is_crewed
        letters = group.letters[:1] if takes_beta_alone else group.letters
        if self._counts is not None or is_crewed:
            beta, self.components[name], event = behaviour.split(letters[0], group.beta_detected)
            count = int((self._counts or {}).get(number, part.count))
            self._write_out(title, name, event, (beta, *letters[1:]), count)
            self.components[name] = self.components[name] if count > 1 else part
            return
        detected = group.beta if group.beta_detected is None else group.beta_detected
        # What is left of a group of several, beside the component's own group.
        if isinstance(part, WithCommonCause):
            is_alike_when_seen = (detected, part.beta_detected) == (letters[0], part.letters[0])
            letters = _letters_of_both(part.letters, letters)
            # A beta for the failures that are seen at once goes with beta alone.
            letters = letters if is_alike_when_seen or not behaviour.has_diagnostics else letters[:1]
            detected = 1 - (1 - detected) * (1 - (part.beta_detected or 0))
            detected = letters[0] if is_alike_when_seen else detected
        keys = {**dict(part), "letters": letters, "beta_detected": detected}
        self.components[name] = WithCommonCause.model_construct(**keys)

    def _add_crew(self, title: str, crew: Crew) -> None:
        name, (block, readers) = self._unused(f"{title} (crew)"), joint_block(self.written, title, crew)
        self.components[name] = block
        for member, outputs in readers.items():
            self.result.struck[member] = self._unused(f"{member} (with its crew)")
            self.subsystems[self.result.struck[member]] = Projection(rule="expression", inputs=(name,), outputs=outputs)

    def _write_out(self, title: str, name: str, part: Component, letters: tuple[float, ...], count: int) -> None:
        events = []
        needed = count if part.combine == "series" else part.k or 1
        for size, share in shares_by_size(letters, count).items() if count > 1 else ():
            if size == 1 or (part.combine != "sum" and count - size >= needed):
                continue
            which = "" if size == count else f" of {size} copies"
            events.append(
                self._add_event(
                    f"{title} (common cause{which})", part, [Layer(share * math.comb(count, size), None, name)]
                )
            )
            event = self.result.events[-1]
            self.result.of_copies[event] = name
            if part.combine == "sum" and size < count:
                left = f"{part.level!r} * ({count - size} + {size} * {_written(event)})"
                self._caps.setdefault(name, {})[event] = left
            else:
                self._events_of.setdefault(name, []).append(event)
        if count > 1:
            self._record(letters[0], Ranking(((name,),), frozenset()), events, {})

    def _spared_by(self, name: str, events: tuple[str, ...]) -> str:
        """Return the node that is up while none of these events has struck.

        Nested events make a chain, each link shared by the weaker members, which keeps the plan narrow.
        """
        if len(events) > 1 and events not in self._spared:
            inputs = (self._spared[events[:-1]], events[-1]) if events[:-1] in self._spared else events
            self._spared[events] = self._unused(f"{name} (common causes)")
            self.subsystems[self._spared[events]] = Subsystem(rule="series", inputs=inputs)
        return self._spared.get(events, events[0])

    def _strike(self, name: str) -> None:
        events, caps = tuple(self._events_of.get(name, ())), self._caps.get(name, {})
        inputs = [self.result.node(name), *([self._spared_by(name, events)] if events else [])]
        expression = " * ".join(map(_written, inputs))
        struck = self.result.struck[name] = self._unused(f"{name} (with common causes)")
        self.subsystems[struck] = Subsystem(
            rule="expression",
            inputs=(*inputs, *caps),
            expression=f"min({', '.join([expression, *caps.values()])})" if caps else expression,
        )

    def _unused(self, name: str) -> str:
        while name in self.components or name in self.subsystems:
            name += "+"
        return name

    def _rewired(self, subsystem: Subsystem) -> Subsystem:
        node, inputs, expression = self.result.node, list(subsystem.inputs), subsystem.expression
        for old in dict.fromkeys(inputs) if expression else ():
            expression = (
                with_input_renamed(expression or "", inputs, old, node(old)) if node(old) != old else expression
            )
            inputs = [node(old) if each == old else each for each in inputs]
        links = tuple(link.model_copy(update={"through": node(link.through)}) for link in subsystem.links or ())
        changes = {"inputs": tuple(map(node, subsystem.inputs)), "expression": expression, "links": links or None}
        return subsystem.model_copy(update=changes)


def _written(name: str) -> str:
    return with_input_renamed("x", ["x"], "x", name)
