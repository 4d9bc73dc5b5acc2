"""The best design in two sentences, and its key figures."""

from dashboard import wording
from dashboard.analyses.core.key_figures import KeyFigure, change_in_points
from dashboard.analyses.optimize import OptimizeRequest
from engine.surface import Design, Model, Optimum

_MOST_TOTALS, _MOST_NAMED = 3, 2


def amount(model: Model, resource: str, value: float) -> str:
    return f"{wording.number(value, 6)} {model.header.units.get(resource, '')}".strip()


def percent(design: Design | Optimum, digits: int = 4) -> str:
    return wording.chance(design.reliability, design.unreliability, digits)


def _gap(model: Model, request: OptimizeRequest, best: Optimum) -> str:
    """Write how far the best design so far could still be from the optimum."""
    if request.minimize and best.lower_bound is not None:
        return amount(model, request.minimize, best.totals[request.minimize] - best.lower_bound)
    return f"{wording.number(100 * (best.upper_bound - best.reliability), 2)} points"


def outcome_sentence(model: Model, request: OptimizeRequest, best: Optimum) -> str:
    """Say what the best design reaches, and whether that is proved."""
    if best.status == "infeasible":
        return f"Nothing fits. {best.message}" if best.proved else best.message
    when = f" after {wording.years(best.time) or wording.hours(best.time)}" if model.depends_on_time(model.top) else ""
    when = when.replace("after", "over") if request.average else when
    proof = "proved best" if best.proved else f"not yet proved, with a gap of {_gap(model, request, best)}"
    resource = request.minimize
    if resource:
        of_what = "" if best.measure == "reliability" else f" {best.measure}"
        target, least = (
            wording.chance(best.min_reliability or 0, digits=2),
            amount(model, resource, best.totals[resource]),
        )
        return f"The least {resource} that reaches {target}{of_what}{when} is {least}: {proof}."
    return f"{'The budgets buy' if best.budgets else 'The ranges allow'} {percent(best)} {best.measure}{when}: {proof}."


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
    gain, is_better = change_in_points(
        best.reliability, best.unreliability, baseline.reliability, baseline.unreliability
    )
    effect = "no change" if is_better is None else f"a {'gain' if is_better else 'loss'} of {gain[2:]}"
    said = f"{', and '.join(steps)}: {price}, for {effect}."
    return said[0].upper() + said[1:]


def design_title(best: Optimum) -> str:
    return {"optimal": "Optimum", "feasible": "Best so far", "infeasible": "Nearest design"}[best.status]


def design_figures(
    model: Model, request: OptimizeRequest, best: Optimum, baseline: Design, first_resource: str
) -> list[KeyFigure]:
    """Return the key figures of a design: its reliability, its proof and its totals."""
    change = change_in_points(best.reliability, best.unreliability, baseline.reliability, baseline.unreliability)
    meaning = f"This design's {best.measure}, and its change from the baseline."
    if best.status == "feasible":
        proof = f"Gap {_gap(model, request, best)}", best.message
    else:
        proof = (
            ("Proved" if best.proved else "Not proved"),
            "nothing better exists" if best.status == "optimal" else "that nothing fits",
        )
    figures = [
        KeyFigure(design_title(best), meaning, percent(best), "", change),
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
