"""Brings the address in step with an edited model, and names the settings that no longer apply."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html

from dashboard.analyses.core.changes import describe_changes
from dashboard.visit.messages import Reply
from dashboard.visit.surviving_settings import surviving_settings
from dashboard.widgets.parts import action, with_notice_first
from engine.surface import Model

_MOST_NAMED = 12
_WORDS = {
    "lock": "the lock on {name}",
    "observe": "what was observed of {name}",
    "budget": "the {name} budget of {value}",
    "least": "the goal of least {value}",
    "front": "the front against {value}",
    "baseline": "the baseline {value}",
}


def with_surviving_settings(reply: Reply, query: str, before: Model, after: Model) -> Reply:
    changes, lost = surviving_settings(query, before, after)
    reply = replace(reply, settings=changes | (reply.settings or {}) or None)
    if not lost:
        return reply
    named = [text + f" (in pin {pin})" * bool(pin) for pin, each in lost.items() for text in _worded(before, each)]
    more = f"; and {len(named) - _MOST_NAMED:,} more" * (len(named) > _MOST_NAMED)
    return with_remark(reply, f"No longer in use, since the model has changed: {'; '.join(named[:_MOST_NAMED])}{more}.")


def with_remark(reply: Reply, said: str) -> Reply:
    """Add a remark on the latest edit. Undo takes it away."""
    row = html.Div([html.Span(said), action("Close", "closeNotice")], className="job about-edit")
    return with_notice_first(reply, row)


def _worded(model: Model, settings: Mapping[str, str]) -> list[str]:
    sliders, texts = describe_changes(model, settings), []
    for key, value in settings.items():
        word, _, name = key.partition(".")
        label = model.label(name) if name in model and word != "budget" else name
        texts.append(sliders.get(key) or _WORDS[word].format(name=label, value=value))
    return texts
