"""The importance of a single copy of a component, with its other copies left as they are."""

from collections.abc import Iterable, Mapping

import numpy as np

from engine import progress
from engine.analysis.core.question import ask
from engine.analysis.importance.effects import IMPORTANCE_MEASURES, Effects, measures_from
from engine.analysis.measures import is_linear, points_of
from engine.leaves.component import component_distribution, component_levels, copy_distribution, copy_levels
from engine.leaves.dependent import has_dependent_copies
from engine.model.batch import Batch
from engine.model.crews import crew_of
from engine.model.measure import measure_of
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.fields import Component
from engine.schema.levels import Level

Chances = dict[Level, np.ndarray]


def _with_one_at(part: Component, count: int, level: Level, times: np.ndarray, factors: np.ndarray) -> Chances:
    """Return the component's distribution when one of its copies is held at its worst level or its best."""
    is_best, needed = level == copy_levels(part)[-1], count if part.combine == "series" else part.k or 1
    if part.combine == "sum":
        rest = part
    elif needed == (1 if is_best else count):
        return {level: np.ones(len(times))}
    else:
        rest = part.model_copy(update={"k": needed - is_best}) if part.k else part
    levels = component_levels(rest, count - 1)
    chances = component_distribution(rest, levels, count - 1, times, factors)
    return {each + level * (part.combine == "sum"): chance for each, chance in zip(levels, chances, strict=True)}


def one_copy_importance(
    model: Model,
    names: Iterable[str],
    *,
    scenario: Scenario | None = None,
    design: str | None = None,
    measure: str | None = None,
) -> dict[str, dict[str, float]]:
    """Return one copy's importance by name and measure, for those of `names` that have several copies.

    Copies that are joined by xor, wait on standby, or share a load, a crew or a common cause, do not fail one by one,
    and are left out. So is every copy, for a `measure` that is ranked by solving again.
    """
    question = ask(model, None, scenario, design)
    sized, index = question.sized, question.sized.component_index
    counts = {
        name: int(question.batch.counts.get(index[name], sized.components[name].count))
        for name in names
        if name in index
    }
    grouped = {name for group in sized.header.common_causes.values() for name in group.members}
    grouped |= {*crew_of(sized.header), *(name for name in counts if has_dependent_copies(sized.components[name]))}
    wanted = [
        name
        for name, count in counts.items()
        if count > 1 and name not in grouped and sized.components[name].combine != "xor"
    ]
    chosen = None if measure is None else measure_of(model, measure)
    if not wanted or (chosen and not is_linear(model, chosen)):
        return {}
    effects, (points, weights) = Effects(question, chosen), points_of(question, chosen)
    ranked = {
        name: counts[name]
        for name in wanted
        if name in effects.forcing.leaf_places and counts[name] >= (sized.components[name].k or 1)
    }
    parts = [_risks(sized, effects, ranked, part) for part in effects.forcing.plan.parts(points)]
    means = np.hstack(parts) @ weights[:, None]
    values = measures_from(means[0], means[1::3], means[2::3], means[3::3])
    return {
        name: {key: float(each[at, 0]) for key, each in zip(IMPORTANCE_MEASURES, values, strict=True)}
        for at, name in enumerate(ranked)
    }


def _risks(model: Model, effects: Effects, counts: Mapping[str, int], points: Batch) -> np.ndarray:
    """Return a row of the risk, and three more for each component.

    They are the risk with one copy at its worst, that with it at its best, and the effect of halving its λ.
    """
    forcing = effects.forcing
    batch = forcing.expansion.batch(points)
    now, given = forcing.plan.backward(forcing.plan.forward(batch), effects.risk_by_level)
    rows = [now]
    for name, count in counts.items():
        progress.step()
        part, (first, levels) = model.components[name], forcing.leaf_places[name]
        factors, one = batch.rate_factors(np.array([model.component_index[name]]))[0], copy_levels(part)
        held = (_with_one_at(part, count, level, batch.times, factors) for level in (one[0], one[-1]))
        worst, best = (
            np.sum([chance * given[first + levels.index(level)] for level, chance in each.items()], axis=0)
            for each in held
        )
        # The risk is linear in one copy's chance of being down.
        drop = copy_distribution(part, batch.times, factors)[0] - copy_distribution(part, batch.times, factors / 2)[0]
        rows += [worst, best, (worst - best) * (drop if len(one) == 2 else np.nan)]
    return np.array(rows)
