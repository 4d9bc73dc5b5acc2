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
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dashboard.library.store import Library, Version
from engine.surface import CASE_NAMES, Model, UgfbnError, limits, load, load_bytes, load_case, model_data, quoted

UPLOAD_PREFIX = "upload-"
SAVED_PREFIX = "saved-"
_MODELS_KEPT = 16


class UploadNeeded(Exception):
    """This worker has not seen the upload that the address names."""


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
        self._recent: OrderedDict[str, Model] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def default(self) -> str:
        return next(iter(self.served or self.cases))

    def opened(self, key: str) -> tuple[Model, Version | None]:
        """Also which version in the library it is. That is looked up each time, since it may have been deleted."""
        if not key.startswith(SAVED_PREFIX):
            return self.model(key), None
        version = self._library.find(key.removeprefix(SAVED_PREFIX))
        if version.kind not in ("model", "snapshot"):
            raise UgfbnError(f"“{version.name}” is a {version.kind}, not a model.")
        model = self._recent.get(version.reference)
        model = model or load_bytes(self._library.content(version).encode(), "model.json")
        self._remember(version.reference, model)
        return model, version

    def model(self, key: str) -> Model:
        if model := self.served.get(key) or self.cases.get(key):
            return model
        if not key.startswith(UPLOAD_PREFIX):
            raise UgfbnError(f"This server has no model {quoted(key)}. Pick one from the list.")
        with self._lock:
            if key not in self._recent:
                raise UploadNeeded
            self._recent.move_to_end(key)
            return self._recent[key]

    def add_upload(self, file: Mapping[str, str]) -> None:
        """Takes back a model that `add_model` gave the browser."""
        content = unpacked(file)
        if _key(content) not in self._recent:
            self._remember(_key(content), load_bytes(content, "model.json"))

    def add_model(self, model: Model) -> tuple[str, dict[str, str]]:
        """The model's key, and the file for the browser to keep: plain JSON, whatever it was read from."""
        content = json.dumps(model_data(model), separators=(",", ":")).encode()
        self._remember(_key(content), model)
        return _key(content), {
            "name": model.name[:200],
            "content": base64.b64encode(gzip.compress(content, 3)).decode(),
        }

    def _remember(self, key: str, model: Model) -> None:
        with self._lock:
            self._recent[key] = model
            self._recent.move_to_end(key)
            while len(self._recent) > _MODELS_KEPT:
                self._recent.popitem(last=False)


def saved_key(reference: str) -> str:
    return SAVED_PREFIX + reference


def _key(content: bytes) -> str:
    return UPLOAD_PREFIX + hashlib.sha256(content).hexdigest()[:32]


def unpacked(file: Mapping[str, str]) -> bytes:
    """A file that came gzipped and in base 64. One byte past the limit is enough for the reader to refuse it."""
    try:
        return zlib.decompressobj(wbits=31).decompress(base64.b64decode(file["content"]), limits.FILE_BYTES + 1)
    except (ValueError, zlib.error):
        raise UgfbnError(f"{quoted(file['name'])} was damaged on its way. Upload it again.") from None
