"""Builds the Dash app. It keeps nothing about a visitor, so any worker can answer any request."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, _dash_renderer

from dashboard.assets_folder import ASSETS
from dashboard.catalogue import Catalogue
from dashboard.exchange import register_exchange
from dashboard.shell import shell
from dashboard.widgets.control import register_controls
from engine import limits, optimize


def create_app(models: Sequence[str] = (), **reading: Any) -> Dash:
    catalogue = Catalogue(models, **reading)
    # dash-mantine-components 3 needs React 19, which Dash ships but does not use by default.
    _dash_renderer._set_react_version("19.2.4")
    app = Dash(
        __name__,
        title="ugfbn",
        update_title="",
        assets_folder=str(ASSETS),
        suppress_callback_exceptions=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.server.config["MAX_CONTENT_LENGTH"] = 2 * limits.FILE_BYTES
    app.layout = shell(app, catalogue)
    register_controls(app)
    register_exchange(app, catalogue)
    # Loads the compiled loops now, so that the first visitor does not wait for them.
    optimize(catalogue.model("bridge"))
    return app
