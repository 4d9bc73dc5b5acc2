"""The one exchange between browser and server: an address in, the changes to the page out.

exchange.js keeps one request in flight and sends the newest address when it returns. It is a plain route,
not a Dash callback: Dash drops every answer that a newer request has overtaken, so a steady drag would show
nothing until the hand stopped, and it does not tell the page when a request fails.
"""

import secrets
from typing import Any
from urllib.parse import parse_qsl, urlencode

import flask
import orjson
from dash import ClientsideFunction, Dash, Input, html
from dash.development.base_component import Component

from dashboard.catalogue import UPLOAD_PREFIX, UploadNeeded
from dashboard.downloads import download
from dashboard.hosting.person import Person
from dashboard.hosting.responses import unexpected
from dashboard.importing import Message, accept, refusal
from dashboard.jobs.following import drop_job
from dashboard.library.commands import obey
from dashboard.library.database import DatabaseDown
from dashboard.library.store import Version
from dashboard.pages.page import Page
from dashboard.services import Services
from dashboard.shell import PAGES, account, model_choices
from dashboard.view import View
from dashboard.widgets.parts import Updates, action, alert
from engine.surface import LimitError, Model, UgfbnError, limits

_POLL_MS = 300
_UPLOAD_MISSING = (
    "This address refers to a file that was uploaded in another browser tab. "
    "Upload the same file to see this scenario, or pick a model from the list."
)


def register_exchange(app: Dash, services: Services) -> None:
    @app.server.post("/_exchange")
    def exchange() -> flask.Response:
        request = flask.request.get_json()
        if not isinstance(request, dict) or not all(isinstance(request.get(key), str) for key in ("page", "query")):
            flask.abort(400)
        try:
            reply = reply_to(request, services, flask.g.person)
        except DatabaseDown:
            # The browser keeps the request, and sends it again until the database is back.
            raise
        except Exception:
            reply = _dead_end(unexpected("A page could not be built"), services)
        if "page" in reply.get("updates", ()):
            reply["updates"]["account"] = {"children": account(flask.g.person)}
        body = orjson.dumps(reply, lambda component: component.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)
        return flask.Response(body, mimetype="application/json")

    app.clientside_callback(ClientsideFunction("ugfbn", "start"), Input("loaded", "data"))
    app.clientside_callback(
        ClientsideFunction("ugfbn", "chooseModel"), Input("model", "value"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("ugfbn", "clickPoint"), Input("front", "clickData"), prevent_initial_call=True
    )


def reply_to(request: Message, services: Services, person: Person) -> Message:
    catalogue = services.catalogue
    if upload := request.get("newUpload"):
        return accept(upload, catalogue)
    key = dict(parse_qsl(request["query"])).get("model", catalogue.default)
    page = next((page for page in PAGES if page.path == request["page"]), None)
    try:
        key, model, saved = _model_for(request, key, services)
    except UploadNeeded:
        return {"needsUpload": True}
    except DatabaseDown:
        raise
    except UgfbnError as error:
        return _dead_end(str(error), services)
    if page is None:
        return _dead_end("There is no such page. Pick one from the top of the window.", services)
    view = View(key, model, request["query"], request.get("search", ""), dict(request.get("shown") or {}))
    view.kept, view.saved, view.person, view.services = dict(request.get("kept") or {}), saved, person, services
    view.signal, view.held = request.get("signal"), bool(request.get("held"))
    if isinstance(view.signal, dict) and "download" in view.signal:
        return _download(view)
    if isinstance(view.signal, dict) and "library" in view.signal:
        return _library(view, page)
    if not page.can_estimate:
        view.settings.pop("estimate", None)
    if view.needs("page", (page.path, "" if page.outlives_model else key, _frame_query(view))):
        drop_job(view)
        return _new_page(page, view, services)
    reply = _refresh(page, view)
    if view.edited:
        reply["uploaded"], reply["file"] = catalogue.add_model(view.edited)
        view.key, view.model, view.kept["key"] = reply["uploaded"], view.edited, reply["uploaded"]
        view.saved = None
    if page.outlives_model:
        reply["updates"]["model"] = _picker(view, services)
    return reply if view.kept == (request.get("kept") or {}) else {**reply, "kept": view.kept}


def _model_for(request: Message, key: str, services: Services) -> tuple[str, Model, Version | None]:
    catalogue = services.catalogue
    try:
        # Even if this worker still has it: the next request may reach one that does not.
        if key.startswith(UPLOAD_PREFIX) and not request.get("hasUpload"):
            raise UgfbnError(_UPLOAD_MISSING)
        if upload := request.get("upload"):
            catalogue.add_upload(upload)
        return key, *catalogue.opened(key)
    except UgfbnError:
        # The Library is where a deleted model is brought back, so it must open without one.
        if request["page"] != "library":
            raise
        return catalogue.default, *catalogue.opened(catalogue.default)


def _library(view: View, page: Page) -> Message:
    try:
        return obey(view, page.path)
    except UgfbnError as error:
        # Inside the dialog where there is one, so that what was typed stays.
        return {**refusal(error), "inside": "save-refusal"}


def _download(view: View) -> Message:
    try:
        return {"download": download(view, view.signal["download"])}
    except UgfbnError as error:
        return refusal(error)


def _picker(view: View, services: Services) -> Message:
    return {"data": model_choices(services, view), "value": view.key}


def _dead_end(message: str, services: Services) -> Message:
    page = html.Div(alert(message), className="dead-end")
    return {
        "shown": {},
        "updates": {"page": {"children": page}, "model": {"data": model_choices(services), "value": None}},
    }


def _frame_query(view: View) -> str:
    """The settings that change which controls a page has."""
    return urlencode([(key, value) for key, value in view.settings.items() if key in ("estimate", "spares")])


def _new_page(page: Page, view: View, services: Services) -> Message:
    """Only the frame. The browser asks again for what fills it."""
    bare = View(view.key, view.model, _frame_query(view))
    try:
        frame = page.layout(bare)
    except UgfbnError as error:
        return _dead_end(str(error), services)
    # A new key makes React build the page afresh, so nothing of the last model can stay on it.
    token = secrets.token_hex(4)
    marked: dict[str, Any] = {"data-frame": token}
    updates = {
        "page": {"children": html.Div(frame, key=token, **marked)},
        "model": _picker(view, services),
    }
    title = f"{view.model.name} · {page.title} · ugfbn"
    return {
        "shown": {"page": view.shown["page"]},
        "updates": updates,
        "again": True,
        "frame": token,
        "title": title,
        "model": view.key,
    }


def _refresh(page: Page, view: View) -> Message:
    updates: Updates = page.controls(view)
    shown_before = dict(view.shown)
    try:
        updates |= page.results(view)
    except Exception as error:
        updates["problem"] = {"children": _problem(error, view, page)}
        drop_job(view)
        shown_before = {part: version for part, version in shown_before.items() if part not in ("job", "answer")}
        return {"shown": {**shown_before, "problem": "True"}, "updates": updates, "failed": True}
    view.shown["answered"] = True
    if view.needs("problem", False):
        updates["problem"] = {"children": None}
    return {"shown": view.shown, "updates": updates, "failed": False, "poll": _POLL_MS * view.wants_poll}


def _problem(error: Exception, view: View, page: Page) -> Component:
    ways_out = []
    if isinstance(error, LimitError) and limits.ESTIMATE_INSTEAD in str(error) and page.can_estimate:
        ways_out.append(action("Show an estimate", "set", {"estimate": "1"}, "button primary"))
    if view.settings.keys() - {"model", "node"}:
        ways_out.append(action("Start again from the model", "startAgain"))
    message = str(error) if isinstance(error, UgfbnError) else unexpected("A page failed")
    if not page.can_estimate:
        message = message.replace(limits.ESTIMATE_INSTEAD, "The first two pages can give an estimate instead.")
    if "problem" in view.shown and view.shown.get("answered"):
        message += "\nThe faded results are the last good ones."
    return alert(message, *ways_out)
