"""What a visitor can ask of the library. Every write is in WRITES, and its role is checked in one place."""

import logging
from collections.abc import Callable
from typing import Any

from dashboard.catalogue import saved_key
from dashboard.library.differences import merged
from dashboard.library.places import place_of
from dashboard.library.store import Save, Version
from dashboard.view import View
from dashboard.widgets import saving
from dashboard.widgets.parts import notice
from engine.surface import UgfbnError, load, model_data

Form = dict[str, str]
Reply = dict[str, Any]

_log = logging.getLogger(__name__)


def obey(view: View, page: str) -> Reply:
    form = {key: str(value) for key, value in view.signal.items()} | {"page": page}
    verb = form["library"]
    if verb == "ask":
        return notice(saving.dialog(view))
    if not view.person.can_save:
        raise UgfbnError("Only editors can change the library, and you are a viewer. Nothing was changed.")
    if verb not in WRITES:
        raise UgfbnError("The library cannot do that.")
    reply = WRITES[verb](view, form)
    _log.info("library changed", extra={"facts": {"did": verb, "user": view.person.subject, "of": form.get("of")}})
    return {**reply, "again": True}


def _store(view: View, form: Form, kind: Any, name: str, content: dict[str, Any]) -> Version:
    """As a new entry, or as the version after the one that the form names."""
    library = view.services.library
    save = Save(name, content, view.person, form.get("note", ""), form.get("request", ""))
    if not form.get("of"):
        return library.add(kind, save)
    base = library.find(form["of"], even_deleted=True)
    if base.kind != kind:
        raise UgfbnError(f"“{base.name}” is not a {kind}.")
    return library.revise(base, save._replace(name=name or base.name))


def _saved(view: View, version: Version) -> Reply:
    return notice(saving.outcome(view, version))


def _save_model(view: View, form: Form) -> Reply:
    if view.kept.get("unsound") and view.kept.get("key") == view.key:
        raise UgfbnError("Your latest edits still have problems, so nothing was saved. Settle them first.")
    name = form.get("name", "").strip() or view.model.name
    version = _store(view, form, "model", name, {**model_data(view.model), "name": name})
    return {**_saved(view, version), "settings": {"model": saved_key(version.reference), "from": None}}


def _save_scenario(view: View, form: Form) -> Reply:
    version = _store(view, form, "scenario", form.get("name", "").strip(), place_of(view, form["page"]))
    return {**_saved(view, version), "settings": {"scenario": version.reference}}


def _make_link(view: View, form: Form) -> Reply:
    save = Save(view.model.name, place_of(view, form["page"]), view.person, request="link")
    return _saved(view, view.services.library.add("link", save))


def _listed(view: View, reference: str) -> Version:
    version = view.services.library.find(reference, even_deleted=True)
    if version.kind not in ("model", "scenario"):
        raise UgfbnError("Only models and scenarios can be changed.")
    return version


def _follow(view: View, form: Form, old: Version, content: dict[str, Any], note: str) -> Reply:
    """Saves after the version that the visitor saw as current, so that a save since then is a conflict."""
    seen = _listed(view, f"{old.entry}-{form.get('seen', old.current)}")
    save = Save(content.get("name", old.name), content, view.person, note, form.get("request", ""))
    version = view.services.library.revise(seen, save)
    is_open = view.saved is not None and view.saved.entry == version.entry
    return {**_saved(view, version), "settings": {"model": saved_key(version.reference)} if is_open else {}}


def _restore(view: View, form: Form) -> Reply:
    old = _listed(view, form.get("of", ""))
    return _follow(view, form, old, view.services.library.data(old), f"Restored version {old.number}")


def _join(view: View, form: Form) -> Reply:
    mine, library = _listed(view, form.get("of", "")), view.services.library
    theirs = _listed(view, f"{mine.entry}-{form.get('seen', mine.current)}")
    # Where the two lines of edits parted: further edits of a conflicting version conflict too.
    base = mine
    while base.conflicts:
        base = _listed(view, f"{mine.entry}-{base.based_on}")
    content = merged(library.data(base), library.data(theirs), library.data(mine))
    if mine.kind == "model":
        load(content)
    return _follow(view, form, mine, content, f"Joined versions {theirs.number} and {mine.number}")


def _delete(view: View, form: Form) -> Reply:
    version = _listed(view, form.get("of", ""))
    view.services.library.set_deleted(version.entry, view.person)
    is_open = view.saved is not None and view.saved.entry == version.entry
    return {**notice(saving.deleted(version)), "settings": {"model": None} if is_open else {}}


def _undelete(view: View, form: Form) -> Reply:
    view.services.library.set_deleted(_listed(view, form.get("of", "")).entry, None)
    return notice(None)


WRITES: dict[str, Callable[[View, Form], Reply]] = {
    "save model": _save_model,
    "save scenario": _save_scenario,
    "link": _make_link,
    "restore": _restore,
    "join": _join,
    "delete": _delete,
    "undelete": _undelete,
}
