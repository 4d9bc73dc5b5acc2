"""The one exchange between browser and server: an address in, the changes to the page out.

exchange.js keeps one request in flight and sends the newest address when it returns. It is a plain route,
not a Dash callback: Dash drops every answer that a newer request has overtaken, so a steady drag would show
nothing until the hand stopped, and it does not tell the page when a request fails.
"""

import hmac
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import flask
import orjson
from dash import ALL, ClientsideFunction, Dash, Input, State, dcc
from pydantic import BaseModel, ValidationError

from dashboard.build import BUILD
from dashboard.frame.job_bar import leave_job
from dashboard.frame.page import Page
from dashboard.hosting.responses import unexpected
from dashboard.library.database import DatabaseDown
from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.settings import Settings
from dashboard.shell import downloads, tasks, unsettled
from dashboard.shell.adopting import adopt
from dashboard.shell.library_writes import WITHOUT_THE_MODEL, obey
from dashboard.shell.showing import dead_end, show, while_opening
from dashboard.visit import Visit
from dashboard.visit.call import Call, unsettled_draft, watcher_of
from dashboard.visit.catalogue import UPLOAD_MISSING, UPLOAD_PREFIX, UploadNeeded, stand_in
from dashboard.visit.messages import Adopt, Download, Follow, Greet, LibraryForm, Owner, Reply, Request, Upload
from dashboard.visit.services import Services
from dashboard.widgets.lost_settings import with_surviving_settings
from dashboard.widgets.parts import refusal
from engine.surface import UgfbnError, sharing_plans


def register_exchange(app: Dash, services: Services) -> None:
    @app.server.post("/_exchange")
    def exchange() -> flask.Response:
        body = flask.request.get_json()
        if isinstance(body, dict) and body.get("build") != BUILD:
            return flask.Response(as_json(_reload(body)), mimetype="application/json")
        try:
            request = Request.model_validate(body)
        except ValidationError:
            flask.abort(400)
        try:
            reply = reply_to(request, services, flask.g.person)
        except DatabaseDown:
            # The browser keeps the request, and sends it again until the database is back.
            raise
        except Exception:
            reply = dead_end(unexpected("A page could not be built"), services, flask.g.person)
        return flask.Response(as_json(reply), mimetype="application/json")

    for name, *inputs in (
        ("start", Input("loaded", "data")),
        ("clickPoint", Input("front", "clickData")),
        ("takeFiles", Input(_ANY_UPLOAD, "contents"), State(_ANY_UPLOAD, "filename")),
    ):
        app.clientside_callback(ClientsideFunction("ugfbn", name), *inputs, prevent_initial_call=name != "start")


_ANY_UPLOAD = {"upload": ALL, "text": ALL, "most": ALL}


def as_json(reply: object) -> bytes:
    def plain(part: Any) -> Any:
        return part.model_dump() if isinstance(part, BaseModel) else part.to_plotly_json()

    return orjson.dumps(reply, plain, orjson.OPT_SERIALIZE_NUMPY)


def _reload(body: dict[str, Any]) -> object:
    if "build" in body:
        return Reply(reload="upgraded")
    # A tab of the first release names no build and cannot be told to reload, but it does follow a new location.
    location = dcc.Location(id="reload", refresh=True, search=f"?{body.get('query', '')}&")
    return {"updates": {"page": {"children": location}}}


def _owner(person: Person, settings: Settings) -> Owner:
    def derived(purpose: str) -> str:
        return hmac.digest(settings.secret_key.encode(), f"{purpose} {person.subject}".encode(), "sha256").hex()

    return Owner(derived("owner")[:32], derived("drafts")) if person.subject else Owner("", "")


def reply_to(request: Request, services: Services, person: Person) -> Reply:
    owner = _owner(person, services.settings)
    if request.owner not in (None, owner.id):
        return Reply(reload="other person")
    with sharing_plans(services.plan_cache):
        reply = _dispatch(request, services, person)
    return reply if request.shown.frame else replace(reply, owner=owner)


def _dispatch(request: Request, services: Services, person: Person) -> Reply:
    command, watcher = request.command, watcher_of(request, person)
    if isinstance(command, Greet):
        return Reply()
    if isinstance(command, Upload):
        return tasks.upload(command, watcher, services.jobs)
    if isinstance(command, Follow):
        return tasks.follow_task(command, watcher, services.jobs)
    page = next((page for page in all_pages() if page.path == request.page), None)
    if page is None:
        return dead_end("There is no such page. Pick one from the top of the window.", services, person)
    try:
        call = _call(request, page, services, person)
    except UploadNeeded:
        return Reply(needs_upload=True)
    except tasks.StillOpening as opening:
        return while_opening(opening.followed, request)
    except DatabaseDown:
        raise
    except UgfbnError as error:
        if isinstance(command, Download | LibraryForm):
            return replace(refusal(error), inside="save-refusal")
        leave_job(services.jobs, watcher, request.shown)
        return dead_end(str(error), services, person)
    if isinstance(command, Download):
        return tasks.download(command, call)
    if isinstance(command, Adopt):
        return unsettled.refusal(call, "nothing was written into it") or adopt(call, command)
    if isinstance(command, LibraryForm):
        try:
            return obey(call, command)
        except UgfbnError as error:
            # Inside the dialog where there is one, so that what was typed stays.
            return replace(refusal(error), inside="save-refusal")
    if request.moved_on and not (command or call.unsettled or call.lacks_model):
        model = call.visit.model
        if (tidied := with_surviving_settings(Reply(again=True), request.query, model, model)).settings:
            return tidied
    return show(page, call)


def _call(request: Request, page: Page, services: Services, person: Person) -> Call:
    catalogue, settings = services.catalogue, parse_qsl(request.query, keep_blank_values=True)
    key, lacks_model = dict(settings).get("model") or catalogue.default, False
    try:
        # Even if this worker still has it: the next request may reach one that does not.
        if (key.startswith(UPLOAD_PREFIX) or dict(settings).get("draft")) and not request.has_upload:
            raise UgfbnError(UPLOAD_MISSING)
        read = tasks.model_reader(request, watcher_of(request, person), services.jobs)
        model, saved = catalogue.opened(key, request.upload, read)
    except UgfbnError as error:
        # A draft with problems is whole in the tab, even if the model that it began from has been deleted.
        is_whole = unsettled_draft(request, key) and not isinstance(error, DatabaseDown)
        if _needs_model(request) and not is_whole:
            raise
        model, saved, lacks_model = stand_in(), None, True
    query = request.query
    if not page.can_estimate and not isinstance(request.command, Download | LibraryForm):
        query = urlencode([(name, value) for name, value in settings if name != "estimate"])
    return Call(request, person, services, Visit(key, model, query, request.search, request.held), saved, lacks_model)


def _needs_model(request: Request) -> bool:
    command = request.command
    if isinstance(command, Download):
        return downloads.needs_model(command.name)
    if isinstance(command, LibraryForm):
        return command.verb not in WITHOUT_THE_MODEL
    # The Library is where a deleted model is brought back.
    return request.page != "library"
