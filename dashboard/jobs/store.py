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


class StoreDown(UgfbnError):
    pass


class JobStore(Protocol):
    def create(self, token: str) -> bool:
        """Of any number who try at once, exactly one is told that they made it."""

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        """Does nothing if the job is gone."""

    def get(self, token: str, field: str) -> bytes | None: ...

    def age(self, token: str, field: str) -> float:
        """Seconds since the field was put. Infinite if it never was."""

    def fields(self, token: str) -> list[str]: ...

    def tokens(self) -> list[str]: ...

    def count(self, event: str) -> None:
        """Adds one to a total that every process shares. It never fails."""

    def counts(self) -> dict[str, int]: ...


def private_folder(purpose: str) -> Path:
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    root = Path(tempfile.gettempdir(), f"ugfbn-{purpose}-{owner}")
    root.mkdir(mode=0o700, exist_ok=True)
    # Its files are trusted, so no one else may be able to write there.
    facts = root.lstat()
    if hasattr(os, "getuid") and (facts.st_uid != owner or facts.st_mode & 0o077):
        raise StoreDown(f"Background work needs the folder {root} to be private to this server's user.")
    return root


class FolderStore:
    """A folder per job, and a file per field."""

    def create(self, token: str) -> bool:
        for old in self.tokens():
            if KEPT_SECONDS < self.age(old, ".") < float("inf"):
                shutil.rmtree(private_folder("jobs") / old, ignore_errors=True)
        try:
            (private_folder("jobs") / token).mkdir()
        except FileExistsError:
            return False
        return True

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        draft = private_folder("jobs") / token / f"draft-{secrets.token_hex(4)}"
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
            return (private_folder("jobs") / token / field).read_bytes()
        except OSError:
            return None

    def age(self, token: str, field: str) -> float:
        try:
            return time.time() - (private_folder("jobs") / token / field).stat().st_mtime
        except OSError:
            return float("inf")

    def fields(self, token: str) -> list[str]:
        try:
            return os.listdir(private_folder("jobs") / token)
        except FileNotFoundError:
            return []

    def tokens(self) -> list[str]:
        return [folder.name for folder in private_folder("jobs").iterdir()]

    def count(self, event: str) -> None:
        # Appending is atomic, so a file's size is its total.
        with contextlib.suppress(OSError, StoreDown), (private_folder("counts") / event).open("ab") as file:
            file.write(b".")

    def counts(self) -> dict[str, int]:
        return {file.name: file.stat().st_size for file in private_folder("counts").iterdir()}
