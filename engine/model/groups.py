"""Changes the number of members of a group: a subsystem that joins components by a plain rule."""

from collections import Counter
from collections.abc import Mapping
from itertools import cycle
from typing import TypeVar

from engine import limits
from engine.caching import Cached
from engine.errors import LimitError
from engine.model.model import Model
from engine.schema.fields import CommonCause, Crew

Group = TypeVar("Group", CommonCause, Crew)
_RESIZED = Cached[Model]()


def is_group(model: Model, name: str) -> bool:
    subsystem = model.subsystems.get(name)
    return (
        subsystem is not None
        and subsystem.rule not in ("table", "expression", "network")
        and all(member in model.components for member in subsystem.inputs)
    )


def resize_groups(model: Model, sizes: Mapping[str, int]) -> Model:
    """Return the model with its groups at these sizes.

    A smaller group loses its last members. A larger one gains copies of its members in turn.
    """
    changed = tuple(sorted((name, size) for name, size in sizes.items() if size != len(model.inputs(name))))
    if not changed:
        return model
    return model.cached(_RESIZED(changed), lambda: _resized(model, changed))


def _resized(model: Model, sizes: tuple[tuple[str, int], ...]) -> Model:
    components, subsystems = dict(model.components), dict(model.subsystems)
    copied: dict[str, list[str]] = {}
    if len(components) + len(subsystems) + sum(size for _, size in sizes) > 2 * limits.NODES:
        raise LimitError(f"The larger groups would take the model past the limit of {limits.NODES:,} nodes.")
    for name, size in sizes:
        written = subsystems[name].inputs
        members = list(written[:size])
        for number, original in zip(range(len(written) + 1, size + 1), cycle(written)):
            added = f"{name} #{number}"
            while added in components or added in subsystems:
                added += "+"
            label = f"Added copy of {model.label(original)}"
            components[added] = components[original].model_copy(update={"label": label, "count_range": None})
            members.append(added)
            copied.setdefault(original, []).append(added)
        subsystems[name] = subsystems[name].model_copy(update={"inputs": tuple(members)})
    in_use = {source for subsystem in subsystems.values() for source in subsystem.inputs}
    dropped = {member for name, size in sizes for member in model.inputs(name)[size:]} - in_use
    for name in dropped:
        components[name] = components[name].model_copy(update={"resources": {}, "count_range": None})
    groups = {
        "common_causes": _common_causes(model, copied, dropped),
        "crews": _following(model.header.crews, copied, dropped),
    }
    header = model.header.model_copy(update=groups)
    return Model(header, components, subsystems, (), {each: name for name in copied for each in copied[name]})


def _common_causes(model: Model, copied: Mapping[str, list[str]], dropped: set[str]) -> dict[str, CommonCause]:
    """Return the common causes after resizing. A member left alone keeps its causes across its copies."""
    # Those that were across copies come last, since they share out only what the others leave.
    ordered = sorted(model.header.common_causes.items(), key=lambda each: len(each[1].members) == 1)
    return _following(dict(ordered), copied, dropped)


def _following(groups: Mapping[str, Group], copied: Mapping[str, list[str]], dropped: set[str]) -> dict[str, Group]:
    """Return common causes or crews after resizing. An added copy joins its original's groups."""
    found: dict[str, Group] = {}
    for title, group in groups.items():
        if members := _with_copies(group.members, copied, dropped):
            found[title] = group.model_copy(update={"members": members})
    return found


def _with_copies(members: tuple[str, ...], copied: Mapping[str, list[str]], dropped: set[str]) -> tuple[str, ...]:
    return tuple(each for member in members for each in [member, *copied.get(member, [])] if each not in dropped)


def folded_by_ugf(model: Model, top: str) -> list[str]:
    """List the lowest subsystems that share no input, which the published method turns into roots."""
    below = model.below(top)
    uses = Counter(source for name in below for source in model.inputs(name))
    return [
        name
        for name in below
        if name in model.subsystems and all(n in model.components and uses[n] == 1 for n in model.inputs(name))
    ]
