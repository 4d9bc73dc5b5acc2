"""The best design in two sentences, and its key figures."""

from dashboard import wording
from dashboard.analyses.core.key_figures import KeyFigure
from dashboard.analyses.core.measures import amount_text, change_between, measure_figure, sil_band, target_text
from dashboard.analyses.optimize import OptimizeRequest
from dashboard.analyses.optimize.measures import (
    judged_by,
    target_of,
    value_of,
    value_with_band,
)
from dashboard.analyses.optimize.text import named
from engine.surface import MEAN_TIME_TO_FAILURE, RELIABILITY, Design, Measure, Model, Optimum, counts_first_outage

_MOST_TOTALS, _MOST_NAMED = 3, 2


def amount(model: Model, resource: str, value: float) -> str:
    return f"{wording.number(value, 6)} {model.header.units.get(resource, '')}".strip()


def _gap(model: Model, request: OptimizeRequest, best: Optimum) -> str:
    """Write how far the best design so far could still be from the optimum, or nothing if no bound is known."""
    if request.minimize and best.lower_bound is not None:
        return amount(model, request.minimize, best.totals[request.minimize] - best.lower_bound)
    if not judged_by(best).is_chance_of_success:
        return ""
    return f"{wording.number(100 * (best.upper_bound - best.reliability), 2)} points"


def _when(model: Model, best: Optimum) -> str:
    measure = judged_by(best)
    if not model.depends_on_time(model.top) or measure == MEAN_TIME_TO_FAILURE:
        return ""
    is_span = measure.is_mean or (measure == RELIABILITY and counts_first_outage(model))
    return f" {'over' if is_span else 'after'} {wording.years(best.time) or wording.hours(best.time)}"


def _aim(measure: Measure, target: float) -> str:
    if measure.is_chance_of_success:
        return f"reaches {target_text(measure, target)} {measure.name}"
    limit = amount_text(measure, 1 - target if measure.is_chance else target, with_unit=False)
    return f"keeps {measure.name} at {limit} or {'more' if measure.higher_is_better else 'less'}"


def outcome_sentence(model: Model, request: OptimizeRequest, best: Optimum) -> str:
    """Say what the best design reaches, and whether that is proved."""
    if best.status == "infeasible":
        return f"Nothing fits. {best.message}" if best.proved else best.message
    measure, when, gap = judged_by(best), _when(model, best), _gap(model, request, best)
    proof = "proved best" if best.proved else "not yet proved" + f", with a gap of {gap}" * bool(gap)
    found, goal = value_with_band(model, request.scenario, best), target_of(best)
    if goal and found.over_whole_intervals and not found.meets(goal):
        proof += ". Over whole test intervals it misses the target, so make the lifetime a whole number of them"
    if resource := request.minimize:
        least = amount(model, resource, best.totals[resource])
        aim = _aim(measure, goal or 0)
        return f"The least {resource} that {aim}{when} is {least}: {proof}."
    band = f", {sil_band(found.sil)}" if measure.is_safety else ""
    return f"{'The budgets buy' if best.budgets else 'The ranges allow'} {named(best)}{when}{band}: {proof}."


def _listed(model: Model, changes: dict[str, int]) -> str:
    if len(changes) > _MOST_NAMED:
        return f"{sum(changes.values()):,} parts of {len(changes):,} kinds"
    return " and ".join(f"{count:,} × {model.label(name)}" for name, count in changes.items())


def decision(model: Model, best: Optimum, baseline: Design, resource: str) -> str:
    """Say what to change from the baseline, what that costs in `resource`, and what it gains."""
    if best.status == "infeasible":
        return ""
    changes = {name: count - baseline.counts[name] for name, count in best.counts.items()}
    steps = [
        f"{verb} {_listed(model, its)}"
        for verb, sign in (("add", 1), ("remove", -1))
        if (its := {name: sign * change for name, change in changes.items() if sign * change > 0})
    ]
    if not steps:
        return "Keep the design as it is."
    spent = best.totals[resource] - baseline.totals[resource]
    size = amount(model, resource, abs(spent))
    price = f"{size} {'more' if spent > 0 else 'less'} in {resource}" if spent else f"the same {resource}"
    gain, is_better = change_between(value_of(best, best), value_of(best, baseline))
    if is_better is None:
        effect = "no change"
    elif judged_by(best).is_chance_of_success:
        effect = f"a {'gain' if is_better else 'loss'} of {gain[2:]}"
    else:
        measure, way = judged_by(best), "rise" if best.value > baseline.value else "fall"
        effect = f"a {way} in {measure.name} from {amount_text(measure, baseline.value, with_unit=False)}"
    said = f"{', and '.join(steps)}: {price}, for {effect}."
    return said[0].upper() + said[1:]


def design_title(best: Optimum) -> str:
    return {"optimal": "Optimum", "feasible": "Best so far", "infeasible": "Nearest design"}[best.status]


def design_figures(
    model: Model, request: OptimizeRequest, best: Optimum, baseline: Design, first_resource: str
) -> list[KeyFigure]:
    """Return the key figures of a design: its measure, its proof and its totals."""
    found = value_with_band(model, request.scenario, best)
    figure = measure_figure(found, None, target_of(best))._replace(
        change=change_between(value_of(best, best), value_of(best, baseline))
    )
    meaning = f"{figure.meaning} This is the {design_title(best).lower()}'s, with its change from the baseline."
    if best.status == "feasible":
        gap = _gap(model, request, best)
        proof = f"Gap {gap}" if gap else "Not proved", best.message
    else:
        proof = (
            ("Proved" if best.proved else "Not proved"),
            "nothing better exists" if best.status == "optimal" else "that nothing fits",
        )
    figures = [
        figure._replace(meaning=meaning),
        KeyFigure(
            "Proof",
            "Every design was either tried or shown to be no better. A gap is the most that is left to gain.",
            *proof,
        ),
    ]
    for resource in list(dict.fromkeys([first_resource, *best.totals]))[:_MOST_TOTALS]:
        total, budget = best.totals[resource], best.budgets.get(resource)
        detail = "no budget" if budget is None else f"of {wording.number(budget, 6)}"
        detail += f" · was {wording.number(baseline.totals[resource], 6)}"
        meaning = "This design's total, its budget, and the baseline's total."
        figures.append(KeyFigure(resource[:1].upper() + resource[1:], meaning, amount(model, resource, total), detail))
    return figures
