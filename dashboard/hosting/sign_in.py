"""The routes that sign people in and out."""

import logging
import re
import secrets

import flask
from werkzeug.wrappers import Response

from dashboard.hosting.accounts import Accounts, TooManyAttempts
from dashboard.hosting.plain_page import plain_page
from dashboard.hosting.roles import TurnedAway, person_from
from dashboard.person import Person
from dashboard.settings import Settings

_log = logging.getLogger(__name__)
_PROVIDER_FAILED = "The company's sign-in service did not confirm who you are. Try again; the server's log has why."
# A cookie holds 4 kB.
_LONGEST_RETURN = 2000


def _destination() -> str:
    """Return where to go once signed in: a path under our own address, so that it cannot lead to another site."""
    wanted = flask.request.args.get("next", "")
    return wanted if re.fullmatch(r"(\w[\w/-]*)?(\?[!-~]*)?", wanted, re.ASCII) else ""


def register_sign_in(server: flask.Flask, settings: Settings, accounts: Accounts) -> None:
    def form(message: str = "", status: int = 200) -> Response:
        token = flask.session.setdefault("form", secrets.token_hex(16))
        name = flask.request.form.get("name", "")[:100]
        return plain_page(
            "Sign in", message, status, ways=settings.sign_in, next=_destination(), token=token, name=name
        )

    def admit(person: Person, destination: str) -> Response:
        flask.session.clear()
        flask.session["id"] = accounts.open_session(person, settings.session_hours)
        flask.g.person = person
        facts = {"user": person.subject, "role": person.role, "reason": person.reason or "It is the account's role."}
        _log.info("signed in", extra={"facts": facts})
        return flask.redirect(f"{settings.url}/{destination}", 303)

    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> Response:
        sent = flask.request.form
        if flask.request.method != "POST" or "accounts" not in settings.sign_in:
            return form()
        expected = flask.session.get("form")
        if not expected or not secrets.compare_digest(sent.get("token", "").encode(), expected.encode()):
            return form(f"This form is out of date, or cookies are blocked. Try again, at {settings.url}/.", 400)
        try:
            person = accounts.verify(sent.get("name", ""), sent.get("password", ""), flask.request.remote_addr or "")
        except TooManyAttempts as error:
            return form(str(error), 429)
        return admit(person, _destination()) if person else form("The name or the password is wrong.", 401)

    @server.post("/sign-out")
    def sign_out() -> Response:
        accounts.close_session(flask.session["id"])
        flask.session.clear()
        return flask.Response(status=204)

    if "oidc" not in settings.sign_in:
        return
    from dashboard.hosting.oidc import Provider

    company = Provider(server, settings)

    def failed(error: Exception, status: int) -> Response:
        _log.warning("OpenID Connect failed", extra={"facts": {"cause": f"{type(error).__name__}: {error}"[:500]}})
        return form(_PROVIDER_FAILED, status)

    @server.get("/sign-in/oidc")
    def sign_in_with_provider() -> Response:
        flask.session["next"] = _destination() if len(_destination()) <= _LONGEST_RETURN else ""
        try:
            return company.redirect()
        except Exception as error:
            return failed(error, 502)

    @server.get("/sign-in/callback")
    def return_from_provider() -> Response:
        try:
            claims = company.claims()
        except Exception as error:
            return failed(error, 401)
        try:
            person = person_from(claims, settings)
        except TurnedAway as error:
            _log.warning(
                "turned away", extra={"facts": {"user": f"oidc:{claims.values['sub']}", "reason": error.reason}}
            )
            return form(str(error), 403)
        return admit(person, flask.session.get("next", ""))
