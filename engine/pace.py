"""Long work says what it is doing as it goes, so that its caller can show that, or stop it."""

import contextlib
import time
from collections.abc import Iterator
from contextvars import ContextVar


class TooSlow(Exception):
    """Not a fault in the model or the question: the same work finishes when it is given more time."""


class Pace:
    """Follows the engine's work inside `following`. `stages` has what is being done, outermost first."""

    def __init__(self) -> None:
        self.stages: list[str] = []

    @property
    def doing(self) -> str:
        """The outermost stage, and the innermost."""
        outer, inner = (self.stages[0], self.stages[-1]) if self.stages else ("", "")
        return outer if inner == outer else f"{outer}: {inner[:1].lower()}{inner[1:]}"

    def step(self, share: float | None, seconds: float) -> None:
        """`share` of the innermost stage is done, if known, and the next step cannot stop for about `seconds`."""


class Hurry(Pace):
    """Stops the work at its allowance. That is of this thread's own time, so a busy machine changes nothing."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._deadline = time.thread_time() + seconds

    def step(self, share: float | None, seconds: float) -> None:
        if time.thread_time() + seconds > self._deadline:
            raise TooSlow


_pace: ContextVar[Pace | None] = ContextVar("pace", default=None)


@contextlib.contextmanager
def following(pace: Pace) -> Iterator[None]:
    before = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(before)


def step(share: float | None = None, seconds: float = 0.0) -> None:
    if pace := _pace.get():
        pace.step(share, seconds)


@contextlib.contextmanager
def stage(doing: str) -> Iterator[None]:
    """Also serves as a decorator."""
    pace = _pace.get()
    if pace is None:
        yield
        return
    pace.stages.append(doing)
    try:
        pace.step(None, 0.0)
        yield
    finally:
        pace.stages.pop()
        with contextlib.suppress(TooSlow):
            pace.step(None, 0.0)
