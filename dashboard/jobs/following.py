"""A visitor's one job. The browser holds its token, so any worker can follow it."""

from collections.abc import Callable
from typing import Any

from dashboard.jobs import store
from dashboard.jobs.store import JobState
from dashboard.view import View


def current_job(view: View, purpose: str) -> JobState | None:
    """The job that was started for this purpose. One for any other is stopped."""
    token, its_purpose = view.shown.get("job") or ("", None)
    if its_purpose != purpose:
        drop_job(view)
        return None
    if view.signal == "cancel":
        store.cancel(token)
    state = store.read(token)
    view.wants_poll |= state is not None and state.status == "running"
    return state


def start_job(
    view: View, purpose: str, work: Callable[..., Any], arguments: tuple[Any, ...], first_value: Any = None
) -> JobState | None:
    drop_job(view)
    view.shown["job"] = [store.start(work, arguments, first_value), purpose]
    return current_job(view, purpose)


def drop_job(view: View) -> None:
    if job := view.shown.pop("job", None):
        store.cancel(job[0])
