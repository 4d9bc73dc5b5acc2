"""The Library page: the saved entries, their versions, and the differences between them."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.frame.page import Page
from dashboard.library.database import DatabaseDown
from dashboard.library.joining.versions import held_conflicts
from dashboard.library.store import MOST_LISTED, Version
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.messages import Html, Reply
from dashboard.widgets.parts import action, alert, card, choice, search_box, table
from dashboard.widgets.version_words import when
from dashboard.widgets.versions import command, difference_table
from engine.surface import UgfbnError


def layout(visit: Visit) -> Component:
    lists = [card("Models", "saved-models"), card("Scenarios", "saved-scenarios"), html.Div(id="deleted")]
    columns = [html.Div(lists, className="side"), html.Section(id="history", className="card")]
    parts = [
        html.Div([html.H1(id="answer"), search_box("Search the library")], className="bar"),
        html.Div(id="problem", role="alert"),
        html.Div(columns, className="library-columns"),
    ]
    return html.Div(parts, className="editor")


def respond(call: Call) -> Reply:
    library = call.library
    models, scenarios = library.listed("model", call.visit.search), library.listed("scenario", call.visit.search)
    more = "the newest " if MOST_LISTED in (len(models), len(scenarios)) else ""
    held = f"{more}{wording.plural(len(models), 'model')} and {wording.plural(len(scenarios), 'scenario')}"
    settings = call.visit.settings
    chosen = settings.get("entry") or next((each.entry for each in (*models, *scenarios)), "")
    # Version numbers mean nothing without their entry, and the newest entry may be another by the next request.
    lacks_entry = "entry" not in settings and settings.keys() & {"compare", "with", "older"}
    try:
        history = _history(call, chosen)
    except DatabaseDown:
        raise
    except UgfbnError as error:
        newest = action("Show the newest entry", "reset", ["entry", "compare", "with", "older"])
        history = [html.H2("History"), alert(str(error), newest)]
    return Reply(
        {
            "answer": Html(f"The search finds {held}." if call.visit.search else f"The library holds {held}."),
            "saved-models": Html(_entries(call, models, "model")),
            "saved-scenarios": Html(_entries(call, scenarios, "scenario")),
            "deleted": Html(_deleted(call)),
            "history": Html(history),
        },
        settings={"entry": chosen} if chosen and lacks_entry else None,
    )


def _open(version: Version, text: str) -> Component:
    marked: dict[str, Any] = {"data-address": f"s/{version.reference}"}
    return html.A(text, className="link-button", **marked)


def _entries(call: Call, listed: list[Version], kind: str) -> Component:
    if not listed:
        how = f"Save, at the top of any page, adds a {kind}." if call.person.can_save else "Editors can add one."
        return html.P("None matches." if call.visit.search else f"None yet. {how}", className="note")
    rows = []
    for each in listed:
        shown = {"entry": each.entry, "compare": None, "with": None, "older": None}
        tools = [action("History", "set", shown, "link-button", f"History of {each.name}")]
        if call.person.can_save:
            tools.append(command("Delete", "delete", each, "link-button", f"Delete {each.name}"))
        rows.append([_open(each, each.name), each.number, each.author, when(each), html.Span(tools, className="tools")])
    return table(["Name", "Version", "Saved by", "When", "Actions"], rows, 5)


def _deleted(call: Call) -> Component | None:
    library = call.library
    gone = [*library.listed("model", call.visit.search, True), *library.listed("scenario", call.visit.search, True)]
    if not gone or not call.person.can_save:
        return None
    rows = [
        [each.name, each.kind, each.deleted_by, command("Undo", "undelete", each, "link-button", f"Undo: {each.name}")]
        for each in gone
    ]
    return html.Section(
        [html.H2("Deleted"), table(["Name", "Kind", "Deleted by", "Actions"], rows, 4)], className="card"
    )


def _history(call: Call, entry: str) -> list[Any]:
    if not entry:
        return [html.H2("History"), html.P("Every save is kept, and is listed here.", className="note")]
    library, older = call.library, call.visit.settings.get("older", "")
    current = library.find(entry, even_deleted=call.person.can_save)
    versions = library.history(current.entry, int(older) if older.isdecimal() and len(older) < 9 else None)
    held = held_conflicts(library, current)
    rows = [_version_row(call, each, each.number in held) for each in versions]
    parts = [
        html.H2(f"History of “{current.name}”"),
        html.Div(table(["Version", "Saved by", "When", "Note", "Actions"], rows, 5), className="scrolls", tabIndex=0),
    ]
    if versions and versions[-1].number > 1:
        parts.append(action("Older versions", "set", {"older": versions[-1].number}, "link-button"))
    if current.kind not in ("model", "scenario") or len(versions) + bool(older) < 2:
        return parts
    numbers = (
        call.visit.settings.get("compare", current.based_on or 1),
        call.visit.settings.get("with", current.number),
    )
    before, after = (library.find(f"{current.entry}-{number}", even_deleted=True) for number in numbers)
    options = {str(each.number): f"version {each.number}" for each in (*versions, before, after)}
    pickers = [choice("From", "compare", options, str(before.number)), choice("to", "with", options, str(after.number))]
    return [
        *parts,
        html.Div([html.H2("What changed"), *pickers], className="row"),
        html.Div(difference_table(call, before, after), id="differences", className="scrolls", tabIndex=0),
    ]


def _version_row(call: Call, version: Version, is_held: bool) -> list[Any]:
    is_current = version.number == version.current
    note = f"Conflict: an edit of version {version.based_on}. " * version.conflicts + version.note
    tools = []
    if call.person.can_save and not is_current:
        tools.append(command("Restore", "restore", version, "link-button", f"Restore version {version.number}"))
        if version.conflicts and not is_held:
            tools.append(command("Join", "join", version, "link-button", f"Join version {version.number}"))
    title = f"Version {version.number}" + " (current)" * is_current
    return [_open(version, title), version.author, when(version), note, html.Span(tools, className="tools")]


PAGE = Page("library", "Library", 80, layout, respond=respond, is_tool=True, outlives_model=True)
