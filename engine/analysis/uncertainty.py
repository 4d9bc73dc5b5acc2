"""`uncertainty`: how far the answers move when the failure rates are drawn from what is known of them."""

import math
from collections.abc import Hashable
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine import limits, progress
from engine.analysis.core.estimates import clopper_pearson
from engine.analysis.core.question import Question, ask
from engine.analysis.core.solving import Method
from engine.behaviours.registry import behaviour_of
from engine.errors import LimitError, UgfbnError
from engine.methods.plan import plan_for
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount
from engine.schema.fields import RateUncertainty

DEFAULT_DRAWS, LEAST_DRAWS = 10_000, 100
ASSUMED_ERROR_FACTOR = 3.0
PERCENTILES = (5, 50, 95)
_NORMAL_95, _NORMAL_975 = special.ndtri([0.95, 0.975])
_CELLS_AT_ONCE = 2**24
_WORK_OF_A_DRAWN_RATE, _WORK_OF_A_CREW_STATE = 60, 20_000


@dataclass(frozen=True)
class Driver:
    """The components that share a draw, and the rank correlation of their rate with the unreliability.

    Its square is about their share of the spread. `interval` is its 95% interval.
    """

    components: tuple[str, ...]
    correlation: float
    interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainty:
    """The spread of the reliability over `draws` sets of rates, each solved exactly. Arrays have a row per time.

    `reliability` and `unreliability` have a column per percentile: the 5th, 50th and 95th. The intervals are 95%
    intervals of the sampling error. `drivers` are for the last time. `assumed` says what the model did not give.
    """

    times: np.ndarray
    draws: int
    seed: int
    reliability: np.ndarray
    unreliability: np.ndarray
    mean_unreliability: np.ndarray
    mean_interval: np.ndarray
    target: float | None
    target_chance: np.ndarray | None
    target_interval: np.ndarray | None
    drivers: tuple[Driver, ...]
    assumed: str | None

    def to_dict(self) -> dict[str, Any]:
        data = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(self).items()}
        return {**data, "exact": False, "percentiles": PERCENTILES, "drivers": [asdict(each) for each in self.drivers]}


def carries_uncertainty(model: Model) -> bool:
    return any(model.components[name].uncertainty for name in model.components_below(model.top))


def affordable_draws(model: Model, times: int, work: float) -> int:
    """Return how many draws at so many times cost about `work`."""
    each = times * plan_for(model, [model.top]).tape.work + _WORK_OF_A_DRAWN_RATE * len(model.components)
    # Each draw solves a crew's chain afresh.
    sizes = (
        math.prod(model.components[name].count + 1 for name in crew.members) for crew in model.header.crews.values()
    )
    return int(work / (each + sum(_WORK_OF_A_CREW_STATE * (size + 10) for size in sizes)))


@progress.stage("Drawing the rates")
def uncertainty(
    model: Model,
    times: ArrayLike | None = None,
    *,
    target: float | None = None,
    error_factor: float | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
    scenario: Scenario | None = None,
    design: str | None = None,
) -> Uncertainty:
    """Estimate how sure the system's reliability is, given how sure its rates are.

    Parameters
    ----------
    model
        The model, from `load`.
    times
        Hours. By default it is the scenario's time, or else the mission time.
    target
        A reliability. The result then has the chance of reaching it.
    error_factor
        Assumed for the rates that carry no uncertainty. By default it is 1, or 3 if none carries any.
    draws
        How many sets of rates to draw. Each is solved exactly.
    seed
        The same seed gives the same draws.
    scenario
        Changes to the model's time, rates, counts, demand, repairs, tests or crews.
    design
        The name of one of the model's designs. The scenario's counts apply on top of its counts.

    Examples
    --------
    The rate is the mean of a gamma distribution with shape 2, so the mean reliability is (1 + λt / 2)⁻² = 4/9.

    >>> from engine import load, uncertainty
    >>> pump = {"failure_rate": 1e-3, "uncertainty": {"distribution": "gamma", "shape": 2}}
    >>> model = load({"format": 1, "top": "pump", "mission_time": 1000, "components": {"pump": pump}})
    >>> print(f"{1 - uncertainty(model, draws=200_000).mean_unreliability[0]:.2f}")
    0.44
    """
    question = ask(model, times, scenario, design)
    if not isinstance(draws, int | np.integer) or not LEAST_DRAWS <= draws <= limits.DRAWS:
        raise UgfbnError(f"The number of draws must be a whole number from {LEAST_DRAWS} to {limits.DRAWS:,}.")
    target = model.header.min_reliability if target is None else checked_amount(target, "The target")
    if target is not None and target > 1:
        raise UgfbnError(f"The target is a probability, from 0 to 1, not {target:g}.")
    sources, assumed = _sources(question.sized, error_factor)
    times = question.batch.times
    work = plan_for(question.sized, [model.top], question.batch).tape.work * len(times) * draws
    if (
        work > limits.WORK
        or max(sum(len({*each.values()}) for each in sources), len(times)) * draws > limits.RESULT_CELLS
    ):
        raise LimitError(f"{draws:,} draws of this model at {len(times):,} times is past the limit. Use fewer.")
    rng = np.random.default_rng(Method(seed=seed).seed)
    drawn = [_draw(question.sized, spreads, rng, draws) for spreads in sources]
    good, bad = np.minimum(_solve(question, {name: row for each in drawn for name, row in each.items()}, draws), 1.0)
    mean, error = bad.mean(axis=1), _NORMAL_975 * bad.std(axis=1, ddof=1) / math.sqrt(draws)
    met = None if target is None else np.count_nonzero(bad <= 1 - target if target > 0.5 else good >= target, axis=1)
    return Uncertainty(
        times=times,
        draws=int(draws),
        seed=int(seed),
        reliability=np.percentile(good, PERCENTILES, axis=1).T,
        unreliability=np.percentile(bad, PERCENTILES, axis=1).T,
        mean_unreliability=mean,
        mean_interval=np.clip(np.column_stack([mean - error, mean + error]), 0, 1),
        target=target,
        target_chance=None if met is None else met / draws,
        target_interval=None if met is None else clopper_pearson(met, draws),
        drivers=_drivers(drawn, bad[-1] if mean[-1] < 0.5 else -good[-1]),
        assumed=assumed,
    )


def _sources(model: Model, error_factor: float | None) -> tuple[list[dict[str, RateUncertainty]], str | None]:
    """Return the components that share each draw, with how well each one's rate is known, and what is assumed."""
    if error_factor is None:
        error_factor = 1.0 if carries_uncertainty(model) else ASSUMED_ERROR_FACTOR
    if not 1 <= checked_amount(error_factor, "The error factor") <= 1000:
        raise UgfbnError(f"The error factor must be from 1 to 1,000, not {error_factor:g}.")
    stand_in = RateUncertainty(distribution="lognormal", error_factor=float(error_factor)) if error_factor > 1 else None
    names = model.components_below(model.top)
    spreads = {name: spread for name in names if (spread := model.components[name].uncertainty or stand_in)}
    # The members of a common cause are one kind of part, and so is a copy that a scenario added.
    links: list[tuple[Hashable, Hashable]] = [
        (name, group.members[0]) for group in model.header.common_causes.values() for name in group.members
    ]
    links += [
        *model.originals.items(),
        *((name, ("shared", each.shared)) for name, each in spreads.items() if each.shared),
    ]
    leaders: dict[Hashable, Hashable] = {}

    def leader(name: Hashable) -> Hashable:
        while name in leaders:
            name = leaders[name]
        return name

    for one, other in links:
        if (first := leader(one)) != (second := leader(other)):
            leaders[first] = second
    sharing: dict[Hashable, dict[str, RateUncertainty]] = {}
    for name, spread in spreads.items():
        sharing.setdefault(leader(name), {})[name] = spread
    guessed = sum(model.components[name].uncertainty is None for name in spreads)
    assumed = f"An error factor of {error_factor:g} is assumed for each rate with no uncertainty ({guessed:,} in all)."
    return list(sharing.values()), assumed if guessed else None


def _draw(
    model: Model, spreads: dict[str, RateUncertainty], rng: np.random.Generator, draws: int
) -> dict[str, np.ndarray]:
    """Draw factors on the written rates. Those that share a draw stand at the same quantile, each of its own spread."""
    is_lone_gamma = len(spreads) == 1 and not next(iter(spreads.values())).error_factor
    normal = np.empty(0) if is_lone_gamma else rng.standard_normal(draws)

    @cache
    def factors(spread: RateUncertainty, rate: float) -> np.ndarray:
        if spread.error_factor:
            sigma = math.log(spread.error_factor) / _NORMAL_95
            return np.exp(sigma * normal - sigma**2 / 2)
        shape = spread.shape or spread.posterior_shape
        drawn = rng.standard_gamma(shape, draws) if is_lone_gamma else special.gammaincinv(shape, special.ndtr(normal))
        return drawn / (spread.shape or (spread.hours or 1) * rate)

    return {
        name: factors(each, (behaviour_of(model.components[name]).failures_per_hour or 1) if each.hours else 1)
        for name, each in spreads.items()
    }


def _solve(question: Question, drawn: dict[str, np.ndarray], draws: int) -> np.ndarray:
    """Return reliability and unreliability, by time and draw. It is one batch, cut only where memory needs it."""
    batch, index, rows = question.batch, question.sized.component_index, {id(row): row for row in drawn.values()}
    factors, place = np.vstack([np.ones(draws), *rows.values()]), {key: at for at, key in enumerate(rows, start=1)}
    curve_of = np.zeros_like(batch.curve_of)
    for name, row in drawn.items():
        curve_of[index[name]] = place[id(row)]
    at_once, parts = max(1, _CELLS_AT_ONCE // factors.size), []
    for start in range(0, len(batch), at_once):
        progress.step(start / len(batch))
        times = batch.times[start : start + at_once]
        curves = factors if len(times) == 1 else np.tile(factors, len(times))
        points = replace(batch, times=np.repeat(times, draws), curves=curves, curve_of=curve_of)
        parts.append(question.figures(points)[:2].reshape(2, len(times), draws))
    return np.concatenate(parts, axis=1)


def _ranks(values: np.ndarray) -> np.ndarray:
    """Return the values' ranks, centred and of length 1. Values that differ only by rounding share a rank."""
    order = np.argsort(values)
    ordered = values[order]
    starts = np.flatnonzero(np.append(True, np.diff(ordered) > 1e-13 * np.abs(ordered[1:])))
    lengths = np.diff(starts, append=len(values))
    ranks = np.empty(len(values))
    ranks[order] = np.repeat(starts + (lengths - len(values)) / 2, lengths)
    return ranks / (np.linalg.norm(ranks) or 1.0)


def _drivers(drawn: list[dict[str, np.ndarray]], failing: np.ndarray) -> tuple[Driver, ...]:
    """Rank the draws by their correlation with failing.

    The interval is Fisher's, with the variance that Fieller, Hartley and Pearson give for ranks.
    """
    outcome, reach = _ranks(failing), _NORMAL_975 * math.sqrt(1.06 / (len(failing) - 3))
    drivers = []
    for names in drawn:
        progress.step()
        correlation = min(max(float(_ranks(next(iter(names.values()))) @ outcome), -1.0), 1.0)
        centre = math.atanh(correlation * (1 - 1e-15))
        drivers.append(Driver(tuple(names), correlation, (math.tanh(centre - reach), math.tanh(centre + reach))))
    return tuple(sorted(drivers, key=lambda driver: -abs(driver.correlation)))
