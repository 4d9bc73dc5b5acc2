"""What a visitor can ask of the library. Every write is in WRITES, and its role is checked in one place."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from dashboard.library.joining import versions
from dashboard.library.store import Save, Version
from dashboard.shell import adopting, joining, saving, unsettled
from dashboard.visit.address import MOST_PINS
from dashboard.visit.call import Call
from dashboard.visit.catalogue import saved_key
from dashboard.visit.messages import LibraryForm, Reply, Settings
from dashboard.visit.places import place_of, settings_to_reach
from dashboard.widgets.parts import notice
from engine.surface import UgfbnError, model_data

_log = logging.getLogger(__name__)


WITHOUT_THE_MODEL = ("restore", "join", "delete", "undelete")
"""The writes that do not use the open model, and so work when it cannot be opened."""


class _AskFirst(Exception):
    def __init__(self, question: Component, inside: str | None = "save-refusal") -> None:
        self.question, self.inside = question, inside


def obey(call: Call, form: LibraryForm) -> Reply:
    consequence = "it cannot be saved or shared yet" if form.verb == "ask" else "nothing was saved"
    if form.verb not in WITHOUT_THE_MODEL and (refused := unsettled.refusal(call, consequence)):
        return refused
    if form.verb == "ask":
        return notice(saving.dialog(call))
    if not call.person.can_save:
        raise UgfbnError("Only editors can change the library, and you are a viewer. Nothing was changed.")
    if form.verb not in WRITES:
        raise UgfbnError("The library cannot do that.")
    try:
        reply = WRITES[form.verb](call, form)
    except _AskFirst as asked:
        return replace(notice(asked.question), inside=asked.inside)
    _log.info("library changed", extra={"facts": {"did": form.verb, "user": call.person.subject, "of": form.of}})
    return replace(reply, again=True)


def _store(call: Call, form: LibraryForm, kind: Any, name: str, content: dict[str, Any]) -> Version:
    """Save content as a new entry, or as the version after the one that the form names."""
    library = call.library
    save = Save(name, content, call.person, form.note, form.request)
    base = library.find(form.of, even_deleted=True) if form.of else None
    if base and base.kind != kind:
        raise UgfbnError(f"“{base.name}” is not a {kind}.")
    save = save._replace(name=name or base.name) if base else save
    question = None if form.confirmed else saving.question_about_name(call, form, kind, base)
    if question and not library.has_saved(save):
        raise _AskFirst(question)
    if base and base.deleted_by is not None and form.confirmed:
        library.set_deleted(base.entry, call.person, is_deleted=False)
    return library.revise(base, save) if base else library.add(kind, save)


def _saved(call: Call, version: Version) -> Reply:
    return notice(saving.outcome(call, version))


def _save_model(call: Call, form: LibraryForm) -> Reply:
    visit = call.visit
    if visit.adopted_keys and not form.sliders:
        raise _AskFirst(saving.question_about_sliders(call, form))
    is_adopted = form.sliders == "adopt" and bool(visit.adopted_keys)
    model = visit.adopted() if is_adopted else visit.model
    name = form.name.strip() or model.name
    version = _store(call, form, "model", name, {**model_data(model), "name": name})
    left_out = "" if is_adopted else adopting.listed(visit)
    settings: Settings = {"model": saved_key(version.reference), "draft": None, "from": None}
    reply = replace(notice(saving.outcome(call, version, left_out)), settings=settings, model_saved=True)
    return adopting.after_adopting(reply, call, visit, model) if is_adopted else reply


def _save_scenario(call: Call, form: LibraryForm) -> Reply:
    version = _store(call, form, "scenario", form.name.strip(), place_of(call))
    return replace(_saved(call, version), settings={"scenario": version.reference})


def _make_link(call: Call, form: LibraryForm) -> Reply:
    save = Save(call.visit.model.name, place_of(call), call.person, request="link")
    return _saved(call, call.library.add("link", save))


def _listed(call: Call, reference: str) -> Version:
    version = call.library.find(reference, even_deleted=True)
    if version.kind not in ("model", "scenario"):
        raise UgfbnError("Only models and scenarios can be changed.")
    return version


def _save_after_seen(
    call: Call, form: LibraryForm, old: Version, content: dict[str, Any], note: str, action: str = ""
) -> Reply:
    """Save content after the version that the visitor saw as current, so that a save since then is a conflict."""
    seen = _listed(call, f"{old.entry}-{form.seen or old.current}")
    save = Save(content.get("name", old.name), content, call.person, note, form.request, action)
    version = call.library.revise(seen, save)
    if version.kind == "scenario" and call.visit.settings.get("scenario", "").partition("-")[0] == version.entry:
        return replace(_saved(call, version), settings=settings_to_reach(call, version))
    is_open = call.saved is not None and call.saved.entry == version.entry and not call.is_draft
    return replace(_saved(call, version), settings={"model": saved_key(version.reference)} if is_open else {})


def _restore(call: Call, form: LibraryForm) -> Reply:
    old = _listed(call, form.of)
    note = versions.RESTORED_NOTE.format(old.number)
    return _save_after_seen(call, form, old, call.library.data(old), note, "restored")


def _join(call: Call, form: LibraryForm) -> Reply:
    mine, library = _listed(call, form.of), call.library
    theirs = _listed(call, f"{mine.entry}-{form.seen or mine.current}")
    attempt = versions.attempt(library, mine, theirs, form.choices, MOST_PINS)
    if not attempt.is_done:
        raise _AskFirst(joining.clash_form(call, mine, theirs, attempt.joined), inside=None)
    note = versions.JOINED_NOTE.format(theirs.number, mine.number)
    reply = _save_after_seen(call, form, mine._replace(name=attempt.name), attempt.joined.content, note)
    return joining.with_notes(reply, attempt.joined)


def _delete(call: Call, form: LibraryForm) -> Reply:
    version = _listed(call, form.of)
    call.library.set_deleted(version.entry, call.person)
    # The address keeps its model, even this one, so that Undo leaves the visitor where they were.
    is_in_history = call.visit.settings.get("entry", version.entry) == version.entry
    history_keys: Settings = dict.fromkeys(("entry", "compare", "with", "older") if is_in_history else ())
    return replace(notice(saving.deleted(call, version)), settings=history_keys)


def _undelete(call: Call, form: LibraryForm) -> Reply:
    call.library.set_deleted(_listed(call, form.of).entry, call.person, is_deleted=False)
    return notice(None)


WRITES: dict[str, Callable[[Call, LibraryForm], Reply]] = {
    "save model": _save_model,
    "save scenario": _save_scenario,
    "link": _make_link,
    "restore": _restore,
    "join": _join,
    "delete": _delete,
    "undelete": _undelete,
}
