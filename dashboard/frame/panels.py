"""Draws a page's panels. Each gets a moment in this process, and those that need longer are drawn by one job."""

import hashlib
import threading
import time
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

from dashboard.frame.job_bar import follow, job_bar, leave_job
from dashboard.frame.page import Page, Panel
from dashboard.jobs.manager import JobState, Work
from dashboard.jobs.reporting import so_far
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.messages import Reply, Shown, Updates, Watched
from engine.surface import Deadline, TooSlow, UgfbnError, listening

# In seconds of this thread's own time.
ALLOWANCE = 0.8
_ALLOWANCE_BESIDE_A_SLOW_ONE = 0.1
_REPLY_AFTER = 0.3
_MOST_REMEMBERED = 2000


class Drawn(NamedTuple):
    """A panel as a job drew it. One that is not `final` is the best so far."""

    version: str
    updates: Updates
    error: UgfbnError | None = None
    final: bool = True


class _KnownSlow:
    """The panels that have run out of time here, so that a reload does not spend the allowance again."""

    def __init__(self) -> None:
        self._keys: dict[Hashable, None] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._keys

    def add(self, key: Hashable) -> None:
        with self._lock:
            self._keys[key] = None
            if len(self._keys) > _MOST_REMEMBERED:
                del self._keys[next(iter(self._keys))]


_known_slow = _KnownSlow()
_interim: ContextVar[Callable[[Updates], None] | None] = ContextVar("interim", default=None)


def interim() -> Callable[[Updates], None] | None:
    """Return the function by which a panel shows its best result so far, or None outside a job."""
    return _interim.get()


def _version(panel: Panel, visit: Visit) -> str:
    return hashlib.blake2s(repr((visit.key, panel.version(visit))).encode(), digest_size=8).hexdigest()


def draw_all(page: Page, visit: Visit) -> dict[str, Drawn]:
    """Draw every panel of a page. This is the work of the page's job."""
    drawn: dict[str, Drawn] = {}
    for panel in page.panels:
        version = _version(panel, visit)

        def show(updates: Updates, name: str = panel.name, version: str = version) -> None:
            so_far({**drawn, name: Drawn(version, updates, final=False)})

        _interim.set(show)
        try:
            drawn[panel.name] = Drawn(version, panel.draw(visit))
        except UgfbnError as error:
            drawn[panel.name] = Drawn(version, {}, error)
            if panel in page.results:
                break
        so_far(drawn)
    return drawn


class Drawer:
    """Draws the panels for one reply. `error` is set if the page's results cannot be given."""

    def __init__(self, page: Page, call: Call, job_work: Callable[[Visit], Work]) -> None:
        self._page, self._call, self._job_work = page, call, job_work
        self._shown, self._subject = call.request.shown, call.subject(page.path, call.visit.query)
        self._drawn: dict[str, Drawn] = {}
        self._slow: list[Panel] = []
        self.error: Exception | None = None

    def reply(self) -> Reply:
        visit, shown = self._call.visit, self._shown
        wanted = {panel.name: _version(panel, visit) for panel in self._page.panels}
        outdated = [panel for panel in self._page.panels if shown.versions.get(panel.name) != wanted[panel.name]]
        is_cut_short = self._draw_here(outdated, wanted)
        state, watched = self._draw_in_a_job(wanted)
        controls = {panel.name for panel in self._page.controls}
        drawn = {name: each for name, each in self._drawn.items() if name in controls or not self.error}
        updates: Updates = {key: update for each in drawn.values() for key, update in each.updates.items()}
        versions = shown.versions | {name: each.version if each.final else "" for name, each in drawn.items()}
        if state or shown.versions.get("job"):
            updates["job"], versions["job"] = job_bar(state), "shown" if state else ""
        waiting = [] if self.error else [panel for panel in outdated if panel.name not in drawn]
        return Reply(
            updates,
            Shown(
                frame=shown.frame,
                versions=versions,
                job=watched,
                lagging=tuple(panel.name for panel in self._slow) if visit.held else (),
                answered=shown.answered or bool(drawn.keys() - controls),
            ),
            pending=tuple(name for panel in waiting for name in panel.fills),
            again=is_cut_short and not self.error,
            poll=visit.held or bool(state and state.is_active),
        )

    def _draw_here(self, outdated: list[Panel], wanted: dict[str, str]) -> bool:
        """Draw the quick panels, and return whether some were left for the next request so that these show sooner."""
        visit, started = self._call.visit, time.thread_time()
        for panel in outdated:
            key = (self._subject, panel.name, wanted[panel.name])
            if visit.held and not panel.is_live(visit):
                continue
            if key in _known_slow or (visit.held and panel.name in self._shown.lagging):
                self._slow.append(panel)
                continue
            if not self._slow and time.thread_time() - started > _REPLY_AFTER:
                return True
            try:
                with listening(Deadline(_ALLOWANCE_BESIDE_A_SLOW_ONE if self._slow else ALLOWANCE)):
                    self._drawn[panel.name] = Drawn(wanted[panel.name], panel.draw(visit))
            except TooSlow:
                _known_slow.add(key)
                self._slow.append(panel)
            except Exception as error:
                self.error = self.error or error
                if panel in self._page.results:
                    break
        return False

    def _draw_in_a_job(self, wanted: dict[str, str]) -> tuple[JobState | None, Watched | None]:
        call, jobs = self._call, self._call.services.jobs
        if self._page.respond and not self._slow and not self._shown.versions.get("job"):
            # The job, if there is one, is the page's own.
            return None, self._shown.job
        if self.error or not self._slow:
            leave_job(jobs, call.watcher, self._shown)
            return None, None
        # A drag would start a job at every step.
        if call.visit.held and not (self._shown.job and self._shown.job.subject == self._subject):
            return None, self._shown.job
        plain = replace(call.visit, search="", held=False)
        state, watched = follow(jobs, call.watcher, call.request, self._subject, lambda: self._job_work(plain))
        found: dict[str, Drawn] = state.value or {}
        for panel in self._slow:
            if (drawn := found.get(panel.name)) and drawn.version == wanted[panel.name]:
                self._drawn[panel.name] = drawn
        self.error = next((each.error for each in found.values() if each.error), None)
        if self.error or all(panel.name in self._drawn and self._drawn[panel.name].final for panel in self._slow):
            leave_job(jobs, call.watcher, Shown(job=watched))
            return None, None
        return state, watched
