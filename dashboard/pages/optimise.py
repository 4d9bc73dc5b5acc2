"""Optimise: what is the best design that the budget buys?"""

from dash import html
from dash.development.base_component import Component

from dashboard import answers, design_answers
from dashboard.answers import Curves
from dashboard.design_answers import LONG_SECONDS, Asked, design_model
from dashboard.figures import designs, style
from dashboard.figures.reliability import measure_title, reliability_figure
from dashboard.figures.states import exceedance_figure, has_many_levels
from dashboard.pages.page import Page, along, assumed_sections, axis_update, headline_layout, mission_section
from dashboard.view import View
from dashboard.widgets import design_controls, design_summary
from dashboard.widgets.changes import change_chips
from dashboard.widgets.common_causes import common_cause_panel
from dashboard.widgets.job_bar import job_layout, job_update
from dashboard.widgets.parts import Updates, action, card, chart, chart_card, section, term, two_columns
from dashboard.widgets.scenario_controls import target_control
from engine.surface import Optimum, evaluate, optimize


def layout(view: View) -> Component:
    model = design_model(view)
    if not design_controls.is_design_problem(model):
        return design_controls.explanation(model)
    controls = [
        section("Budgets", *design_controls.budget_controls(model), target_control(model, is_limit=True)),
        mission_section(view),
        section("Question", html.Div(id="question")),
        *assumed_sections(view),
    ]
    binds = term("binds", "A budget binds if more of it would buy a more reliable design.")
    common = term("common causes", "One event, such as a bad batch or a fire, that fails several copies at once.")
    cards = [
        chart_card(
            "front",
            "",
            html.P("Click a point to load that design. Double-click the background to see them all.", className="note"),
        ),
        card("Counts", "counts-table"),
        card(["What ", common, " take away"], "common-causes", kind="whole-row fits"),
        chart_card("budgets"),
        card(["Which budget ", binds], "margins"),
        chart_card("states"),
        chart_card("reliability"),
        chart_card("sqp", "The published method, SQP", html.P(id="sqp-note", className="note"), kind="whole-row"),
    ]
    if view.key == "px4-autopilot":
        cards.append(card("The published figures, beside ours", "published", kind="whole-row fits"))
    results = [job_layout(), *headline_layout(html.Span(id="explore")), html.Div(cards, className="long-grid dims")]
    return two_columns(controls, results)


def controls(view: View) -> Updates:
    if not design_controls.is_design_problem(design_model(view)):
        return {}
    updates: Updates = {}
    if view.needs("changes", view.query):
        updates["changes"] = {"children": change_chips(view, design_controls.design_changes(view))}
    if view.needs("question", [view.settings.get(key) for key in ("least", "front", "baseline")]):
        updates["question"] = {"children": design_controls.question_choices(view)}
    return updates


def results(view: View) -> Updates:
    if not design_controls.is_design_problem(design_model(view)):
        return {}
    asked = design_answers.read_question(view)
    best, job = design_answers.best_design(view, asked)
    elapsed = job.seconds if job else 0
    text = f"Searching for a proof: {elapsed:.0f} s of at most {LONG_SECONDS}. The best design so far is shown."
    updates = job_update(view, job, text, elapsed / LONG_SECONDS, action("Search again", "signal", "again"))
    log = axis_update(view, updates, answers.unchanged_figures(view).result)
    version = (view.query, best.status, best.unreliability, best.upper_bound, best.lower_bound, len(best.front))
    if view.needs("answer", version):
        updates |= _comparison(view, asked, best, log)
        # SQP takes longer than the proof, so it follows in a reply of its own.
        view.wants_poll = True
        view.shown.pop("sqp", None)
        if view.needs("sqp-question", asked.signature):
            updates["common-causes"] = {"children": html.P("Working…", className="note")}
            updates |= {"sqp": {"figure": style.message_figure("Running SQP…")}, "sqp-note": {"children": ""}}
    elif view.held:
        view.wants_poll = True
    elif view.needs("sqp", version):
        updates |= _sqp(view, asked, best, log)
        updates["common-causes"] = {"children": common_cause_panel(view, asked, best)}
    if view.key == "px4-autopilot" and view.needs("published", True):
        optimum = view.model.cached("written optimum", lambda: optimize(view.model))
        updates["published"] = {"children": design_summary.published_panel(view.model, optimum)}
    return updates


def _comparison(view: View, asked: Asked, best: Optimum, log: bool) -> Updates:
    model, title = asked.model, design_summary.design_title(best)
    before, after = design_answers.baseline_scenario(view, asked), asked.with_counts(best.counts)
    baseline = design_answers.design_of(model, before)
    points = Curves(evaluate(model, scenario=after), evaluate(model, scenario=before), best.time)
    axis = answers.curve_axis(view, [after])
    chosen, earlier = (answers.curve_for(view, each, axis, model.top) for each in (after, before))
    curves = Curves(chosen, earlier, answers.position_on(axis[0], after))
    names, measure = ("Baseline", title), measure_title(points.scenario, log)
    unit = model.header.units.get(asked.resource)
    x_title = f"Total {asked.resource}{f' ({unit})' if unit else ''}"
    front = designs.front_figure(best, baseline, asked.resource, x_title, measure, log, view.key)
    if has_many_levels(points):
        states = exceedance_figure(points.scenario, points.unchanged, log, view.key, names)
    else:
        states = designs.state_bars(points, names, log, view.key)
    changed = {name: int(count) for name, count in after.counts.items() if count != model.written_count(name)}
    budgets = designs.budget_figure({"Baseline": baseline, title: best}, best.budgets, view.key)
    return {
        "answer": {"children": design_summary.outcome_sentence(asked, best)},
        "headline": {"children": design_summary.design_cards(asked, best, baseline)},
        "explore": {"children": action("Explore this design", "explore", changed, "button primary")},
        "counts-table": {"children": design_summary.counts_table(asked, best, baseline)},
        "margins": {"children": design_summary.margins_table(asked, best, baseline)},
        **chart("front", f"What each total of {asked.resource} buys", front),
        **chart("budgets", "Share of each budget used (K), and excess over it (ΔS)", budgets),
        **chart("states", "State probabilities", states),
        **chart(
            "reliability",
            f"{measure} {along(curves)}",
            reliability_figure(curves, best.min_reliability, log, view.key, names=names),
        ),
    }


def _sqp(view: View, asked: Asked, best: Optimum, log: bool) -> Updates:
    sqp = design_answers.sqp_design(asked)
    if not sqp.path:
        return {"sqp": {"figure": style.message_figure(f"SQP has nothing to search. {sqp.message}")}}
    measure = measure_title(answers.unchanged_figures(view).result, log)
    figure = designs.sqp_figure(sqp, best, measure, log, view.key)
    return {"sqp": {"figure": figure}, "sqp-note": {"children": design_summary.sqp_note(asked, sqp, best)}}


PAGE = Page("optimise", "Best design for the budget?", layout, controls, results)
