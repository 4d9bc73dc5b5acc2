"""Turns Monte Carlo's tallies, or proved bounds, into figures with intervals."""

import numpy as np
from scipy import special

from engine.analysis.core.demands import Scores
from engine.analysis.core.result import Intervals

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


def estimate(tallies: np.ndarray, scores: Scores, samples: int, seed: int) -> tuple[np.ndarray, Intervals]:
    """Estimate the four measures, a column each, from tallies with a row per point and a column per level."""
    shares = tallies / samples
    measures = shares @ scores.columns
    # Each sample meets a load drawn from the curve, so the failures are binomial and their interval exact.
    failures = np.random.default_rng([seed, 1]).binomial(tallies, scores.columns[:, 1]).sum(axis=1)
    measures[:, 0], measures[:, 1] = (samples - failures) / samples, failures / samples
    return measures, Intervals(
        confidence=CONFIDENCE,
        samples=samples,
        seed=seed,
        probabilities=clopper_pearson(tallies, samples),
        reliability=clopper_pearson(samples - failures, samples),
        unreliability=clopper_pearson(failures, samples),
        expected_level=_mean_interval(shares, scores.columns[:, 2], samples),
        expected_shortfall=_mean_interval(shares, scores.columns[:, 3], samples),
    )


def between(ends: np.ndarray, scores: Scores) -> Intervals:
    """Return the intervals that two proved bounds give.

    `ends` has two tables, each with a row per level, of which there are two, and a column per point.
    """
    reliability, unreliability, level, shortfall = np.sort((scores.columns.T @ ends).transpose(1, 2, 0))
    return Intervals(
        confidence=1.0,
        samples=0,
        seed=0,
        probabilities=np.sort(ends.T).clip(max=1),
        reliability=reliability.clip(max=1),
        unreliability=unreliability.clip(max=1),
        expected_level=level,
        expected_shortfall=shortfall,
    )


def clopper_pearson(hits: np.ndarray, samples: int) -> np.ndarray:
    """Return the Clopper–Pearson interval of a share. It covers at the stated rate or better, even with no hit."""
    distinct, position = np.unique(hits, return_inverse=True)
    misses = samples - distinct
    low = np.where(distinct > 0, special.betaincinv(np.maximum(distinct, 1), misses + 1, _TAIL), 0.0)
    high = np.where(misses > 0, special.betaincinv(distinct + 1, np.maximum(misses, 1), 1 - _TAIL), 1.0)
    return np.stack([low, high], axis=-1)[position.reshape(hits.shape)]


def _mean_interval(shares: np.ndarray, values: np.ndarray, samples: int) -> np.ndarray:
    """Return a mean's normal interval, widened for a rare level, as far off as 0 or the largest, that no sample hit."""
    mean = shares @ values
    deviation = np.sqrt((shares * (values - mean[:, None]) ** 2).sum(axis=1) / samples)
    spread, unseen = special.ndtri(1 - _TAIL) * deviation, -np.log(_TAIL) / samples
    low, high = mean - spread - unseen * mean, mean + spread + unseen * (values.max() - mean)
    return np.column_stack([np.maximum(low, 0.0), high])
