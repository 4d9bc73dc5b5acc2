"""The page's controls, layout and wiring."""

import json
from dataclasses import replace
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.headline import sentence
from dashboard.frame.job_bar import follow, job_bar
from dashboard.frame.node_marks import InView, Marked, risk_marks
from dashboard.frame.page import Page, Panel
from dashboard.frame.picture import Pictured, picture_card
from dashboard.frame.scenario import DOUBTS, scenario_settings
from dashboard.library.store import digest_of
from dashboard.pages.model import state, views
from dashboard.pages.model.state import Checked, Kept
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.catalogue import NEW_KEY, for_the_tab
from dashboard.visit.messages import Edit, Html, Press, Reply, Shown, Updates
from dashboard.widgets.changes import change_chips
from dashboard.widgets.lost_settings import with_surviving_settings
from dashboard.widgets.parts import action, file_button, job_place, search_box
from engine.surface import UgfbnError, limits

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
    form = html.Section(
        [html.Div(id="refusal", role="alert"), html.Div(id="sheet"), html.Div(id="grid")], className="card form"
    )
    picture = picture_card(above=html.Div(id="drawing-tools", className="tools"), has_search=False)
    parts = [
        html.Div([html.H1(id="answer"), html.Div(tools, className="tools")], className="bar"),
        html.Div(id="changes"),
        html.Div(id="doubts"),
        html.Div(id="problem"),
        job_place(),
        html.Div([html.Div(id="tabs", className="tabs"), search_box()], className="bar"),
        html.Div([picture, form, html.Div(id="problems", role="status", tabIndex=0)], className="editor-columns"),
    ]
    return html.Div(parts, className="editor")


def respond(call: Call) -> Reply:
    visit, command = call.visit, call.request.command
    kept, selected = state.kept_for(visit, call.request.kept), None
    if not isinstance(command, Edit | Press) or command.do == "check":
        return _shown(call, kept, {}, is_new_edit=False)
    if command.do == "new":
        return Reply({"refusal": Html(None)}, opens=NEW_KEY, pages_own=True)
    before = kept
    try:
        (kept, selected), refusal = state.edited(kept, command, visit.settings.get("node")), None
    except UgfbnError as error:
        refusal = views.refusal(error, command)
    is_changed = (kept.draft, kept.text) != (before.draft, before.text)
    # An edit that changes nothing leaves the model as saved as it was.
    as_it_was = {"unsound": before.unsound, "unchecked": before.unchecked, "edited": before.edited}
    kept = kept.model_copy(update={"edited": True} if is_changed else as_it_was)
    if selected is not None:
        call = replace(call, visit=replace(visit, query=urlencode(visit.settings | {"node": selected, "junction": ""})))
    reply = replace(_shown(call, kept, {"refusal": Html(refusal)}, is_new_edit=True), edited=is_changed)
    if selected is None:
        return reply
    return replace(reply, settings={**(reply.settings or {}), "node": selected, "junction": None})


def _shown(call: Call, kept: Kept, updates: Updates, is_new_edit: bool) -> Reply:
    visit, command, shown = call.visit, call.request.command, call.request.shown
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
    unanswered = Reply(shown=_forget_answer(shown), pending=(*_ANSWERS, "picture"), pages_own=True)
    if is_shown_first:
        updates |= views.editor(visit, kept, draft, ())
        return replace(unanswered, updates=updates, kept=kept.model_dump(), then=Edit(do="check"))
    if kept.unsound and len(kept.draft) > _CHECKED_HERE:
        work = (state.check, (kept.draft,))
        job, watched = follow(call.services.jobs, call.watcher, call.request, digest_of(kept.draft), lambda: work)
        updates["job"], shown = job_bar(job), shown.model_copy(update={"job": watched})
        if job.status != "done":
            updates |= views.editor(visit, kept, draft, ())
            return replace(unanswered, updates=updates, shown=_forget_answer(shown), poll=job.is_active)
        found = job.value
    elif kept.unsound:
        found = state.check(kept.draft)
    updates |= views.editor(visit, kept, draft, found.problems, found.model) | {
        "problems": Html(views.problem_list(kept, found))
    }
    new = for_the_tab(found.model, is_edit=True) if found.model and kept.unchecked else None
    if found.model and new:
        call.services.catalogue.remember(new.key, found.model)
    is_unsound = found.model is None or kept.text is not None
    kept = kept.model_copy(update={"key": new.key if new else kept.key, "unsound": is_unsound, "unchecked": False})
    if is_unsound:
        said = f"{wording.plural(len(found.problems), 'thing')} to settle before this model can be solved."
        if not draft.get("components") and kept.text is None:
            said, updates["problems"] = "Add the first part: under Draw, press “Add in series”.", Html([])
        updates["answer"] = Html(said if kept.text is None else "The text has problems, so it has not been applied.")
        updates |= views.unsolved_picture(visit, draft, found.problems)
        # They were about an older model.
        updates["doubts"] = updates["changes"] = Html(None)
        reply = Reply(updates, _forget_answer(shown), kept.model_dump(), (), model=new, pages_own=True)
    elif new:
        reply = replace(unanswered, updates=updates, kept=kept.model_dump(), model=new, again=True)
    else:
        reply = Reply(updates, shown, kept.model_dump())
    if found.model and new:
        return with_surviving_settings(reply, call.request.query, visit.model, found.model)
    return reply


def _forget_answer(shown: Shown) -> Shown:
    return shown.model_copy(update={"versions": shown.versions | dict.fromkeys((*_ANSWERS, "doubts", "changes"), "")})


def _sliders_elsewhere(visit: Visit) -> Updates:
    said = html.Span("Set on the other pages, and not in the model:", className="note")
    return {"changes": Html([said, *change_chips(visit)] if visit.is_changed else None)}


def _answer(visit: Visit) -> Updates:
    as_written = Visit(visit.key, visit.model, urlencode({"measure": visit.settings.get("measure", "")}))
    try:
        return {"answer": Html(sentence(as_written))}
    except UgfbnError as error:
        return {"answer": Html(str(error))}


def _marks(visit: Visit, in_view: InView) -> Marked:
    try:
        marks, palette = risk_marks(visit, in_view, visit.unchanged)
    except UgfbnError:
        marks, palette = {name: {} for name in in_view.names}, None
    return Marked(views.with_junction(visit, marks), palette)


_ANSWERS = ("answer", "picture-drawing", "picture-legend")
PAGE = Page(
    "model",
    "Model",
    70,
    layout,
    controls=(
        replace(DOUBTS, draw=lambda visit: DOUBTS.draw(Visit(visit.key, visit.model))),
        Panel(("changes",), _sliders_elsewhere, scenario_settings),
    ),
    results=(Panel(("answer",), _answer, lambda visit: visit.settings.get("measure")), *Pictured(_marks).panels),
    respond=respond,
    is_tool=True,
    outlives_model=True,
)
