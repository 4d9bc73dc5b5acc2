"""A multi-state part that moves between its states at constant rates: a Markov chain."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from engine import limits
from engine.behaviours.base import tidy_product
from engine.behaviours.process import Process, Step, process_of
from engine.behaviours.terms import FailureFrequency, Moment, Slip
from engine.behaviours.transitions import Move, guessed_kinds, moves_of, state_position
from engine.behaviours.with_states import WithStates
from engine.errors import Fault, UgfbnError, quoted
from engine.markov.uniformisation import propagated
from engine.schema.fields import Component

_TAKEN_AS = {
    "failure": "a failure, which λ scales",
    "repair": "a repair, which the repair times scale",
    "other": "neither a failure nor a repair, so no slider scales it",
}
_STATES = [{"level": 1, "probability": 1}, {"level": 0.5}, {"level": 0}]
_FAILURES = [{"from": 1, "to": 0.5, "rate": 1e-3}, {"from": 0.5, "to": 0, "rate": 2e-3}]


class MarkovStates(WithStates):
    keys = ("transitions", "states")
    precedence = 1
    examples = (
        {"states": _STATES, "transitions": _FAILURES},
        {"states": _STATES, "transitions": [*_FAILURES, {"from": 0, "to": 1, "rate": 8e-3}]},
    )
    description = "A component that moves between states"
    changes_with_time = True

    @staticmethod
    def claims(part: Component) -> bool:
        return part.states is not None and bool(part.transitions)

    @cached_property
    def _moves(self) -> tuple[Move, ...]:
        return moves_of(self.part)

    def process(self, factor: float) -> Process:
        levels = self._level_of_each_state
        steps = [
            Step(
                source,
                target,
                rate * factor if kind == "failure" else rate,
                is_repair=kind == "repair" or levels[target] > levels[source],
            )
            for source, target, rate, kind in self._moves
        ]
        return process_of(levels, steps, self._written_chances.tolist())

    @property
    def has_repair_time(self) -> bool:
        return any(move.kind == "repair" for move in self._moves)

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        return self._by_level(self._by_state(moment, factors), len(factors))

    def _by_state(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        """Solve the chain at every factor at once: a row per state, as written."""
        failing, other = np.zeros((2, self.written_states, self.written_states))
        for source, target, rate, kind in self._moves:
            (failing if kind == "failure" else other)[source, target] += rate
        exposures = np.stack([factors * moment.times, moment.times])
        return propagated(self._written_chances, np.stack([failing, other]), exposures)

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        place = self._place_of_each_state()
        moves = [move for move in self._moves if place[move.target] < place[move.source]]
        source, target = np.array([move[:2] for move in moves], dtype=np.intp).reshape(-1, 2).T
        rates = self._by_state(moment, factors)[source] if moves else np.empty((0, len(factors)))
        for row, move in enumerate(moves):
            rates[row] *= move.rate * (factors if move.kind == "failure" else 1)
        return FailureFrequency(np.take(place, source), np.take(place, target), rates)

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        transitions = [
            step.model_dump(by_alias=True)
            | {"rate": tidy_product(rate, factor if kind == "failure" else 1), "kind": kind}
            for step, (_, _, rate, kind) in zip(self.part.transitions or (), self._moves, strict=True)
        ]
        return {"transitions": transitions}

    def maintained(self, repair_factor: float, test_factor: float) -> Component:
        # Each kind is written out, since it would otherwise be told afresh from the changed rates.
        transitions = tuple(
            step.model_copy(update={"rate": rate / repair_factor if kind == "repair" else rate, "kind": kind})
            for step, (_, _, rate, kind) in zip(self.part.transitions or (), self._moves, strict=True)
        )
        return self.part.model_copy(update={"transitions": transitions})

    @staticmethod
    def what_key_needs(key: str, part: Component) -> str | None:
        return "needs states." if key == "transitions" else None

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.written_states > limits.MARKOV_STATES:
            yield ("states",), f"a Markov chain can have at most {limits.MARKOV_STATES} states."
            return
        for position, step in enumerate(self.part.transitions or ()):
            ends = []
            for key, reference in (("from", step.source), ("to", step.target)):
                try:
                    ends.append(state_position(reference, self._states))
                except UgfbnError as error:
                    yield ("transitions", position, key), str(error)
            if len(ends) == 2 and ends[0] == ends[1]:
                yield ("transitions", position), "leads from a state to itself."

    def slips(self) -> Iterator[Slip]:
        for at, kind in guessed_kinds(self.part).items():
            step = (self.part.transitions or ())[at]
            meaning = (
                f"The transition of {{part}} from {quoted(step.source)} to {quoted(step.target)} keeps its level, and "
                f"is taken as {_TAKEN_AS[kind]}."
            )
            fix = "Is that right? Give it a kind: failure, repair or other."
            yield Slip("transition", meaning, fix, ("transitions", at, "kind"), has_edit=True, value=kind)


KIND = MarkovStates
