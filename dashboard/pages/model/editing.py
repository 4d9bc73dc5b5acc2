"""One edit from start to end: the draft after it, the identities in that draft, and the node to select."""

import contextlib
from typing import NamedTuple

from dashboard.pages.model.draft import Data
from dashboard.pages.model.edits import apply_edit
from dashboard.pages.model.identities import Changed, Gone, Identities
from dashboard.visit.messages import Edit


class Edited(NamedTuple):
    """The outcome of an edit. `selected` is None where the selection stays as it is."""

    draft: Data
    identities: Changed
    selected: str | None = None


def after_edit(draft: Data, identities: Changed, edit: Edit, selected: str | None) -> Edited:
    """Make an edit. `draft` is used up, even if the edit is refused. The selection follows a node that is renamed."""
    ids = Identities(draft, identities)
    before = ids.snapshot()
    try:
        chosen = apply_edit(draft, edit, ids)
    # The page was a moment behind the draft, as when a table has since become another rule.
    except LookupError:
        raise Gone from None
    draft.setdefault("top", "")
    changed = ids.following(before, draft)
    if chosen is None and selected:
        with contextlib.suppress(Gone):
            name = Identities(draft, changed).find(ids.of(selected))
            chosen = None if name == selected else name
    return Edited(draft, changed, chosen)


def replaced(draft: Data, identities: Changed, new: Data) -> Edited:
    """Put another draft in this one's place. What has the same name in both keeps its identity."""
    ids = Identities(draft, identities)
    return Edited(new, ids.following(ids.snapshot(), new))
