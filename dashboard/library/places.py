"""A place is what a short link or a saved scenario holds: a page, its settings and one exact model."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.catalogue import Catalogue, saved_key
from dashboard.library.store import Library, Save, as_text, digest_of
from dashboard.view import View
from engine.surface import Model, UgfbnError, model_data

LONGEST_QUERY = 6000
_NOT_OF_THE_SCENARIO = ("model", "from", "scenario", "entry", "compare", "with", "older")


def _digest(model: Model) -> str:
    return model.cached("digest", lambda: digest_of(as_text(model_data(model))))


def place_of(view: View, page: str) -> dict[str, Any]:
    """A model from outside the library is copied into it, since a file or a built-in case may change."""
    settings: dict[str, list[str]] = {}
    for key, value in parse_qsl(view.query, keep_blank_values=True):
        if key not in _NOT_OF_THE_SCENARIO:
            settings.setdefault(key, []).append(value)
    if len(urlencode(settings, doseq=True)) > LONGEST_QUERY:
        raise UgfbnError(f"A link holds {LONGEST_QUERY:,} characters of settings. Reset some, or edit the model.")
    place = {"page": "" if page == "library" else page, "settings": settings}
    if view.saved:
        return {**place, "model": view.saved.reference}
    copy = Save(view.model.name, model_data(view.model), view.person, request="snapshot")
    reference = view.services.library.add("snapshot", copy).reference
    return {**place, "model": reference, "offered as": view.key, "digest": _digest(view.model)}


def address_of(reference: str, library: Library, catalogue: Catalogue) -> str:
    version = library.find(reference)
    if version.kind in ("model", "snapshot"):
        return f"?model={saved_key(version.reference)}"
    place = library.data(version)
    offered = (catalogue.cases | catalogue.served).get(place.get("offered as", ""))
    key = place["offered as"] if offered and _digest(offered) == place["digest"] else saved_key(place["model"])
    origin = {"scenario": version.reference} if version.kind == "scenario" else {}
    return f"{place['page']}?{urlencode({'model': key, **place['settings'], **origin}, doseq=True)}"
