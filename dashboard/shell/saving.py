"""The Save dialog, and what is said after a save."""

import contextlib
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.library.store import Kind, Version, one_line
from dashboard.shell import adopting
from dashboard.visit.call import Call
from dashboard.visit.catalogue import SAVED_PREFIX
from dashboard.visit.messages import LibraryForm, Sliders
from dashboard.widgets.parts import action, alert, select
from dashboard.widgets.version_words import when
from dashboard.widgets.versions import command, difference_table, side_headings
from engine.surface import UgfbnError

_MOST_NAMED = 10


def _field(label: str, name: str, value: str = "", **more: Any) -> Component:
    box: Any = {"type": "input", "props": {"name": name, "value": value, "maxlength": 200, **more}}
    return html.Label([label, box])


def _origin(call: Call, kind: Kind) -> Version | None:
    """Return the saved version that the model, or the sliders, began from. It may have been deleted since."""
    settings = call.visit.settings
    reference = settings.get("from", call.visit.key) if kind == "model" else settings.get("scenario", "")
    with contextlib.suppress(UgfbnError):
        version = call.library.find(reference.removeprefix(SAVED_PREFIX), even_deleted=True)
        return version if version.kind == kind else None
    return None


def _targets(call: Call, kind: Kind) -> Component:
    """Return the "Save as" list. Each choice names the version to follow: the one opened, or else the current one."""
    library, opened = call.library, _origin(call, kind)
    others = [each for each in library.listed(kind) if opened is None or each.entry != opened.entry]
    options = {
        each.reference: f"A new version of {each.name}" + f", which {each.deleted_by} deleted" * bool(each.deleted_by)
        for each in ([opened] if opened else []) + others
    }
    chosen = opened.reference if opened and _is_same_system(call, opened) else ""
    return html.Label(["Save as", select({"": f"A new {kind}", **options}, chosen, {"name": "of"})])


def _is_same_system(call: Call, origin: Version) -> bool:
    """Return whether the open model still has a part of the version that it began from. Pasted text can replace all."""
    return origin.kind != "model" or bool(call.visit.model.components.keys() & call.library.data(origin)["components"])


def question_about_name(call: Call, form: LibraryForm, kind: Kind, base: Version | None) -> Component | None:
    """Return what to ask before a save that would bring an entry back, rename another's, or repeat a name."""
    library, origin = call.library, _origin(call, kind)
    name = one_line(form.name) or (call.visit.model.name if kind == "model" else "")

    def answer(text: str, **changes: Any) -> Component:
        return _answer(form, text, confirmed=True, **changes)

    if base is None:
        is_origin = [origin.entry] if origin else []
        namesakes = [each for each in library.named(kind, name) if not each.deleted_by or each.entry in is_origin]
        if not namesakes:
            return None
        other = namesakes[0]
        # After the version that was opened, so that a colleague's save since then is a conflict.
        follows = origin if origin and origin.entry == other.entry else other
        gone = f" {other.deleted_by} has deleted it, and a new version would bring it back." * bool(other.deleted_by)
        return alert(
            f"The library has a {kind} named “{name}” already.{gone} Nothing is saved yet. Type another name, or:",
            answer("Save as a new version of it", of=follows.reference),
            answer("Keep both under one name"),
        )
    current = library.find(base.entry, even_deleted=True)
    if base.deleted_by is not None:
        return alert(
            f"“{current.name}” has been deleted, so nothing was saved. {base.deleted_by} deleted it. "
            f"Save yours as a new {kind} under another name, or:",
            answer("Bring it back, and save a new version"),
        )
    is_own = origin is not None and origin.entry == base.entry and _is_same_system(call, origin)
    if is_own or name in ("", current.name):
        return None
    return alert(
        f"“{name}” did not begin from “{current.name}”, and would take its place as the current version. "
        "The older versions stay in its history. Nothing is saved yet.",
        answer(f"Save it under the name “{current.name}”", name=current.name),
        answer(f"Save it, and rename that to “{name}”"),
    )


def _form(title: str, verb: str, buttons: Any, *parts: Any) -> Component:
    marked: dict[str, Any] = {"data-library": verb, "aria-label": title}
    return html.Form([html.H3(title), *parts, html.Div(buttons, className="submits")], **marked)


def _submit(text: str, sliders: Sliders = "", kind: str = "button primary") -> Component:
    return html.Button(text, className=kind, name="sliders", value=sliders)


def _ways_to_save(call: Call) -> list[tuple[str, Sliders]]:
    """Return the buttons that save the model. The first saves what this page shows."""
    if not call.visit.adopted_keys:
        return [("Save the model", "")]
    ways: list[tuple[str, Sliders]] = [("Save the model without them", "leave")]
    if not adopting.why_not_adoptable(call.visit):
        ways.insert(call.request.page in ("model", "library"), ("Adopt this design and save", "adopt"))
    return ways


def _answer(form: LibraryForm, text: str, **changes: Any) -> Component:
    """Return a button that sends a form again, with the answer to a question about it."""
    return action(text, "library", form.model_dump(exclude={"do", "request"}) | changes)


def question_about_sliders(call: Call, form: LibraryForm) -> Component:
    """Return what to ask if sliders were moved while the dialog was open."""
    ways = [_answer(form, text, sliders=sliders) for text, sliders in _ways_to_save(call)]
    return alert(f"{adopting.left_out(call)} Nothing is saved yet.", *ways)


def _for_a_viewer(call: Call, close: Component) -> Component:
    text = "The page's full address still opens it for a colleague."
    way = action("Copy link", "copyLink", None, "button primary")
    if call.is_draft:
        text = "This model is in this browser alone, so its address will not open for a colleague. Send them its file."
        way = action("Download the model", "command", {"do": "download", "name": "model.yaml"}, "button primary")
    said = [html.P(f"You are a viewer, so you cannot save. {text}"), html.P(call.person.reason, className="note")]
    return html.Div([*said, html.Div([way, close], className="row")], className="card about-model")


def dialog(call: Call) -> Component:
    close = action("Close", "closeNotice")
    if not call.person.can_save:
        return _for_a_viewer(call, close)
    forms = [
        _form(
            "The model",
            "save model",
            [
                _submit(text, sliders, "button" if at else "button primary")
                for at, (text, sliders) in enumerate(_ways_to_save(call))
            ],
            _targets(call, "model"),
            _field("Model name", "name", call.visit.model.name, required=True),
            _field("What changed (optional)", "note"),
            html.P(left_out, className="assumed left-out") if (left_out := adopting.left_out(call)) else None,
        ),
        _form(
            "The sliders, as a scenario",
            "save scenario",
            _submit("Save the scenario"),
            _targets(call, "scenario"),
            _field("Scenario name", "name", placeholder="such as: Hot climate"),
        ),
        _form(
            "A short link",
            "link",
            _submit("Make a short link"),
            html.P("It opens this page, with this exact model and these sliders, whatever is saved later."),
        ),
    ]
    heading = html.Header([html.H2("Save to the library, or share"), close])
    return html.Div(
        [heading, html.Div(id="save-refusal"), html.Div(forms, className="forms")], className="card about-model"
    )


def outcome(call: Call, version: Version, left_out: str = "") -> Component:
    if version.conflicts:
        return _conflict(call, version)
    said = "Here is the link." if version.kind == "link" else f"Saved “{version.name}” as version {version.number}."
    if version.based_on and (old := call.library.find(f"{version.entry}-{version.based_on}").name) != version.name:
        said += f" It was named “{old}”."
    path = f"s/{version.entry if version.kind == 'link' else version.reference}"
    marked: dict[str, Any] = {"data-address": path}
    row = [html.B(said), html.A(id="short-link", **marked), action("Copy link", "copyLink", path)]
    without = [html.P(f"The link opens it without: {left_out}.")] if left_out else []
    return html.Div([html.Div([*row, action("Close", "closeNotice")], className="row"), *without], className="card")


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
        html.Div(difference_table(call, mine, theirs, side_headings(mine, theirs)), className="scrolls", tabIndex=0),
        html.Div(id="save-refusal"),
        html.Div(buttons, className="row"),
    ]
    return html.Div(parts, className="card preview")


def deleted(call: Call, version: Version) -> Component:
    buttons = [command("Undo", "undelete", version), action("Close", "closeNotice")]
    row = html.Div([html.B(f"Deleted “{version.name}”."), *buttons], className="row")
    scenarios, links = (call.library.made_on(version, kind) for kind in ("scenario", "link"))
    made = [f"the scenario “{each.name}”" for each in scenarios[:_MOST_NAMED]]
    made += [wording.plural(len(scenarios) - _MOST_NAMED, "more scenario")] * (len(scenarios) > _MOST_NAMED)
    made += [wording.plural(len(links), "short link")] * bool(links)
    said = [html.P(f"These were made on it, and will not open unless that is undone: {', '.join(made)}.")]
    return html.Div([row, *(said if made else ())], className="card")
