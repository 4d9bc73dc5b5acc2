"""A place is what a short link or a saved scenario holds: a page, its settings and one exact model."""

from typing import Any
from urllib.parse import parse_qs, parse_qsl, urlencode

from dashboard.library.store import Library, Save, Version
from dashboard.visit.call import Call
from dashboard.visit.catalogue import Catalogue, model_digest, saved_key
from dashboard.visit.messages import Settings
from engine.surface import UgfbnError, model_data

LONGEST_QUERY = 6000
_NOT_OF_THE_SCENARIO = ("model", "draft", "from", "scenario", "entry", "compare", "with", "older")


def place_of(call: Call) -> dict[str, Any]:
    """Return the place that a call is at.

    A model from outside the library is copied into it, since a file or a built-in case may change.
    """
    visit, page = call.visit, call.request.page
    settings: dict[str, list[str]] = {}
    for key, value in parse_qsl(visit.query, keep_blank_values=True):
        if key not in _NOT_OF_THE_SCENARIO:
            settings.setdefault(key, []).append(value)
    if len(urlencode(settings, doseq=True)) > LONGEST_QUERY:
        raise UgfbnError(f"A link holds {LONGEST_QUERY:,} characters of settings. Reset some, or edit the model.")
    place = {"page": "" if page == "library" else page, "settings": settings}
    if call.saved:
        return {**place, "model": call.saved.reference}
    copy = Save(visit.model.name, model_data(visit.model), call.person, request="snapshot")
    reference = call.library.add("snapshot", copy).reference
    return {**place, "model": reference, "offered as": visit.key, "digest": model_digest(visit.model)}


def address_of(reference: str, library: Library, catalogue: Catalogue) -> str:
    version = library.find(reference)
    if version.kind in ("model", "snapshot"):
        return f"?model={saved_key(version.reference)}"
    place = library.data(version)
    offered = (catalogue.cases | catalogue.served).get(place.get("offered as", ""))
    key = place["offered as"] if offered and model_digest(offered) == place["digest"] else saved_key(place["model"])
    origin = {"scenario": version.reference} if version.kind == "scenario" else {}
    return f"{place['page']}?{urlencode({'model': key, **place['settings'], **origin}, doseq=True)}"


def settings_to_reach(call: Call, scenario: Version) -> Settings:
    """Return the changes that take the address from one version of a scenario to another, on the same page."""
    library = call.library
    address = address_of(scenario.reference, library, call.services.catalogue)
    wanted: Settings = dict(parse_qs(address.partition("?")[2], keep_blank_values=True))
    shown = library.find(call.visit.settings["scenario"], even_deleted=True)
    # The open model may be a draft, which stays open if the scenario is still made on the same one.
    if library.data(shown)["model"] == library.data(scenario)["model"]:
        del wanted["model"]
    else:
        wanted |= {"draft": None, "from": None}
    return dict.fromkeys(key for key in call.visit.settings if key not in _NOT_OF_THE_SCENARIO) | wanted
