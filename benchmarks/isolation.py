"""Runs one measurement in a fresh process, with limits on its time and memory. Linux only."""

import multiprocessing
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

MOST_MEGABYTES = 4096


class Run(NamedTuple):
    """`failure` says why there is no value. `megabytes` is the process's peak resident memory."""

    value: Any
    megabytes: float
    failure: str = ""


def peak_megabytes(process: int | str = "self") -> float:
    try:
        lines = Path(f"/proc/{process}/status").read_text().splitlines()
    except OSError:
        return 0.0
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), 0.0)


def _child(pipe: Connection, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    try:
        pipe.send(Run(work(*arguments), peak_megabytes()))
    except Exception as error:
        pipe.send(Run(None, peak_megabytes(), f"{type(error).__name__}: {str(error)[:80]}"))


def isolated(work: Callable[..., Any], *arguments: Any, time_limit: float) -> Run:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(theirs, work, arguments))
    process.start()
    theirs.close()
    deadline, peak = time.monotonic() + time_limit, 0.0
    try:
        while not ours.poll(0.1):
            peak = max(peak, peak_megabytes(process.pid or 0))
            if peak > MOST_MEGABYTES or time.monotonic() > deadline:
                return Run(None, peak, "out of memory" if peak > MOST_MEGABYTES else "out of time")
        return ours.recv()
    except EOFError:
        return Run(None, peak, "crashed")
    finally:
        process.kill()
        process.join()
