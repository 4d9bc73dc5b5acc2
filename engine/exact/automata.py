"""Folds a wide rule one input at a time, keeping only what the rest of the rule still needs to know.

A vote keeps a count, and a first-match table keeps the rows that could still match. The number of such
states, not the number of combinations, sets the work.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from engine import limits, progress
from engine.errors import LimitError
from engine.exact.gates import Lookup
from engine.exact.network import Network
from engine.schema.levels import Levels
from engine.schema.tables import ANY, Condition

_MOST_STEPS = 3_000_000


class Automaton(NamedTuple):
    """A rule as a chain of gates, one per input. `outcomes` is what each value of the last stands for, ascending."""

    gates: tuple[Lookup, ...]
    outcomes: tuple[Any, ...]

    def attach(self, network: Network, variables: Sequence[int]) -> int:
        """Add the chain to a network, over these inputs, and return its last variable."""
        state = network.add(self.gates[0], variables[0])
        for gate, variable in zip(self.gates[1:], variables[1:], strict=True):
            state = network.add(gate, state, variable)
        return state


def _too_wide() -> LimitError:
    return LimitError("the rule has too many combinations of levels to fold exactly.")


def _build(
    start: Hashable,
    symbols: Sequence[Sequence[Hashable]],
    step: Callable[[Any, int, Any], Hashable],
    outcome: Callable[[Any], Any],
    step_cost: int = 1,
) -> Automaton:
    """Build the automaton of a rule that `step` advances input by input, and whose last state `outcome` reads.

    `symbols[i][v]` is all that the rule sees of value v of input i.
    """
    states: Sequence[Any] = [start]
    gates = []
    steps = 0
    for position, input_symbols in enumerate(symbols):
        progress.step()
        column_of = {symbol: column for column, symbol in enumerate(dict.fromkeys(input_symbols))}
        steps += len(states) * len(column_of) * step_cost
        if steps > _MOST_STEPS or len(states) * len(input_symbols) > limits.GATE_CELLS:
            raise _too_wide()
        reached: list[Any] = [step(state, position, symbol) for state in states for symbol in column_of]
        if position == len(symbols) - 1:
            reached = [outcome(state) for state in reached]
        states = sorted(set(reached))
        value_of = {state: value for value, state in enumerate(states)}
        table = np.array([value_of[state] for state in reached]).reshape(-1, len(column_of))
        table = table[:, [column_of[symbol] for symbol in input_symbols]]
        gates.append(Lookup(table if position else table[0], len(states)))
    return Automaton(tuple(gates), tuple(states))


@lru_cache(maxsize=64)
def xor_automaton(levels: tuple[Levels, ...]) -> Automaton:
    """Return the automaton of xor, which fails where exactly one input has failed."""
    symbols = [[level == 0 for level in each] for each in levels]
    return _build(0, symbols, lambda failed, _, fails: min(failed + fails, 2), lambda failed: int(failed != 1))


@lru_cache(maxsize=64)
def vote_automaton(levels: tuple[Levels, ...], k: int) -> Automaton:
    """Return the automaton of k out of n, whose level is that of the k-th highest input.

    The state counts, for each level above the lowest, the inputs that reach it.
    """
    grades = sorted(set().union(*levels))
    if len(grades) == 2 and all(len(each) == 2 for each in levels):
        return Automaton(_counting_gates(len(levels), k), tuple(grades))
    if len(grades) * len(levels) > _MOST_STEPS:
        raise _too_wide()
    rank = {level: position for position, level in enumerate(grades)}
    can_reach = np.array([rank[each[-1]] for each in levels])[:, None] >= np.arange(1, len(grades))
    still_to_come = (can_reach.sum(axis=0) - can_reach.cumsum(axis=0)).tolist()

    def step(counts: tuple[int, ...], position: int, reached: int) -> tuple[int, ...]:
        # A level that can no longer get its k votes is dropped, and with it every level above.
        updated = []
        for grade, (count, spare) in enumerate(zip(counts, still_to_come[position], strict=False)):
            count = min(count + (grade < reached), k)
            if count + spare < k:
                break
            updated.append(count)
        return tuple(updated)

    symbols = [[rank[level] for level in each] for each in levels]
    start = (0,) * (len(grades) - 1)
    return _build(start, symbols, step, lambda counts: grades[len(counts)], 1 + len(grades) // 4)


def _counting_gates(inputs: int, k: int) -> tuple[Lookup, ...]:
    """Return the gates of a vote among two-state inputs, built with arrays for speed.

    Counts too low to reach k are one state, as are those at k or above.
    """
    if min(k, inputs - k + 1) * max(k, inputs - k + 1) * 2 > limits.GATE_CELLS:
        raise _too_wide()
    gates = []
    shared: dict[tuple[int, ...], Lookup] = {}
    low = high = 0
    for seen in range(1, inputs + 1):
        new_low, new_high = max(0, k - (inputs - seen) - 1), min(seen, k)
        key = (high - low, new_low - low, new_high - low, seen == 1)
        if key not in shared:
            table = np.clip(np.arange(low, high + 1)[:, None] + np.arange(2), new_low, new_high) - new_low
            shared[key] = Lookup(table if seen > 1 else table[0], new_high - new_low + 1)
        gates.append(shared[key])
        low, high = new_low, new_high
    return tuple(gates)


@lru_cache(maxsize=64)
def table_automaton(levels: tuple[Levels, ...], rows: tuple[tuple[Condition, ...], ...]) -> Automaton:
    """Return the automaton that gives the number of a table's first matching row, or −1.

    The state has a bit for each row that could still match.
    """
    symbols, sure_bits = [], []
    for column, each in enumerate(levels):
        bits_of: dict[Condition, int] = {}
        for number, row in enumerate(rows):
            bits_of[row[column]] = bits_of.get(row[column], 0) | 1 << number
        if len(bits_of) * len(each) > _MOST_STEPS:
            raise _too_wide()
        symbols.append([sum(bits for test, bits in bits_of.items() if test.holds(level)) for level in each])
        sure_bits.append(bits_of.get(ANY, 0))
    every_row = (1 << len(rows)) - 1
    sure_after = list(accumulate(sure_bits[:0:-1], int.__and__, initial=every_row))[::-1]

    def step(alive: int, position: int, matching: int) -> int:
        alive &= matching
        # Once a row is sure to match, the rows after it cannot come first.
        sure = alive & sure_after[position]
        return alive & (2 * (sure & -sure) - 1) if sure else alive

    return _build(every_row, symbols, step, lambda alive: (alive & -alive).bit_length() - 1)
