"""The Methods page's controls, layout and replies."""

from typing import TypeVar

from dash import html
from dash.development.base_component import Component

from dashboard.analyses.compare import PUBLISHED_CASE, text
from dashboard.analyses.compare.text import PLAIN
from dashboard.frame.job_bar import Followed, follow, job_bar, leave_job
from dashboard.frame.page import Page
from dashboard.frame.scenario import DOUBTS, changes_panel
from dashboard.library.store import digest_of
from dashboard.pages.methods import answer, figures
from dashboard.pages.methods.answer import DEFAULT_STEPS, Runs, shipped_run
from dashboard.pages.methods.reduction import REDUCTION, reduction_cards
from dashboard.slider import Scale
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.messages import Chart, Html, Press, Reply, Steer, Updates
from dashboard.widgets.control import control
from dashboard.widgets.parts import (
    action,
    card,
    chart,
    chart_card,
    file_button,
    press,
    section,
    table,
    term,
    two_columns,
)
from engine.surface import (
    COUNTED,
    MOST_RUN_BYTES,
    MOST_STEPS,
    SQP_TIME_RATIO,
    UAV_DIFFERENCE,
    UAV_STATE_PROBABILITIES,
    Growth,
    Optimisation,
    Run,
    has_ranges,
    sqp_ratio,
)

Experiment = TypeVar("Experiment", Growth, Optimisation)

_OVERHEAD = (
    "Every method starts cold and solves one moment. The two networks' times include pgmpy's own overhead, which "
    "a network worked through in batches would not have. The manual's page on performance compares with that too."
)
# Each with the words on the button that starts it again.
_EXPERIMENTS = {
    "agreement": "Measure again",
    "growth": "Run the experiment again",
    "optimisation": "Time the optimisation again",
}
_METHODS = (
    "Full network: one Bayesian network with full tables. UGF and network: the published method, which folds the "
    "lowest subsystems first. Compiled: what the other pages use, which folds at every height. Sampling: an estimate."
)


def layout(visit: Visit) -> Component:
    steps = Scale("steps", "whole", 1, 20, DEFAULT_STEPS, 1, MOST_STEPS)
    subject = "this model" if has_ranges(visit.model) else "the PX4 case, since this model has no count ranges"
    controls = [
        section(
            "Growth experiment",
            control(steps, "Steps", "steps", "Each step adds one component under each of the lowest subsystems."),
            html.Div(press("Run the experiment", "growth", "button primary"), className="row"),
        ),
        section(
            "Optimisation time ratio",
            html.P(
                f"SQP under each exact method, three times over, on {subject}. It takes a minute or two.",
                className="note",
            ),
            html.Div(press("Time the optimisation", "optimisation"), className="row"),
        ),
        section(
            "Runs",
            html.Div(id="runs"),
            html.Div(
                [action("Save this run", "saveKept", "run"), file_button("Load runs", "runs", MOST_RUN_BYTES)],
                className="row",
            ),
        ),
        section("What is counted", html.P(COUNTED, className="note")),
    ]
    again = press("Measure again", "agreement", "link-button")
    cards = [
        *reduction_cards(),
        card(["State probabilities by each ", term("method", _METHODS)], "agreement", again, kind="whole-row fits"),
        chart_card("times"),
        chart_card("ratios"),
        html.Div(id="growth-notes", className="card whole-row fits"),
        chart_card("growth"),
        chart_card("sqp-ratios"),
        card("SQP under each method", "sqp-times", kind="whole-row fits"),
    ]
    return two_columns(controls, [html.Div(id="changes"), html.Div(cards, className="long-grid dims")])


def _follow_measuring(call: Call, runs: Runs, run: Run) -> Followed | None:
    """Start or follow the job that measures, if one is needed.

    The methods are compared as soon as the page opens. The two long experiments wait for their buttons.
    """
    visit, command, watched = call.visit, call.request.command, call.request.shown.job
    asked = command.button if isinstance(command, Press) and command.button in _EXPERIMENTS else None
    if watched and watched.subject.startswith(runs.subject) and not asked:
        subject = watched.subject
    elif asked or runs.asked or (run.agreement is None and not visit.held):
        subject = runs.subject + call.subject(asked or runs.asked, run, answer.steps_asked(visit))
    else:
        leave_job(call.services.jobs, call.watcher, call.request.shown)
        return None
    request = call.request.model_copy(update={"command": Steer(do="again")}) if asked else call.request
    arguments = (run, visit.model, visit.scenario, asked or runs.asked, answer.steps_asked(visit))
    return follow(call.services.jobs, call.watcher, request, subject, lambda: (answer.measure, arguments))


def respond(call: Call) -> Reply:
    visit, command, shown = call.visit, call.request.command, call.request.shown
    runs, refused = Runs.model_validate(call.request.kept), list[str]()
    if isinstance(command, Press):
        runs, refused = answer.changed_by(runs, command)
    runs, run = answer.for_visit(runs, visit)
    state, watched = _follow_measuring(call, runs, run) or (None, None)
    runs = runs.with_measured(state.value) if state and state.value else runs
    run, is_running = runs.run or run, bool(state and state.is_active)
    asked = command.button if isinstance(command, Press) and command.button in _EXPERIMENTS else runs.asked
    # It is remembered only while it waits for room to start.
    runs = runs.model_copy(update={"asked": asked if is_running and not watched else None, "last": asked or runs.last})
    others = {f"run {at}": other for at, other in enumerate(runs.others, start=1)}
    drawn = ({"new run": runs.unfinished} if runs.unfinished else {}) | others
    updates: Updates = {"job": job_bar(state, again=press(_EXPERIMENTS[runs.last], runs.last))}
    version = digest_of(repr((run, runs.unfinished, others, is_running)))
    if refused or shown.versions.get("measured") != version:
        updates |= {
            "answer": Html(_first_line(run, is_running)),
            "agreement": Html(_agreement(visit, run)),
            "runs": Html(_run_list(run, others, refused)),
            **_growth(run, drawn),
            **_optimisation(run, drawn),
        }
    shown = shown.model_copy(update={"job": watched, "versions": shown.versions | {"measured": version}})
    return Reply(updates, shown, runs.model_dump(mode="json"), poll=is_running)


def _first_line(run: Run, is_running: bool) -> list[Component | str]:
    saved, (low, high) = shipped_run(), SQP_TIME_RATIO
    agreement, origin = run.agreement or saved.agreement, "Measured here, with nothing cached."
    if not run.agreement:
        here = "is being measured" if is_running else "has not been measured"
        origin = f"From another machine, on the case “{saved.model}”. This one {here}."
    ratio = sqp_ratio(timed, "bn", "ugf-bn") if (timed := run.optimisation or saved.optimisation) else None
    whose = " in the saved run" if not run.optimisation else "" if run.optimisation.is_finished else " so far"
    ours = f"; ours is {ratio:.1f}×{whose}" if ratio else ""
    published = f" In optimising, the published gain from UGF is {low} to {high}×{ours}."
    return [text.plain_sentence(agreement) if agreement else "", html.Span(origin + published, className="note under")]


def _agreement(visit: Visit, run: Run) -> list[Component]:
    is_published = visit.key == PUBLISHED_CASE
    agreement = run.agreement or (shipped_run().agreement if is_published and not visit.is_changed else None)
    if agreement is None:
        return [html.P("This fills in once the methods have been measured on this model.", className="note")]
    rows, notes = text.agreement_rows(agreement, PLAIN), [_OVERHEAD, *text.refusals(agreement.refused, names=PLAIN)]
    notes[:0] = [] if run.agreement else [f"From the saved run: {_origin(shipped_run())}."]
    if is_published:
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
        remove = press("Remove", "remove", "link-button", f"Remove {name}", at)
        entries.append(
            html.P([html.B(f"{name.capitalize()}: "), f"{_origin(other)}.{drawn} ", remove], className="note spaced")
        )
    return [*entries, *(html.P(message, className="control-fault spaced", role="alert") for message in refused)]


def _named(experiments: dict[str, Experiment]) -> dict[str, Experiment]:
    return {name + " (unfinished)" * (not each.is_finished): each for name, each in experiments.items()}


def _unfinished(experiments: dict[str, Experiment]) -> list[str]:
    return [
        f"{name.capitalize()} is {text.how_far(each)}." for name, each in experiments.items() if not each.is_finished
    ]


def _growth(run: Run, others: dict[str, Run]) -> Updates:
    runs = {name: each for name, each in {"this run": run, **others}.items() if each.growth and each.model == run.model}
    if not runs:
        runs = {"saved run": shipped_run()}
    growths = {name: each.growth for name, each in runs.items() if each.growth}
    titles = {
        "times": "Run time",
        "ratios": "Gain over the full network",
        "growth": "State probabilities as it grows",
    }
    lead, growth = next(iter(growths.items()))
    named = _named(growths)
    drawn = [figures.time_figure(named), figures.ratio_figure(named), figures.growth_states_figure(growth)]
    label = "" if lead == "this run" else f" ({lead}{f', of {runs[lead].model}' * (runs[lead].model != run.model)})"
    label += "" if growth.is_finished else f" ({text.how_far(growth)})"
    notes = [*text.growth_notes(growth, PLAIN), f"{lead.capitalize()}: {_origin(runs[lead])}.", *_unfinished(growths)]
    updates: Updates = {"growth-notes": Html([html.P(note, className="spaced") for note in notes])}
    for (name, title), figure in zip(titles.items(), drawn, strict=True):
        updates |= chart(name, title + label, figure)
    return updates


def _optimisation(run: Run, others: dict[str, Run]) -> Updates:
    runs = {name: each for name, each in {"this run": run, **others}.items() if each.optimisation} or {
        "saved run": shipped_run()
    }
    timed = {name: each.optimisation for name, each in runs.items() if each.optimisation}
    lead, first = next(iter(timed.items()))
    rows = text.optimisation_rows(first, PLAIN)
    label = ("" if lead == "this run" else f" ({lead})") + ("" if first.is_finished else f" ({text.how_far(first)})")
    note = " ".join(
        [
            *text.optimisation_notes(first, PLAIN),
            f"{lead.capitalize()}: {runs[lead].machine}, {runs[lead].date}.",
            *_unfinished(timed),
        ]
    )
    return {
        "sqp-ratios": Chart(figures.sqp_ratio_figure(_named(timed))),
        "sqp-ratios-title": Html("Optimisation time ratio" + label),
        "sqp-times": Html([table(rows[0], rows[1:]), html.P(note, className="note row")]),
    }


PAGE = Page("methods", "How fast?", 65, layout, (DOUBTS, changes_panel(), REDUCTION), respond=respond)
