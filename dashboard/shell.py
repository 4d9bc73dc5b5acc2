"""The frame round every page: navigation, the choice of model, and the theme."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html
from dash.development.base_component import Component

from dashboard.catalogue import Catalogue
from dashboard.downloads import OFFERED
from dashboard.pages import methods, model, optimise, overview, what_if
from dashboard.view import View
from dashboard.widgets.parts import action
from engine import limits

PAGES = (overview.PAGE, what_if.PAGE, optimise.PAGE, methods.PAGE, model.PAGE)

_THEME = {"fontFamily": "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif", "primaryShade": 8}


def model_choices(catalogue: Catalogue, uploaded: View | None = None) -> list[dict[str, Any]]:
    groups = {
        "Yours": {uploaded.key: uploaded.model} if uploaded else {},
        "Served": catalogue.served,
        "Built-in cases": catalogue.cases,
    }
    return [
        {"group": title, "items": [{"value": key, "label": each.name} for key, each in models.items()]}
        for title, models in groups.items()
        if models
    ]


def shell(app: Dash, catalogue: Catalogue) -> Component:
    links = []
    for page in PAGES:
        marked: dict[str, Any] = {"data-page": page.path}
        links.append(html.A(page.title, href=app.get_relative_path(f"/{page.path}"), **marked))
    picker = dmc.Select(
        id="model",
        data=model_choices(catalogue),
        placeholder="Pick a model",
        allowDeselect=False,
        size="sm",
        maxDropdownHeight=420,
        className="model-picker",
        **{"aria-label": "Model"},
    )
    downloads = [action(title, "signal", {"download": name}) for name, title in OFFERED.items()]
    header = html.Header(
        [
            html.Span("ugfbn", className="brand"),
            html.Nav(links),
            html.Span(id="status", className="status", role="status"),
            picker,
            action("Upload", "upload", limits.FILE_BYTES, label="Upload a model"),
            html.Details([html.Summary("Download", className="button"), html.Div(downloads)], className="menu"),
            action("◐", "switchTheme", None, "icon-button theme", "Switch between light and dark"),
        ],
        className="top-bar",
    )
    stores = [dcc.Store(id=name) for name in ("loaded", "revision")]
    body = [header, html.Div(id="notice", role="alert"), html.Main(id="page"), *stores]
    return dmc.MantineProvider(body, theme=_THEME, defaultColorScheme="auto")
