"""The adjoint method: a plan that runs forward and then backward, to give every derivative at once.

The root's probabilities are linear in each module's distribution. So the derivative by one of a module's values
is the root's probability given that value, and one backward pass has them all.
"""

from collections.abc import Iterator

import numpy as np

from engine import limits, progress
from engine.errors import LimitError
from engine.exact.backward import centred_derivatives, derivatives
from engine.exact.compiler import compile_network
from engine.exact.decimal_pass import leaf_differences
from engine.exact.kernel import run_block
from engine.exact.recycling import MOST_CELLS, recycled_empty
from engine.exact.structure import Structure
from engine.exact.tape import LOAD_LEAF, Tape
from engine.leaves.leaf_set import LeafSet, LeafValues
from engine.model.batch import Batch
from engine.model.model import Model

_CELLS_AT_ONCE = MOST_CELLS


def _run(tape: Tape, leaves: LeafValues) -> np.ndarray:
    values = recycled_empty(tape.slots, leaves.exposures.shape[1])
    run_block(tape.steps, tape.terms, tape.weights, *leaves, 0, values)
    return values


class AdjointPlan:
    """A compiled plan for one root that keeps every module's distribution, so that it can be run backward.

    `model` has no common-cause groups. A leaf that is not a component always takes its first value.
    """

    def __init__(self, model: Model, structure: Structure, root: int, room: float = 1.0) -> None:
        network, signals = structure.network, structure.signals
        self.compiled = compile_network(network, [root], keeps=True, room=room)
        self.tape, self.slots = self.compiled
        self._root = slice(self.slots[root], self.slots[root] + network.sizes[root])
        self._leaves = LeafSet(model, structure.components, [signals[name].levels for name in structure.components])
        leaves = [variable for variable, gate in enumerate(network.gates) if gate is None]
        self._is_component = np.isin(leaves, [signals[name].variable for name in structure.components])
        self._widest = max(network.sizes[variable] for variable in leaves)
        self._module_sizes = np.zeros(self.tape.slots + 1, dtype=np.intp)
        self._module_sizes[list(self.slots.values())] = [network.sizes[variable] for variable in self.slots]
        self._loads = self.tape.steps[self.tape.steps[:, 0] == LOAD_LEAF]
        self.nbytes = self.tape.steps.nbytes + self.tape.terms.nbytes + self.tape.weights.nbytes + 8 * self.tape.slots

    def parts(self, batch: Batch) -> Iterator[Batch]:
        """Split a batch into pieces small enough to hold every slot at every point."""
        if 3 * self.tape.work * len(batch) > limits.WORK:
            raise LimitError(f"A backward pass at {len(batch):,} points is too much work. Use fewer.")
        size = max(1, _CELLS_AT_ONCE // self.tape.slots)
        return (batch.part(start, start + size) for start in range(0, len(batch), size))

    def _leaf_values(self, batch: Batch) -> LeafValues:
        values = self._leaves.values(batch)
        if len(self._is_component) == len(values.rates):
            return values

        def spread(known: np.ndarray, otherwise: int) -> np.ndarray:
            everyone = np.full(len(self._is_component), otherwise, dtype=known.dtype)
            everyone[self._is_component] = known
            return everyone

        rows = np.concatenate([values.rows, np.repeat(np.eye(self._widest, 1), len(batch), axis=1)])
        first_row = spread(values.first_row, len(values.rows))
        return LeafValues(rows, first_row, spread(values.rates, 0), values.exposures, spread(values.exposure_of, 0))

    def _all_slots(self, tape: Tape, batch: Batch) -> np.ndarray:
        progress.step(seconds=tape.seconds(len(batch)))
        return _run(tape, self._leaf_values(batch))

    def run(self, tape: Tape, batch: Batch, wanted: np.ndarray) -> np.ndarray:
        """Run any tape over this plan's leaves, and return the values of the `wanted` slots."""
        return self._all_slots(tape, batch).take(wanted, axis=0)

    def forward(self, batch: Batch) -> np.ndarray:
        """Run the plan forward, and return every slot's value: a row per slot and a column per point."""
        return self._all_slots(self.tape, batch)

    def forward_from(self, leaf_slots: np.ndarray) -> np.ndarray:
        """Run the plan forward from the leaves' distributions, given in their slots with a column per point."""
        first_row, none = np.zeros(len(self._is_component), dtype=np.intp), np.zeros(len(self._is_component))
        first_row[self._loads[:, 1]] = self._loads[:, 4]
        leaves = LeafValues(leaf_slots, first_row, none, np.zeros((1, leaf_slots.shape[1])), none.astype(np.intp))
        return _run(self.tape, leaves)

    def leaves(self, batch: Batch, wanted: np.ndarray) -> np.ndarray:
        """Return the values of some of the leaves' slots, without the rest of the work."""
        return self.run(self.tape._replace(steps=self._loads), batch, wanted)

    def of_root(self, values: np.ndarray) -> np.ndarray:
        """Return the root's distribution, out of every slot's values."""
        return values[self._root]

    def backward(self, values: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run the plan backward. Return the root's expected score, and that score given each slot's value.

        Slot 0 holds the expected score again: it serves for a node that the root does not read.
        """
        slopes = self._seeded(values, scores)
        derivatives(self.tape.steps, self.tape.terms, self.tape.weights, values, slopes)
        slopes[0] = scores @ values[self._root]
        return slopes[0], slopes

    def differences(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Return `backward`'s scores given each slot, less a constant for each module, so that differences keep digits.

        Only the risk that enters through shared nodes, or the same table or sum, can still round one away.
        """
        return self._centred(values, scores, -1.0)

    def sizes_of_differences(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Return the size of the terms behind each of `differences`, in proportion to which it is rounded."""
        return self._centred(values, np.abs(scores), 1.0)

    def decimal_differences(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Return `differences` for the leaves alone, with no rounding to speak of. It is hundreds of times slower."""
        return leaf_differences(self.tape, values, self._root, scores)

    def _seeded(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Return the derivatives that a backward pass starts from: the scores in the root's slots, and 0 elsewhere."""
        slopes = recycled_empty(*values.shape)
        slopes.fill(0.0)
        slopes[self._root] = scores[:, None]
        return slopes

    def _centred(self, values: np.ndarray, scores: np.ndarray, sign: float) -> np.ndarray:
        slopes, tape = self._seeded(values, scores), self.tape
        centred_derivatives(tape.steps, tape.terms, tape.weights, values, slopes, self._module_sizes, sign)
        slopes[0] = 0.0
        return slopes
