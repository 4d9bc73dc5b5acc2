"""The progress of background work, with its cancel button."""

from dash import html
from dash.development.base_component import Component

from dashboard.jobs.desk import JobState
from dashboard.view import View
from dashboard.widgets.parts import Updates, action


def job_layout() -> Component:
    return html.Div(id="job", role="status")


def job_update(view: View, job: JobState | None, text: str, share: float, again: Component | None = None) -> Updates:
    """The bar is built once per status, so that its button is not replaced under the pointer."""
    status = None if job is None else "running" if job.is_active else job.status
    text = "Waiting for a free worker…" if job and job.status == "queued" else text
    if not view.needs("job-bar", (status, job and job.error)):
        running = {"job-text": {"children": text}, "job-progress": {"value": f"{share:.3f}"}}
        return running if status == "running" else {}
    if job is None or status == "done":
        return {"job": {"children": None}}
    if status == "running":
        progress = html.Progress(id="job-progress", value=f"{share:.3f}", max="1", title="Progress")
        parts = [progress, action("Cancel", "signal", "cancel"), html.Span(text, id="job-text")]
    else:
        parts = [html.Span(job.error or "Cancelled. What was found until then is shown."), *([again] if again else [])]
    return {"job": {"children": html.Div(parts, className="job")}}
