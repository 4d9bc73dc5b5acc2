"""What every response gets: security headers, compression, a line in the log, and words in place of a traceback."""

import logging
import secrets
import time

import flask
from dash import Dash
from flask_compress import Compress
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from dashboard.hosting.guard import PROBES
from dashboard.hosting.plain_page import refused
from dashboard.library.database import DatabaseDown
from dashboard.settings import Settings
from engine.surface import UgfbnError, limits

_log = logging.getLogger(__name__)


def unexpected(what: str, error: Exception | None = None) -> str:
    """Log the error, or else the one being handled, and return what to tell the visitor."""
    reference = secrets.token_hex(4)
    _log.error(what, exc_info=error or True, extra={"facts": {"reference": reference}})
    return f"ugfbn failed on this request. The server's log has the details, under {reference}."


def _headers(app: Dash, settings: Settings) -> dict[str, str]:
    # Plotly, the grid and the pictures write their styles inline.
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    headers = {
        "Content-Security-Policy": policy,
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "same-origin",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
    }
    return headers | ({"Strict-Transport-Security": "max-age=31536000"} if settings.url.startswith("https") else {})


def register_responses(app: Dash, settings: Settings) -> None:
    server, headers = app.server, _headers(app, settings)
    server.config |= {"COMPRESS_ALGORITHM": ["zstd", "br", "gzip"], "COMPRESS_LEVEL": 3}
    Compress(server)

    @server.url_value_preprocessor
    def start_clock(*_: object) -> None:
        flask.g.started = time.perf_counter()

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers)
        response.headers.setdefault("Cache-Control", "no-store")
        request, person = flask.request, flask.g.get("person")
        if request.endpoint not in PROBES:
            # The query is left out: it holds scenarios, and the provider's sign-in codes.
            facts = {"method": request.method, "path": request.path[:200], "status": response.status_code}
            facts |= {"user": person.subject if person else "", "address": request.remote_addr}
            facts["ms"] = round(1000 * (time.perf_counter() - flask.g.get("started", time.perf_counter())), 1)
            _log.info("request", extra={"facts": facts})
        return response

    @server.errorhandler(Exception)
    def explain(error: Exception) -> Response:
        if isinstance(error, DatabaseDown):
            return refused("The database is not answering", str(error), 503)
        if isinstance(error, UgfbnError):
            return refused("This cannot be opened", str(error), 404)
        if isinstance(error, HTTPException):
            too_large = f"This is larger than the limit of {limits.FILE_BYTES // 2**20} MB."
            return refused(error.name, too_large if error.code == 413 else str(error.description), error.code or 500)
        return refused("Something went wrong", unexpected("A request failed"), 500)
