"""The identities by which an edit names a node or a row, whatever has been renamed, moved or deleted since.

A named thing starts with an identity made of the name that it had when the model was opened, and a row with its first
position. Whatever is added later gets a random one. They are kept beside the draft, and are no part of the model.
"""

import secrets
from collections.abc import Iterator, Mapping
from typing import Any

from dashboard.pages.model.draft import resource_names
from dashboard.references import SECTIONS, Data
from engine.surface import UgfbnError

Key = str | int
Changed = dict[str, dict[str, Key]]
"""By collection, and then by name or position: each identity that is not the one that a thing there starts with."""

_PREFIX = "id:"
_NAMED = ("common_causes", "crews", "designs")
_ROWS_OF_A_NODE = ("states", "transitions", "rows", "links", "inputs")
_RETIRED = "retired"


class Gone(UgfbnError):
    def __init__(self) -> None:
        super().__init__("That is no longer in the model, so nothing was done.")


def _first_identity(key: Key) -> Key:
    return _PREFIX + key if isinstance(key, str) else key


class Identities:
    """The identities in one draft. A collection is "nodes", a top-level key, or with `node` one of that node's keys."""

    def __init__(self, draft: Data, changed: Changed) -> None:
        self._draft, self._changed = draft, changed
        self._keys: dict[str, dict[Key, Key]] = {}

    def of(self, key: Key, collection: str = "nodes", node: str | None = None) -> Key:
        """Return the identity of what has this name or position."""
        return self._changed.get(self._title(collection, node), {}).get(str(key), _first_identity(key))

    def find(self, wanted: Key, collection: str = "nodes", node: str | None = None) -> Any:
        """Return the name or position of what has this identity. Its present name will do too, but no position."""
        title = self._title(collection, node)
        if title not in self._keys:
            items, changed = self._items(collection, node), self._changed.get(title, {})
            names = {item if isinstance(item, str) else key: key for key, item in items.items()}
            self._keys[title] = {name: key for name, key in names.items() if isinstance(name, str)}
            self._keys[title] |= {changed.get(str(key), _first_identity(key)): key for key in items}
        if wanted not in self._keys[title]:
            raise Gone
        return self._keys[title][wanted]

    @property
    def retired(self) -> Mapping[str, Key]:
        """The names that the opened model had, and that have since been deleted or renamed."""
        return self._changed.get(_RETIRED, {})

    def snapshot(self) -> dict[str, list[tuple[Key, Any, Key]]]:
        """Return each thing's key, data and identity, by collection. `following` takes this after an edit."""
        found = {}
        for collection, node in self._collections():
            changed = self._changed.get(title := self._title(collection, node), {})
            items = self._items(collection, node).items()
            found[title] = [(key, item, changed.get(str(key), _first_identity(key))) for key, item in items]
        return found

    def following(self, before: dict[str, list[tuple[Key, Any, Key]]], draft: Data) -> Changed:
        """Return the identities in a draft that has been edited since the snapshot `before`."""
        changed: Changed = {}
        after = Identities(draft, changed)
        for collection, node in after._collections():
            title = after._title(collection, node)
            matched = _matched(before.get(title, []), after._items(collection, node))
            if moved := {str(key): each for key, each in matched.items() if each != _first_identity(key)}:
                changed[title] = moved
        nodes = after._items("nodes", None)
        left = {str(key): "" for key, _, each in before["nodes"] if key not in nodes and each == _first_identity(key)}
        return changed | ({_RETIRED: {**self.retired, **left}} if left or self.retired else {})

    def _title(self, collection: str, node: str | None) -> str:
        return collection if node is None else f"{collection} of {self.of(node)}"

    def _collections(self) -> Iterator[tuple[str, str | None]]:
        # Nodes come first, since the titles of their rows hold their identities.
        yield from ((collection, None) for collection in ("nodes", *_NAMED, "resources", "demand"))
        for section in SECTIONS:
            for name, node in self._draft[section].items():
                if "states" in node or "links" in node:
                    yield from ((collection, name) for collection in _ROWS_OF_A_NODE if collection in node)

    def _items(self, collection: str, node: str | None) -> Mapping[Any, Any]:
        draft = self._draft
        if node is not None:
            owner = draft["components"].get(node) or draft["subsystems"].get(node, {})
            return dict(enumerate(owner.get(collection, ())))
        if collection == "nodes":
            return draft["components"] | draft["subsystems"]
        if collection in _NAMED:
            return draft.get(collection, {})
        rows = resource_names(draft) if collection == "resources" else draft.get(collection)
        return dict(enumerate(rows)) if isinstance(rows, list) else {}


def _matched(before: list[tuple[Key, Any, Key]], items: Mapping[Key, Any]) -> dict[Key, Key]:
    """Give each item the identity that it had: as the same object or text, or else as what is in the same place."""

    def mark(item: Any) -> Key:
        return item if isinstance(item, str) else id(item)

    waiting: dict[Key, list[Key]] = {}
    for _, item, identity in before:
        waiting.setdefault(mark(item), []).append(identity)
    found = {key: waiting[mark(item)].pop(0) for key, item in items.items() if waiting.get(mark(item))}
    taken = set(found.values())
    free = {key: identity for key, _, identity in before if identity not in taken}
    for key in items.keys() - found.keys():
        if key in free and (isinstance(key, str) or len(before) == len(items)):
            found[key] = free[key]
        else:
            found[key] = _PREFIX + secrets.token_hex(6) if isinstance(key, str) else secrets.randbits(48)
    return found
