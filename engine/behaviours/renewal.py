"""The renewal equations of a life that each repair starts again. Repairs take an exponential time.

The long run and the first failure are exact. Later failures are summed on a lattice whose steps keep each mean.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from engine.behaviours.lives import LifeCurve, mean_life
from engine.behaviours.regular_cycles import regular_cycle

_CELLS, _MOST_CELLS = 2**12, 2**16
_CELLS_PER_DEVIATION = 24
# A lattice spans a mean cycle times a power of 4. Past the last, the long run stands.
_FIRST_SPAN, _LAST_SPAN = -8, 7
_GAUSS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
# The tanh-sinh rule on (0, 1), which minds no singularity at an end.
_STEPS = np.arange(-96, 97) / 32
_NODES, _RESTS = (special.expit(sign * math.pi * np.sinh(_STEPS)) for sign in (1, -1))
_WEIGHTS = math.pi * np.cosh(_STEPS) * _NODES * _RESTS / 32


def _hazard(life: LifeCurve, factor: float, times: np.ndarray) -> np.ndarray:
    return factor * life.cumulative_hazard(times)


def _first_outage(life: LifeCurve, factor: float, repair: float, times: np.ndarray) -> np.ndarray:
    """Return the chance that the first failure has come, and its repair has not yet ended."""
    since_onset = np.maximum(times - life.onset, 0.0)
    now, reach = _hazard(life, factor, times), np.minimum(since_onset, 40 / repair)
    then = _hazard(life, factor, (times - reach)[:, None] + reach[:, None] * _RESTS)
    with np.errstate(invalid="ignore"):
        since = np.nan_to_num(np.exp(-then) * -np.expm1(np.minimum(then - now[:, None], 0)))
    recent = (since * np.exp(-repair * reach[:, None] * _NODES)) @ _WEIGHTS * repair * reach
    return -np.expm1(-now) * np.exp(-repair * since_onset) + recent


def _convolved(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    size = 2 * len(one)
    return np.fft.irfft(np.fft.rfft(one, size) * np.fft.rfft(other, size))[: len(one)]


def _life_on_lattice(life: LifeCurve, factor: float, step: float, cells: int) -> np.ndarray:
    """Return the life's distribution on the lattice, with each life shared between the two nearest points."""
    failed = (
        -np.expm1(-_hazard(life, factor, step * (np.arange(cells)[:, None] + (_GAUSS + 1) / 2))) @ _GAUSS_WEIGHTS / 2
    )
    # The hazard may be singular at its onset. Of the cell that holds it, only the part after it counts.
    onset = min(life.onset / step, cells)
    near = np.arange(math.floor(onset), min(math.floor(onset) + 4, cells))
    starts = np.maximum(near, onset)[:, None]
    widths = near[:, None] + 1 - starts
    failed[near] = widths[:, 0] * (-np.expm1(-_hazard(life, factor, step * (starts + widths * _NODES))) @ _WEIGHTS)
    return np.diff(failed, prepend=0.0)


@lru_cache(maxsize=256)
def _later_failures(life: LifeCurve, factor: float, repair: float, span: float, cells: int) -> np.ndarray:
    """Return, along the lattice, the chance of being down after a later failure, and those failures per hour."""
    step, along = span / (cells - 8), np.arange(cells)
    lives, speed = _life_on_lattice(life, factor, step, cells), repair * step
    unrepaired = np.exp(-speed * along) * -math.expm1(-speed) / speed
    cycle = _convolved(lives, -np.diff(unrepaired, prepend=1.0))
    # Damping keeps the renewals past the end of the lattice from wrapping round to its start.
    damping = np.exp(-4.0 * along / cells)
    spectra = np.fft.rfft(np.stack([cycle, lives]) * damping, 8 * cells)
    masses = np.fft.irfft(spectra[0] * spectra[1] / (1 - spectra[0]))[:cells] / damping
    # What is still down of the failures round an earlier point, and of the half before this one.
    still = np.append(0.0, np.exp(-speed * along[:-1])) * (math.expm1(-speed) / speed) ** 2
    still[0] = (speed + math.expm1(-speed)) / speed**2 if speed > 1e-4 else 0.5 - speed / 6
    return np.stack([_convolved(masses, still), masses / step])


def _cells_for(life: LifeCurve, repair: float, factor: float, length: float) -> int:
    """Return the size of a lattice over `length` hours, which is larger where it has narrow peaks to hold."""
    cycle = regular_cycle(life, repair, factor)
    wanted = _CELLS_PER_DEVIATION * length / cycle.deviation if cycle else _CELLS
    return min(max(2 ** math.ceil(math.log2(wanted)), _CELLS), _MOST_CELLS)


def blurs_peaks(life: LifeCurve, repair: float, factor: float, end: float) -> bool:
    """Whether even the finest lattice is too coarse for the peaks up to `end`. One half as fine then shows no error."""
    cycle = regular_cycle(life, repair, factor)
    if not cycle or end < 1.5 * cycle.mean:
        return False
    length = cycle.mean * 4 ** math.ceil(math.log(end / cycle.mean, 4))
    return length / _MOST_CELLS > cycle.deviation


def renewed(life: LifeCurve, repair: float, factor: float, times: np.ndarray, is_coarse: bool = False) -> np.ndarray:
    """Return three rows: the chance of being down, of being up, and the failures per hour.

    `repair` is a rate. With `is_coarse` the lattice is half as fine, which shows its error.
    """
    from scipy.interpolate import CubicSpline  # Slow to import, and seldom needed.

    if factor == 0:
        return np.outer([0.0, 1.0, 0.0], np.ones(len(times)))
    cycle = mean_life(life, factor) + 1 / repair
    result = np.outer([1 / repair, mean_life(life, factor), 1.0], np.ones(len(times))) / cycle
    spans = np.maximum(np.ceil(np.log(np.maximum(times / cycle, 1e-300)) / math.log(4)), _FIRST_SPAN)
    for span in np.unique(spans[spans <= _LAST_SPAN]).tolist():
        points, length = np.flatnonzero(spans == span), cycle * 4**span
        at, cells = times[points], _cells_for(life, repair, factor, length) // (2 if is_coarse else 1)
        lattice = _later_failures(life, factor, repair, length, cells)
        later = np.maximum(CubicSpline(np.arange(cells), lattice, axis=1)(at / length * (cells - 8)), 0)
        # A second failure takes two lives.
        down, failing = later * (at > 2 * life.onset)
        down = np.minimum(down + _first_outage(life, factor, repair, at), 1.0)
        survives = np.exp(-_hazard(life, factor, at))
        first = np.where(survives > 0, factor * life.hazard_rate(at), 0.0) * survives
        result[:, points] = down, 1 - down, failing + first
    return result
