"""The job store, which holds each job's few fields for any web process to read: a private folder, or Redis."""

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
    """The job store cannot be reached or used."""


class JobStore(Protocol):
    def create(self, token: str) -> bool:
        """Create a job, and return whether this call did. Of several that try at once, exactly one does."""

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        """Write a job's field, unless the job is gone."""

    def get(self, token: str, field: str) -> bytes | None: ...

    def age(self, token: str, field: str) -> float:
        """Return the seconds since a field was written, or infinity if it never was."""

    def fields(self, token: str) -> list[str]: ...

    def tokens(self) -> list[str]: ...

    def count(self, event: str) -> None:
        """Add one to an event's total, which every process shares. It never fails."""

    def counts(self) -> dict[str, int]: ...


def private_folder(purpose: str) -> Path:
    """Return a temporary folder that only this server's user can open, making it if need be."""
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    root = Path(tempfile.gettempdir(), f"ugfbn-{purpose}-{owner}")
    root.mkdir(mode=0o700, exist_ok=True)
    # Its files are trusted, so no one else may be able to write there.
    status = root.lstat()
    if hasattr(os, "getuid") and (status.st_uid != owner or status.st_mode & 0o077):
        raise StoreDown(f"Background work needs the folder {root} to be private to this server's user.")
    return root


class FolderStore:
    """The job store of one machine: a folder for each job, and a file for each field."""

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
        temporary = private_folder("jobs") / token / f"draft-{secrets.token_hex(4)}"
        with contextlib.suppress(FileNotFoundError):
            temporary.write_bytes(value)
            # Windows refuses to replace a file while someone reads it.
            for _ in range(100):
                with contextlib.suppress(PermissionError):
                    temporary.replace(temporary.with_name(field))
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
