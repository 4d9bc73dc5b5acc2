"""Starts, shares, reads and stops jobs. The same work is one job, whoever asks for it and however often.

A job's fields in the store: `owner` (who started it), `work`, `value` (the latest reported), `progress`, `end` (status
and error), `alive` (a heartbeat, of which only the age counts), and a lease for each tab that is watching.
"""

import contextlib
import hashlib
import itertools
import json
import math
import pickle
import re
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from dashboard.build import BUILD
from dashboard.jobs import watching
from dashboard.jobs.store import FolderStore, StoreDown
from dashboard.jobs.supervisor import end_job, supervise
from dashboard.jobs.watching import Watcher
from dashboard.settings import Settings
from engine.surface import UgfbnError

if TYPE_CHECKING:
    from dashboard.jobs.redis_store import RedisStore

SILENT_SECONDS = 20
QUEUED_SECONDS = 120
_MOST_QUEUED = 200
_DIED = "The worker that ran this stopped unexpectedly. Run it again."
_LOST = "This job is no longer on record: it is old, or the job queue restarted. Run it again."
_NO_WORKER = "No worker took this job in time. They are all busy, or none is running."

Status = Literal["queued", "running", "done", "cancelled", "failed"]


Work = tuple[Callable[..., Any], tuple[Any, ...]]
"""A function and its arguments. Another process must be able to import it."""


class NoRoom(UgfbnError):
    """A limit on jobs at once has been reached. The job can start when another has ended."""


class JobState(NamedTuple):
    """A job as one tab sees it.

    `value` is the latest that the work reported, or its result. It is None until there is one.
    """

    status: Status
    value: Any = None
    seconds: float = 0
    error: str = ""
    doing: str = ""
    share: float | None = None

    @property
    def is_active(self) -> bool:
        return self.status in ("queued", "running")


def store_for(settings: Settings) -> "FolderStore | RedisStore":
    if not settings.redis_url:
        return FolderStore()
    from dashboard.jobs.redis_store import RedisStore

    return RedisStore(settings)


class JobManager:
    """Runs jobs in processes on this machine, or where there is Redis, hands them to Celery's workers."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._store = store_for(settings)
        self._send: Callable[[str], None] = self._run_here
        if settings.redis_url:
            from dashboard.jobs.queue import sender

            self._send = sender(settings)

    def _run_here(self, token: str) -> None:
        self._store.put(token, "alive")
        threading.Thread(target=supervise, args=(self._store, token, self._settings), daemon=True).start()

    def workers(self) -> int | None:
        """Return how many workers are alive and can do this process's jobs, or None if it runs them itself."""
        try:
            return None if isinstance(self._store, FolderStore) else self._store.workers()[0]
        except StoreDown:
            return 0

    def answers(self) -> bool:
        """Return whether the job store can be reached."""
        try:
            self._store.age("none", "owner")
        except StoreDown:
            return False
        return True

    def totals(self) -> tuple[dict[str, int], Counter[str]]:
        """Return the counts of events so far, and the number of jobs under way by status."""
        return self._store.counts(), Counter(self._status(token)[0] for token in self.under_way())

    def join(self, watcher: Watcher, subject: str, work: Callable[[], Work]) -> str:
        """Watch the job on this subject, and return its token.

        `work` is called, and the job started, only if none is running or done.
        """
        store = self._store
        stem = hashlib.sha256(f"{BUILD} {subject}".encode()).hexdigest()[:32]
        # An attempt that failed stays on record for those who watched it. The next one follows it.
        for attempt in itertools.count():
            token = f"{stem}{attempt}"
            if not store.fields(token):
                self._check_room(watcher.owner, token)
                packed = pickle.dumps(work())
                if store.create(token):
                    self._start(watcher, token, packed)
                    break
            if self._is_worth_joining(token):
                watching.watch(store, token, watcher)
                break
        return token

    def _start(self, watcher: Watcher, token: str, work: bytes) -> None:
        store = self._store
        watching.watch(store, token, watcher)
        store.put(token, "owner", watcher.owner.encode())
        try:
            # Counted again once this job is in the store, so that two started together cannot both slip under a limit.
            self._check_room(watcher.owner, token)
            store.put(token, "work", work)
            self._send(token)
        except UgfbnError as error:
            end_job(store, token, "failed", str(error))
            raise

    def _is_worth_joining(self, token: str) -> bool:
        # Whoever made it a moment ago may still be writing its fields.
        for _ in range(20):
            if self._store.get(token, "owner") is not None:
                return self._status(token)[0] not in ("cancelled", "failed")
            time.sleep(0.01)
        return False

    def under_way(self) -> list[str]:
        """Return the tokens of the jobs that are queued or running, and that someone is waiting for."""
        tokens = (token for token in self._store.tokens() if self._status(token)[0] in ("queued", "running"))
        return [token for token in tokens if watching.is_watched(self._store, token)]

    def _check_room(self, owner: str, own_token: str) -> None:
        others = [token for token in self.under_way() if token != own_token]
        most = _MOST_QUEUED if self._settings.redis_url else self._settings.jobs_at_once
        owned = sum(self._store.get(token, "owner") == owner.encode() for token in others)
        if owner and owned >= self._settings.jobs_per_user:
            raise NoRoom(
                f"You are already running as many long jobs as one person may ({self._settings.jobs_per_user}). "
                "This one starts when another ends."
            )
        if len(others) >= most:
            raise NoRoom(f"The server is already running {most} long jobs. This one starts when another ends.")

    def _status(self, token: str) -> tuple[Status, str]:
        store = self._store
        # The heartbeat is read first: a job that ends between the two reads has stored its end by then.
        heartbeat_age = store.age(token, "alive")
        if end := store.get(token, "end"):
            return json.loads(end)
        if heartbeat_age == math.inf:
            return ("queued", "") if store.age(token, "owner") < QUEUED_SECONDS else ("failed", _NO_WORKER)
        return ("running", "") if heartbeat_age < SILENT_SECONDS else ("failed", _DIED)

    def _has_joined(self, watcher: Watcher, token: str) -> bool:
        return bool(re.fullmatch(r"[0-9a-f]{33,40}", token)) and self._store.get(token, watcher.field) is not None

    def read(self, watcher: Watcher, token: str) -> JobState:
        """Return a job's state, and renew the watcher's lease on it."""
        store = self._store
        try:
            if not self._has_joined(watcher, token):
                return JobState("failed", error=_LOST)
            status, error = self._status(token)
            if error in (_DIED, _NO_WORKER):
                end_job(store, token, status, error)
            if watching.has_left(store, token, watcher):
                status, error = "cancelled", ""
            else:
                watching.watch(store, token, watcher)
            value = store.get(token, "value")
            doing, share = json.loads(store.get(token, "progress") or '["", null]')
            return JobState(
                status, pickle.loads(value) if value else None, store.age(token, "owner"), error, doing, share
            )
        except StoreDown as down:
            return JobState("failed", error=str(down))

    def leave(self, watcher: Watcher, token: str) -> None:
        """Stop watching a job. It goes on only if someone else is waiting for it."""
        with contextlib.suppress(StoreDown):
            if self._has_joined(watcher, token):
                watching.leave(self._store, token, watcher)
                if not watching.is_watched(self._store, token):
                    end_job(self._store, token, "cancelled")
