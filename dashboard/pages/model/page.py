"""The page's controls, layout and wiring."""

import json
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.job_bar import follow, job_bar
from dashboard.frame.page import Page, Panel
from dashboard.frame.scenario import DOUBTS, sentence
from dashboard.library.store import digest_of
from dashboard.pages.model import detail_grids, grids, state
from dashboard.pages.model.draft import Data
from dashboard.pages.model.state import Checked, Kept
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.catalogue import for_the_tab
from dashboard.visit.messages import Edit, Html, Outline, Press, Reply, Shown, Updates
from dashboard.widgets.outline import diagram_data
from dashboard.widgets.parts import action, alert, assumed_list, file_button, job_place, search_box
from engine.surface import Problem, UgfbnError, as_yaml, limits, model_data

_TABS = {
    "components": "Components",
    "subsystems": "Subsystems",
    "tables": "Tables",
    "networks": "Networks",
    "upkeep": "Repair and tests",
    "dependence": "Dependence",
    "uncertainty": "Uncertainty",
    "settings": "Settings",
    "text": "Text",
}
_PROBLEMS_SHOWN = 30
_SKETCH_NODES = 60
# In characters of the draft. Past the first an edit is shown before it is checked, and past the second a job checks it.
_CHECKED_AT_ONCE, _CHECKED_HERE = 30_000, 2_000_000


def layout(visit: Visit) -> Component:
    tools = [
        action("Start from nothing", "command", {"do": "new"}),
        file_button("Start from a file", "model", limits.FILE_BYTES),
        file_button("Loads from a file", "loads", limits.FILE_BYTES),
        action("Parts list template", "command", {"do": "download", "name": "template.xlsx"}),
        action("Undo", "undo"),
        action("Redo", "redo"),
    ]
    editor = [
        html.Header([html.Div(id="tabs", className="tabs"), search_box()]),
        html.Div(id="refusal", role="alert"),
        html.Div(id="grid"),
    ]
    side = [
        html.Div(id="problems", role="status"),
        html.Section([html.H2("The system"), html.Div(id="diagram", className="diagram stacked")], className="card"),
    ]
    parts = [
        html.Div([html.H1(id="answer"), html.Div(tools, className="tools")], className="bar"),
        html.Div(id="doubts"),
        html.Div(id="problem"),
        job_place(),
        html.Div(
            [html.Section(editor, className="card"), html.Div(side, className="side")], className="editor-columns"
        ),
    ]
    return html.Div(parts, className="editor")


def _grid(visit: Visit, kept: Kept, draft: Data, problems: tuple[Problem, ...], tab: str) -> list[Any]:
    faults = grids.faults_by_cell(problems)
    if tab == "tables":
        return grids.table_grid(draft, visit.settings.get("node"), faults)
    if tab == "networks":
        return detail_grids.network_grid(draft, visit.settings.get("node"), faults)
    if tab == "dependence":
        return detail_grids.dependence_grid(draft, faults, visit.search)
    if tab == "upkeep":
        return detail_grids.upkeep_grid(draft, faults, visit.search)
    if tab == "uncertainty":
        return detail_grids.uncertainty_grid(draft, faults, visit.search)
    if tab == "settings":
        return grids.settings_grid(draft, faults)
    if tab == "text":
        props = {
            "value": kept.text or as_yaml(draft),
            "data-edit": json.dumps(["text"]),
            "aria-label": "The model as YAML",
            "spellcheck": "false",
        }
        return [
            {"type": "textarea", "props": props},
            html.P("Changes apply when you click outside the text.", className="note"),
        ]
    return grids.node_grid(draft, tab, faults, visit.search)


def _worded(problem: str) -> str:
    """The two problems that every new model starts with, in the grid's terms."""
    problem = problem.replace(", inputs: must not be empty.", ": nothing is part of it yet.")
    problem = problem.replace(
        "needs one of failure_rate, reliability, failure_probability, life, states.",
        "needs a failure rate or a reliability.",
    )
    return "• " + problem.removeprefix("components: ")


def _sketch(draft: Data) -> Data:
    """The structure alone, breadth first, for a draft that cannot be solved yet."""
    root: Data = {"name": draft["top"]}
    branches = [root]
    for branch in branches:
        node = draft["subsystems"].get(branch["name"], {})
        inputs = node.get("inputs", [])
        shown = [{"name": name} for name in inputs[: max(_SKETCH_NODES - len(branches), 0)]]
        branch |= {
            "label": branch["name"],
            "detail": node.get("rule"),
            "inputs": shown,
            "hidden": len(inputs) - len(shown),
            "selected": False,
        }
        branches += shown
    return root


def _editor(visit: Visit, kept: Kept, draft: Data, problems: tuple[Problem, ...]) -> Updates:
    tab = visit.settings["tab"] if visit.settings.get("tab") in _TABS else "components"
    tabs = [
        action(title, "set", {"tab": key}, "editor-tab", **{"aria-current": str(key == tab).lower()})
        for key, title in _TABS.items()
    ]
    grid = html.Div(_grid(visit, kept, draft, problems, tab), className=f"tab-{tab}")
    return {"tabs": Html(tabs, morph=True), "grid": Html(grid, morph=True)}


def _edited_row(edit: object, draft: Data) -> Updates:
    """Most edits change one row, which is far quicker to draw than the grid."""
    match edit:
        case Edit(do="set", at=("components" | "subsystems" as section, int(at), _)) if at < len(draft[section]) - 1:
            return {f"row-{section}-{at}": Html(grids.node_row(draft, section, at), morph=True)}
    return {}


def _problems(kept: Kept, found: Checked) -> list[Component]:
    listed = [_worded(str(problem)) for problem in found.problems[:_PROBLEMS_SHOWN]]
    parts = [alert(text) for text in (kept.text_problems, "\n".join(listed)) if text]
    if found.model and (notes := [*map(str, found.model.warnings[:5]), *wording.assumed(found.model)[:5]]):
        parts.append(assumed_list(notes))
    return parts


def respond(call: Call) -> Reply:
    visit, command, shown = call.visit, call.request.command, call.request.shown
    kept, updates = state.kept_for(visit, call.request.kept), Updates()
    is_new_edit = isinstance(command, Press) or (isinstance(command, Edit) and command.do != "check")
    if isinstance(command, Edit | Press) and is_new_edit:
        try:
            kept, updates["refusal"] = state.edited(kept, command), Html(None)
        except UgfbnError as error:
            updates["refusal"] = Html(alert(str(error)))
    version = digest_of(
        repr((kept.draft, kept.text, visit.settings.get("tab"), visit.settings.get("node"), visit.search))
    )
    if (
        command is None
        and not kept.unsound
        and call.request.kept.get("key") == visit.key
        and shown.versions.get("grid") == version
    ):
        return Reply()
    is_shown_first = kept.unchecked and is_new_edit and len(kept.draft) > _CHECKED_AT_ONCE
    shown = shown.model_copy(update={"versions": shown.versions | {"grid": "" if is_shown_first else version}})
    draft, found = json.loads(kept.draft), Checked(visit.model)
    unanswered = Reply(shown=_forget_answer(shown), pending=_ANSWERS, pages_own=True)
    if is_shown_first:
        updates |= _edited_row(command, draft) or _editor(visit, kept, draft, ())
        return replace(unanswered, updates=updates, kept=kept.model_dump(), then=Edit(do="check"))
    if kept.unsound and len(kept.draft) > _CHECKED_HERE:
        work = (state.check, (kept.draft,))
        job, watched = follow(call.services.jobs, call.watcher, call.request, digest_of(kept.draft), lambda: work)
        updates["job"], shown = job_bar(job), shown.model_copy(update={"job": watched})
        if job.status != "done":
            updates |= _editor(visit, kept, draft, ())
            return replace(unanswered, updates=updates, shown=_forget_answer(shown), poll=job.is_active)
        found = job.value
    elif kept.unsound:
        found = state.check(kept.draft)
    updates |= _editor(visit, kept, draft, found.problems) | {"problems": Html(_problems(kept, found))}
    new = for_the_tab(found.model, is_edit=True) if found.model and kept.unchecked else None
    if found.model and new:
        call.services.catalogue.remember(new.key, found.model)
    is_unsound = found.model is None or kept.text is not None
    kept = kept.model_copy(update={"key": new.key if new else kept.key, "unsound": is_unsound, "unchecked": False})
    if is_unsound:
        said = f"{wording.plural(len(found.problems), 'thing')} to settle before this model can be solved."
        updates["answer"] = Html(said if kept.text is None else "The text has problems, so it has not been applied.")
        updates["diagram"] = Outline({"roots": [_sketch(draft)]})
        return Reply(updates, _forget_answer(shown), kept.model_dump(), (), model=new, pages_own=True)
    if new:
        return replace(unanswered, updates=updates, kept=kept.model_dump(), model=new, again=True)
    return Reply(updates, shown, kept.model_dump())


def _forget_answer(shown: Shown) -> Shown:
    return shown.model_copy(update={"versions": shown.versions | dict.fromkeys(_ANSWERS, "")})


def _answer(visit: Visit) -> Updates:
    try:
        return {"answer": Html(sentence(Visit(visit.key, visit.model)))}
    except UgfbnError as error:
        return {"answer": Html(str(error))}


def _diagram(visit: Visit) -> Updates:
    try:
        return {"diagram": Outline(diagram_data(Visit(visit.key, visit.model), visit.node or visit.model.top))}
    except UgfbnError:
        return {"diagram": Outline({"roots": [_sketch(model_data(visit.model))]})}


_ANSWERS = ("answer", "diagram")
PAGE = Page(
    "model",
    "Model",
    70,
    layout,
    controls=(replace(DOUBTS, draw=lambda visit: DOUBTS.draw(Visit(visit.key, visit.model))),),
    results=(Panel(("answer",), _answer, lambda _: None), Panel(("diagram",), _diagram, lambda visit: visit.node)),
    respond=respond,
    is_tool=True,
    outlives_model=True,
)
