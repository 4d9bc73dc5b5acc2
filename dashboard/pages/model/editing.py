"""One edit from start to end: the draft after it, the identities in that draft, and the node to select."""

import contextlib
import itertools
import json
import re
from typing import NamedTuple

from dashboard.pages.model.draft import Losses
from dashboard.pages.model.edits import apply_edit
from dashboard.pages.model.identities import Changed, Gone, Identities
from dashboard.pages.model.levels import shifted_levels
from dashboard.references import SECTIONS, Data, has_node, rename
from dashboard.visit.messages import Edit
from engine.surface import Model, UgfbnError, review, withdraw_mission_assumptions

_MOST_LOSSES_SAID = 6


class Question(UgfbnError):
    """Raised by an edit that would drop or change something beside its target, until it is confirmed."""

    def __init__(self, losses: Losses) -> None:
        said = list(dict.fromkeys(losses))
        more = [f"And {len(said) - _MOST_LOSSES_SAID:,} more like these."] * (len(said) > _MOST_LOSSES_SAID)
        super().__init__("\n".join([*said[:_MOST_LOSSES_SAID], *more]))


class Edited(NamedTuple):
    """The outcome of an edit. `selected` is None where the selection stays as it is, and `notes` are to be shown."""

    draft: Data
    identities: Changed
    selected: str | None = None
    notes: tuple[str, ...] = ()


def after_edit(draft: Data, identities: Changed, edit: Edit, selected: str | None, losses: Losses) -> Edited:
    """Make an edit. `draft` is used up, even if the edit is refused. The selection follows a node that is renamed."""
    ids = Identities(draft, identities)
    snapshot, before = ids.snapshot(), _copy_if_it_has_tables(draft)
    mission_time = draft.get("mission_time")
    try:
        chosen, notes = apply_edit(draft, edit, ids, losses)
    # The page was a moment behind the draft, as when a table has since become another rule.
    except LookupError:
        raise Gone from None
    draft.setdefault("top", "")
    if draft.get("mission_time") != mission_time:
        withdraw_mission_assumptions(draft)
    losses = [*losses, *(shifted_levels(before, draft) if before else ())]
    if losses and not edit.confirmed:
        raise Question(losses)
    if chosen in ids.retired and all(chosen != name for name, _, _ in snapshot["nodes"]):
        chosen = _renumbered(draft, str(chosen), ids)
    changed = ids.following(snapshot, draft)
    if chosen is None and selected:
        with contextlib.suppress(Gone):
            name = Identities(draft, changed).find(ids.of(selected))
            chosen = None if name == selected else name
    return Edited(draft, changed, chosen, notes)


def _copy_if_it_has_tables(draft: Data) -> Data | None:
    if not any("rows" in subsystem for subsystem in draft["subsystems"].values()):
        return None
    return json.loads(json.dumps({section: draft[section] for section in SECTIONS}))


def _renumbered(draft: Data, name: str, ids: Identities) -> str:
    """Give a drawn node a number that the opened model did not use, so that no slider or Join takes it for that one."""
    word, number = re.split(r" (?=\d+$)", name)
    names = (f"{word} {each}" for each in itertools.count(int(number)))
    new = next(each for each in names if each not in ids.retired and not has_node(draft, each))
    rename(draft, name, new)
    return new


def check_fix(model: Model | None, edit: Edit) -> None:
    """Refuse a Fix it that the draft's present values do not call for. The time slider may call for a mission time."""
    findings = review(model) if model else ()
    offered = ((each.edit.path, json.dumps(each.edit.value)) for each in findings if each.edit)
    if model is None or (edit.at != ("mission_time",) and (edit.at, edit.text) not in offered):
        raise UgfbnError("The model has changed since that fix was offered, so nothing was done.")


def replaced(draft: Data, identities: Changed, new: Data) -> Edited:
    """Put another draft in this one's place. What has the same name in both keeps its identity."""
    ids = Identities(draft, identities)
    # A text with another name is another model, whose assumptions are about its own mission time.
    if new.get("name") == draft.get("name") and new.get("mission_time") != draft.get("mission_time"):
        withdraw_mission_assumptions(new)
    return Edited(new, ids.following(ids.snapshot(), new))
