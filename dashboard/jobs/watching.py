"""Who is waiting for a job. Each tab holds a lease, which it renews by asking. With no lease left, the job stops."""

import hashlib
from typing import NamedTuple

from dashboard.jobs.store import JobStore

_LEASE_SECONDS = 15
# A browser slows a hidden tab's timers to one a minute.
_HIDDEN_LEASE_SECONDS = 90
_PREFIX, _LEFT = "watch-", b"0"


class Watcher(NamedTuple):
    """One tab of one person, which may wait for a job."""

    owner: str
    tab: str = ""
    hidden: bool = False

    @property
    def field(self) -> str:
        return _PREFIX + hashlib.sha256(repr((self.owner, self.tab)).encode()).hexdigest()[:16]


def watch(store: JobStore, token: str, watcher: Watcher) -> None:
    """Take or renew a watcher's lease on a job."""
    store.put(token, watcher.field, b"%d" % (_HIDDEN_LEASE_SECONDS if watcher.hidden else _LEASE_SECONDS))


def leave(store: JobStore, token: str, watcher: Watcher) -> None:
    store.put(token, watcher.field, _LEFT)


def has_left(store: JobStore, token: str, watcher: Watcher) -> bool:
    return store.get(token, watcher.field) == _LEFT


def is_watched(store: JobStore, token: str) -> bool:
    leases = {name: int(store.get(token, name) or 0) for name in store.fields(token) if name.startswith(_PREFIX)}
    return any(seconds and store.age(token, name) < seconds for name, seconds in leases.items())
