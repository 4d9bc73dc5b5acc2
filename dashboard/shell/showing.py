"""Shows a page: first its frame, then what fills it, or what went wrong."""

import secrets
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from dashboard.frame.job_bar import Followed, job_bar, leave_job
from dashboard.frame.page import Page
from dashboard.frame.panels import Drawer, Drawn, draw_all
from dashboard.hosting.responses import unexpected
from dashboard.library.database import DatabaseDown
from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.shell import unsettled
from dashboard.shell.layout import account, measure_picker, model_picker
from dashboard.shell.welcome import welcome
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.messages import Edit, Frame, Html, Props, Reply, Request, Shown, Updates
from dashboard.visit.services import Services
from dashboard.widgets.parts import action, alert, job_place
from engine.surface import PastExactLimit, UgfbnError, Unsupported, default_measure, measure_of

_OPENING = "opening"


def show(page: Page, call: Call) -> Reply:
    visit = call.visit
    if call.unsettled and not page.is_tool:
        leave_job(call.services.jobs, call.watcher, call.request.shown)
        content = unsettled.explanation(call.unsettled, "there is no answer yet", page.path)
        picker = Html(model_picker(call.services, call))
        return _in_place_of_a_page(content, _title(page, call), picker, call.person)
    frame = repr((page.path, "" if page.outlives_model else call.subject(), _frame_query(visit)))
    if call.request.shown.frame != frame:
        leave_job(call.services.jobs, call.watcher, call.request.shown)
        reply = _new_frame(page, call, frame)
        return replace(reply, unheard=reply.frame is not None and isinstance(call.request.command, Edit))
    reply = _fill(page, call)
    if page.outlives_model and not reply.model:
        reply = replace(reply, updates={**reply.updates, **_pickers(call)}, title=_title(page, call))
    return replace(reply, kept=None) if reply.kept == call.request.kept else reply


def _pickers(call: Call) -> Updates:
    measures = None if call.unsettled or call.lacks_model else measure_picker(call.visit)
    return {"model": Html(model_picker(call.services, call)), "measure": Html(measures)}


def _whole_page(content: Any, token: str) -> Props:
    # A new key makes React build the page afresh, so nothing of the last model can stay on it.
    marked: dict[str, Any] = {"data-frame": token}
    return Props({"children": html.Div(content, key=token, **marked)})


def dead_end(message: str, services: Services, person: Person) -> Reply:
    return _in_place_of_a_page(alert(message), "ugfbn", Html(model_picker(services)), person)


def _in_place_of_a_page(content: Component, title: str, picker: Html, person: Person) -> Reply:
    token = secrets.token_hex(4)
    updates: Updates = {
        "page": _whole_page(html.Div(content, className="dead-end"), token),
        "model": picker,
        "measure": Html(None),
        "account": Html(account(person)),
        "welcome": Html(None),
    }
    return Reply(updates, Shown(), pending=(), frame=Frame(token, title, ""))


def while_opening(followed: Followed, request: Request) -> Reply:
    """Return the reply while a job reads the model. Any command waits in the tab, and the page stays as it is."""
    shown = request.shown.model_copy(update={"job": followed.watched, "frame": request.shown.frame or _OPENING})
    updates: Updates = {"job": job_bar(followed.state)}
    if request.shown.frame:
        return Reply(updates, shown, poll=followed.state.is_active, unheard=True)
    token, page = secrets.token_hex(4), html.Div([html.H1("Opening the model…"), job_place()], className="dead-end")
    return Reply({"page": _whole_page(page, token)}, shown, again=True, unheard=True, frame=Frame(token, "ugfbn", ""))


def _frame_query(visit: Visit) -> str:
    """Return the settings that change which controls a page has."""
    return urlencode(
        [(key, value) for key, value in visit.settings.items() if key in ("estimate", "spares", "measure")]
    )


def _new_frame(page: Page, call: Call, frame: str) -> Reply:
    """Return the reply with a page's empty layout. The browser then asks again for what fills it."""
    visit, token = call.visit, secrets.token_hex(4)
    try:
        layout = page.layout(Visit(visit.key, visit.model, _frame_query(visit)))
    except UgfbnError as error:
        return dead_end(str(error), call.services, call.person)
    return Reply(
        {
            "page": _whole_page(layout, token),
            **_pickers(call),
            "account": Html(account(call.person)),
            "welcome": Html(welcome(call) if page.path == "" else None),
        },
        Shown(frame=frame),
        pending=tuple(name for panel in page.panels for name in panel.fills),
        again=True,
        frame=Frame(token, _title(page, call), visit.key),
    )


def _title(page: Page, call: Call) -> str:
    names = [] if call.lacks_model and not call.unsettled else [(call.unsettled or call.visit.model).name]
    return " · ".join([*names, page.title, "ugfbn"])


def draw_page(path: str, visit: Visit) -> dict[str, Drawn]:
    """Draw every panel of a page, in a job. A page cannot be sent to another process, so it goes by its path."""
    return draw_all(next(page for page in all_pages() if page.path == path), visit)


def _fill(page: Page, call: Call) -> Reply:
    own, error = Reply(), None
    try:
        own = page.respond(call) if page.respond else own
    except DatabaseDown:
        raise
    except Exception as raised:
        error = raised
    reply = own
    if not own.pages_own:
        request = call.request.model_copy(update={"shown": own.shown or call.request.shown})
        drawer = Drawer(page, replace(call, request=request), lambda visit: (draw_page, (page.path, visit)))
        drawn, error = drawer.reply(), error or drawer.error
        updates, poll = own.updates | drawn.updates, own.poll or drawn.poll
        reply = replace(drawn, updates=updates, kept=own.kept, poll=poll, settings=own.settings, edited=own.edited)
    problem = _problem(error, call, page) if error else None
    return replace(reply, updates={**reply.updates, "problem": Html(problem)}, failed=error is not None)


def _another_measure(visit: Visit) -> list[Component]:
    """Offer the measure that every page can work with, unless it is the one that was refused."""
    plain = default_measure(visit.model)
    if visit.settings.get("measure", measure_of(visit.model).key) == plain.key:
        return []
    key = None if plain == measure_of(visit.model) else plain.key
    return [action(f"Judge by {plain.name} instead", "set", {"measure": key}, "button primary")]


def _problem(error: Exception, call: Call, page: Page) -> Component:
    ways_out = []
    if isinstance(error, PastExactLimit) and page.can_estimate:
        ways_out.append(action("Show an estimate", "set", {"estimate": "1"}, "button primary"))
    if isinstance(error, Unsupported) and error.feature == "measure":
        ways_out += _another_measure(call.visit)
    if call.visit.settings.keys() - {"model", "draft", "from", "node"}:
        ways_out.append(action("Start again from the model", "startAgain"))
    message = str(error) if isinstance(error, UgfbnError) else unexpected("A page failed", error)
    if isinstance(error, PastExactLimit) and not page.can_estimate:
        message = f"{error.cause} The first two pages can give an estimate instead."
    if call.request.shown.answered:
        message += "\nThe faded results are the last good ones."
    return alert(message, *ways_out)
