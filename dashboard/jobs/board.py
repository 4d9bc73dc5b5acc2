"""Where a job's few fields are posted, for any web process to read: a private folder, or Redis."""

import contextlib
import getpass
import os
import secrets
import shutil
import tempfile
import time
from pathlib import Path
from typing import Protocol

from engine.surface import UgfbnError

KEPT_SECONDS = 3600


class BoardDown(UgfbnError):
    pass


class Board(Protocol):
    def create(self, token: str) -> None: ...

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        """Does nothing if the job is gone."""

    def get(self, token: str, field: str) -> bytes | None: ...

    def age(self, token: str, field: str) -> float:
        """Seconds since the field was put. Infinite if it never was."""

    def tokens(self) -> list[str]: ...


class FolderBoard:
    """A folder per job, and a file per field."""

    def __init__(self) -> None:
        self._owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()

    def _root(self) -> Path:
        root = Path(tempfile.gettempdir(), f"ugfbn-jobs-{self._owner}")
        root.mkdir(mode=0o700, exist_ok=True)
        # Its files are unpickled, so no one else may be able to write there.
        facts = root.lstat()
        if hasattr(os, "getuid") and (facts.st_uid != self._owner or facts.st_mode & 0o077):
            raise BoardDown(f"Background work needs the folder {root} to be private to this server's user.")
        return root

    def create(self, token: str) -> None:
        for old in self.tokens():
            if KEPT_SECONDS < self.age(old, ".") < float("inf"):
                shutil.rmtree(self._root() / old, ignore_errors=True)
        (self._root() / token).mkdir()

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        draft = self._root() / token / f"draft-{secrets.token_hex(4)}"
        with contextlib.suppress(FileNotFoundError):
            draft.write_bytes(value)
            # Windows refuses to replace a file while someone reads it.
            for _ in range(100):
                with contextlib.suppress(PermissionError):
                    draft.replace(draft.with_name(field))
                    return
                time.sleep(0.02)

    def get(self, token: str, field: str) -> bytes | None:
        try:
            return (self._root() / token / field).read_bytes()
        except OSError:
            return None

    def age(self, token: str, field: str) -> float:
        try:
            return time.time() - (self._root() / token / field).stat().st_mtime
        except OSError:
            return float("inf")

    def tokens(self) -> list[str]:
        return [folder.name for folder in self._root().iterdir()]
