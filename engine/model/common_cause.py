"""Writes common-cause groups out as independent events, so that every method solves them as shared nodes.

Each set of members that can fail together gets an event with a share of the hazard, and each member keeps the rest.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.errors import LimitError, quoted
from engine.model.batch import Batch
from engine.model.expression import with_input_renamed
from engine.model.model import Model
from engine.model.schema import BEHAVIOURS, CommonCause, Component, Subsystem

_OF_A_LIFE = (*BEHAVIOURS, "repair_rate", "test_interval", "first_test")


class WithCommonCause(Component):
    """A component whose own copies are a group. Its leaf accounts for that, at any count."""

    letters: tuple[float, ...]


def shares_by_size(letters: tuple[float, ...], members: int) -> dict[int, float]:
    """For each number of members, the share of one member's hazard that each set of that many has."""
    shares, rest = {}, 1.0
    for size, letter in enumerate(letters[: members - 1], start=1):
        shares[size] = rest * (1 - letter) / math.comb(members - 1, size - 1)
        rest *= letter
    return {size: share for size, share in {**shares, members: rest}.items() if share > 0}


def event_count(group: CommonCause) -> int:
    members = len(group.members)
    return sum(math.comb(members, size) for size in shares_by_size(group.letters, members) if size > 1)


def hazard_scale(component: Component) -> float:
    """Members' hazards are these multiples of one function of time."""
    if component.reliability is not None:
        return -math.log(component.reliability)
    if component.failure_probability is not None:
        return -math.log1p(-component.failure_probability)
    return 1.0 if component.failure_rate is None else component.failure_rate


class _Group(NamedTuple):
    """Components by number. Its events copy the first member."""

    beta: float
    members: np.ndarray
    scales: np.ndarray
    events: np.ndarray
    shares: np.ndarray


@dataclass
class Expansion:
    """`model` has no groups. Its first components are the written ones, each now its own failures alone.

    `struck` names the node that stands for a member with its common causes, and `events` the added components.
    """

    model: Model
    struck: dict[str, str] = field(default_factory=dict)
    events: list[str] = field(default_factory=list)
    groups: list[_Group] = field(default_factory=list)

    def node(self, name: str) -> str:
        return self.struck.get(name, name)

    def batch(self, batch: Batch) -> Batch:
        """The common hazard is a share of the least among the members, so each keeps its own total."""
        if not self.groups:
            return batch
        factors, curve_of = (np.pad(each, (0, len(self.events))) for each in (batch.factors, batch.curve_of))
        curves, rows = [batch.curves], len(batch.curves)
        for beta, members, scales, events, shares in self.groups:
            own = batch.rate_factors(members)
            hazards = scales[:, None] * own
            common = np.divide(hazards.min(axis=0), hazards, out=np.zeros_like(own), where=hazards > 0)
            curves += [own * (1 - beta * common), own[:1] * common[:1]]
            factors[members], factors[events] = 1.0, shares
            curve_of[members], curve_of[events] = rows + np.arange(len(members)), rows + len(members)
            rows += len(members) + 1
        return replace(batch, factors=factors, curves=np.concatenate(curves), curve_of=curve_of)


def expanded(model: Model) -> Expansion:
    return (
        model.cached("expansion", lambda: _Writer(model).finish()) if model.header.common_causes else Expansion(model)
    )


def without_common_causes(model: Model) -> Model:
    header = model.header.model_copy(update={"common_causes": {}})
    return model.cached("independent", lambda: Model(header, model.components, model.subsystems))


def with_assumed_beta(model: Model, beta: float) -> Model:
    """Each component that can be is a group across its own copies."""

    def build() -> Model:
        names = (name for name, part in model.components.items() if not part.states and part.combine != "xor")
        groups = {name: CommonCause(members=(name,), beta=beta) for name in names}
        return Model(model.header.model_copy(update={"common_causes": groups}), model.components, model.subsystems)

    return model.cached(("assumed beta", beta), build)


class _Writer:
    def __init__(self, model: Model) -> None:
        self.written, self.result = model, Expansion(model)
        self.components, self.subsystems = dict(model.components), dict(model.subsystems)

    def finish(self) -> Expansion:
        for title, group in self.written.header.common_causes.items():
            if len(group.members) > 1:
                self._add_group(title, group)
            else:
                fields = dict(self.written.components[group.members[0]])
                self.components[group.members[0]] = WithCommonCause.model_construct(**fields, letters=group.letters)
        for name, subsystem in self.written.subsystems.items():
            if not self.result.struck.keys().isdisjoint(subsystem.inputs):
                self.subsystems[name] = self._rewired(subsystem)
        changes = {"common_causes": {}, "top": self.result.node(self.written.top)}
        return replace(
            self.result, model=Model(self.written.header.model_copy(update=changes), self.components, self.subsystems)
        )

    def _unused(self, name: str) -> str:
        while name in self.components or name in self.subsystems:
            name += "+"
        return name

    def _add_group(self, title: str, group: CommonCause) -> None:
        if event_count(group) > limits.COMMON_EVENTS:
            raise LimitError(f"The common cause {quoted(title)} would have over {limits.COMMON_EVENTS:,} events.")
        members, first_event = group.members, len(self.components)
        life = {key: getattr(self.components[members[0]], key) for key in _OF_A_LIFE}
        events_of: dict[str, list[str]] = {name: [] for name in members}
        shares = []
        for size, share in shares_by_size(group.letters, len(members)).items():
            for together in combinations(members, size) if size > 1 else ():
                which = "" if size == len(members) else f" of {', '.join(map(self.written.label, together))}"
                event = self._unused(f"{title} (common cause{which})")
                self.components[event] = Component(**life)
                self.result.events.append(event)
                shares.append(share)
                for name in together:
                    events_of[name].append(event)
        if not shares:
            return
        for name, events in events_of.items():
            self._strike(name, events)
        numbers = np.array([self.written.component_index[name] for name in members])
        scales = np.array([hazard_scale(self.components[name]) for name in members])
        events_at = np.arange(first_event, len(self.components))
        self.result.groups.append(_Group(group.beta, numbers, scales, events_at, np.array(shares)))

    def _strike(self, name: str, events: list[str]) -> None:
        spared = events[0]
        if len(events) > 1:
            spared = self._unused(f"{name} (common causes)")
            self.subsystems[spared] = Subsystem(rule="series", inputs=tuple(events))
        struck = self.result.struck[name] = self._unused(f"{name} (with common causes)")
        product = " * ".join(with_input_renamed("x", ["x"], "x", each) for each in (name, spared))
        self.subsystems[struck] = Subsystem(rule="expression", inputs=(name, spared), expression=product)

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
