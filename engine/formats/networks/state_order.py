"""Puts each node's states in order from worst to best. Their order in the file plays no part."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.errors import UgfbnError, quoted, suggestion
from engine.formats.networks.effects import Effects, effects, table_of
from engine.formats.networks.variable import Variable

_TIE = 1e-12
# A best state has no claim to that name if its harm in some settings is this share of its help in others,
# or if it can do nearly as much harm as good in one setting, and such settings are not rare.
_MOSTLY_UNDONE, _NEARLY_AS_MUCH, _NOT_RARE = 0.8, 0.75, 0.005
_GOOD = re.compile(
    r"ok|okay|good|working|works|up|normal|operational|correct|healthy|intact|fine|success|available|nominal"
)
_BAD = re.compile(
    r"fail\w*|fault\w*|bad|broken|down|dead|abnormal|incorrect|corrupt\w*|error|defect\w*|lost|unavailable"
)
_MIDDLING = re.compile(r"degraded|partial|worn|marginal")


class Order(NamedTuple):
    """A node's states from worst to best, and what that order rests on.

    `basis` is "effect", "names", "chosen" or "success", or empty where no order exists.
    """

    states: list[str]
    basis: str


def _by_name(state: str) -> int:
    words = re.findall(r"[a-z]+", state.lower())
    is_bad, is_good, is_middling = (any(map(each.fullmatch, words)) for each in (_BAD, _GOOD, _MIDDLING))
    return (2 * is_good - is_middling - 2 * is_bad) * (-1 if {"not", "no"} & set(words) else 1)


def _ranks(chances: np.ndarray) -> list[int]:
    """Return the rank of each chance, from the lowest. Chances that differ only by rounding share a rank."""
    ordered = np.sort(chances)
    steps = ordered[1:][np.diff(ordered) > _TIE * ordered[1:]]
    return np.searchsorted(steps, chances, side="right").tolist()


def _reversed_nodes(variables: Mapping[str, Variable], found: Effects) -> set[str]:
    """Return the nodes with no true order: their best state helps in some settings, and harms in others."""
    gains, losses, flips = (defaultdict[str, float](float) for _ in range(3))
    for name, slopes in found.slopes.items():
        table = table_of(variables[name], variables)
        for axis, parent in enumerate(variables[name].parents):
            chances = found.of_states[parent]
            best, worst = (
                _mean_row(table, axis, np.isclose(chances, end, rtol=_TIE, atol=0))
                for end in (chances.max(), chances.min())
            )
            changes = np.atleast_1d(((best - worst) * slopes.sum(axis=axis)).sum(axis=-1))
            sizes = np.atleast_1d((best - worst) @ found.of_states[name])
            if -sizes.min() >= _NEARLY_AS_MUCH * sizes.max() > 0:
                flips[parent] -= changes[changes < 0].sum()
            gains[parent] += changes[changes > 0].sum()
            losses[parent] -= changes[changes < 0].sum()
    return {
        name
        for name in gains
        if losses[name] > max(_MOSTLY_UNDONE * gains[name], _TIE) or flips[name] > max(_NOT_RARE * gains[name], _TIE)
    }


def _mean_row(table: np.ndarray, axis: int, chosen: np.ndarray) -> np.ndarray:
    return table.compress(chosen, axis).mean(axis=axis)


def state_orders(
    variables: Mapping[str, Variable], top: str, success: str, chosen: Mapping[str, str]
) -> dict[str, Order]:
    """Return the order of every node's states: by their effect on success, or else by their names.

    `chosen` has a user's own orders, as names with commas between them, or "none".
    """
    for name in chosen:
        if name not in variables or name == top:
            raise UgfbnError(
                "--order takes any node but the top, and not "
                f"{quoted(name)}.{suggestion(name, variables.keys() - {top})}"
            )
    found = effects(variables, top, success)
    unordered, orders = _reversed_nodes(variables, found), {}
    for name, variable in variables.items():
        states = variable.states
        ranks = _ranks(found.of_states[name]) if name in found.of_states else [0] * len(states)
        keys = {state: (rank, _by_name(state), state) for state, rank in zip(states, ranks, strict=True)}
        basis = "effect" if max(ranks) else "names" if len({key[1] for key in keys.values()}) > 1 else ""
        orders[name] = Order(sorted(states, key=keys.__getitem__), "" if name in unordered else basis)
        if written := chosen.get(name, "").strip():
            listed = [each.strip() for each in written.split(",")]
            if written != "none" and sorted(listed) != sorted(states):
                raise UgfbnError(
                    f"The order of {quoted(name)} must list {', '.join(states)} from worst to best, or be none."
                )
            orders[name] = Order(orders[name].states, "") if written == "none" else Order(listed, "chosen")
    # Success is the top's highest level, so that reaching it means being in that one state.
    return orders | {top: Order([*(state for state in variables[top].states if state != success), success], "success")}
