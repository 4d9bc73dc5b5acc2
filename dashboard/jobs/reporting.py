"""What work says while it runs as a job."""

import contextlib
import pickle
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import NamedTuple

from engine.surface import ProgressListener, listening

_REPORT_SECONDS = 0.2


class Report(NamedTuple):
    """`value` is pickled. `progress` is what is being done, and the share of it that is, if known."""

    status: str
    value: bytes = b""
    progress: tuple[str, float | None] | None = None
    error: str = ""
    traceback: str = ""


class Reporting(ProgressListener):
    def __init__(self, send: Callable[[Report], None]) -> None:
        super().__init__()
        self.send, self._next, self._doing = send, 0.0, ""

    def step(self, share: float | None, seconds: float) -> None:
        doing = self.doing
        is_before_a_long_step = doing != self._doing and seconds > _REPORT_SECONDS
        if doing and (time.monotonic() >= self._next or is_before_a_long_step):
            self._next, self._doing = time.monotonic() + _REPORT_SECONDS, doing
            self.send(Report("running", progress=(doing, share)))


_reporting: ContextVar[Reporting | None] = ContextVar("reporting", default=None)


@contextlib.contextmanager
def reporting_to(send: Callable[[Report], None]) -> Iterator[None]:
    reporting = Reporting(send)
    before = _reporting.set(reporting)
    try:
        with listening(reporting):
            yield
    finally:
        _reporting.reset(before)


def so_far(value: object) -> None:
    """Lets those who wait see a part of the result. Outside a job it does nothing."""
    if reporting := _reporting.get():
        reporting.send(Report("running", pickle.dumps(value)))


def say(doing: str, share: float | None) -> None:
    """For work that words its own progress."""
    if reporting := _reporting.get():
        reporting.send(Report("running", progress=(doing, share)))
