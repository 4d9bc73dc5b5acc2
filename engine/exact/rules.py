"""Adds each rule of the model format to a network, as a chain of gates."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from engine import limits
from engine.errors import LimitError
from engine.exact.automata import table_automaton, vote_automaton, xor_automaton
from engine.exact.flow import add_flow, flow_automaton
from engine.exact.gates import Extreme, Lookup, Spread, Sum
from engine.exact.network import Gap, Network, Signal
from engine.model.crews import Projection
from engine.model.expression import OPERATIONS, parse_expression
from engine.model.model import Model
from engine.model.sums import distinct_sums
from engine.schema.levels import Level, Levels, common_denominator, from_whole_numbers, simplest, whole_numbers
from engine.schema.tables import Table

_MOST_EXPRESSION_PAIRS = 2_000_000
_MOST_DIGITS_BITS = 1000


def add_subsystem(network: Network, model: Model, name: str, inputs: Sequence[Signal], gaps: list[Gap]) -> Signal:
    """Add the gates of a subsystem's rule over its inputs, and return its signal. Any gap is added to `gaps`."""
    subsystem = model.subsystems[name]
    if isinstance(subsystem, Projection):
        return add_levels(network, inputs[0].variable, subsystem.outputs)
    if subsystem.rule == "table":
        return _add_table(network, model.table(name), inputs, gaps)
    if subsystem.rule == "expression":
        return _add_expression(network, subsystem.expression or "", subsystem.inputs, inputs, gaps)
    if subsystem.rule == "network":
        return add_flow(network, subsystem, dict(zip(subsystem.inputs, inputs, strict=True)))
    return add_plain_rule(network, subsystem.rule, subsystem.k or 1, inputs)


def add_levels(network: Network, variable: int, outputs: Sequence[Level]) -> Signal:
    """Add a gate that maps a variable to levels. `outputs` has a level for each of the variable's values."""
    place = {level: at for at, level in enumerate(sorted(set(outputs)))}
    return Signal(network.mapped(variable, [place[level] for level in outputs], len(place)), tuple(place))


def add_plain_rule(network: Network, rule: str, k: int, inputs: Sequence[Signal]) -> Signal:
    """Add a rule that treats its inputs alike: series, parallel, k out of n, sum or xor."""
    if rule == "k_of_n":
        if k > len(inputs):
            return Signal(network.mapped(inputs[0].variable, [0] * len(inputs[0].levels), 1), (0,))
        rule = "parallel" if k == 1 else "series" if k == len(inputs) else rule
    if rule == "sum":
        return _add_sum(network, inputs)
    if rule in ("series", "parallel"):
        result = inputs[0]
        for signal in inputs[1:]:
            result = _add_extreme(network, rule == "series", result, signal)
        return result
    levels = tuple(signal.levels for signal in inputs)
    automaton = xor_automaton(levels) if rule == "xor" else vote_automaton(levels, k)
    return Signal(automaton.attach(network, [signal.variable for signal in inputs]), automaton.outcomes)


def _add_extreme(network: Network, lowest: bool, left: Signal, right: Signal) -> Signal:
    is_small = len(left.levels) + len(right.levels) < 1000
    gate, levels = (_shared_extreme if is_small else _extreme)(lowest, left.levels, right.levels)
    return Signal(network.add(gate, left.variable, right.variable), levels)


def _extreme(lowest: bool, left: Levels, right: Levels) -> tuple[Extreme, Levels]:
    pick = min if lowest else max
    merged = sorted({*left, *right})
    rank = {level: position for position, level in enumerate(merged)}
    first, last = rank[pick(left[0], right[0])], rank[pick(left[-1], right[-1])]
    left_ranks, right_ranks = (np.array([rank[level] - first for level in side]) for side in (left, right))
    return Extreme(lowest, left_ranks, right_ranks, last - first + 1), tuple(merged[first : last + 1])


_shared_extreme = lru_cache(maxsize=1024)(_extreme)


def forget_gates() -> None:
    """Empty the caches of gates, so that a timing counts the work of building them."""
    for cache in (xor_automaton, vote_automaton, table_automaton, flow_automaton, _shared_extreme):
        cache.cache_clear()


def _add_sum(network: Network, inputs: Sequence[Signal]) -> Signal:
    denominator = common_denominator(level for signal in inputs for level in signal.levels)
    largest = sum(signal.levels[-1] for signal in inputs)
    variable, total = inputs[0].variable, whole_numbers(inputs[0].levels, denominator, largest)
    for signal in inputs[1:]:
        addend = whole_numbers(signal.levels, denominator, largest)
        sums = distinct_sums(total, addend)
        variable, total = network.add(Sum(total, addend, sums), variable, signal.variable), sums
    return Signal(variable, from_whole_numbers(total, denominator))


def _add_table(network: Network, table: Table, inputs: Sequence[Signal], gaps: list[Gap]) -> Signal:
    automaton = table_automaton(tuple(signal.levels for signal in inputs), table.conditions)
    row = automaton.attach(network, [signal.variable for signal in inputs])
    if automaton.outcomes[0] == -1:
        gaps.append(Gap(row, 0, "rows", "no row matches"))
    # The gap borrows a real row's outcome. It is an error before that could show.
    stand_in = max(automaton.outcomes[-1], 0)
    matrix = np.array([table.outcomes[number if number >= 0 else stand_in] for number in automaton.outcomes])
    states = np.flatnonzero(matrix.any(axis=0))
    matrix = matrix[:, states]
    is_certain = np.count_nonzero(matrix) == len(matrix)
    gate = Lookup(matrix.argmax(axis=1), len(states)) if is_certain else Spread(matrix)
    return Signal(network.add(gate, row), tuple(states.tolist()))


def _add_expression(
    network: Network, text: str, names: Sequence[str], inputs: Sequence[Signal], gaps: list[Gap]
) -> Signal:
    # A number is a signal with one level and no variable.
    stack: list[Signal] = []
    for term in parse_expression(text, names):
        if term.kind == "operation":
            right, left = stack.pop(), stack.pop()
            stack.append(_add_operation(network, term.operation, left, right, inputs[0], gaps))
        else:
            stack.append(inputs[term.position] if term.kind == "input" else Signal(-1, (term.number,)))
    variable, levels = _with_variable(network, stack[0], inputs[0])
    negatives = sum(level < 0 for level in levels)
    if not negatives:
        return Signal(variable, levels)
    is_negative = network.mapped(variable, np.arange(len(levels)) < negatives, 2)
    gaps.append(Gap(is_negative, 1, "expression", "the result is below 0"))
    kept = levels[negatives:] or (0,)
    return Signal(network.mapped(variable, np.maximum(np.arange(len(levels)) - negatives, 0), len(kept)), kept)


def _with_variable(network: Network, signal: Signal, any_input: Signal) -> Signal:
    if signal.variable >= 0:
        return signal
    return Signal(network.mapped(any_input.variable, [0] * len(any_input.levels), 1), signal.levels)


def _add_operation(
    network: Network, operation: str, left: Signal, right: Signal, any_input: Signal, gaps: list[Gap]
) -> Signal:
    if operation == "/" and 0 in right.levels:
        right = _with_variable(network, right, any_input)
        is_zero = network.mapped(right.variable, [level == 0 for level in right.levels], 2)
        gaps.append(Gap(is_zero, 1, "expression", "it divides by 0"))
    if left.variable >= 0 and right.variable >= 0 and operation in ("min", "max"):
        return _add_extreme(network, operation == "min", left, right)
    if len(left.levels) * len(right.levels) > _MOST_EXPRESSION_PAIRS:
        raise LimitError("the expression has too many combinations of levels to work out exactly.")
    apply = OPERATIONS[operation]
    results: list[Level] = [
        0 if operation == "/" and b == 0 else simplest(apply(a, b)) for a in left.levels for b in right.levels
    ]
    levels = tuple(sorted(set(results)))
    if len(levels) > limits.LEVELS:
        raise LimitError(f"the expression has more than {limits.LEVELS:,} levels.")
    if any(max(abs(level.numerator), level.denominator).bit_length() > _MOST_DIGITS_BITS for level in levels):
        raise LimitError("the expression gives levels of more than 300 digits.")
    variables = [signal.variable for signal in (left, right) if signal.variable >= 0]
    if not variables:
        return Signal(-1, levels)
    value_of = {level: value for value, level in enumerate(levels)}
    table = np.array([value_of[level] for level in results]).reshape([network.sizes[v] for v in variables])
    return Signal(network.add(Lookup(table, len(levels)), *variables), levels)
