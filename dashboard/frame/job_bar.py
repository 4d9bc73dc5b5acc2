"""Follows a tab's job, and shows what it is doing, with its Cancel button."""

from collections.abc import Callable
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from dashboard.jobs.manager import JobManager, JobState, NoRoom, Work
from dashboard.jobs.store import StoreDown
from dashboard.jobs.watching import Watcher
from dashboard.visit.messages import Html, Request, Shown, Steer, Watched
from dashboard.widgets.parts import action

_STARTING = "Starting"


class Followed(NamedTuple):
    """A job's state, and the tab's record of the job. `watched` is None while the job has not been able to start."""

    state: JobState
    watched: Watched | None


def follow(jobs: JobManager, watcher: Watcher, request: Request, subject: str, work: Callable[[], Work]) -> Followed:
    """Start, read, cancel or restart the tab's job on this subject, as the request asks.

    A job on any other subject is left. One that has ended stays ended, until the visitor asks again.
    """
    watched, steer = request.shown.job, request.command.do if isinstance(request.command, Steer) else None
    if watched and watched.subject != subject:
        jobs.leave(watcher, watched.token)
        watched = None
    if steer == "cancel" or (watched and not watched.token and steer != "again"):
        if watched is None or not watched.token:
            return Followed(JobState("cancelled"), Watched(token="", subject=subject))
        jobs.leave(watcher, watched.token)
    if watched is None or steer == "again":
        try:
            watched = Watched(token=jobs.join(watcher, subject, work), subject=subject)
        except NoRoom as full:
            return Followed(JobState("queued", doing=str(full)), None)
        except StoreDown as down:
            return Followed(JobState("failed", error=str(down)), None)
    return Followed(jobs.read(watcher, watched.token), watched)


def leave_job(jobs: JobManager, watcher: Watcher, shown: Shown) -> None:
    if shown.job:
        jobs.leave(watcher, shown.job.token)


def job_bar(state: JobState | None, cancel: Component | None = None, again: Component | None = None) -> Html:
    """Show a job's progress or its end. The bar changes in place, so its button stays under the pointer."""
    if state is None or state.status == "done":
        return Html(None, morph=True)
    if state.is_active:
        doing = state.doing or ("Waiting for a free worker" if state.status == "queued" else _STARTING)
        share = None if state.share is None else f"{state.share:.3f}"
        parts = [
            html.Progress(value=share, max="1", title="Progress"),
            cancel or action("Cancel", "command", {"do": "cancel"}),
            html.Span(f"{doing}… {state.seconds:.0f} s" if state.seconds else doing),
        ]
    else:
        said = state.error or "Cancelled. What was found until then is shown."
        parts = [html.Span(said), again or action("Run it again", "command", {"do": "again"})]
    return Html(html.Div(parts, className="job"), morph=True)
