"""Changes the number of members of a group: a subsystem that joins components by a plain rule."""

from collections.abc import Mapping
from itertools import cycle

from engine import limits
from engine.errors import LimitError
from engine.model.model import Model


def is_group(model: Model, name: str) -> bool:
    subsystem = model.subsystems.get(name)
    return (
        subsystem is not None
        and subsystem.rule not in ("table", "expression")
        and all(member in model.components for member in subsystem.inputs)
    )


def resize_groups(model: Model, sizes: Mapping[str, int]) -> Model:
    """A smaller group loses its last members. A larger one gains independent copies of its members in turn."""
    changed = tuple(sorted((name, size) for name, size in sizes.items() if size != len(model.inputs(name))))
    if not changed:
        return model
    return model.cached(("resized", changed), lambda: _resized(model, changed))


def _resized(model: Model, sizes: tuple[tuple[str, int], ...]) -> Model:
    components, subsystems = dict(model.components), dict(model.subsystems)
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
        subsystems[name] = subsystems[name].model_copy(update={"inputs": tuple(members)})
    in_use = {source for subsystem in subsystems.values() for source in subsystem.inputs}
    for dropped in {member for name, size in sizes for member in model.inputs(name)[size:]} - in_use:
        components[dropped] = components[dropped].model_copy(update={"resources": {}, "count_range": None})
    return Model(model.header, components, subsystems)
