"""What is said in place of an answer, a save or a download while the draft has problems."""

import json

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.shell.downloads import file_stem
from dashboard.visit.call import Call, Unsettled
from dashboard.visit.messages import Props, Reply
from dashboard.widgets.parts import action, alert, notice
from engine.surface import as_yaml

DRAFT_FILE = "draft.yaml"


def explanation(draft: Unsettled, consequence: str, page: str, *more: Component) -> Component:
    state = "has no parts yet" if draft.is_empty else "still has problems"
    if draft.is_unchecked:
        state = "has an edit that has not been checked yet"
    ways_out = [] if page == "model" else [action("Go on editing it", "goTo", "model", "button primary")]
    if not draft.is_empty:
        ways_out.append(action("Download the draft as it stands", "command", {"do": "download", "name": DRAFT_FILE}))
    return html.Div(
        alert(f"“{draft.name}” {state}, so {consequence}.", *ways_out, *more), className="about-edit passing"
    )


def refusal(call: Call, consequence: str) -> Reply | None:
    """Return the refusal of a command that needs a whole model, if the draft has problems."""
    if not call.unsettled:
        return None
    return notice(explanation(call.unsettled, consequence, call.request.page, action("Close", "closeNotice")))


def download(draft: Unsettled) -> Reply:
    """Return the draft as a file, with its problems. Text that could not be read is given as it was typed."""
    text = draft.text or as_yaml(json.loads(draft.json))
    file = dcc.send_bytes(text.encode(errors="replace"), f"{file_stem(draft.name)}-{DRAFT_FILE}")
    return Reply({"download": Props({"data": file})})
