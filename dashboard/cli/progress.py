"""Shows on a terminal what slow work is doing. A pipe or a file gets none of it."""

import contextlib
import sys
import time
from collections.abc import Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from dashboard.cli.output import printable
from engine.surface import ProgressListener, listening

_QUIET_SECONDS = 1.0


class _Bar(ProgressListener):
    """A progress bar. It is shown only inside a stage, where a command prints nothing."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
        self.progress = Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self._task, self._next = self.progress.add_task(""), time.monotonic() + _QUIET_SECONDS

    def step(self, share: float | None, seconds: float) -> None:
        if not self.stages:
            if self.progress.live.is_started:
                self.progress.stop()
        elif time.monotonic() + seconds >= self._next:
            self._next = time.monotonic() + 0.1
            self.progress.tasks[0].total = None if share is None else 1
            self.progress.update(self._task, description=printable(self.doing), completed=share or 0)
            self.progress.start()


@contextlib.contextmanager
def progress_on_terminal() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    bar = _Bar(Console(stderr=True))
    try:
        with listening(bar):
            yield
    finally:
        bar.stages.clear()
        bar.step(None, 0)
