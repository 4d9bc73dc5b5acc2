"""The compiled loops that turn a backward pass into importance measures. Arrays have a column per time."""

import numpy as np

from engine.compiling import compiled

# A difference below this share of its terms is rounding, and would give a part that does not matter a rank.
ROUNDING = 1e-14


@compiled
def _apart(one: float, other: float) -> float:
    return 0.0 if abs(one - other) <= ROUNDING * other else one - other


@compiled
def write_forced_measures(
    found: np.ndarray, first: int, now: np.ndarray, given: np.ndarray, worst: np.ndarray, best: np.ndarray
) -> None:
    """Write the first five measures, from the column `first` on.

    `worst` and `best` have each node's rows of `given`.
    """
    # With no risk to compare with, the ratios mean nothing.
    risk = np.where(now == 0, np.nan, now)
    for node in range(len(worst)):
        high, low = given[worst[node]], given[best[node]]
        birnbaum, potential, criticality = found[0, node, first:], found[1, node, first:], found[2, node, first:]
        achievement, reduction = found[3, node, first:], found[4, node, first:]
        for at in range(len(now)):
            birnbaum[at], potential[at] = _apart(high[at], low[at]), _apart(now[at], low[at])
        for at in range(len(now)):
            criticality[at] = potential[at] / risk[at]
        for at in range(len(now)):
            achievement[at], reduction[at] = high[at] / risk[at], risk[at] / low[at]


@compiled
def halving_effects(
    values: np.ndarray,
    halved: np.ndarray,
    given: np.ndarray,
    slots: np.ndarray,
    best: np.ndarray,
    owners: np.ndarray,
    applies: np.ndarray,
) -> np.ndarray:
    """Return what halving each component's λ takes off the unreliability.

    `halved` has a row for each of `slots`, which are the levels below their owner's `best`.
    """
    found = np.zeros((len(applies), values.shape[1]))
    for node in np.flatnonzero(~applies):
        found[node] = np.nan
    for row in range(len(slots)):
        if row == 0 or owners[row] != owners[row - 1]:
            found[owners[row]] = 0.0
        effect, before, after = found[owners[row]], values[slots[row]], halved[row]
        here, at_best = given[slots[row]], given[best[row]]
        for at in range(len(effect)):
            effect[at] += (before[at] - after[at]) * _apart(here[at], at_best[at])
    return found
