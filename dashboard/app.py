"""Builds the Dash app. It keeps nothing about a visitor, so any worker can answer any request."""

from collections.abc import Sequence
from typing import Any

import dash_ag_grid
import flask
from dash import Dash
from werkzeug.wrappers import Response

from dashboard.assets_folder import ASSETS
from dashboard.build import BUILD
from dashboard.hosting.accounts import Accounts
from dashboard.hosting.guard import is_locked, register_guard
from dashboard.hosting.metrics import register_metrics
from dashboard.hosting.probes import register_probes
from dashboard.hosting.proxy import behind_proxy
from dashboard.hosting.responses import register_responses
from dashboard.hosting.sign_in import register_sign_in
from dashboard.parameters import scenario_keys
from dashboard.settings import Settings, read_settings
from dashboard.shell.exchange import register_exchange
from dashboard.shell.layout import shell
from dashboard.visit.places import address_of
from dashboard.visit.services import Services
from engine.surface import cut_sets, diagnose, importance, limits, optimize


def create_app(
    models: Sequence[str] = (), settings: Settings | None = None, on_loopback: bool = False, **reading: Any
) -> Dash:
    settings = settings or read_settings()
    services = Services(settings, models, **reading)
    # Dash would put the grid's 1.3 MB on every page. Marked so, it is served but left for the Model page to load.
    for script in dash_ag_grid._js_dist:
        script["dynamic"] = True
        script.pop("async", None)
    app = Dash(
        __name__,
        title="ugfbn",
        update_title="",
        assets_folder=str(ASSETS),
        assets_ignore=r"sign-in\.css|lazy-",
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.prefix}/",
        suppress_callback_exceptions=True,
        meta_tags=[
            {"name": "viewport", "content": "width=device-width, initial-scale=1"},
            {"name": "ugfbn-build", "content": BUILD},
            {"name": "ugfbn-scenario-keys", "content": " ".join(scenario_keys())},
        ],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = shell(app)
    register_exchange(app, services)

    @app.server.get("/s/<reference>")
    def short_link(reference: str) -> Response:
        return flask.redirect(f"{settings.prefix}/{address_of(reference, services.library, services.catalogue)}")

    _host(app, settings, services, on_loopback)
    # Loads the compiled loops now, so that the first visitor does not wait for them.
    bridge, _ = services.catalogue.opened("bridge")
    for question in (optimize, importance, cut_sets):
        question(bridge)
    diagnose(bridge, {"a": 0})
    return app


def _host(app: Dash, settings: Settings, services: Services, on_loopback: bool) -> None:
    server, accounts = app.server, Accounts(services.database)
    server.config |= {
        "MAX_CONTENT_LENGTH": 2 * limits.FILE_BYTES,
        "SECRET_KEY": settings.secret_key or None,
        "SESSION_COOKIE_NAME": "ugfbn",
        "SESSION_COOKIE_PATH": settings.prefix or "/",
        "SESSION_COOKIE_SAMESITE": "Lax",
        "SESSION_COOKIE_SECURE": settings.url.startswith("https"),
    }
    register_guard(server, settings, accounts, on_loopback)
    if settings.needs_sign_in:
        register_sign_in(server, settings, accounts)
    register_probes(server, services, is_locked(settings, on_loopback))
    if settings.metrics_token:
        register_metrics(server, services)
    register_responses(app, settings)
    server.wsgi_app = behind_proxy(server.wsgi_app, settings)
