"""Sends a running job's progress and partial results to its supervisor."""

import contextlib
import pickle
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import NamedTuple

from engine.surface import ProgressListener, listening

_REPORT_SECONDS = 0.2


class Report(NamedTuple):
    """One message from a job's process to its supervisor.

    `value` is pickled. `progress` is what is being done, and the share of it that is done, if known.
    """

    status: str
    value: bytes = b""
    progress: tuple[str, float | None] | None = None
    error: str = ""
    traceback: str = ""


class ProgressReporter(ProgressListener):
    """Passes the engine's progress on as reports, a few times a second."""

    def __init__(self, send: Callable[[Report], None]) -> None:
        super().__init__()
        self.send, self._next, self._doing = send, 0.0, ""

    def step(self, share: float | None, seconds: float) -> None:
        doing = self.doing
        is_before_a_long_step = doing != self._doing and seconds > _REPORT_SECONDS
        if doing and (time.monotonic() >= self._next or is_before_a_long_step):
            self._next, self._doing = time.monotonic() + _REPORT_SECONDS, doing
            self.send(Report("running", progress=(doing, share)))


_reporter: ContextVar[ProgressReporter | None] = ContextVar("reporter", default=None)


@contextlib.contextmanager
def reporting_to(send: Callable[[Report], None]) -> Iterator[None]:
    reporter = ProgressReporter(send)
    before = _reporter.set(reporter)
    try:
        with listening(reporter):
            yield
    finally:
        _reporter.reset(before)


def so_far(value: object) -> None:
    """Report a partial result to those who wait for the job. Outside a job it does nothing."""
    if reporter := _reporter.get():
        reporter.send(Report("running", pickle.dumps(value)))


def say(doing: str, share: float | None) -> None:
    """Report progress in the work's own words. Outside a job it does nothing."""
    if reporter := _reporter.get():
        reporter.send(Report("running", progress=(doing, share)))
