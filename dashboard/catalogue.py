"""The models on offer: those served, the built-in cases, and a cache of uploads.

An upload belongs to the visitor's browser, which sends it again to any worker that lacks it.
"""

import base64
import hashlib
import threading
import zlib
from collections import OrderedDict
from collections.abc import Sequence
from pathlib import Path

from engine import Model, UgfbnError, limits, load
from engine.cases import CASE_NAMES
from engine.errors import quoted
from engine.formats.loading import load_bytes, load_case

UPLOAD_PREFIX = "upload-"
_UPLOADS_KEPT = 8


class UploadNeeded(Exception):
    """This worker has not seen the upload that the address names."""


class Catalogue:
    def __init__(self, sources: Sequence[str]) -> None:
        self.served: dict[str, Model] = {}
        for source in sources:
            model = load(source)
            is_case = source in CASE_NAMES and not Path(source).is_file()
            key = source if is_case else f"file-{Path(source).stem}"
            while key in self.served and not is_case:
                key += "+"
            self.served[key] = model
        self.cases = {name: load_case(name) for name in CASE_NAMES if name not in self.served}
        self._uploads: OrderedDict[str, Model] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def default(self) -> str:
        return next(iter(self.served or self.cases))

    def model(self, key: str) -> Model:
        if model := self.served.get(key) or self.cases.get(key):
            return model
        if not key.startswith(UPLOAD_PREFIX):
            raise UgfbnError(f"This server has no model {quoted(key)}. Pick one from the list.")
        with self._lock:
            if key not in self._uploads:
                raise UploadNeeded
            self._uploads.move_to_end(key)
            return self._uploads[key]

    def add_upload(self, name: str, packed: str) -> str:
        """Checks a file, gzipped and in base 64, and returns the key of its model."""
        try:
            # One byte past the limit is enough for the reader to refuse it.
            content = zlib.decompressobj(wbits=31).decompress(base64.b64decode(packed), limits.FILE_BYTES + 1)
        except (ValueError, zlib.error):
            raise UgfbnError(f"{quoted(name)} was damaged on its way. Upload it again.") from None
        key = UPLOAD_PREFIX + hashlib.sha256(content).hexdigest()[:32]
        model = self._uploads.get(key) or load_bytes(content, name[:200])
        with self._lock:
            self._uploads[key] = model
            while len(self._uploads) > _UPLOADS_KEPT:
                self._uploads.popitem(last=False)
        return key
