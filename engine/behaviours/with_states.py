"""What the kinds of part that list their `states` share."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from engine.behaviours.base import Behaviour
from engine.errors import Fault, UgfbnError, quoted
from engine.schema.fields import State
from engine.schema.levels import Levels, exact_level
from engine.schema.tables import normalised


class WithStates(Behaviour):
    """A multi-state part, each of whose states has a level."""

    why_no_common_cause = "must be a two-state component, with copies that do not join by xor."
    schedules = ()

    @property
    def nbytes(self) -> int:
        """About the memory of what it keeps, for each state and each transition."""
        return 100 * (1 + len(self._states) + len(self.part.transitions or ()))

    @property
    def _states(self) -> tuple[State, ...]:
        return self.part.states or ()

    @cached_property
    def _level_of_each_state(self) -> Levels:
        return tuple(exact_level(state.level) for state in self._states)

    @property
    def _written_chances(self) -> np.ndarray:
        return np.array(normalised([state.probability or 0.0 for state in self._states]))

    @cached_property
    def levels(self) -> Levels:
        return tuple(sorted(set(self._level_of_each_state)))

    @property
    def written_states(self) -> int:
        return len(self._states)

    def _place_of_each_state(self) -> list[int]:
        """Return where each state's level is among `levels`."""
        place = {level: at for at, level in enumerate(self.levels)}
        return [place[level] for level in self._level_of_each_state]

    def _by_level(self, by_state: np.ndarray, points: int) -> np.ndarray:
        places = self._place_of_each_state()
        by_level = np.zeros((max(places) + 1, points))
        np.add.at(by_level, places, by_state)
        return by_level

    def faults(self) -> Iterator[Fault]:
        part, states = self.part, self._states
        if "level" in part.model_fields_set:
            yield ("level",), "does not apply with states: each state has its own level."
        for name, times in Counter(state.name for state in states if state.name is not None).items():
            if times > 1:
                yield ("states",), f"the name {quoted(name)} is used {times} times."
        unset = [position for position, state in enumerate(states) if state.probability is None]
        if unset and part.transitions is None:
            yield from ((("states", position), "'probability' is missing.") for position in unset)
            return
        try:
            normalised([state.probability or 0.0 for state in states])
        except UgfbnError as error:
            hint = " They give the state at time 0." if part.transitions is not None else ""
            yield ("states",), f"{error}{hint}"
