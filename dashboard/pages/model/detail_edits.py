"""Edits to networks, common causes, crews and uncertainty."""

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.draft import Data, store
from engine.surface import UgfbnError, quoted

_DISTRIBUTIONS = {"error_factor": "lognormal", "shape": "gamma"}


def edit_uncertainty(component: Data, key: str, text: str) -> None:
    """Set one key of a rate's uncertainty.

    The three ways to give it exclude each other, so typing one clears the others.
    """
    spread = component.pop("uncertainty", {})
    if text and spread.get("distribution") != _DISTRIBUTIONS.get(key):
        spread = {}
    store(spread, key, text)
    if text and key in _DISTRIBUTIONS:
        spread = {"distribution": _DISTRIBUTIONS[key], key: spread[key]}
    if spread.keys() - {"distribution"}:
        component["uncertainty"] = spread


def edit_group(draft: Data, section: str, verb: str, row: int, key: str, text: str) -> None:
    """Edit a common cause or a crew."""
    groups, new = draft.setdefault(section, {}), {"members": [], **({"size": 1} if section == "crews" else {})}
    title = list(groups)[row] if row < len(groups) or verb == "delete" else None
    if verb == "delete":
        del groups[title]
    elif key == "name" and text != title:
        if not text or text in groups:
            raise UgfbnError(f"It needs a name of its own, which {quoted(text)} is not.")
        draft[section] = drafts.renamed_key(groups, title, text) if title else groups | {text: new}
    elif key == "members":
        listed = [text] if text in draft["components"] else [each.strip() for each in text.split("|")]
        groups[title]["members"] = [each for each in listed if each]
    elif key != "name":
        store(groups[title], key, text)


def edit_network(network: Data, verb: str, row: int | None, key: str, text: str) -> None:
    links = network["links"]
    if row is None:
        network[key] = text
    elif verb == "delete":
        del links[row]
    elif row >= len(links):
        links += [drafts.new_link(text)] if text else []
    else:
        links[row][key] = text == "one way" if key == "one_way" else text
    network["inputs"] = list(dict.fromkeys(link["through"] for link in links))
