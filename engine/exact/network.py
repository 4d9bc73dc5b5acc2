"""A network of gates over numbered variables. Every variable comes after its inputs."""

import copy
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.errors import LimitError
from engine.exact.gates import Gate, Lookup
from engine.schema.levels import Levels


class Signal(NamedTuple):
    """A variable whose values stand for ascending levels."""

    variable: int
    levels: Levels


class Gap(NamedTuple):
    """A value of a variable at which a rule gives no level. It is an error if that value can occur."""

    variable: int
    value: int
    key: str
    cause: str


class Network:
    """Lists, by variable, of its gate, its inputs and its number of values. A leaf has no gate."""

    def __init__(self) -> None:
        self.gates: list[Gate | None] = []
        self.inputs: list[tuple[int, ...]] = []
        self.sizes: list[int] = []
        self._counted: set[Gate] = set()
        self._cells = 0

    def copy(self) -> "Network":
        other = Network()
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def leaf(self, size: int) -> int:
        self.gates.append(None)
        self.inputs.append(())
        self.sizes.append(size)
        return len(self.sizes) - 1

    def add(self, gate: Gate, *inputs: int) -> int:
        if len(inputs) == 2 and inputs[0] == inputs[1]:
            gate, inputs = Lookup(gate.diagonal(), gate.size), inputs[:1]
        if gate not in self._counted:
            self._counted.add(gate)
            self._cells += gate.stored_cells
            if self._cells > limits.GATE_CELLS:
                raise LimitError("the rule has too many combinations of levels to fit in memory.")
        self.gates.append(gate)
        self.inputs.append(inputs)
        self.sizes.append(gate.size)
        return len(self.sizes) - 1

    def mapped(self, variable: int, values: list[int] | np.ndarray, size: int) -> int:
        """Add a variable that is a function of one other, with `values` as its table, and return it."""
        return self.add(Lookup(np.asarray(values), size), variable)
