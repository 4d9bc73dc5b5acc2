"""The checks before every request. A route is closed unless it is named here."""

from urllib.parse import quote, urlsplit

import flask
from werkzeug.wrappers import Response

from dashboard.hosting.accounts import Accounts
from dashboard.hosting.plain_page import refused
from dashboard.library.audit import own_name
from dashboard.person import Person
from dashboard.settings import NO_SIGN_IN, Settings, is_loopback

# The metrics check a token of their own.
PROBES = ("health", "readiness", "metrics")
_DOORS = ("sign_in", "sign_in_with_provider", "return_from_provider")
_FORM_BYTES = 20_000


def is_locked(settings: Settings, on_loopback: bool) -> bool:
    return not settings.sign_in and (not on_loopback or bool(settings.url))


def _host(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _is_cross_site(settings: Settings, is_local_only: bool) -> bool:
    """Return whether the request comes from another site, by headers that a page cannot change."""
    request = flask.request
    origin, site = request.headers.get("Origin"), request.headers.get("Sec-Fetch-Site")
    if site not in (None, "same-origin", "none"):
        return True
    # A proxy may have changed Host, but a server for this computer alone has no proxy.
    if origin is None or (site and not is_local_only):
        return False
    own = urlsplit(settings.url).netloc.lower().removesuffix(":443") or request.host
    return origin.partition("://")[2] != own


def register_guard(server: flask.Flask, settings: Settings, accounts: Accounts, on_loopback: bool) -> None:
    is_local_only = on_loopback and not settings.sign_in
    unsigned = Person(own_name() if is_local_only else "Anonymous", "editor")

    def guard() -> Response | None:
        request = flask.request
        if request.endpoint in PROBES:
            return None
        if is_locked(settings, on_loopback):
            return refused("Sign-in is not set up", NO_SIGN_IN, 503, home=False)
        # Another site can point its own name at 127.0.0.1, and would then count as the same origin.
        if is_local_only and not is_loopback(_host(f"//{request.host}")):
            return refused("Open this as localhost", f"Here it answers only to localhost. {NO_SIGN_IN}", 400, False)
        if request.method not in ("GET", "HEAD") and _is_cross_site(settings, is_local_only):
            return refused("Refused", "This request came from another site, so nothing was done.", 403)
        if not settings.needs_sign_in:
            flask.g.person = unsigned
            return None
        if request.endpoint in _DOORS:
            request.max_content_length = _FORM_BYTES
            return None
        person = accounts.person(flask.session["id"]) if "id" in flask.session else None
        if person and person.subject.partition(":")[0] in settings.sign_in:
            flask.g.person = person
            return None
        if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
            here = f"{request.path[1:]}?{request.query_string.decode('latin-1')}".rstrip("?")
            return flask.redirect(f"{settings.url}/sign-in?next={quote(here, safe='/=')}")
        return flask.make_response({"error": "You are signed out."}, 401)

    # Before Dash's own hook, so that nothing runs for a stranger.
    server.before_request_funcs.setdefault(None, []).insert(0, guard)
