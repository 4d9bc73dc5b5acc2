"""The draft as the browser keeps it, and one step from an edit to a checked model.

`kept` holds the draft as JSON text, the key of the last valid model, and any text that could not be read.
"""

import copy
import json
from functools import lru_cache
from typing import NamedTuple

from dashboard.editor.draft import Data, empty_draft
from dashboard.editor.edits import apply_edit
from dashboard.view import View
from engine.surface import Document, Model, ModelError, Problem, UgfbnError, checked, load_bytes, model_data


class Editing(NamedTuple):
    """`model` is None while the draft has problems. `refusal` says why the last edit was not made."""

    draft: Data
    model: Model | None
    problems: tuple[Problem, ...]
    refusal: str


def step(view: View) -> Editing:
    kept, signal = view.kept, view.signal if isinstance(view.signal, dict) else {}
    if kept.get("key") != view.key:
        kept.clear()
        kept |= {"key": view.key, "draft": json.dumps(model_data(view.model))}
    draft, refusal = json.loads(kept["draft"]), ""
    try:
        draft = _edited(draft, signal, kept)
    except UgfbnError as error:
        refusal = str(error)
    # The page was a moment behind the draft, as after a double click on Delete.
    except LookupError:
        refusal = "That row has changed since it was shown, so nothing was done."
    kept["draft"] = json.dumps(draft)
    model, problems = _checked(kept["draft"])
    kept["unsound"] = model is None or "text" in kept
    return Editing(draft, model, problems, refusal)


@lru_cache(maxsize=2)
def _checked(draft: str) -> tuple[Model | None, tuple[Problem, ...]]:
    """Kept, so that a change of tab or a search does not solve the model again."""
    try:
        return checked(Document(json.loads(draft)), "The model"), ()
    except ModelError as error:
        return None, error.problems


def _edited(draft: Data, signal: Data, kept: Data) -> Data:
    """A refused edit leaves the draft as it was."""
    verb = signal.get("do")
    if verb in (None, "restore"):
        return draft
    if signal.get("at") == ["text"]:
        try:
            draft = model_data(load_bytes(signal["text"].encode(errors="replace"), "text.yaml"))
        except UgfbnError as error:
            kept |= {"text": signal["text"], "text problems": str(error).replace("text.yaml", "The text", 1)}
            return draft
    elif verb == "new":
        draft = empty_draft()
    else:
        draft = copy.deepcopy(draft)
        apply_edit(draft, signal)
        draft.setdefault("top", "")
    for key in ("text", "text problems"):
        kept.pop(key, None)
    return draft
