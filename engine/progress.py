"""Long work says what it is doing as it goes, so that its caller can show that, or stop it."""

import contextlib
import time
from collections.abc import Iterator
from contextvars import ContextVar


class TooSlow(Exception):
    """The work has passed its `Deadline`. It is no fault: the same work finishes when it is given more time."""


class ProgressListener:
    """Follows the engine's work inside `listening`. `stages` has what is being done, outermost first."""

    def __init__(self) -> None:
        self.stages: list[str] = []

    @property
    def doing(self) -> str:
        """The outermost stage, and the innermost."""
        outer, inner = (self.stages[0], self.stages[-1]) if self.stages else ("", "")
        return outer if inner == outer else f"{outer}: {inner[:1].lower()}{inner[1:]}"

    def step(self, share: float | None, seconds: float) -> None:
        """Hear that `share` of the innermost stage is done, if known, and that the next step takes about `seconds`."""


class Deadline(ProgressListener):
    """A listener that stops the work at its allowance of this thread's processor time, however busy the machine is."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._deadline = time.thread_time() + seconds

    def step(self, share: float | None, seconds: float) -> None:
        if time.thread_time() + seconds > self._deadline:
            raise TooSlow


_listener: ContextVar[ProgressListener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(listener: ProgressListener) -> Iterator[None]:
    before = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(before)


def step(share: float | None = None, seconds: float = 0.0) -> None:
    if listener := _listener.get():
        listener.step(share, seconds)


@contextlib.contextmanager
def stage(doing: str) -> Iterator[None]:
    """Tell the listener what the work inside the block is doing. It also serves as a decorator."""
    listener = _listener.get()
    if listener is None:
        yield
        return
    listener.stages.append(doing)
    try:
        listener.step(None, 0.0)
        yield
    finally:
        listener.stages.pop()
        with contextlib.suppress(TooSlow):
            listener.step(None, 0.0)
