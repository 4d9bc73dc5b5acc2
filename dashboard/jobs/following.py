"""A page's one job. The browser holds its token, so any worker can follow it."""

from collections.abc import Callable
from typing import Any

from dashboard.jobs.desk import JobState
from dashboard.view import View
from engine.surface import UgfbnError


def current_job(view: View, purpose: str) -> JobState | None:
    """The job that was started for this purpose. One for any other is stopped."""
    token, its_purpose = view.shown.get("job") or ("", None)
    if its_purpose != purpose:
        drop_job(view)
        return None
    if view.signal == "cancel":
        view.services.jobs.cancel(view.person.subject, token)
    state = view.services.jobs.read(view.person.subject, token)
    view.wants_poll |= state.is_active
    return state


def start_job(view: View, purpose: str, work: Callable[..., Any], arguments: tuple[Any, ...]) -> JobState | None:
    drop_job(view)
    try:
        view.shown["job"] = [view.services.jobs.start(view.person.subject, work, arguments), purpose]
    except UgfbnError as error:
        return JobState("failed", error=str(error))
    return current_job(view, purpose)


def drop_job(view: View) -> None:
    if job := view.shown.pop("job", None):
        view.services.jobs.cancel(view.person.subject, job[0])
