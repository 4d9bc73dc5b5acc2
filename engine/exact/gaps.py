"""Describes a gap in a table or an expression, where it gives no level, by inputs that really can occur."""

import numpy as np

from engine.errors import LimitError, Problem
from engine.exact.compiler import compile_network
from engine.exact.gates import Lookup
from engine.exact.network import Gap
from engine.exact.structure import Structure
from engine.model.model import Model
from engine.schema.levels import Level, level_text

_MOST_INPUTS_SHOWN = 40


def describe_gap(model: Model, structure: Structure, name: str, gap: Gap) -> Problem:
    """Return the problem that names levels of a subsystem's inputs at which it has this gap.

    It fixes one input at a time, to a level that still leaves the gap possible.
    """
    network = structure.network
    in_gap = network.mapped(gap.variable, np.arange(network.sizes[gap.variable]) == gap.value, 2)
    sources = list(dict.fromkeys(model.inputs(name)))
    settings = []
    try:
        for source in sources[:_MOST_INPUTS_SHOWN]:
            variable, levels = structure.signals[source]
            values = np.arange(len(levels) + 1)
            value_in_gap = network.add(Lookup(np.outer([0, 1], values[1:]), len(values)), in_gap, variable)
            compiled = compile_network(network, [value_in_gap])
            first = compiled.slots[value_in_gap] + 1
            value = int(compiled.possible()[first : first + len(levels)].argmax())
            in_gap = network.mapped(value_in_gap, values == value + 1, 2)
            settings.append(f"{source} = {_state_text(model, source, levels[value])}")
    except LimitError:
        pass
    if len(settings) < len(sources):
        settings.append("…")
    return Problem(("subsystems", name, gap.key), f"{gap.cause} when {', '.join(settings)}.")


def _state_text(model: Model, name: str, level: Level) -> str:
    named = [state for state, its_level in model.state_levels(name).items() if its_level == level]
    return named[0] if len(named) == 1 else level_text(level)
