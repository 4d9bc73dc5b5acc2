"""Joins two edits of a scenario."""

from collections.abc import Mapping

from dashboard.library.joining.models import Joined
from dashboard.library.joining.values import Merger, Side
from dashboard.references import Data

_OF_THE_MODEL = ("model", "offered as", "digest")
# Where its author was looking, which is not worth a question.
_OF_THE_VIEW = ("node", "tab", "junction")


def join_scenarios(base: Data, mine: Data, theirs: Data, choices: Mapping[str, Side], most_pins: int) -> Joined:
    merger, sides = Merger(choices), (base, mine, theirs)
    was, ours, others = ({key: each[key] for key in _OF_THE_MODEL if key in each} for each in sides)
    model = merger.whole(was, ours, others, ("model",))
    was, ours, others = (dict(each["settings"]) for each in sides)
    for key in (each for each in _OF_THE_VIEW if ours.get(each) != was.get(each)):
        others.pop(key, None)
        was.pop(key, None)
    settings = merger.merged(was, ours, others, ("settings",))
    if len(settings.get("pin", ())) > most_pins:
        settings["pin"] = merger.whole(was.get("pin"), ours.get("pin"), others.get("pin"), ("settings", "pin"))
    page = theirs["page"] if mine["page"] == base["page"] else mine["page"]
    return Joined({"page": page, "settings": settings, **model}, merger)
