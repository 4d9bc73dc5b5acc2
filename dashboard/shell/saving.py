"""The Save dialog, and what is said after a save."""

import contextlib
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.library.store import Version
from dashboard.visit.call import Call
from dashboard.visit.catalogue import SAVED_PREFIX
from dashboard.widgets.parts import action, select
from dashboard.widgets.versions import command, difference_table, when
from engine.surface import UgfbnError


def _field(label: str, name: str, value: str = "", **more: Any) -> Component:
    box: Any = {"type": "input", "props": {"name": name, "value": value, "maxlength": 200, **more}}
    return html.Label([label, box])


def _targets(call: Call, kind: Any, origin: str) -> Component:
    """Return the "Save as" list. Each choice names the version to follow: the one opened, or else the current one."""
    library, opened = call.library, None
    with contextlib.suppress(UgfbnError):
        opened = library.find(origin, even_deleted=True)
    opened = opened if opened and opened.kind == kind and opened.deleted_by is None else None
    others = [each for each in library.listed(kind) if opened is None or each.entry != opened.entry]
    options = {each.reference: f"A new version of {each.name}" for each in ([opened] if opened else []) + others}
    # After "Start from nothing" it is another system, though the edits began from a saved one.
    is_the_same = opened and (
        kind != "model" or call.visit.model.components.keys() & library.data(opened)["components"]
    )
    chosen = opened.reference if opened and is_the_same else ""
    return html.Label(["Save as", select({"": f"A new {kind}", **options}, chosen, {"name": "of"})])


def _form(title: str, verb: str, button: str, *parts: Any) -> Component:
    marked: dict[str, Any] = {"data-library": verb, "aria-label": title}
    return html.Form([html.H3(title), *parts, html.Button(button, className="button primary")], **marked)


def dialog(call: Call) -> Component:
    close = action("Close", "closeNotice")
    if not call.person.can_save:
        text = "You are a viewer, so you cannot save. The page's full address still opens it for a colleague."
        buttons = html.Div([action("Copy link", "copyLink", None, "button primary"), close], className="row")
        return html.Div([html.P(text), html.P(call.person.reason, className="note"), buttons], className="card")
    origin = call.visit.settings.get("from", call.visit.key).removeprefix(SAVED_PREFIX)
    forms = [
        _form(
            "The model",
            "save model",
            "Save the model",
            _targets(call, "model", origin),
            _field("Model name", "name", call.visit.model.name, required=True),
            _field("What changed (optional)", "note"),
        ),
        _form(
            "The sliders, as a scenario",
            "save scenario",
            "Save the scenario",
            _targets(call, "scenario", call.visit.settings.get("scenario", "")),
            _field("Scenario name", "name", placeholder="such as: Hot climate"),
        ),
        _form(
            "A short link",
            "link",
            "Make a short link",
            html.P("It opens this page, with this exact model and these sliders, whatever is saved later."),
        ),
    ]
    heading = html.Header([html.H2("Save to the library, or share"), close])
    return html.Div([heading, html.Div(id="save-refusal"), html.Div(forms, className="forms")], className="card")


def outcome(call: Call, version: Version) -> Component:
    if version.conflicts:
        return _conflict(call, version)
    said = "Here is the link." if version.kind == "link" else f"Saved “{version.name}” as version {version.number}."
    path = f"s/{version.entry if version.kind == 'link' else version.reference}"
    marked: dict[str, Any] = {"data-address": path}
    row = [html.B(said), html.A(id="short-link", **marked), action("Copy link", "copyLink", path)]
    return html.Div(html.Div([*row, action("Close", "closeNotice")], className="row"), className="card")


def _conflict(call: Call, mine: Version) -> Component:
    library = call.library
    theirs = library.find(f"{mine.entry}-{mine.current}", even_deleted=True)
    text = (
        f"You started from version {mine.based_on}, but {theirs.author} saved version {theirs.number} at "
        f"{when(theirs)}. Both are kept: yours is version {mine.number}, and version {theirs.number} is still current."
    )
    buttons = [
        command("Join both edits", "join", mine, "button primary"),
        command("Make mine current", "restore", mine),
        action("Decide later", "closeNotice"),
    ]
    parts = [
        html.H2(f"Conflict in “{mine.name}”"),
        html.P(text),
        html.Div(difference_table(call, theirs, mine), className="scrolls", tabIndex=0),
        html.Div(id="save-refusal"),
        html.Div(buttons, className="row"),
    ]
    return html.Div(parts, className="card preview")


def deleted(version: Version) -> Component:
    row = [html.B(f"Deleted “{version.name}”."), command("Undo", "undelete", version), action("Close", "closeNotice")]
    return html.Div(html.Div(row, className="row"), className="card")
