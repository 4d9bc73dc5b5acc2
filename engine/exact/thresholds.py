"""Passes down the model which levels matter to the top, so that those between them can be taken as one."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.exact.gates import Lookup
from engine.exact.network import Gap, Network, Signal
from engine.exact.rules import add_levels, add_subsystem
from engine.model.crews import Projection
from engine.model.graph import inputs_first
from engine.model.model import Model
from engine.model.sums import distinct_sums
from engine.schema.levels import Level, Levels, common_denominator, whole_numbers

# Only the order of their inputs' levels counts.
_RANKING = ("series", "parallel", "k_of_n")
# An input past the highest level that matters is enough by itself, however far past.
_ADDING = ("sum", "network")


class _Needs(NamedTuple):
    """The distinctions among a node's levels that matter to the top.

    All levels from `cap` up are alike. With `steps`, so are all from one step up to the next.
    """

    cap: Level | float = math.inf
    steps: frozenset[Level] | None = None

    def joined(self, other: "_Needs") -> "_Needs":
        steps = None if self.steps is None or other.steps is None else self.steps | other.steps
        return _Needs(max(self.cap, other.cap), steps)


class Thresholds:
    """The levels of each node that must be told apart, where `nodes` are only compared with `demands`.

    With `counts_shortfall`, it also matters how far below a demand they are.
    """

    def __init__(self, model: Model, nodes: Sequence[str], demands: Levels, counts_shortfall: bool = False) -> None:
        self._needs = needs = dict.fromkeys(
            nodes, _Needs(max(demands), None if counts_shortfall else frozenset(demands))
        )
        self._of_inputs: dict[str, _Needs] = {}
        for name in reversed(inputs_first(nodes, model.inputs)):
            if (subsystem := model.subsystems.get(name)) is None:
                continue
            rule = "" if isinstance(subsystem, Projection) else subsystem.rule
            passed = needs[name] if rule in _RANKING else _Needs(needs[name].cap) if rule in _ADDING else _Needs()
            self._of_inputs[name] = passed
            for source in subsystem.inputs:
                needs[source] = needs.get(source, passed).joined(passed)

    def as_read(self, network: Network, reader: str, signal: Signal) -> Signal:
        """Return an input's signal with the levels merged that the subsystem `reader` need not tell apart."""
        cap, steps = self._of_inputs[reader]
        if len(signal.levels) < 3 or cap == math.inf:
            return signal
        ladder = sorted({0, *(steps or ())})
        outputs: list[Level] = [
            min(level, cap) if steps is None else ladder[bisect_right(ladder, level) - 1]  # type: ignore[misc]
            for level in signal.levels
        ]
        return signal if len(set(outputs)) == len(outputs) else add_levels(network, signal.variable, outputs)

    def add_subsystem(
        self, network: Network, model: Model, name: str, inputs: Sequence[Signal], gaps: list[Gap]
    ) -> Signal:
        """Add a subsystem's gates. A sum that is only compared with demands gives just the highest that it meets."""
        steps = self._needs[name].steps
        if model.subsystems[name].rule == "sum" and steps and max(steps) > 0:
            return _add_compared_sum(network, inputs, sorted(steps - {0}))
        return add_subsystem(network, model, name, inputs, gaps)


def _add_compared_sum(network: Network, inputs: Sequence[Signal], demands: Sequence[Level]) -> Signal:
    """Add up the inputs, merging the running totals that already meet every demand, and those that can meet none."""
    denominator = common_denominator(level for signal in inputs for level in signal.levels)
    largest = max(sum(signal.levels[-1] for signal in inputs), demands[-1])
    constant = sum(signal.levels[0] for signal in inputs[1:] if len(signal.levels) == 1)
    inputs = [inputs[0], *(signal for signal in inputs[1:] if len(signal.levels) > 1)]
    addends = [whole_numbers(signal.levels, denominator, largest) for signal in inputs]
    needed = np.array([math.ceil(demand * denominator) for demand in demands], dtype=addends[0].dtype)
    variable, totals = inputs[0].variable, addends[0] + int(constant * denominator)
    still_to_come = sum(addend[-1] for addend in addends[1:])
    for signal, addend in zip(inputs[1:], addends[1:], strict=True):
        still_to_come -= addend[-1]
        too_little = needed[0] - still_to_come - 1
        sums = distinct_sums(totals, addend).clip(too_little, needed[-1])
        sums = sums[np.append(True, sums[1:] != sums[:-1])]
        table = np.searchsorted(sums, np.add.outer(totals, addend).clip(too_little, needed[-1]))
        variable, totals = network.add(Lookup(table, len(sums)), variable, signal.variable), sums
    ladder = [0, *demands]
    return add_levels(network, variable, [ladder[met] for met in np.searchsorted(needed, totals, side="right")])
