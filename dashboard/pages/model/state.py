"""The draft as the tab keeps it, and the steps from an edit to a checked model."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from dashboard.pages.model.draft import empty_draft
from dashboard.pages.model.editing import Edited, after_edit, check_fix, replaced
from dashboard.pages.model.identities import Changed
from dashboard.visit import Visit
from dashboard.visit.catalogue import NEW_KEY, unpacked
from dashboard.visit.messages import Edit, PackedFile, Press
from engine.surface import (
    Document,
    Model,
    ModelError,
    Problem,
    ReadOptions,
    UgfbnError,
    checked,
    load_bytes,
    model_data,
    read_loads,
    stage,
    with_loads,
)


class Kept(BaseModel):
    """The editor's state, which the browser keeps.

    `key` is that of the last model with no problems. `text` is YAML that could not be read.
    """

    model_config = ConfigDict(frozen=True, populate_by_name=True)

    key: str = ""
    # As JSON text, which is quick to pass along.
    draft: str = ""
    identities: Changed = {}
    # What the reader said of the rows that the last edit pasted.
    notes: tuple[str, ...] = ()
    text: str | None = None
    text_problems: str | None = Field(default=None, validation_alias="text problems")
    # Whether the draft is ahead of that model, and whether that is only because it has not been checked yet.
    unsound: bool = False
    unchecked: bool = False
    # Whether it has been changed since it was opened.
    edited: bool = False


class Checked(NamedTuple):
    """A draft's model and problems. `model` is None while the draft has problems."""

    model: Model | None
    problems: tuple[Problem, ...] = ()


def _nothing() -> Kept:
    return Kept(key=NEW_KEY, draft=json.dumps(empty_draft()), unsound=True)


def kept_for(visit: Visit, kept: Mapping[str, Any]) -> Kept:
    if kept.get("key") == visit.key:
        return Kept.model_validate(kept)
    if visit.key == NEW_KEY:
        return _nothing()
    return Kept(key=visit.key, draft=json.dumps(model_data(visit.model)))


def _holding(kept: Kept, new: Edited) -> Kept:
    return Kept(
        key=kept.key,
        draft=json.dumps(new.draft),
        identities=new.identities,
        notes=new.notes,
        unsound=True,
        unchecked=True,
    )


def _with_loads(kept: Kept, files: Sequence[PackedFile]) -> Kept:
    if len(files) != 1:
        raise UgfbnError("Choose one file of loads.")
    if kept.text is not None:
        raise UgfbnError("What you typed under Text has problems. Mend it or undo it first, so that it is not lost.")
    draft = json.loads(kept.draft)
    with_loads(draft, read_loads(unpacked(files[0]), files[0].name[:200], ReadOptions()))
    return _holding(kept, replaced(json.loads(kept.draft), kept.identities, draft))


def edited(kept: Kept, edit: Edit | Press, selected: str | None = None) -> tuple[Kept, str | None]:
    """Return the state after one edit, and the node to select if that changes."""
    if isinstance(edit, Press):
        return _with_loads(kept, edit.files), None
    if edit.do in ("check", "decline"):
        return kept, None
    if edit.do == "new":
        return _nothing(), None
    if edit.at == ("text",):
        try:
            draft = model_data(load_bytes(edit.text.encode(errors="replace"), "text.yaml"))
        except UgfbnError as error:
            problems = str(error).replace("text.yaml", "The text", 1)
            return kept.model_copy(update={"text": edit.text, "text_problems": problems, "unsound": True}), None
        return _holding(kept, replaced(json.loads(kept.draft), kept.identities, draft)), None
    if edit.do == "fix":
        check_fix(check(kept.draft).model, edit)
    losses = [] if kept.text is None else ["What you typed under Text is not applied yet, and would be lost."]
    new = after_edit(json.loads(kept.draft), kept.identities, edit, selected, losses)
    return _holding(kept, new), new.selected


@lru_cache(maxsize=2)
def check(draft: str) -> Checked:
    """Check a draft. The outcome is kept, so that a change of tab or a search does not check it again."""
    try:
        with stage("Checking the model"):
            return Checked(checked(Document(json.loads(draft)), "The model"))
    except ModelError as error:
        return Checked(None, error.problems)
