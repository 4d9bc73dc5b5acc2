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
from engine.analysis.drawn_measures import Drawn, Draws, bands_of, chances_at_each_time, drawn_measure, points_of_a_mean
from engine.analysis.measures import MeasureValue, counts_first_outage, judged_over, measure_value, why_simulated
from engine.behaviours.base import Behaviour
from engine.behaviours.registry import behaviour_of
from engine.errors import LimitError, UgfbnError, Unsupported
from engine.leaves.dependent import has_independent_copies
from engine.methods.plan import plan_for
from engine.model.measure import MEAN_TIME_TO_FAILURE, PFD_AVERAGE, RELIABILITY, Measure, measure_of, written_target
from engine.model.model import Model
from engine.model.scenario import Scenario, checked_amount
from engine.schema.fields import RateUncertainty

DEFAULT_DRAWS, LEAST_DRAWS = 10_000, 100
ASSUMED_ERROR_FACTOR = 3.0
PERCENTILES = (5, 50, 95)
_NORMAL_95, _NORMAL_975 = special.ndtri([0.95, 0.975])
_WORK_OF_A_DRAWN_RATE, _WORK_OF_A_POINT, _WORK_OF_A_CREW_STATE = 60, 20, 1000
_WORK_OF_A_STATE, _WORK_OF_A_SOLUTION = 200, 3e6
_POINTS_OF_A_MEAN_LIFE = 500


@dataclass(frozen=True)
class Driver:
    """The components that share a draw, and the rank correlation of their rate with the unreliability.

    Its square is about their share of the spread. `interval` is its 95% interval.
    """

    components: tuple[str, ...]
    correlation: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class SilChance:
    """How likely a safety function is to reach a SIL band.

    `band` is the one that its rates give before any is drawn, 0 being below SIL 1. `chance`, with its 95% `interval`,
    is that of this band or a higher one, or from 0, that of SIL 1 or higher. `shares` has each band's chance, from 0.
    """

    band: int
    chance: float
    interval: tuple[float, float]
    shares: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainty:
    """The spread of the reliability over `draws` sets of rates, each solved exactly. Arrays have a row per time.

    `reliability` and `unreliability` have a column per percentile: the 5th, 50th and 95th. The intervals are 95%
    intervals of the sampling error. `drivers` are for the last time. `assumed` says what the model did not give.

    With a `measure`, each time ends a mission, and `unreliability` is the measure's loss: the mean unavailability, the
    share of the demand that is unserved, the outages a year, PFDavg, PFH, or 1 over the mean time to failure.
    `reliability` is its rest, or NaN where it is no chance. `value` has the percentiles in the measure's own unit, and
    `every_percentile` those from the 1st to the 99th at the last time. `sil` is for the last time too.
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
    measure: str | None = None
    value: np.ndarray | None = None
    every_percentile: np.ndarray | None = None
    sil: SilChance | None = None

    def to_dict(self) -> dict[str, Any]:
        data = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(self).items()}
        data["sil"] = self.sil and asdict(self.sil)
        data |= {"reliability": None} if np.isnan(self.reliability).any() else {}
        if self.measure is None:
            data = {key: data[key] for key in data if key not in ("measure", "value", "every_percentile", "sil")}
        return {**data, "exact": False, "percentiles": PERCENTILES, "drivers": [asdict(each) for each in self.drivers]}


def carries_uncertainty(model: Model) -> bool:
    return any(model.components[name].uncertainty for name in model.components_below(model.top))


def affordable_draws(model: Model, work: float, scenario: Scenario, measure: Measure | None, times: int = 1) -> int:
    """Return how many draws of a measure cost about `work`. One that is no mean is taken at so many times."""
    question = ask(model, None, scenario, None)
    each = _WORK_OF_A_DRAWN_RATE * len(model.components)
    if measure == MEAN_TIME_TO_FAILURE or (measure == RELIABILITY and counts_first_outage(model)):
        each, times = int(_WORK_OF_A_SOLUTION), _POINTS_OF_A_MEAN_LIFE * (not counts_first_outage(model))
    elif measure and measure.is_mean:
        times = points_of_a_mean(question, measure) * (1 if measure.is_chance else 3)
    point = plan_for(model, [model.top]).tape.work + _WORK_OF_A_STATE
    point += sum(map(_work_of_a_point, question.behaviours))
    # Each draw solves a crew's chain afresh.
    sizes = (
        math.prod(model.components[name].count + 1 for name in crew.members) for crew in model.header.crews.values()
    )
    return int(work / (each + times * (point + sum(_WORK_OF_A_CREW_STATE * (size + 10) for size in sizes))))


def _work_of_a_point(behaviour: Behaviour) -> int:
    if behaviour.constant_rates and not has_independent_copies(behaviour):
        return _WORK_OF_A_STATE * (behaviour.part.count + 1)
    if behaviour.can_recover and not behaviour.constant_rates:
        return _WORK_OF_A_STATE * max(1, len(behaviour.levels) - 1)
    return _WORK_OF_A_POINT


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
    measure: str | None = None,
) -> Uncertainty:
    """Estimate how sure the system's reliability is, given how sure its rates are.

    Parameters
    ----------
    model
        The model, from `load`.
    times
        Hours. By default it is the scenario's time, or else the mission time.
    target
        A reliability, or for a measure that is no chance, a limit in its unit. The result then has the chance of
        meeting it.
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
    measure
        What to find the spread of, such as "pfd_average". By default it is the chance of meeting the demand at a time.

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
    judged = None if measure is None else measure_of(model, measure)
    question, target = judged_over(question, judged), _checked_target(model, judged, target)
    undrawn = judged and _before_drawing(question, judged)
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
    factors = _as_draws(question, {name: row for each in drawn for name, row in each.items()}, draws)
    found = drawn_measure(question, judged, factors) if judged else chances_at_each_time(question, factors)
    good, bad, is_chance = found.good, found.loss, judged is None or judged.is_chance
    mean, error = bad.mean(axis=1), _NORMAL_975 * bad.std(axis=1, ddof=1) / math.sqrt(draws)
    met = None if target is None else np.count_nonzero(_meets(found, judged, target), axis=1)
    result = Uncertainty(
        times=times,
        draws=int(draws),
        seed=int(seed),
        reliability=np.percentile(good, PERCENTILES, axis=1).T,
        unreliability=np.percentile(bad, PERCENTILES, axis=1).T,
        mean_unreliability=mean,
        mean_interval=np.clip(np.column_stack([mean - error, mean + error]), 0, 1 if is_chance else None),
        target=target,
        target_chance=None if met is None else met / draws,
        target_interval=None if met is None else clopper_pearson(met, draws),
        drivers=_drivers(drawn, bad[-1] if mean[-1] < 0.5 or not is_chance else -good[-1]),
        assumed=assumed,
    )
    return _with_measure(result, found, undrawn) if undrawn else result


def _checked_target(model: Model, measure: Measure | None, target: float | None) -> float | None:
    is_chance = measure is None or measure.is_chance
    if target is None:
        return written_target(model, measure)
    if checked_amount(target, "The target") > 1 and is_chance:
        raise UgfbnError(f"The target is a probability, from 0 to 1, not {target:g}.")
    return float(target)


def _before_drawing(question: Question, measure: Measure) -> MeasureValue:
    """Return the measure at the scenario's own rates. One that cannot be solved exactly for each draw is refused."""
    refusal = f"No spread is found for {measure.name} here."
    if reason := why_simulated(question, measure):
        message = f"{refusal} It has to be simulated, since {reason}, and that would take too long for each draw."
        raise Unsupported("measure", question.node, message)
    scenario = replace(question.scenario, time=float(question.batch.times[-1]))
    found = measure_value(question.model, measure, scenario=scenario)
    if found.value is None or found.interval or found.value == math.inf or found.loss == math.inf:
        raise Unsupported("measure", question.node, f"{refusal} {found.note or ''}".rstrip())
    if not (measure.is_chance or question.batch.times.all()) and measure.is_mean:
        raise UgfbnError(f"A spread of {measure.name} needs a time above 0.")
    return found


def _in_its_unit(found: Drawn, measure: Measure) -> np.ndarray:
    if not measure.higher_is_better:
        return found.loss
    return found.good if measure.is_chance else 1 / found.loss


def _meets(found: Drawn, measure: Measure | None, target: float) -> np.ndarray:
    """Return whether each draw meets the target, as `MeasureValue.meets` would."""
    if measure and not measure.is_chance:
        values = _in_its_unit(found, measure)
        return values >= target if measure.higher_is_better else values <= target
    loss, whole = found.loss, found.over_whole_intervals
    if measure == PFD_AVERAGE and whole is not None:
        lowered = bands_of(whole.ravel(), measure) < bands_of(loss.ravel(), measure)
        return np.where(lowered.reshape(loss.shape), whole, loss) <= 1 - target
    return loss <= 1 - target if target > 0.5 else found.good >= target


def _with_measure(result: Uncertainty, found: Drawn, undrawn: MeasureValue) -> Uncertainty:
    measure, sil = undrawn.measure, None
    if undrawn.sil is not None and found.over_whole_intervals is not None:
        counts = np.bincount(bands_of(found.over_whole_intervals[-1], measure), minlength=5)
        reached = counts[max(undrawn.sil, 1) :].sum(keepdims=True)
        low, high = clopper_pearson(reached, result.draws)[0].tolist()
        sil = SilChance(
            undrawn.sil, float(reached[0] / result.draws), (low, high), (*(counts / result.draws).tolist(),)
        )
    values = _in_its_unit(found, measure)
    return replace(
        result,
        measure=measure.key,
        value=np.percentile(values, PERCENTILES, axis=1).T,
        every_percentile=np.percentile(values[-1], np.arange(1, 100)),
        sil=sil,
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


def _as_draws(question: Question, drawn: dict[str, np.ndarray], draws: int) -> Draws:
    index, rows = question.sized.component_index, {id(row): row for row in drawn.values()}
    place, row_of = {key: at for at, key in enumerate(rows, start=1)}, np.zeros_like(question.batch.curve_of)
    for name, row in drawn.items():
        row_of[index[name]] = place[id(row)]
    return Draws(np.vstack([np.ones(draws), *rows.values()]), row_of)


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
