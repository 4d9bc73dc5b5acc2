"""The frame round every page: navigation, the choice of model, and the theme."""

import contextlib
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html
from dash.development.base_component import Component

from dashboard.catalogue import saved_key
from dashboard.downloads import OFFERED
from dashboard.hosting.person import Person
from dashboard.pages import diagnosis, fix_first, library, methods, model, optimise, overview, uncertainty, what_if
from dashboard.pages.page import Page
from dashboard.services import Services
from dashboard.view import View
from dashboard.widgets.parts import action
from engine.surface import UgfbnError, limits

QUESTIONS = (overview.PAGE, what_if.PAGE, fix_first.PAGE, diagnosis.PAGE, uncertainty.PAGE, optimise.PAGE)
TOOLS = (model.PAGE, library.PAGE, methods.PAGE)
PAGES = (*QUESTIONS, *TOOLS)

_THEME = {"fontFamily": "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif", "primaryShade": 8}


def model_choices(services: Services, view: View | None = None) -> list[dict[str, Any]]:
    catalogue, saved = services.catalogue, []
    # The other models do not need the library.
    with contextlib.suppress(UgfbnError):
        saved = services.library.listed("model")
    groups = {
        "Library": {saved_key(each.reference): f"{each.name} (v{each.number})" for each in saved},
        "Served": {key: each.name for key, each in catalogue.served.items()},
        "Built-in cases": {key: each.name for key, each in catalogue.cases.items()},
    }
    if view and not any(view.key in group for group in groups.values()):
        version = view.saved
        state = "unsaved" if version is None else f"v{version.number}, not current" * (version.kind == "model")
        groups = {"Open now": {view.key: f"{view.model.name} ({state or 'shared'})"}, **groups}
    return [
        {"group": title, "items": [{"value": key, "label": name} for key, name in names.items()]}
        for title, names in groups.items()
        if names
    ]


def account(person: Person) -> list[Component]:
    if not person.subject:
        return []
    return [html.Span(f"{person.name} · {person.role}"), action("Sign out", "signOut", None, "link-button")]


def _links(app: Dash, pages: Sequence[Page], label: str) -> Component:
    def link(page: Page) -> Component:
        marked: dict[str, Any] = {"data-page": page.path}
        return html.A(page.title, href=app.get_relative_path(f"/{page.path}"), **marked)

    named: dict[str, Any] = {"aria-label": label}
    return html.Nav([link(page) for page in pages], **named)


def shell(app: Dash) -> Component:
    """It holds no data. All of that comes through the exchange."""
    picker = dmc.Select(
        id="model",
        data=[],
        placeholder="Pick a model",
        allowDeselect=False,
        size="xs",
        maxDropdownHeight=420,
        className="model-picker",
        **{"aria-label": "Model"},
    )
    downloads = [action(title, "signal", {"download": name}) for name, title in OFFERED.items()]
    about_the_model = [
        html.Span("ugfbn", className="brand"),
        picker,
        action("Upload", "upload", limits.FILE_BYTES, label="Upload a model"),
        html.Details([html.Summary("Download", className="button"), html.Div(downloads)], className="menu"),
        action("Save", "signal", {"library": "ask"}, label="Save or share"),
        html.Span(id="status", className="status", role="status"),
        html.Span(id="account"),
        action("◐", "switchTheme", None, "icon-button theme", "Switch between light and dark"),
    ]
    navigation = [_links(app, QUESTIONS, "Questions"), _links(app, TOOLS, "Tools")]
    header = html.Header(
        [html.Div(about_the_model, className="top-bar"), html.Div(navigation, className="navigation")], className="top"
    )
    stores = [dcc.Store(id=name) for name in ("loaded", "revision")]
    body = [header, html.Div(id="notice", role="alert"), html.Main(id="page"), *stores]
    return dmc.MantineProvider(body, theme=_THEME, defaultColorScheme="auto")
