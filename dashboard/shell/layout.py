"""The frame round every page: navigation, the choice of model, and the theme."""

import contextlib
from collections.abc import Sequence
from typing import Any

from dash import Dash, dcc, html
from dash.development.base_component import Component

from dashboard.frame.page import Page
from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.shell.downloads import OFFERED
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.catalogue import saved_key
from dashboard.visit.services import Services
from dashboard.widgets.parts import action, choice, file_button, term
from engine.surface import UgfbnError, limits, measure_of, measures_for


def model_picker(services: Services, call: Call | None = None) -> Component:
    catalogue, saved = services.catalogue, []
    # The other models do not need the library.
    with contextlib.suppress(UgfbnError):
        saved = services.library.listed("model")
    groups = {
        "Library": {saved_key(each.reference): f"{each.name} (v{each.number})" for each in saved},
        "Served": {key: each.name for key, each in catalogue.served.items()},
        "Built-in cases": {key: each.name for key, each in catalogue.cases.items()},
    }
    chosen = call.visit.key if call and not call.lacks_model else None
    if call and (call.unsettled or (chosen and call.is_draft)):
        # Under a value of its own, so that the model that it began from can still be picked.
        chosen = ""
        groups = {"Open now": {chosen: f"{(call.unsettled or call.visit.model).name} (unsaved)"}, **groups}
    elif call and call.saved and not any(chosen in group for group in groups.values()):
        version = call.saved
        state = f"v{version.number}" + ", not current" * (version.number != version.current)
        title = f"{call.visit.model.name} ({state if version.kind == 'model' else 'shared'})"
        groups = {"Open now": {call.visit.key: title}, **groups}
    named: dict[str, Any] = {"aria-label": "Model"}
    options = [
        html.Optgroup(
            [html.Option(name, value=key, selected=key == chosen) for key, name in names.items()], label=title
        )
        for title, names in groups.items()
        if names
    ]
    return html.Select(
        [html.Option("Pick a model", value="", selected=True, disabled=True)] * (chosen is None) + options, **named
    )


def measure_picker(visit: Visit) -> Component | None:
    """Return the one place where the measure is switched. The model's own takes no key in the address."""
    own, offered = measure_of(visit.model), measures_for(visit.model)
    try:
        chosen = visit.measure
    except UgfbnError:
        chosen = own
    if chosen not in offered:
        offered.append(chosen)
    options = {"" if each == own else each.key: each.label for each in offered}
    label = term("Judged by", chosen.meaning)
    return choice(label, "measure", options, "" if chosen == own else chosen.key) if len(options) > 1 else None


def account(person: Person) -> list[Component]:
    if not person.subject:
        return []
    role = term(person.role, person.reason or "An administrator gave your account this role.")
    return [html.Span(f"{person.name} · ", className="name"), role, action("Sign out", "signOut", None, "link-button")]


def _links(app: Dash, pages: Sequence[Page], label: str) -> Component:
    def link(page: Page) -> Component:
        marked: dict[str, Any] = {"data-page": page.path}
        return html.A(page.title, href=app.get_relative_path(f"/{page.path}"), **marked)

    named: dict[str, Any] = {"aria-label": label}
    return html.Nav([link(page) for page in pages], **named)


def shell(app: Dash) -> Component:
    """Return the frame round every page. It holds no data: all of that comes through the exchange."""
    picker = html.Div(id="model", className="model-picker")
    downloads = [action(title, "command", {"do": "download", "name": name}) for name, title in OFFERED.items()]
    about_the_model = [
        html.A("ugfbn", href=app.get_relative_path("/"), className="brand", title="Start again"),
        picker,
        file_button("Upload", "model", limits.FILE_BYTES, "Upload a model"),
        html.Details([html.Summary("Download", className="button"), html.Div(downloads)], className="menu"),
        action("Save", "command", {"do": "library", "verb": "ask"}, label="Save or share"),
        html.Div(id="measure", className="measure-picker"),
        html.Span(id="drafts-button"),
        html.Span(id="unsaved", role="status", title="Until you save it, this address opens only in this browser."),
        html.Span(id="status", className="status", role="status"),
        html.Span(id="account"),
        action("◐", "switchTheme", None, "icon-button theme", "Switch between light and dark"),
    ]
    navigation = [
        _links(app, [page for page in all_pages() if page.is_tool == is_tool], label)
        for is_tool, label in ((False, "Questions"), (True, "Tools"))
    ]
    header = html.Header(
        [html.Div(about_the_model, className="top-bar"), html.Div(navigation, className="navigation")], className="top"
    )
    above = [
        html.Div(id="drafts"),
        html.Div(id="task", role="status"),
        html.Div(id="notice", role="alert"),
        html.Div(id="welcome"),
    ]
    body = [
        header,
        *above,
        html.Main(html.P("Loading…", className="note dead-end"), id="page"),
        dcc.Download(id="download"),
        dcc.Store(id="loaded"),
    ]
    return html.Div(body)
