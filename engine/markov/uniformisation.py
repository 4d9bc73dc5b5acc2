"""The state probabilities of a Markov chain over time.

Uniformisation writes the transition matrix of a short step as a series of non-negative terms, and
squaring stretches it to the whole time. Nothing cancels, so a state 1e-30 away keeps its digits, and
stiff chains cost only a few more squarings. scipy's `expm` is accurate only against the largest entry.
"""

import math

import numpy as np

from engine import progress

_TERMS = 18
_LONGEST_PATH_PER_STEP = 12
_CELLS_AT_ONCE = 2**22


def propagated(start: np.ndarray, rates: np.ndarray, exposures: np.ndarray) -> np.ndarray:
    """Return the chance of each state, a row each, at many points.

    The rate × time between two states at point p is the sum over i of `rates[i] * exposures[i, p]`.
    """
    progress.step(seconds=exposures.shape[1] * len(start) ** 3 * 5e-9)
    chunk = max(1, _CELLS_AT_ONCE // rates[0].size)
    parts = [
        start @ transition_matrices(np.tensordot(exposures[:, at : at + chunk].T, rates, 1))
        for at in range(0, exposures.shape[1], chunk)
    ]
    return np.concatenate(parts).T


def transition_matrices(jumps: np.ndarray) -> np.ndarray:
    """Return a transition matrix for each point.

    `jumps` holds rate × time between each pair of states, for each point.
    """
    size = jumps.shape[1]
    leaving = jumps.sum(axis=2)
    fastest = leaving.max(axis=1)
    halvings = np.maximum(np.frexp(fastest)[1], 0)
    if size > _LONGEST_PATH_PER_STEP:
        halvings += math.ceil(math.log2(size))
    step = jumps.copy()
    step[:, range(size), range(size)] = fastest[:, None] - leaving
    step = np.ldexp(step, -halvings[:, None, None])
    identity = np.eye(size)
    matrices = np.broadcast_to(identity, step.shape)
    for term in range(_TERMS + min(size, _LONGEST_PATH_PER_STEP), 0, -1):
        matrices = identity + step @ matrices / term
    matrices = matrices / matrices.sum(axis=2, keepdims=True)
    for done in range(halvings.max()):
        unfinished = halvings > done
        squared = matrices[unfinished] @ matrices[unfinished]
        matrices[unfinished] = squared / squared.sum(axis=2, keepdims=True)
    return matrices
