"""The importance of a single copy of a component, with its other copies left as they are."""

from collections.abc import Iterable

import numpy as np

from engine import progress
from engine.analysis.core.question import ask
from engine.analysis.core.solving import reading
from engine.analysis.importance.answers import MEASURES, forcing_for, measures_from
from engine.leaves.component import component_distribution, component_levels, copy_distribution, copy_levels
from engine.leaves.dependent import has_dependent_copies
from engine.model.crews import crew_of
from engine.model.model import Model
from engine.model.scenario import Scenario
from engine.schema.fields import Component
from engine.schema.levels import Level

Chances = dict[Level, float]


def _with_one_at(part: Component, count: int, level: Level, times: np.ndarray, factors: np.ndarray) -> Chances:
    """Return the component's distribution when one of its copies is held at its worst level or its best."""
    is_best, needed = level == copy_levels(part)[-1], count if part.combine == "series" else part.k or 1
    if part.combine == "sum":
        rest = part
    elif needed == (1 if is_best else count):
        return {level: 1.0}
    else:
        rest = part.model_copy(update={"k": needed - is_best}) if part.k else part
    levels = component_levels(rest, count - 1)
    chances = component_distribution(rest, levels, count - 1, times, factors)[:, 0].tolist()
    return {each + level * (part.combine == "sum"): chance for each, chance in zip(levels, chances, strict=True)}


def one_copy_importance(
    model: Model, names: Iterable[str], *, scenario: Scenario | None = None, design: str | None = None
) -> dict[str, dict[str, float]]:
    """Return one copy's importance by name and measure, for those of `names` that have several copies.

    Copies that are joined by xor, wait on standby, or share a load, a crew or a common cause, do not fail one by one,
    and are left out.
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
    if not wanted:
        return {}
    forcing, found = forcing_for(question), {}
    batch, missed = (
        forcing.expansion.batch(question.batch),
        reading(model, model.top, forcing.levels, question.scenario.demand).scores.columns[:, 1],
    )
    now, given = forcing.plan.backward(forcing.plan.forward(batch), missed)
    for name in (name for name in wanted if name in forcing.leaf_places):
        progress.step()
        part, (first, levels) = sized.components[name], forcing.leaf_places[name]
        factors, one = batch.rate_factors(np.array([index[name]]))[0], copy_levels(part)
        if counts[name] < (part.k or 1):
            continue
        held = (_with_one_at(part, counts[name], level, batch.times, factors) for level in (one[0], one[-1]))
        worst, best = (
            np.array([[sum(chance * given[first + levels.index(level), 0] for level, chance in each.items())]])
            for each in held
        )
        # The risk is linear in one copy's chance of being down.
        drop = copy_distribution(part, batch.times, factors)[0] - copy_distribution(part, batch.times, factors / 2)[0]
        halving = (worst - best) * drop if len(one) == 2 else np.full((1, 1), np.nan)
        found[name] = {
            measure: float(each[0, 0])
            for measure, each in zip(MEASURES, measures_from(now, worst, best, halving), strict=True)
        }
    return found
