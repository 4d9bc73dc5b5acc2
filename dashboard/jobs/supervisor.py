"""Watches one job's process from outside, where no loop in the work can hold it up, and enforces the limits."""

import contextlib
import json
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO

import psutil

from dashboard.jobs.reporting import Report
from dashboard.jobs.store import JobStore, StoreDown
from dashboard.jobs.watching import is_watched
from dashboard.settings import Settings

_CRASHED = "The background process stopped unexpectedly. The server's log may say why."
_PACKAGES = Path(__file__).parents[2]
_log = logging.getLogger(__name__)

stopping = threading.Event()
"""Set when this worker is told to stop."""


def end_job(store: JobStore, token: str, status: str, error: str = "") -> None:
    """Record how a job ended, unless an ending is on record already."""
    if store.get(token, "end") is None:
        store.put(token, "end", json.dumps([status, error]).encode())
        store.put(token, "work")
        store.count(f"jobs {status}")


def supervise(store: JobStore, token: str, settings: Settings) -> None:
    """Run a job in a process of its own until it ends, passes a limit or has no watcher left."""
    try:
        work = store.get(token, "work")
        if not work:
            end_job(store, token, "failed", "The worker could not read this job. Is its UGFBN_SECRET_KEY the web's?")
            return
        store.put(token, "alive")
        status, error = _run(store, token, settings, work)
        end_job(store, token, status, error)
    except StoreDown as down:
        status, error = "failed", str(down)
    _log.info("job ended", extra={"facts": {"status": status, "cause": error}})


def _run(store: JobStore, token: str, settings: Settings, work: bytes) -> tuple[str, str]:
    """Run the job's process, copy its reports to the store, and return its status and any error."""
    # It looks for modules where this process does, and not in the working folder, which may hold an engine.py.
    command = [sys.executable, "-P", "-m", "dashboard.jobs.runner", str(os.getpid())]
    path = os.pathsep.join([str(_PACKAGES), *filter(None, sys.path)])
    # A job gets one core. OpenBLAS's idle threads would spin on the others.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path}
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    assert process.stdin and process.stdout
    reports, work = [Report("running")], pickle.dumps(settings) + work
    reader = threading.Thread(target=_read_reports, args=(process.stdin, process.stdout, work, reports), daemon=True)
    reader.start()
    deadline, stored = time.monotonic() + settings.job_seconds, reports[0]
    try:
        while True:
            reader.join(0.25)
            has_ended = not reader.is_alive()
            latest = reports[0]
            if latest.value is not stored.value:
                store.put(token, "value", latest.value)
            if latest.progress != stored.progress:
                store.put(token, "progress", json.dumps(latest.progress).encode())
            stored = latest
            if latest.status != "running" or has_ended:
                return (latest.status, latest.error) if latest.status != "running" else ("failed", _CRASHED)
            if store.get(token, "end") or not is_watched(store, token):
                return "cancelled", ""
            if cause := _past_a_limit(process.pid, deadline, settings):
                return "failed", cause
            store.put(token, "alive")
    finally:
        for each in _process_tree(process.pid):
            with contextlib.suppress(psutil.Error):
                each.kill()
        process.wait()
        reader.join()
        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()


def _read_reports(to_runner: IO[bytes], from_runner: IO[bytes], work: bytes, reports: list[Report]) -> None:
    """Send the work to the job's process, then keep its latest report in `reports[0]`."""
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
        to_runner.write(work)
        to_runner.flush()
        while reports[0].status == "running":
            report, last = pickle.load(from_runner), reports[0]
            if report.traceback:
                _log.error("A job failed", extra={"facts": {"traceback": report.traceback}})
                report = report._replace(error=_CRASHED)
            reports[0] = report._replace(value=report.value or last.value, progress=report.progress or last.progress)


def _process_tree(pid: int) -> list[psutil.Process]:
    """Return a process and its descendants. On Windows, a virtual environment's Python only launches the real one."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _past_a_limit(pid: int, deadline: float, settings: Settings) -> str:
    """Return why the job has to be stopped, or nothing if it may go on."""
    if stopping.is_set():
        return "The worker that ran this was shut down. Run it again."
    if time.monotonic() > deadline:
        return f"Stopped at this server's limit of {settings.job_seconds:,g} seconds for one job."
    with contextlib.suppress(psutil.Error):
        if sum(each.memory_info().rss for each in _process_tree(pid)) > settings.job_megabytes * 2**20:
            return f"Stopped at this server's limit of {settings.job_megabytes:,} MB for one job."
    return ""
