"""The Optimise page's tables and notes."""

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.core.measures import change_between
from dashboard.analyses.optimize.headline import amount, decision, design_title, outcome_sentence
from dashboard.analyses.optimize.measures import design_text, judged_by, value_of
from dashboard.pages.optimise.answer import DesignProblem, design_of
from dashboard.widgets.parts import action, of_answer, table
from dashboard.widgets.scenario_controls import is_outside_range
from engine.surface import PX4_DESIGNS, PX4_DIFFERENCES, RELIABILITY, Design, Model, Optimum, Scenario

_MOST_ROWS = 200


def answer_sentence(problem: DesignProblem, best: Optimum, baseline: Design) -> str:
    change = decision(problem.model, best, baseline, problem.resource)
    return f"{change} {outcome_sentence(problem.model, problem.request, best)}"


def counts_table(problem: DesignProblem, best: Optimum, baseline: Design) -> Component:
    """Return the table of each component's count in the baseline and the best design. Those that change come first."""
    model, locked = problem.model, problem.request.lock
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
        lock = action(
            "Lock",
            "set",
            {f"lock.{name}": after},
            "link-button",
            f"Lock {label} at {after}",
            **of_answer(f"lock.{name}"),
        )
        if name in locked:
            lock = action("Unlock", "reset", [f"lock.{name}"], "link-button differs", f"Unlock {label}")
        shown_before = f"{before:,}{' (outside)' if is_outside_range(model, name, before) else ''}"
        shown_after = html.Span(f"{after:,}", className="differs") if after != before else f"{after:,}"
        rows.append([label, f"{allowed[0]:,}–{allowed[1]:,}" if allowed else "fixed", shown_before, shown_after, lock])
    if len(names) > _MOST_ROWS:
        rows.append([f"and {len(names) - _MOST_ROWS:,} more", "", "", "", ""])
    return table(["Component", "Range", "Baseline", design_title(best), "Keep"], rows)


def margins_table(problem: DesignProblem, best: Optimum, baseline: Design) -> list[Component]:
    rows = []
    # When minimising, the answer is not the most reliable design within budget; the front holds that one.
    affordable = [
        d for d in best.front if d.totals[problem.resource] <= best.budgets.get(problem.resource, float("inf"))
    ]
    now = affordable[-1] if affordable else None
    for resource, total in best.totals.items():
        budget, roomier = best.budgets.get(resource), best.margins.get(resource)
        gain = "–"
        if roomier and now:
            gain, better = change_between(value_of(best, roomier), value_of(best, now))
            gain = gain if judged_by(best).is_chance_of_success else design_text(best, roomier)
            gain = f"binds: {gain}" if better else "nothing"
            if not better and resource == problem.resource and len(affordable) < len(best.front):
                gain = "binds, but 5% is too little"
        elif roomier:
            gain = "binds: a design fits"
        figures = [
            wording.number(value, 6) if value is not None else "none"
            for value in (baseline.totals[resource], total, budget)
        ]
        unit = problem.model.header.units.get(resource)
        rows.append([f"{resource} ({unit})" if unit else resource, *figures, gain])
    notes = []
    if now and len(affordable) < len(best.front):
        step = best.front[len(affordable)]
        spent = amount(problem.model, problem.resource, step.totals[problem.resource])
        reached = design_text(best, step, 5)
        notes.append(f"The next better design needs a {problem.resource} budget of {spent}, and reaches {reached}.")
    if not best.front_proved:
        notes.append("These figures compare the best designs found so far.")
    heading = ["Resource", "Baseline", design_title(best), "Budget", "5% more buys"]
    return [table(heading, rows), html.P(" ".join(notes), className="note row")]


def sqp_note(problem: DesignProblem, sqp: Optimum, best: Optimum) -> str:
    spent = amount(problem.model, problem.resource, sqp.totals[problem.resource])
    ours = amount(problem.model, problem.resource, best.totals[problem.resource])
    its, optimum = design_text(best, sqp, 5), design_text(best, best, 5)
    return f"SQP's design reaches {its} for {spent}, against {optimum} for {ours}. {sqp.message}"


def published_panel(model: Model, optimum: Optimum) -> list[Component]:
    """Set the published PX4 designs beside `optimum`, which is that of the unchanged case."""
    resources = ("mass", "power", "cost")

    def ours(title: str, design: Design | Optimum) -> list[str]:
        return [
            title,
            *(wording.number(design.totals[resource], 6) for resource in resources),
            design_text(optimum, design, 3),
        ]

    rows = []
    for name, printed in PX4_DESIGNS.items():
        figures = [wording.number(printed[resource], 6) for resource in resources]
        rows.append([f"The {name}, as printed", *figures, wording.chance(printed["reliability"])])
        rows.append(
            ours(
                "The same counts in this case",
                design_of(model, Scenario(counts=model.header.designs[name]), RELIABILITY),
            )
        )
    rows.append(ours(f"This case's {design_title(optimum).lower()}, at the published budgets", optimum))
    headings = ["Design", *(f"{resource} ({model.header.units[resource]})" for resource in resources), "Reliability"]
    return [table(headings, rows), html.Ul([html.Li(reason) for reason in PX4_DIFFERENCES], className="reasons")]


def changes_table(problem: DesignProblem, best: Optimum, before: Design) -> Component:
    model = problem.model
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
    rows.append([judged_by(best).label, design_text(best, before), design_text(best, best)])
    return table(["Counts that change, and totals", "Baseline", design_title(best)], rows)
