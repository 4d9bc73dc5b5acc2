"""Adds a probability table to a network as one gate, which suits a junction tree better than a chain does."""

import math
from collections.abc import Sequence

import numpy as np

from engine.caching import Cached
from engine.exact.gates import Conditional
from engine.exact.network import Gap, Network, Signal
from engine.exact.rules import add_subsystem
from engine.model.model import Model
from engine.schema.tables import read_condition, read_outcome

_MOST_COMBINATIONS, _COMBINATIONS_PER_ROW, _MOST_INPUTS = 2**20, 64, 20
_CONDITIONS = Cached[dict[object, dict[object, list[bool]]]]()


def _first_matches(model: Model, name: str, inputs: Sequence[Signal]) -> np.ndarray:
    """Return the row that each combination of the inputs takes, or the number of rows where none does."""
    rows, columns = model.subsystems[name].rows or (), []
    for source, signal, entries in zip(
        model.inputs(name), inputs, zip(*(row.when for row in rows), strict=True), strict=True
    ):
        # Keys include the type, since True equals 1 in Python but is a state's name here.
        keys = entries if set(map(type, entries)) == {str} else [(type(entry), entry) for entry in entries]
        distinct = dict(zip(keys, entries, strict=True))
        known: dict[object, list[bool]] = model.cached(_CONDITIONS(), dict).setdefault((source, signal.levels), {})
        for key in distinct.keys() - known.keys():
            known[key] = [*map(read_condition(distinct[key], source, model.node(source)).holds, signal.levels)]
        holds = np.array([known[key] for key in distinct])
        number = {key: at for at, key in enumerate(distinct)}
        columns.append(holds[np.fromiter(map(number.__getitem__, keys), np.intp)])
    first = np.full([len(signal.levels) for signal in inputs], len(rows))
    is_single = np.all([column.sum(axis=1) == 1 for column in columns], axis=0)
    np.minimum.at(first, tuple(column[is_single].argmax(axis=1) for column in columns), np.flatnonzero(is_single))
    for row in np.flatnonzero(~is_single).tolist():
        block = np.ix_(*(column[row] for column in columns))
        first[block] = np.minimum(first[block], row)
    return first


def add_whole(network: Network, model: Model, name: str, inputs: Sequence[Signal], gaps: list[Gap]) -> Signal:
    """Add a subsystem, as one gate if it is a dense probability table.

    Any other rule, a table with few rows for its size, and one that is plain logic are added as usual.
    """
    rows, states = model.subsystems[name].rows or (), model.subsystems[name].states or ()
    combinations = math.prod(len(signal.levels) for signal in inputs) if rows else 1
    is_compact = combinations > min(_MOST_COMBINATIONS, _COMBINATIONS_PER_ROW * len(rows)) or len(inputs) > _MOST_INPUTS
    if not is_compact and len({signal.variable for signal in inputs}) == len(inputs):
        outcomes = np.array(
            [row.then if isinstance(row.then, list | tuple) else read_outcome(row.then, states) for row in rows], float
        )
        is_logic = (
            np.count_nonzero(outcomes) == len(rows) and max(len(states), *(len(each.levels) for each in inputs)) <= 2
        )
        if not is_logic and (first := _first_matches(model, name, inputs)).max() < len(rows):
            chances = (outcomes / outcomes.sum(axis=1, keepdims=True))[first]
            kept = np.flatnonzero(chances.reshape(-1, len(states)).any(axis=0))
            gate = Conditional(chances[..., kept])
            return Signal(network.add(gate, *(signal.variable for signal in inputs)), tuple(kept.tolist()))
    return add_subsystem(network, model, name, inputs, gaps)
