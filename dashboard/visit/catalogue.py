"""The models on offer: those served, the built-in cases, and a cache of uploaded and saved ones.

An upload belongs to the visitor's browser, which sends it again to any worker that lacks it.
"""

import base64
import gzip
import hashlib
import json
import threading
import zlib
from collections import OrderedDict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dashboard.cache import cached
from dashboard.library.store import Library, Version, as_text, digest_of
from dashboard.visit.messages import NewModel, PackedFile
from engine.surface import (
    CASE_NAMES,
    FORMAT,
    Cached,
    Model,
    UgfbnError,
    limits,
    load,
    load_bytes,
    load_case,
    model_data,
    quoted,
)

_DIGEST = Cached[str]()
UPLOAD_PREFIX = "upload-"
SAVED_PREFIX = "saved-"
NEW_KEY, NEW_NAME = "new", "New system"
UPLOAD_MISSING = (
    "This address is of a model that has not been saved, so it opens only in the browser where it was made, and for "
    "the person who made it. Ask them to save it or to send you its file. Upload the same file to see this scenario, "
    "or pick a model from the list."
)
_MODELS_KEPT = 16
Reader = Callable[[str, Callable[[], bytes]], Model]
"""Reads a model, given its key and a way to get its JSON."""


def stand_in() -> Model:
    """Return a model for a `Visit` that has none, as when a drawing has no parts yet. It is never shown or solved."""
    return load({"format": FORMAT, "name": NEW_NAME, "top": "none", "components": {"none": {"reliability": 1}}})


class UploadNeeded(Exception):
    """This worker has not seen the upload that the address names."""


def read_now(key: str, content: Callable[[], bytes]) -> Model:
    return load_bytes(content(), "model.json")


def model_digest(model: Model) -> str:
    return cached(model, _DIGEST(), lambda: digest_of(as_text(model_data(model))))


class Catalogue:
    def __init__(self, library: Library, sources: Sequence[str], **options: Any) -> None:
        self._library = library
        self.served: dict[str, Model] = {}
        for source in sources:
            model = load(source, **options)
            is_case = source in CASE_NAMES and not Path(source).is_file()
            key = source if is_case else f"file-{Path(source).stem}"
            while key in self.served and not is_case:
                key += "+"
            self.served[key] = model
        self.cases = {name: load_case(name) for name in CASE_NAMES if name not in self.served}
        self._digests = {key: model_digest(model) for key, model in (self.cases | self.served).items()}
        self._recent: OrderedDict[str, Model] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def default(self) -> str:
        return next(iter(self.served or self.cases))

    def identity(self, key: str) -> str:
        """Return a name for a model that is the same on any server. A served file's key is only the file's name."""
        return self._digests.get(key, key)

    def opened(
        self, key: str, upload: PackedFile | None = None, read: Reader = read_now
    ) -> tuple[Model, Version | None]:
        """Return the model with this key, and its version in the library if it has one.

        The version is looked up each time, since it may have been deleted.
        """
        if model := self.served.get(key) or self.cases.get(key):
            return model, None
        if key == NEW_KEY:
            return stand_in(), None
        version = None
        if key.startswith(SAVED_PREFIX):
            version = self._library.find(key.removeprefix(SAVED_PREFIX))
            if version.kind not in ("model", "snapshot"):
                raise UgfbnError(f"“{version.name}” is a {version.kind}, not a model.")
            key = saved_key(version.reference)
        elif not key.startswith(UPLOAD_PREFIX):
            raise UgfbnError(f"This server has no model {quoted(key)}. Pick one from the list.")

        def content() -> bytes:
            if version:
                return self._library.content(version).encode()
            if upload is None:
                raise UploadNeeded
            if _key(text := unpacked(upload)) != key:
                raise UgfbnError(UPLOAD_MISSING)
            return text

        model = self._recent.get(key) or read(key, content)
        self.remember(key, model)
        return model, version

    def remember(self, key: str, model: Model) -> None:
        with self._lock:
            self._recent[key] = model
            self._recent.move_to_end(key)
            while len(self._recent) > _MODELS_KEPT:
                self._recent.popitem(last=False)


def saved_key(reference: str) -> str:
    return SAVED_PREFIX + reference


def unpacked(file: PackedFile, most: int = limits.FILE_BYTES) -> bytes:
    """Decode a gzipped, base-64 file. It stops one byte past the limit, which is enough for the reader to refuse it."""
    try:
        return zlib.decompressobj(wbits=31).decompress(base64.b64decode(file.content), most + 1)
    except (ValueError, zlib.error):
        raise UgfbnError(f"{quoted(file.name)} was damaged on its way. Upload it again.") from None


def _key(content: bytes) -> str:
    return UPLOAD_PREFIX + hashlib.sha256(content).hexdigest()[:32]


def for_the_tab(model: Model, is_edit: bool = False) -> NewModel:
    """Pack a model for the browser's tab to keep. It goes as plain JSON, whatever it was read from."""
    content = json.dumps(model_data(model), separators=(",", ":")).encode()
    file = PackedFile(name=model.name[:200], content=base64.b64encode(gzip.compress(content, 3)).decode())
    return NewModel(_key(content), file, is_edit)
