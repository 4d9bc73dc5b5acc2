"""Methods: do the methods agree, and how do their times compare?"""

from dash import html
from dash.development.base_component import Component

from dashboard import comparison_answers
from dashboard import comparison_text as text
from dashboard.comparison_answers import DEFAULT_STEPS, other_runs, shipped_run
from dashboard.figures import timings
from dashboard.figures.style import message_figure
from dashboard.pages.page import Page, changes_update
from dashboard.view import View
from dashboard.widgets.control import Scale, control
from dashboard.widgets.job_bar import job_layout, job_update
from dashboard.widgets.parts import Updates, action, card, chart_card, section, table, term, two_columns
from engine.surface import (
    COUNTED,
    MOST_RUN_BYTES,
    MOST_STEPS,
    UAV_DIFFERENCE,
    UAV_STATE_PROBABILITIES,
    Agreement,
    Run,
    has_ranges,
)

_METHODS = (
    "bn: one Bayesian network with full tables. ugf-bn: the published method, which folds the lowest subsystems "
    "first. auto: folds at every height. monte-carlo: an estimate by sampling."
)


def layout(view: View) -> Component:
    steps = Scale("steps", "whole", 1, 20, DEFAULT_STEPS, 1, MOST_STEPS)
    subject = "this model" if has_ranges(view.model) else "the PX4 case, since this model has no count ranges"
    controls = [
        section(
            "Growth experiment",
            control(steps, "Steps", "steps", "Each step adds one component under each of the lowest subsystems."),
            html.Div(action("Run the experiment", "signal", "growth", "button primary"), className="row"),
        ),
        section(
            "Optimisation time ratio",
            html.P(
                f"SQP under each exact method, three times over, on {subject}. It takes a minute or two.",
                className="note",
            ),
            html.Div(action("Time the optimisation", "signal", "optimisation"), className="row"),
        ),
        section(
            "Runs",
            html.Div(id="runs"),
            html.Div(
                [action("Save this run", "saveKept", "run"), action("Load runs", "sendFiles", MOST_RUN_BYTES)],
                className="row",
            ),
        ),
        section("What is counted", html.P(COUNTED, className="note")),
    ]
    again = action("Measure again", "signal", "agreement", "link-button")
    cards = [
        card(["State probabilities by each ", term("method", _METHODS)], "agreement", again, kind="whole-row fits"),
        chart_card("times"),
        chart_card("ratios"),
        html.Div(id="growth-notes", className="card whole-row fits"),
        chart_card("growth"),
        chart_card("sqp-ratios"),
        card("SQP under each method", "sqp-times", kind="whole-row fits"),
    ]
    return two_columns(controls, [job_layout(), html.Div(id="changes"), html.Div(cards, className="long-grid dims")])


def results(view: View) -> Updates:
    refused = comparison_answers.change_other_runs(view)
    (run, doing, share), job = comparison_answers.current_run(view)
    updates = job_update(view, job, doing, share)
    is_running = job is not None and job.is_active
    if view.needs("agreement", (run.agreement, is_running and not run.agreement)):
        waiting = "Measuring the four methods…" if is_running else "The methods have not been compared yet."
        updates["answer"] = {"children": text.agreement_sentence(run.agreement) if run.agreement else waiting}
        updates["agreement"] = {"children": _agreement(view, run.agreement) if run.agreement else None}
    others = {f"run {at}": other for at, other in enumerate(other_runs(view), start=1)}
    if refused or view.needs("runs", (others, run.scenario)):
        updates["runs"] = {"children": _run_list(run, others, refused)}
    if view.needs("growth", (run.growth, others)):
        updates |= _growth(view, run, others)
    if view.needs("optimisation", (run.optimisation, others)):
        updates |= _optimisation(run, others)
    return updates


def _agreement(view: View, agreement: Agreement) -> list[Component]:
    rows, notes = text.agreement_rows(agreement), text.refusals(agreement.refused)
    if view.key == "uav-power-drive":
        published = ["Published", *map(str, UAV_STATE_PROBABILITIES), "", "", ""]
        rows = [[*row, cell] for row, cell in zip(rows, published, strict=True)]
        notes.append(f"Ours differ from the published figures. {UAV_DIFFERENCE}")
    return [table(rows[0], rows[1:]), *(html.P(note, className="note row") for note in notes)]


def _origin(run: Run) -> str:
    return f"{run.model}{f' ({run.scenario})' if run.scenario else ''}, on {run.machine}, {run.date}"


def _run_list(run: Run, others: dict[str, Run], refused: list[str]) -> list[Component]:
    entries = [html.P([html.B("This run: "), _origin(run)], className="note")]
    for at, (name, other) in enumerate(others.items()):
        drawn = (
            "" if other.model == run.model or not other.growth else " Its growth is of another model, and is not drawn."
        )
        remove = action("Remove", "signal", {"remove": at}, "link-button", f"Remove {name}")
        entries.append(
            html.P([html.B(f"{name.capitalize()}: "), f"{_origin(other)}.{drawn} ", remove], className="note spaced")
        )
    return [*entries, *(html.P(message, className="control-fault spaced", role="alert") for message in refused)]


def _growth(view: View, run: Run, others: dict[str, Run]) -> Updates:
    runs = {name: each for name, each in {"this run": run, **others}.items() if each.growth and each.model == run.model}
    if not runs and view.key == "uav-power-drive":
        runs = {"saved run": shipped_run()}
    growths = {name: each.growth for name, each in runs.items() if each.growth}
    titles = {
        "times": "Run time",
        "ratios": "Time ratios, with fitted lines",
        "growth": "State probabilities as it grows",
    }
    if not growths:
        figures = [message_figure("Run the growth experiment to measure this.")] * 3
        label, notes = (
            "",
            ["Each step of the growth experiment adds one component under each of the lowest subsystems."],
        )
    else:
        lead, growth = next(iter(growths.items()))
        figures = [timings.time_figure(growths), timings.ratio_figure(growths), timings.growth_states_figure(growth)]
        label = "" if lead == "this run" else f" ({lead})"
        notes = [*text.growth_notes(growth), f"{lead.capitalize()}: {_origin(runs[lead])}."]
    updates: Updates = {"growth-notes": {"children": [html.P(note, className="spaced") for note in notes]}}
    for (name, title), figure in zip(titles.items(), figures, strict=True):
        updates |= {name: {"figure": figure}, f"{name}-title": {"children": title + label}}
    return updates


def _optimisation(run: Run, others: dict[str, Run]) -> Updates:
    runs = {name: each for name, each in {"this run": run, **others}.items() if each.optimisation} or {
        "saved run": shipped_run()
    }
    timed = {name: each.optimisation for name, each in runs.items() if each.optimisation}
    lead, first = next(iter(timed.items()))
    rows = text.optimisation_rows(first)
    note = " ".join([*text.optimisation_notes(first), f"{lead.capitalize()}: {runs[lead].machine}, {runs[lead].date}."])
    return {
        "sqp-ratios": {"figure": timings.sqp_ratio_figure(timed)},
        "sqp-ratios-title": {"children": "Optimisation time ratio" + ("" if lead == "this run" else f" ({lead})")},
        "sqp-times": {"children": [table(rows[0], rows[1:]), html.P(note, className="note row")]},
    }


PAGE = Page("methods", "Methods", layout, changes_update, results)
