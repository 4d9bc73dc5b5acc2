"""The process that does one job. It stops at once when cancelled, or when no one is watching any more."""

import os
import pickle
import sys
import threading
import time
from pathlib import Path

from dashboard.jobs.store import UNWATCHED_SECONDS, JobState, age, write_state
from engine import UgfbnError


def _watch(folder: Path) -> None:
    while not (folder / "cancel").exists() and age(folder / "watched") < UNWATCHED_SECONDS:
        (folder / "alive").touch()
        time.sleep(0.25)
    try:
        (folder / "cancel").touch()
    finally:
        os._exit(0)


def run(folder: Path) -> None:
    threading.Thread(target=_watch, args=(folder,), daemon=True).start()
    state: JobState = pickle.loads((folder / "state").read_bytes())
    work, arguments = pickle.loads((folder / "work").read_bytes())

    def report(value: object) -> None:
        nonlocal state
        state = state._replace(value=value)
        write_state(folder, state)

    try:
        result = work(report, *arguments)
        write_state(folder, state._replace(status="done", value=result))
    except UgfbnError as error:
        write_state(folder, state._replace(status="failed", error=str(error)))


if __name__ == "__main__":
    run(Path(sys.argv[1]))
