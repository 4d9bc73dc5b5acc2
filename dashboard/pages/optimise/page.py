"""The Optimise page's controls, layout and panels."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.analyses.evaluate.headline import measure_title
from dashboard.analyses.optimize.headline import design_figures, design_title
from dashboard.analyses.optimize.measures import AT_THE_END
from dashboard.figures import style
from dashboard.figures.reliability import reliability_figure
from dashboard.figures.states import exceedance_figure, has_many_levels
from dashboard.frame.headline import is_of_the_last_moment
from dashboard.frame.node_marks import InView, Marked, risk_marks
from dashboard.frame.page import Page, Panel, Section
from dashboard.frame.panels import interim
from dashboard.frame.picture import Pictured, picture_card
from dashboard.frame.scenario import (
    AXIS,
    DOUBTS,
    along,
    assumed_sections,
    changes_panel,
    headline_layout,
    is_log,
    mission_section,
)
from dashboard.pages.optimise import answer, controls, figures, summary
from dashboard.pages.optimise.answer import design_model
from dashboard.pages.optimise.common_causes import common_cause_panel
from dashboard.visit import Visit, answers
from dashboard.visit.answers import Curves
from dashboard.visit.messages import Chart, Html, Updates
from dashboard.widgets.changes import adopt_button
from dashboard.widgets.headline import figure_cards
from dashboard.widgets.parts import action, card, chart, chart_card, of_answer, section, term, two_columns
from dashboard.widgets.scenario_controls import target_control
from engine.surface import Optimum, UgfbnError, Unsupported


def layout(visit: Visit) -> Component:
    model = design_model(visit)
    if not controls.is_design_problem(model):
        return controls.explanation(model, visit.measure)
    left = [
        section("Budgets", *controls.budget_controls(model), target_control(model, visit.measure)),
        mission_section(visit),
        section("Question", html.Div(id="question")),
        *assumed_sections(visit),
    ]
    binds = term("binds", "A budget binds if more of it would buy a better design.")
    common = term("common causes", "One event, such as a bad batch or a fire, that fails several copies at once.")
    how = html.P("Click a point to load that design. Double-click the background to see them all.", className="note")
    decision = [picture_card(has_search=False), card("Counts", "counts-table")]
    reasons = [chart_card("front", "", how), card(["What ", common, " take away"], "common-causes")]
    rest = [
        chart_card("budgets"),
        card(["Which budget ", binds], "margins"),
        chart_card("states"),
        chart_card("reliability"),
        chart_card("sqp", "The published method, SQP", html.P(id="sqp-note", className="note"), kind="whole-row"),
    ]
    if visit.key == "px4-autopilot":
        rest.append(card("The published figures, beside ours", "published", kind="whole-row fits"))
    title = html.Summary("More: each budget, the curves, and the published method")
    results = [
        *headline_layout(html.Span(id="explore", className="tools")),
        html.Div(decision, className="long-grid leading dims"),
        html.Div(reasons, className="long-grid dims"),
        html.Details([title, html.Div(rest, className="long-grid dims")], className="more"),
    ]
    return two_columns(left, results)


def _axis(visit: Visit) -> figures.MeasureAxis:
    return figures.MeasureAxis(answer.design_measure(visit), is_log(visit))


def _comparison(visit: Visit, best: Optimum) -> Updates:
    problem, log = answer.read_problem(visit), is_log(visit)
    model, title = problem.model, design_title(best)
    before, after = answer.baseline_scenario(visit, problem), problem.with_counts(best.counts)
    baseline = answer.design_of(model, before, problem.measure)
    points = Curves(answers.result_for(visit, after), answers.result_for(visit, before), best.time)
    axis = answers.curve_axis(visit, [after])
    chosen, earlier = (answers.curve_for(visit, each, axis, model.top) for each in (after, before))
    curves = Curves(chosen, earlier, answers.position_on(axis[0], after))
    names, measure = ("Baseline", title), measure_title(points.scenario, log)
    unit = model.header.units.get(problem.resource)
    x_title = f"Total {problem.resource}{f' ({unit})' if unit else ''}"
    front = figures.front_figure(best, baseline, problem.resource, x_title, _axis(visit), visit.key)
    if has_many_levels(points):
        states = exceedance_figure(points.scenario, points.unchanged, log, visit.key, names)
    else:
        states = figures.state_bars(points, names, log, visit.key)
    changed = {name: int(count) for name, count in after.counts.items() if count != model.written_count(name)}
    # A target for a mean, or for the first outage, is no line for this curve to stay above.
    target = best.min_reliability if problem.measure == AT_THE_END or is_of_the_last_moment(visit) else None
    budgets = figures.budget_figure({"Baseline": baseline, title: best}, best.budgets, visit.key)
    return {
        "answer": Html(summary.answer_sentence(problem, best, baseline).strip()),
        "headline": Html(figure_cards(design_figures(model, problem.request, best, baseline, problem.resource))),
        "explore": Html(
            [
                action("Explore this design", "explore", changed, "button primary", **of_answer("explore")),
                adopt_button(changed) if changed or visit.is_changed else None,
            ]
        ),
        "counts-table": Html(summary.counts_table(problem, best, baseline)),
        "margins": Html(summary.margins_table(problem, best, baseline)),
        **chart(
            "front",
            f"What each total of {problem.resource} buys in {problem.measure.name}"
            + ": the best found" * (not best.front_proved),
            front,
        ),
        **chart("budgets", "Share of each budget used (K), and excess over it (ΔS)", budgets),
        **chart("states", "State probabilities" + wording.after(model, best.time), states),
        **chart(
            "reliability",
            f"{measure} {along(curves)}",
            reliability_figure(curves, target, log, visit.key, names=names),
        ),
    }


def _best(visit: Visit) -> Updates:
    show = interim()
    progress = (lambda found: show(_comparison(visit, found))) if show else None
    return _comparison(visit, answer.best_design(visit, progress))


def _design_marks(visit: Visit, in_view: InView) -> Marked:
    model = design_model(visit)
    if not controls.is_design_problem(model):
        return risk_marks(visit, in_view)
    problem, counts = answer.read_problem(visit), answer.best_design(visit).counts
    before, marked = answer.baseline_scenario(visit, problem), risk_marks(visit, in_view, problem.with_counts(counts))
    for name in in_view.closed:
        parts = model.components_below(name)
        added = sum(counts[each] - int(before.counts.get(each, model.components[each].count)) for each in parts)
        marked.marks[name]["added"] = added
    return marked


def _sqp(visit: Visit) -> Updates:
    problem, best = answer.read_problem(visit), answer.best_design(visit)
    try:
        sqp = answer.sqp_design(problem)
    except UgfbnError as error:
        return {"sqp": Chart(style.message_figure(str(error))), "sqp-note": Html("")}
    if not sqp.path:
        return {"sqp": Chart(style.message_figure(f"SQP has nothing to search. {sqp.message}")), "sqp-note": Html("")}
    figure = figures.sqp_figure(sqp, best, _axis(visit), visit.key)
    return {"sqp": Chart(figure), "sqp-note": Html(summary.sqp_note(problem, sqp, best))}


def _common_causes(visit: Visit) -> Updates:
    problem, best = answer.read_problem(visit), answer.best_design(visit)
    try:
        return {"common-causes": Html(common_cause_panel(visit, problem, best))}
    except Unsupported as error:
        # The model with other common causes may be past a measure that the model itself is not.
        return {"common-causes": Html(html.P(f"Not worked out. {error}", className="note"))}


def _published(visit: Visit) -> Updates:
    if visit.key != "px4-autopilot":
        return {}
    return {"published": Html(summary.published_panel(visit.model, answer.written_optimum(visit.model)))}


def _if_it_has_designs(draw: Callable[[Visit], Updates]) -> Callable[[Visit], Updates]:
    return lambda visit: draw(visit) if controls.is_design_problem(design_model(visit)) else {}


def _question(visit: Visit) -> Updates:
    return {"question": Html(controls.question_choices(visit))}


def _in_report(visit: Visit) -> list[Any]:
    if "spares" not in visit.settings and not controls.is_design_problem(visit.model):
        return [html.P("None was sought: that needs count ranges and resources.")]
    problem = answer.read_problem(visit)
    best, before = (
        answer.design_for_report(problem),
        answer.design_of(problem.model, problem.scenario, problem.measure),
    )
    return [
        html.P(summary.answer_sentence(problem, best, before)),
        html.P(". ".join(controls.design_changes(visit).values()), className="note"),
        summary.changes_table(problem, best, before),
    ]


PAGE = Page(
    "optimise",
    "Best design for the budget?",
    60,
    layout,
    controls=(
        DOUBTS,
        changes_panel(controls.design_changes, can_adopt=False),
        Panel(
            ("question",),
            _if_it_has_designs(_question),
            lambda visit: [visit.settings.get(key) for key in ("least", "front", "baseline", "average")],
        ),
    ),
    results=(
        Panel(
            ("answer", "headline", "explore", "front", "counts-table", "budgets", "margins", "states", "reliability"),
            _if_it_has_designs(_best),
        ),
        *Pictured(_design_marks).panels,
        replace(AXIS, draw=_if_it_has_designs(AXIS.draw)),
        Panel(("published",), _published, lambda _: None),
        Panel(("common-causes",), _if_it_has_designs(_common_causes), is_live=lambda _: False),
        Panel(("sqp", "sqp-note"), _if_it_has_designs(_sqp), is_live=lambda _: False),
    ),
    report=(Section("The best design", _in_report),),
)
