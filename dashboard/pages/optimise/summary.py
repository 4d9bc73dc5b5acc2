"""The Optimise page's sentence, figures and tables."""

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.pages.optimise.answer import Asked, design_of
from dashboard.widgets.headline import change_in_points, figure_card
from dashboard.widgets.parts import action, table
from dashboard.widgets.scenario_controls import is_outside_range
from engine.surface import PX4_DESIGNS, PX4_DIFFERENCES, Design, Model, Optimum, Scenario

_MOST_ROWS = 200
_MOST_TOTALS, _MOST_NAMED = 3, 2


def amount(model: Model, resource: str, value: float) -> str:
    return f"{wording.number(value, 6)} {model.header.units.get(resource, '')}".strip()


def _percent(design: Design | Optimum, digits: int = 4) -> str:
    return wording.chance(design.reliability, design.unreliability, digits)


def _gap(asked: Asked, best: Optimum) -> str:
    if (resource := asked.arguments["minimize"]) and best.lower_bound is not None:
        return amount(asked.model, resource, best.totals[resource] - best.lower_bound)
    return f"{wording.number(100 * (best.upper_bound - best.reliability), 2)} points"


def outcome_sentence(asked: Asked, best: Optimum) -> str:
    if best.status == "infeasible":
        return f"Nothing fits. {best.message}" if best.proved else best.message
    model = asked.model
    when = f" after {wording.years(best.time) or wording.hours(best.time)}" if model.depends_on_time(model.top) else ""
    when = when.replace("after", "over") if asked.is_average else when
    proof = "proved best" if best.proved else f"not yet proved, with a gap of {_gap(asked, best)}"
    if resource := asked.arguments["minimize"]:
        of_what = "" if best.measure == "reliability" else f" {best.measure}"
        target, least = (
            wording.chance(best.min_reliability or 0, digits=2),
            amount(model, resource, best.totals[resource]),
        )
        return f"The least {resource} that reaches {target}{of_what}{when} is {least}: {proof}."
    return (
        f"{'The budgets buy' if best.budgets else 'The ranges allow'} {_percent(best)} {best.measure}{when}: {proof}."
    )


def _listed(model: Model, changes: dict[str, int]) -> str:
    if len(changes) > _MOST_NAMED:
        return f"{sum(changes.values()):,} parts of {len(changes):,} kinds"
    return " and ".join(f"{count:,} × {model.label(name)}" for name, count in changes.items())


def decision(asked: Asked, best: Optimum, baseline: Design) -> str:
    """What to change, what that costs and what it gains."""
    if best.status == "infeasible":
        return ""
    model, changes = asked.model, {name: count - baseline.counts[name] for name, count in best.counts.items()}
    steps = [
        f"{verb} {_listed(model, its)}"
        for verb, sign in (("add", 1), ("remove", -1))
        if (its := {name: sign * change for name, change in changes.items() if sign * change > 0})
    ]
    if not steps:
        return "Keep the design as it is."
    spent = best.totals[asked.resource] - baseline.totals[asked.resource]
    size = amount(model, asked.resource, abs(spent))
    price = f"{size} {'more' if spent > 0 else 'less'} in {asked.resource}" if spent else f"the same {asked.resource}"
    gain, is_better = change_in_points(
        best.reliability, best.unreliability, baseline.reliability, baseline.unreliability
    )
    effect = "no change" if is_better is None else f"a {'gain' if is_better else 'loss'} of {gain[2:]}"
    said = f"{', and '.join(steps)}: {price}, for {effect}."
    return said[0].upper() + said[1:]


def design_title(best: Optimum) -> str:
    return {"optimal": "Optimum", "feasible": "Best so far", "infeasible": "Nearest design"}[best.status]


def design_cards(asked: Asked, best: Optimum, baseline: Design) -> list[Component]:
    change, better = change_in_points(
        best.reliability, best.unreliability, baseline.reliability, baseline.unreliability
    )
    meaning = f"This design's {best.measure}, and its change from the baseline."
    if best.status == "feasible":
        proof = f"Gap {_gap(asked, best)}", best.message
    else:
        proof = (
            ("Proved" if best.proved else "Not proved"),
            "nothing better exists" if best.status == "optimal" else "that nothing fits",
        )
    cards = [
        figure_card(design_title(best), meaning, _percent(best), "", change, better),
        figure_card(
            "Proof",
            "Every design was either tried or shown to be no better. A gap is the most that is left to gain.",
            *proof,
        ),
    ]
    for resource in list(dict.fromkeys([asked.resource, *best.totals]))[:_MOST_TOTALS]:
        total, budget = best.totals[resource], best.budgets.get(resource)
        detail = "no budget" if budget is None else f"of {wording.number(budget, 6)}"
        detail += f" · was {wording.number(baseline.totals[resource], 6)}"
        meaning = "This design's total, its budget, and the baseline's total."
        cards.append(
            figure_card(resource[:1].upper() + resource[1:], meaning, amount(asked.model, resource, total), detail)
        )
    return cards


def counts_table(asked: Asked, best: Optimum, baseline: Design) -> Component:
    """Counts that change come first."""
    model, locked = asked.model, asked.arguments["locked"]
    names = [
        name
        for name, part in model.components.items()
        if part.count_range or best.counts[name] != baseline.counts[name]
    ]
    names.sort(key=lambda name: name not in locked and best.counts[name] == baseline.counts[name])
    rows = []
    for name in names[:_MOST_ROWS]:
        before, after, allowed = baseline.counts[name], best.counts[name], model.components[name].count_range
        label = model.label(name)
        lock = action("Lock", "set", {f"lock.{name}": after}, "link-button", f"Lock {label} at {after}")
        if name in locked:
            lock = action("Unlock", "reset", [f"lock.{name}"], "link-button differs", f"Unlock {label}")
        shown_before = f"{before:,}{' (outside)' if is_outside_range(model, name, before) else ''}"
        shown_after = html.Span(f"{after:,}", className="differs") if after != before else f"{after:,}"
        rows.append([label, f"{allowed[0]:,}–{allowed[1]:,}" if allowed else "fixed", shown_before, shown_after, lock])
    if len(names) > _MOST_ROWS:
        rows.append([f"and {len(names) - _MOST_ROWS:,} more", "", "", "", ""])
    return table(["Component", "Range", "Baseline", design_title(best), "Keep"], rows)


def margins_table(asked: Asked, best: Optimum, baseline: Design) -> list[Component]:
    rows = []
    # When minimising, the answer is not the most reliable design within budget; the front holds that one.
    affordable = [d for d in best.front if d.totals[asked.resource] <= best.budgets.get(asked.resource, float("inf"))]
    now = affordable[-1] if affordable else None
    for resource, total in best.totals.items():
        budget, roomier = best.budgets.get(resource), best.margins.get(resource)
        gain = "–"
        if roomier and now:
            gain, better = change_in_points(
                roomier.reliability, roomier.unreliability, now.reliability, now.unreliability
            )
            gain = f"binds: {gain}" if better else "nothing"
            if not better and resource == asked.resource and len(affordable) < len(best.front):
                gain = "binds, but 5% is too little"
        elif roomier:
            gain = "binds: a design fits"
        figures = [
            wording.number(value, 6) if value is not None else "none"
            for value in (baseline.totals[resource], total, budget)
        ]
        unit = asked.model.header.units.get(resource)
        rows.append([f"{resource} ({unit})" if unit else resource, *figures, gain])
    notes = []
    if now and len(affordable) < len(best.front):
        step = best.front[len(affordable)]
        spent = amount(asked.model, asked.resource, step.totals[asked.resource])
        notes.append(
            f"The next better design needs a {asked.resource} budget of {spent}, and reaches {_percent(step, 5)}."
        )
    if not best.front_proved:
        notes.append("These figures compare the best designs found so far.")
    heading = ["Resource", "Baseline", design_title(best), "Budget", "5% more buys"]
    return [table(heading, rows), html.P(" ".join(notes), className="note row")]


def sqp_note(asked: Asked, sqp: Optimum, best: Optimum) -> str:
    spent = amount(asked.model, asked.resource, sqp.totals[asked.resource])
    ours = amount(asked.model, asked.resource, best.totals[asked.resource])
    return f"SQP's design reaches {_percent(sqp, 5)} for {spent}, against {_percent(best, 5)} for {ours}. {sqp.message}"


def published_panel(model: Model, optimum: Optimum) -> list[Component]:
    """`optimum` is that of the unchanged case."""
    resources = ("mass", "power", "cost")

    def ours(title: str, design: Design | Optimum) -> list[str]:
        return [title, *(wording.number(design.totals[resource], 6) for resource in resources), _percent(design, 3)]

    rows = []
    for name, printed in PX4_DESIGNS.items():
        figures = [wording.number(printed[resource], 6) for resource in resources]
        rows.append([f"The {name}, as printed", *figures, wording.chance(printed["reliability"])])
        rows.append(ours("The same counts in this case", design_of(model, Scenario(counts=model.header.designs[name]))))
    rows.append(ours(f"This case's {design_title(optimum).lower()}, at the published budgets", optimum))
    headings = ["Design", *(f"{resource} ({model.header.units[resource]})" for resource in resources), "Reliability"]
    return [table(headings, rows), html.Ul([html.Li(reason) for reason in PX4_DIFFERENCES], className="reasons")]


def changes_table(asked: Asked, best: Optimum, before: Design) -> Component:
    model = asked.model
    rows = [
        [model.label(name), before.counts[name], count]
        for name, count in best.counts.items()
        if count != before.counts[name]
    ]
    for resource, total in best.totals.items():
        budget = f", budget {wording.number(best.budgets[resource], 6)}" if resource in best.budgets else ", no budget"
        rows.append(
            [f"Total {resource}{budget}", *(amount(model, resource, each) for each in (before.totals[resource], total))]
        )
    return table(["Counts that change, and totals", "Baseline", design_title(best)], rows)
