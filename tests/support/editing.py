"""Makes edits as the Model page does."""

import json
from typing import NamedTuple

from dashboard.pages.model.state import check, edited, kept_for
from dashboard.visit import Visit
from dashboard.visit.messages import Edit
from engine import UgfbnError


class Editing(NamedTuple):
    draft: dict
    model: object
    problems: tuple
    refusal: str
    selected: str | None
    notes: tuple


def edit(model, *edits, confirmed=False):
    """Each edit is a verb, a place and any text. `refusal` is the last, or the last question."""
    kept, refusal, selected = kept_for(Visit("key", model), {}), "", None
    for verb, place, *text in edits:
        try:
            kept, selected = edited(kept, Edit(do=verb, at=place, text="".join(text), confirmed=confirmed))
        except UgfbnError as error:
            refusal = str(error)
    return Editing(json.loads(kept.draft), *check(kept.draft), refusal, selected, kept.notes)
