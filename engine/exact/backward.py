"""The compiled loops that run a tape backward. They need one from `KeepingWriter`, which reuses no slot."""

import numpy as np

from engine.compiling import compiled


@compiled
def derivatives(
    steps: np.ndarray, terms: np.ndarray, weights: np.ndarray, values: np.ndarray, slopes: np.ndarray
) -> None:
    """Fill in `slopes` with a figure's derivative by every slot, given that by the root's slots."""
    for step in range(len(steps) - 1, -1, -1):
        if steps[step, 0] < 0:
            continue
        for term in range(steps[step, 1] - 1, steps[step, 0] - 1, -1):
            b, weight = np.uint64(steps[step, 3] + terms[term, 1]), weights[term]
            # Last first, since a running total reads what it has just written.
            for along in range(terms[term, 3] - 1, -1, -1):
                a = np.uint64(steps[step, 2] + terms[term, 0] + along)
                to = np.uint64(steps[step, 4] + terms[term, 2] + along)
                for point in range(values.shape[1]):
                    slope = weight * slopes[to, point]
                    slopes[a, point] += slope * values[b, point]
                    slopes[b, point] += slope * values[a, point]


@compiled
def centred_derivatives(
    steps: np.ndarray,
    terms: np.ndarray,
    weights: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    module_sizes: np.ndarray,
    sign: float,
) -> None:
    """Do as `derivatives`, but subtract from each module's derivatives that by its likeliest value, as it goes.

    A module's chances add up to 1, so no difference between two derivatives by one module changes. But the risk that
    lies elsewhere is no longer in both, where it would round their difference away. That is with a `sign` of −1.
    With +1 it adds where it would subtract, and gives the size of the terms in each difference.
    """
    for step in range(len(steps) - 1, -1, -1):
        first = steps[step, 4]
        stop = first + module_sizes[first]
        for point in range(values.shape[1] if stop > first else 0):
            centre = first + values[first:stop, point].argmax()
            shift = sign * slopes[centre, point]
            for slot in range(first, stop):
                slopes[slot, point] += shift
            slopes[centre, point] = 0.0
        derivatives(steps[step : step + 1], terms, weights, values, slopes)


@compiled
def likeliest(steps: np.ndarray, terms: np.ndarray, scores: np.ndarray, target: int) -> np.ndarray:
    """Return the slots on the likeliest way to `target`, by running the tape as max-sum in place of sum-product.

    `scores` comes with the leaves' log weights, and is filled in. The tape's own weights must all be 1.
    """
    for step in range(len(steps)):
        start, stop, a, b, out, size = steps[step]
        if start >= 0:
            scores[out : out + size] = -np.inf
            for term in range(start, stop):
                for along in range(terms[term, 3]):
                    score = scores[a + terms[term, 0] + along] + scores[b + terms[term, 1]]
                    scores[out + terms[term, 2] + along] = max(score, scores[out + terms[term, 2] + along])
    is_open = np.zeros(len(scores), dtype=np.bool_)
    is_open[target] = True
    for step in range(len(steps) - 1, -1, -1):
        start, stop, a, b, out, size = steps[step]
        for term in range(stop - 1, start - 1 if start >= 0 else stop, -1):
            for along in range(terms[term, 3] - 1, -1, -1):
                to, left, right = out + terms[term, 2] + along, a + terms[term, 0] + along, b + terms[term, 1]
                if is_open[to] and scores[left] + scores[right] == scores[to]:
                    is_open[to] = False
                    is_open[left] = is_open[right] = True
    return is_open
