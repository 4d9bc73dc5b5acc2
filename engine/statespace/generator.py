"""A system as flat arrays, and the compiled loops that find its level and list the states in which it is up."""

from typing import NamedTuple

import numpy as np

from engine.compiling import compiled
from engine.errors import LimitError
from engine.statespace.system import System

_MOST_TABLE_CELLS = 6e7
_MOST_PROCESSES_TRIED, _MOST_FAILURES_TRIED = 200, 2
_DOWN = -1


class Machine(NamedTuple):
    """A system's processes and gates as flat arrays, for the compiled loops.

    Process s is the variable `leaf[s]`. In the state x its moves are those from `first[offset[s] + x]` on. A row of
    `gates` is an output, two inputs, where its table starts, and that table's width.
    """

    leaf: np.ndarray
    offset: np.ndarray
    first: np.ndarray
    target: np.ndarray
    rate: np.ndarray
    is_repair: np.ndarray
    gates: np.ndarray
    tables: np.ndarray
    root: int
    variables: int


def machine_of(system: System) -> Machine:
    network, processes = system.network, system.processes
    gates, tables, starts, cells = [], [np.zeros(0, dtype=np.int32)], dict[object, int](), 0
    for variable, (gate, inputs) in enumerate(zip(network.gates, network.inputs, strict=True)):
        if gate is None:
            continue
        if gate not in starts:
            starts[gate], cells = cells, cells + gate.cells
            if cells > _MOST_TABLE_CELLS:
                raise LimitError("the model has too many levels")
            # A table that is left with no luck may still end in a gate of chances, each 0 or 1.
            table = gate.matrix.argmax(axis=1) if hasattr(gate, "matrix") else gate.table()
            tables.append(table.astype(np.int32).ravel())
        gates.append((variable, inputs[0], inputs[-1], starts[gate], gate.shape[1] if len(inputs) == 2 else 0))
    offset = np.cumsum([0, *(each.chain.size for each in processes)])
    origins = np.concatenate([at + each.chain.source for at, each in zip(offset, processes, strict=False)])
    order = np.argsort(origins, kind="stable")
    return Machine(
        np.array([variable for variable, gate in enumerate(network.gates) if gate is None], dtype=np.int64),
        offset.astype(np.int64),
        np.searchsorted(origins[order], np.arange(offset[-1] + 1)).astype(np.int64),
        np.concatenate([each.chain.target for each in processes]).astype(np.int64)[order],
        np.concatenate([each.chain.rate for each in processes]).astype(float)[order],
        np.concatenate([each.is_repair for each in processes]).astype(bool)[order],
        np.array(gates, dtype=np.int64).reshape(-1, 5),
        np.concatenate(tables),
        system.signal.variable,
        len(network.gates),
    )


@compiled
def level_of(gates: np.ndarray, tables: np.ndarray, values: np.ndarray, root: int) -> int:
    """Return the place of the system's level, from the leaves' entries in `values`."""
    for at in range(len(gates)):
        left, width = values[gates[at, 1]], gates[at, 4]
        values[gates[at, 0]] = tables[gates[at, 3] + (left * width + values[gates[at, 2]] if width else left)]
    return values[root]


@compiled
def _number_of(
    machine: Machine, needed: int, values: np.ndarray, code: int, numbers: dict, states: np.ndarray, size: int
) -> int:
    """Record a state that has not been seen, and return its number: `size` if it is up."""
    if level_of(machine.gates, machine.tables, values, machine.root) < needed:
        numbers[code] = _DOWN
        return _DOWN
    numbers[code] = size
    for process in range(len(machine.leaf)):
        states[size, process] = values[machine.leaf[process]]
    return size


@compiled
def up_states(
    machine: Machine,
    needed: int,
    starts: np.ndarray,
    weights: np.ndarray,
    jumps: np.ndarray,
    states: np.ndarray,
    most_moves: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fill `states` with those reached from `starts` while the system is up.

    Return their number, or −1 if they do not fit, and then each start's number and each move's two ends and rate. A
    state's code is its sum by `weights`. A row of `jumps` maps every process's states at once, and is listed as a move
    whose rate is minus its number from 1.
    """
    leaf, offset, first, target = machine.leaf, machine.offset, machine.first, machine.target
    values, size, moves = np.zeros(machine.variables, dtype=np.int64), 0, 0
    ends, rates, begun = (
        np.empty((most_moves, 2), dtype=np.int32),
        np.empty(most_moves),
        np.empty(len(starts), np.int64),
    )
    numbers = {np.int64(0): np.int64(0)}
    numbers.clear()
    for row in range(len(starts)):
        values[leaf] = starts[row]
        begun[row] = _number_of(machine, needed, values, (starts[row] * weights).sum(), numbers, states, size)
        size += begun[row] == size
    at = 0
    while at < size:
        code = 0
        for process in range(len(leaf)):
            values[leaf[process]] = states[at, process]
            code += states[at, process] * weights[process]
        for process in range(len(leaf)):
            now = np.int64(states[at, process])
            for move in range(first[offset[process] + now], first[offset[process] + now + 1]):
                if size == len(states) or moves == most_moves:
                    return -1, begun, ends[:0, 0], ends[:0, 1], rates[:0]
                values[leaf[process]], after = target[move], code + (target[move] - now) * weights[process]
                to = (
                    numbers[after]
                    if after in numbers
                    else _number_of(machine, needed, values, after, numbers, states, size)
                )
                ends[moves, 0], ends[moves, 1], rates[moves] = at, to, machine.rate[move]
                size, moves = size + (to == size), moves + 1
            values[leaf[process]] = now
        for jump in range(len(jumps)):
            if size == len(states) or moves == most_moves:
                return -1, begun, ends[:0, 0], ends[:0, 1], rates[:0]
            after = 0
            for process in range(len(leaf)):
                values[leaf[process]] = jumps[jump, offset[process] + states[at, process]]
                after += values[leaf[process]] * weights[process]
            to = (
                numbers[after]
                if after in numbers
                else _number_of(machine, needed, values, after, numbers, states, size)
            )
            ends[moves, 0], ends[moves, 1], rates[moves] = at, to, -1.0 - jump
            size, moves = size + (to == size), moves + 1
        at += 1
    return size, begun, ends[:moves, 0], ends[:moves, 1], rates[:moves]


def least_up_states(machine: Machine, needed: int, start: np.ndarray) -> int:
    """Count some of the states that are up, by letting each process in turn fail for as long as the system stays up.

    Where no failure can help, every state on the way to that one is up too, in whatever order the failures come.
    """
    values, count = np.zeros(machine.variables, dtype=np.int64), 1
    values[machine.leaf] = start
    for leaf, offset in zip(machine.leaf[:_MOST_PROCESSES_TRIED], machine.offset, strict=False):
        states = [values[leaf]]
        while len(states) <= _MOST_FAILURES_TRIED:
            moves = slice(*machine.first[offset + states[-1] :][:2])
            fresh = [each for each in machine.target[moves][~machine.is_repair[moves]] if each not in states]
            values[leaf] = fresh[0] if fresh else states[-1]
            if not fresh or level_of(machine.gates, machine.tables, values, machine.root) < needed:
                break
            states.append(fresh[0])
        values[leaf], count = states[-1], count * len(states)
    return count


def jumps_of(system: System, machine: Machine) -> tuple[np.ndarray, np.ndarray]:
    """Return each schedule's first moment and interval, and what it makes of each process's states."""
    unchanged = np.concatenate([np.arange(each.chain.size) for each in system.processes])
    maps: dict[tuple[float, float], np.ndarray] = {}
    for at, process in zip(machine.offset, system.processes, strict=False):
        for each in process.jumps:
            its = maps.setdefault((each.first, each.interval), unchanged.copy())[at : at + process.chain.size]
            its[:] = each.target[its]
    return np.array(list(maps)).reshape(-1, 2), np.array(list(maps.values()), dtype=np.int64).reshape(
        -1, len(unchanged)
    )
