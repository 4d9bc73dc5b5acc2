"""A multi-state part whose states have the same probabilities at every time."""

from typing import Any

import numpy as np

from engine.behaviours.process import Process, process_of
from engine.behaviours.terms import FailureFrequency, Moment
from engine.behaviours.with_states import WithStates
from engine.chances import lowest_of
from engine.schema.fields import Component

_NOWHERE = np.empty(0, dtype=np.intp)


class FixedStates(WithStates):
    # Its list of transitions, if it has one, is empty.
    keys = ("states", "transitions")
    examples = (
        {"states": [{"level": level, "probability": chance} for level, chance in ((0, 0.2), (0.5, 0.3), (1, 0.5))]},
        {"states": [{"level": 0, "probability": 0.4}, {"level": 1, "probability": 0.6}], "transitions": []},
    )
    description = "A component with fixed probabilities"
    changes_with_time = can_recover = False

    @staticmethod
    def claims(part: Component) -> bool:
        return part.states is not None

    def process(self, factor: float) -> Process:
        return process_of(self.levels, [], self.probabilities(Moment(np.zeros(1)), np.array([factor]))[:, 0].tolist())

    def probabilities(self, moment: Moment, factors: np.ndarray) -> np.ndarray:
        written = self._by_level(self._written_chances[:, None], len(factors))
        if self.part.unordered or np.all(factors == 1):
            return written
        # As for two states, the factor multiplies the hazard: each P(level ≥ x) is raised to its power.
        scaled = np.where(factors == 1, written, lowest_of(written, factors))
        best = np.flatnonzero(written[:, 0])[-1]
        return np.where(factors > 0, scaled, (np.arange(len(written)) == best)[:, None])

    def keys_with_rate_factor(self, factor: float) -> dict[str, Any]:
        written, scaled = self.probabilities(Moment(np.zeros(2)), np.array([1.0, factor])).T
        states = []
        for state, chance, place in zip(self._states, self._written_chances, self._place_of_each_state(), strict=True):
            # States of one level keep their shares of it.
            share = chance / written[place] if chance else 0.0
            states.append(state.model_dump(exclude_none=True) | {"probability": float(share * scaled[place])})
        return {"states": states}

    def failure_frequency(self, moment: Moment, factors: np.ndarray, chances: np.ndarray) -> FailureFrequency:
        return FailureFrequency(_NOWHERE, _NOWHERE, np.empty((0, len(factors))))


KIND = FixedStates
