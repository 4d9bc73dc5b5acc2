"""Passes down the model which levels matter to the top, so that those between them can be taken as one."""

import math
from bisect import bisect_right
from typing import NamedTuple

from engine.exact.network import Network, Signal
from engine.exact.rules import add_levels
from engine.model.crews import Projection
from engine.model.levels import Level, Levels
from engine.model.model import Model

# Only the order of their inputs' levels counts.
_RANKING = ("series", "parallel", "k_of_n")
# An input past the highest level that matters is enough by itself, however far past.
_ADDING = ("sum", "network")


class _Needs(NamedTuple):
    """No level above `cap` differs from it. With `steps`, nor does any from the step below it."""

    cap: Level | float = math.inf
    steps: frozenset[Level] | None = None

    def joined(self, other: "_Needs") -> "_Needs":
        steps = None if self.steps is None or other.steps is None else self.steps | other.steps
        return _Needs(max(self.cap, other.cap), steps)


class Thresholds:
    def __init__(self, model: Model, demands: Levels) -> None:
        needs = {model.top: _Needs(max(demands), frozenset(demands))}
        self._of_inputs: dict[str, _Needs] = {}
        for name in reversed(model.below(model.top)):
            if (subsystem := model.subsystems.get(name)) is None:
                continue
            rule = "" if isinstance(subsystem, Projection) else subsystem.rule
            passed = needs[name] if rule in _RANKING else _Needs(needs[name].cap) if rule in _ADDING else _Needs()
            self._of_inputs[name] = passed
            for source in subsystem.inputs:
                needs[source] = needs.get(source, passed).joined(passed)

    def as_read(self, network: Network, reader: str, signal: Signal) -> Signal:
        cap, steps = self._of_inputs[reader]
        if len(signal.levels) < 3 or cap == math.inf:
            return signal
        ladder = sorted({0, *(steps or ())})
        outputs: list[Level] = [
            min(level, cap) if steps is None else ladder[bisect_right(ladder, level) - 1]  # type: ignore[misc]
            for level in signal.levels
        ]
        return signal if len(set(outputs)) == len(outputs) else add_levels(network, signal.variable, outputs)
