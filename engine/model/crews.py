"""Repair crews. A crew's members depend on each other, so they are solved as one block that each then reads."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from engine import limits
from engine.behaviours.registry import behaviour_of
from engine.errors import LimitError, Problem, quoted, suggestion
from engine.model.model import Model
from engine.schema.fields import Component, Crew, Header, Subsystem
from engine.schema.levels import Levels, exact_level, simplest


class JointBlock(Component):
    """All the members of one crew, as a single multi-state component.

    Its level numbers a combination of its members' levels, with the last member's changing fastest. `numbers` are the
    members' places in a batch, and `sizes` how many levels each has.
    """

    title: str
    crew_size: int
    names: tuple[str, ...]
    members: tuple[Component, ...]
    numbers: tuple[int, ...]
    sizes: tuple[int, ...]


class Projection(Subsystem):
    """One member's level, for each level of the block."""

    outputs: tuple[Any, ...]


def _levels(part: Component) -> Levels:
    if part.count < (part.k or 1):
        return (0,)
    if part.combine == "xor":
        return (0, 1) if part.level else (0,) if part.count == 1 else (1,)
    copies = part.count if part.combine == "sum" else 1
    return tuple(dict.fromkeys(simplest(exact_level(part.level) * working) for working in range(copies + 1)))


def joint_block(model: Model, title: str, crew: Crew) -> tuple[JointBlock, dict[str, Levels]]:
    """Return a crew's block, and each member's level at each of the block's."""
    members = tuple(model.components[name] for name in crew.members)
    states = math.prod(part.count + 1 for part in members)
    if states > limits.CREW_STATES:
        raise LimitError(
            f"The members of the crew {quoted(title)} have over {limits.CREW_STATES:,} states together. Give identical "
            "parts one component with a count, and leave out of the crew those that seldom fail."
        )
    levels = [_levels(part) for part in members]
    block = JointBlock.model_construct(
        title=title,
        crew_size=crew.size,
        names=crew.members,
        members=members,
        numbers=tuple(model.component_index[name] for name in crew.members),
        sizes=tuple(map(len, levels)),
    )
    return block, dict(zip(crew.members, zip(*itertools.product(*levels), strict=True), strict=True))


def crew_of(header: Header) -> dict[str, str]:
    return {name: title for title, crew in header.crews.items() for name in crew.members}


def _can_wait_for_a_crew(part: Component) -> bool:
    rates = behaviour_of(part).constant_rates
    return rates is not None and rates.repair > 0


def crew_problems(header: Header, sound: Mapping[str, Component], names: Collection[str]) -> Iterator[Problem]:
    seen: dict[str, str] = {}
    with_gamma = {
        group.members[0] for group in header.common_causes.values() if len(group.members) == 1 and group.letters[1:]
    }
    for title, crew in header.crews.items():
        for name in crew.members:
            cause, part = "", sound.get(name)
            if name not in names:
                cause = f"unknown component {quoted(name)}.{suggestion(name, names)}"
            elif name in seen:
                cause = f"{quoted(name)} is in {quoted(seen[name])} already."
            elif part and not _can_wait_for_a_crew(part):
                cause = (
                    f"{quoted(name)} needs a failure_rate and a repair, and no tests. A wait for a crew cannot be "
                    "solved with a life, states or tests."
                )
            elif name in with_gamma:
                cause = (
                    f"{quoted(name)} has a common cause with gamma across its copies. In a crew it takes beta alone."
                )
            seen.setdefault(name, title)
            if cause:
                yield Problem(("crews", title, "members"), cause)
