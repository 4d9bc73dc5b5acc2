"""A job is a folder, which any web worker on the machine can read. Its name is a secret of the visitor's."""

import contextlib
import getpass
import os
import pickle
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from engine import UgfbnError

MOST_RUNNING = 4
# A browser slows a hidden tab's timers to one a minute.
UNWATCHED_SECONDS = 90
_SILENT_SECONDS = 60
_KEPT_SECONDS = 3600
_DIED = "The background process stopped unexpectedly. The server's log may say why."


class JobState(NamedTuple):
    """`value` is the latest that the work reported, or its result."""

    status: Literal["running", "done", "cancelled", "failed"]
    value: Any
    started: float
    error: str = ""


def _root() -> Path:
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    root = Path(tempfile.gettempdir(), f"ugfbn-jobs-{owner}")
    root.mkdir(mode=0o700, exist_ok=True)
    # Its files are unpickled, so no one else may be able to write there.
    facts = root.lstat()
    if hasattr(os, "getuid") and (facts.st_uid != owner or facts.st_mode & 0o077):
        raise UgfbnError(f"Background work needs the folder {root} to be private to this server's user.")
    return root


def _folder(token: str) -> Path:
    return _root() / (token if re.fullmatch(r"[0-9a-f]{32}", token) else "none")


def write_state(folder: Path, state: JobState) -> None:
    draft = folder / "draft"
    draft.write_bytes(pickle.dumps(state))
    # Windows refuses to replace a file while someone reads it.
    for _ in range(100):
        with contextlib.suppress(PermissionError):
            draft.replace(folder / "state")
            return
        time.sleep(0.02)


def age(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return float("inf")


def start(work: Callable[..., Any], arguments: tuple[Any, ...], first_value: Any = None) -> str:
    """Runs `work(report, *arguments)`, and returns the job's token."""
    running = 0
    for old in _root().iterdir():
        running += age(old / "alive") < _SILENT_SECONDS and not (old / "cancel").exists()
        if min(age(old), age(old / "watched")) > _KEPT_SECONDS:
            shutil.rmtree(old, ignore_errors=True)
    if running >= MOST_RUNNING:
        raise UgfbnError(f"The server is already running {MOST_RUNNING} long jobs. Try again in a minute.")
    token = secrets.token_hex(16)
    folder = _folder(token)
    folder.mkdir()
    (folder / "work").write_bytes(pickle.dumps((work, arguments)))
    write_state(folder, JobState("running", first_value, time.time()))
    for mark in ("watched", "alive"):
        (folder / mark).touch()
    process = subprocess.Popen([sys.executable, "-m", "dashboard.jobs.runner", str(folder)], stdin=subprocess.DEVNULL)

    def await_end() -> None:
        process.wait()
        for spent in ("alive", "work"):
            (folder / spent).unlink(missing_ok=True)

    threading.Thread(target=await_end, daemon=True).start()
    return token


def read(token: str) -> JobState | None:
    """Reading a job also tells it that someone still wants it."""
    folder = _folder(token)
    # Looked at first: a job that ends between the two looks has written its result by then.
    is_alive = age(folder / "alive") < _SILENT_SECONDS
    try:
        (folder / "watched").touch()
        state: JobState = pickle.loads((folder / "state").read_bytes())
    except OSError:
        return None
    if state.status == "running" and (folder / "cancel").exists():
        return state._replace(status="cancelled")
    return state._replace(status="failed", error=_DIED) if state.status == "running" and not is_alive else state


def cancel(token: str) -> None:
    with contextlib.suppress(OSError):
        (_folder(token) / "cancel").touch()
