"""The Save dialog, and what is said after a save."""

import contextlib
import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.catalogue import SAVED_PREFIX
from dashboard.library.differences import Difference, differences
from dashboard.library.store import Version
from dashboard.view import View
from dashboard.widgets.parts import action, select, table
from engine.surface import UgfbnError

_MOST_DIFFERENCES = 200


def when(version: Version) -> str:
    return f"{datetime.fromtimestamp(version.saved_at, UTC):%Y-%m-%d %H:%M} UTC"


def command(text: str, verb: str, version: Version, kind: str = "button", label: str = "") -> Component:
    return action(text, "library", {"library": verb, "of": version.reference, "seen": version.current}, kind, label)


def _field(label: str, name: str, value: str = "", **more: Any) -> Component:
    box: Any = {"type": "input", "props": {"name": name, "value": value, "maxlength": 200, **more}}
    return html.Label([label, box])


def _targets(view: View, kind: Any, origin: str) -> Component:
    """Each choice names the version that the save follows: the one that was opened, else the current one."""
    library, opened = view.services.library, None
    with contextlib.suppress(UgfbnError):
        opened = library.find(origin, even_deleted=True)
    opened = opened if opened and opened.kind == kind else None
    others = [each for each in library.listed(kind) if opened is None or each.entry != opened.entry]
    options = {each.reference: f"A new version of {each.name}" for each in ([opened] if opened else []) + others}
    # After "Start from nothing" it is another system, though the edits began from a saved one.
    is_the_same = opened and (kind != "model" or view.model.components.keys() & library.data(opened)["components"])
    chosen = opened.reference if opened and is_the_same else ""
    return html.Label(["Save as", select({"": f"A new {kind}", **options}, chosen, {"name": "of"})])


def _form(title: str, verb: str, button: str, *parts: Any) -> Component:
    marked: dict[str, Any] = {"data-library": verb, "aria-label": title}
    return html.Form([html.H3(title), *parts, html.Button(button, className="button primary")], **marked)


def dialog(view: View) -> Component:
    close = action("Close", "closeNotice")
    if not view.person.can_save:
        text = "You are a viewer, so you cannot save. The page's full address still opens it for a colleague."
        buttons = html.Div([action("Copy link", "copyLink", None, "button primary"), close], className="row")
        return html.Div([html.P(text), buttons], className="card")
    origin = view.settings.get("from", view.key).removeprefix(SAVED_PREFIX)
    forms = [
        _form(
            "The model",
            "save model",
            "Save the model",
            _targets(view, "model", origin),
            _field("Model name", "name", view.model.name, required=True),
            _field("What changed (optional)", "note"),
        ),
        _form(
            "The sliders, as a scenario",
            "save scenario",
            "Save the scenario",
            _targets(view, "scenario", view.settings.get("scenario", "")),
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


def outcome(view: View, version: Version) -> Component:
    if version.conflicts:
        return _conflict(view, version)
    said = "Here is the link." if version.kind == "link" else f"Saved “{version.name}” as version {version.number}."
    path = f"s/{version.entry if version.kind == 'link' else version.reference}"
    marked: dict[str, Any] = {"data-address": path}
    row = [html.B(said), html.A(id="short-link", **marked), action("Copy link", "copyLink", path)]
    return html.Div(html.Div([*row, action("Close", "closeNotice")], className="row"), className="card")


def _conflict(view: View, mine: Version) -> Component:
    library = view.services.library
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
        html.Div(difference_table(view, theirs, mine), className="scrolls", tabIndex=0),
        html.Div(id="save-refusal"),
        html.Div(buttons, className="row"),
    ]
    return html.Div(parts, className="card preview")


def deleted(version: Version) -> Component:
    row = [html.B(f"Deleted “{version.name}”."), command("Undo", "undelete", version), action("Close", "closeNotice")]
    return html.Div(html.Div(row, className="row"), className="card")


def difference_table(view: View, before: Version, after: Version) -> Component:
    found = list(differences(_comparable(view, before), _comparable(view, after)))
    if not found:
        return html.P(f"Versions {before.number} and {after.number} are the same.", className="note")
    rows = list(_rows(found[:_MOST_DIFFERENCES]))
    if len(found) > _MOST_DIFFERENCES:
        rows.append([f"and {len(found) - _MOST_DIFFERENCES:,} more", "", ""])
    return table(["What", *(f"Version {each.number}, {each.author}" for each in (before, after))], rows, 3)


def _comparable(view: View, version: Version) -> dict[str, Any]:
    content = view.services.library.data(version)
    if version.kind == "model":
        return content
    model = view.services.library.find(content["model"], even_deleted=True)
    title = f"{model.name}, " + (f"version {model.number}" if model.kind == "model" else f"as of {when(model)}")
    settings = {key: "; ".join(values) for key, values in content["settings"].items()}
    return {**settings, "name": version.name, "model": title, "page": content["page"] or "overview"}


def _rows(found: Iterable[Difference]) -> Iterable[list[str]]:
    for path, *values in found:
        place = " › ".join(f"#{key + 1}" if isinstance(key, int) else key for key in path)
        texts = [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for value in values]
        yield [place, *("–" if text == "null" else text[:2000].replace('"', "") for text in texts)]
