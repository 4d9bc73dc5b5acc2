"""Edits to networks, common causes, crews, named designs and uncertainty."""

from typing import Any

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.draft import store
from dashboard.references import Data, renamed_key
from engine.surface import UgfbnError, quoted

_DISTRIBUTIONS = {"error_factor": "lognormal", "shape": "gamma"}


def edit_uncertainty(component: Data, key: str, text: str) -> None:
    """Set one key of a rate's uncertainty.

    The three ways to give it exclude each other, so typing one clears the others.
    """
    spread = component.pop("uncertainty", {})
    shared = {"shared": spread.pop("shared")} if "shared" in spread else {}
    if text and spread.get("distribution") != _DISTRIBUTIONS.get(key):
        spread = {}
    store(spread, key, text)
    if text and key in _DISTRIBUTIONS:
        spread = {"distribution": _DISTRIBUTIONS[key], key: spread[key]}
    if spread.keys() - {"distribution"}:
        component["uncertainty"] = spread | shared


def edit_named(draft: Data, section: str, verb: str, title: str | None, text: str, new: Data) -> None:
    """Add, rename or delete a common cause, a crew or a design. One that is added starts as `new`."""
    named = draft.setdefault(section, {})
    if verb == "delete":
        del named[title]
    elif text != title:
        if not text or text in named:
            raise UgfbnError(f"It needs a name of its own, which {quoted(text)} is not.")
        draft[section] = named | {text: new} if title is None else renamed_key(named, title, text)


def edit_group(draft: Data, section: str, verb: str, place: list[Any], text: str) -> None:
    """Edit a common cause or a crew."""
    match place:
        case title, "members":
            listed = [text] if text in draft["components"] else [each.strip() for each in text.split("|")]
            draft[section][title]["members"] = [each for each in listed if each]
        case title, key if key != "name":
            store(draft[section][title], key, text)
        case _:
            new = {"members": [], **({"size": 1} if section == "crews" else {})}
            edit_named(draft, section, verb, next(iter(place), None), text, new)


def edit_design(draft: Data, verb: str, place: list[Any], text: str) -> None:
    match place:
        case title, "count", name:
            store(draft["designs"][title], name, text)
        case _:
            edit_named(draft, "designs", verb, next(iter(place), None), text, {})


def edit_network(network: Data, verb: str, place: list[Any], text: str) -> None:
    links = network["links"]
    request: list[Any] = [verb, *place]
    match request:
        case "set", "source" | "sink" as end:
            network[end] = text
        case "add", "links" if text:
            links.append(drafts.new_link(text))
        case "delete", "links", row:
            del links[row]
        case "set", "links", row, key:
            links[row][key] = text == "one way" if key == "one_way" else text
    network["inputs"] = list(dict.fromkeys(link["through"] for link in links))
