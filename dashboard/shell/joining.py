"""Join: which versions it merges, and the form in which the visitor settles each clash."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from dash import html
from dash.development.base_component import Component

from dashboard import wording
from dashboard.library.joining.models import Joined, join_models
from dashboard.library.joining.scenarios import join_scenarios
from dashboard.library.joining.values import Clash, Side
from dashboard.library.store import Library, Version
from dashboard.pages.model.fields import FIELDS, UNITS
from dashboard.parameters import parameter_of
from dashboard.references import SECTIONS, Data, node_of, rename
from dashboard.visit.address import MOST_PINS
from dashboard.visit.call import Call
from dashboard.visit.messages import Html, Reply
from dashboard.widgets.changes import describe_changes
from dashboard.widgets.parts import action, alert, assumed_list, table
from dashboard.widgets.versions import when
from engine.surface import MEASURES, Model, Path, UgfbnError, load

NOTE = "Joined versions {} and {}"
_JOIN_NOTE = re.compile(NOTE.format(r"(\d+)", r"(\d+)"))
_TITLES = {"measure": "Judged by", "top": "The system is", "when": "Condition", "then": "Outcome", "pin": "Pins"}
_TITLES |= {"count_range": "Least and most copies", "expression": "Expression", "level": "Level"}
_UNITS = UNITS | {"mission_time": "hours", "rate": "per hour", "scale": "hours", "location": "hours"}
_MOST_ITEMS = 12


class Attempt(NamedTuple):
    """A join of two versions, with the name that the entry is to have."""

    joined: Joined
    name: str

    @property
    def is_done(self) -> bool:
        return self.joined.merger.is_settled and not self.joined.problems


def attempt(library: Library, mine: Version, theirs: Version, choices: Mapping[str, Side]) -> Attempt:
    base, renumbered = _common_version(library, mine, theirs)
    was, ours, others = (library.data(each) for each in (base, mine, theirs))
    if mine.kind == "scenario":
        joined = join_scenarios(was, ours, others, choices, MOST_PINS)
        return Attempt(joined, joined.merger.whole(base.name, mine.name, theirs.name, ("name",)))
    for data in (was, ours):
        for old, new in renumbered.items():
            if node_of(data, old) and not node_of(data, new):
                rename(data, old, new)
    joined = join_models(was, ours, others, choices)
    return Attempt(joined, joined.content.get("name", mine.name))


def _common_version(library: Library, mine: Version, theirs: Version) -> tuple[Version, Mapping[str, str]]:
    """Return the last version that both hold, and the names that my nodes were given when that was joined.

    It is where the two lines of edits parted, since further edits of a conflicting version conflict too. Or it is one
    of mine that has been joined already, whose new parts must not be added again.
    """
    joined_to = {}
    for version in (each for each in library.history(mine.entry, theirs.number + 1) if not each.conflicts):
        if version.note.startswith("Restored version"):
            break
        if found := _JOIN_NOTE.fullmatch(version.note):
            joined_to[int(found[2])] = version.based_on
    base = mine
    while base.conflicts and base.number not in joined_to:
        base = library.find(f"{mine.entry}-{base.based_on}", even_deleted=True)
    if base == mine:
        raise UgfbnError(f"Version {theirs.number} already holds version {mine.number}, so there is nothing to join.")
    if not base.conflicts:
        return base, {}
    earlier = library.find(f"{mine.entry}-{joined_to[base.number]}", even_deleted=True)
    return base, attempt(library, base, earlier, {}).joined.renumbered


def clash_form(call: Call, mine: Version, theirs: Version, joined: Joined) -> Component:
    """Return the form with both values of each clash, and any reason why the last choices did not fit together."""
    words = _ScenarioWords(call, mine) if mine.kind == "scenario" else _ModelWords(call.library.data(theirs))

    def option(clash: Clash, side: Side) -> Component:
        props = {"type": "radio", "name": f"choice.{clash.key}", "value": side, "required": True}
        box: Any = {"type": "input", "props": props | {"checked": joined.merger.choices.get(clash.key) == side}}
        return html.Label([box, words.value(clash.path, clash.mine if side == "mine" else clash.theirs)])

    clashes = joined.merger.clashes.values()
    rows = [[words.place(clash.path), option(clash, "mine"), option(clash, "theirs")] for clash in clashes]
    hidden: list[Any] = [
        {"type": "input", "props": {"type": "hidden", "name": name, "value": value}}
        for name, value in (("of", mine.reference), ("seen", theirs.number))
    ]
    headings = [
        "What",
        f"Mine: version {mine.number}, {mine.author}",
        f"Theirs: version {theirs.number}, {theirs.author}",
    ]
    problems = "\n".join(
        ["Together these would not be a sound model, so nothing was saved.", *map(str, joined.problems[:5])]
    )
    parts = [
        html.H2(f"Join the edits of “{mine.name}”"),
        html.P("You both changed these. Choose which value to keep. Every other change of both edits is kept."),
        html.Div(table(headings, rows, 3), className="scrolls", tabIndex=0),
        html.Div(alert(problems) if joined.problems else None, id="save-refusal"),
        html.Div(
            [html.Button("Join with these choices", className="button primary"), action("Decide later", "closeNotice")],
            className="row",
        ),
    ]
    if not rows:
        return alert(problems, action("Close", "closeNotice"))
    marked: dict[str, Any] = {"data-library": "join", "aria-label": "Settle the clashes"}
    return html.Form([*parts, *hidden], className="card preview clashes", **marked)


def with_notes(reply: Reply, joined: Joined) -> Reply:
    """Add what the visitor should check to the notice of a join."""
    said = reply.updates["notice"]
    if not joined.notes or not isinstance(said, Html):
        return reply
    more = [f"And {len(joined.notes) - _MOST_ITEMS:,} more."] * (len(joined.notes) > _MOST_ITEMS)
    notes = html.Div(assumed_list([*joined.notes[:_MOST_ITEMS], *more]), className="card")
    return replace(reply, updates={**reply.updates, "notice": Html([said.children, notes])})


def _title(key: str) -> str:
    return _TITLES.get(key) or (FIELDS[key][0] if key in FIELDS else key.replace("_", " ").capitalize())


class _ModelWords:
    """Words a place in a model, and a value there, as the Model page does."""

    def __init__(self, data: Data) -> None:
        self._data = data

    def place(self, path: Path) -> str:
        if path[0] in SECTIONS:
            node = node_of(self._data, str(path[1]))
            steps, rest = [node.get("label") or str(path[1])], path[2:]
        else:
            names = [] if path[0] == "demand" else [each for each in path[1:2] if isinstance(each, str)]
            steps, rest = [_title(str(path[0])), *names], path[1 + len(names) :]
        for key in rest:
            if isinstance(key, int):
                steps[-1] = f"{steps[-1].removesuffix('s')} {key + 1}"
            else:
                steps.append(key if path[0] == "designs" else _title(key))
        return " › ".join(steps)

    def value(self, path: Path, value: Any) -> str:
        key = next((each for each in reversed(path) if isinstance(each, str)), "")
        if value is None:
            return "Deleted" if len(path) == 2 or isinstance(path[-1], int) else "Not set"
        if isinstance(value, dict):
            return "; ".join(f"{_title(each).lower()} {self.value((*path, each), value[each])}" for each in value)
        if isinstance(value, list):
            items = [
                f"({self.value(path, each)})" if isinstance(each, dict) else self.value(path, each)
                for each in value[:_MOST_ITEMS]
            ]
            return ", ".join(items) + f" and {len(value) - _MOST_ITEMS:,} more" * (len(value) > _MOST_ITEMS)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            # As in the editor's boxes: rounded further, two values that clash could look the same.
            return f"{value:,.10g} {_UNITS.get(key, '')}".strip()
        return MEASURES[value].label if path == ("measure",) and value in MEASURES else value


class _ScenarioWords:
    """Words a scenario's settings as its chips do."""

    def __init__(self, call: Call, scenario: Version) -> None:
        self._library = call.library
        made_on = self._library.find(self._library.data(scenario)["model"], even_deleted=True)
        self._model: Model = load(self._library.data(made_on))

    def place(self, path: Path) -> str:
        key = str(path[-1])
        if (parameter := parameter_of(key)) and parameter.slider:
            name = key.removeprefix(parameter.prefix) if parameter.per else ""
            if not name or name in parameter.names(self._model):
                label = parameter.slider(parameter.subject(self._model, name)).label
                return f"{wording.label(self._model, name)} › {label}" if parameter.per == "node" else label
        return _title(key)

    def value(self, path: Path, value: Any) -> str:
        if value is None:
            return "As in the model"
        if path == ("model",):
            made_on = self._library.find(value["model"], even_deleted=True)
            return made_on.name + (
                f", version {made_on.number}" if made_on.kind == "model" else f", as of {when(made_on)}"
            )
        if path == ("name",):
            return value
        if path[-1] == "pin":
            return "; ".join(self._changes(dict(parse_qsl(each))) or "as in the model" for each in value)
        return self._changes({str(path[-1]): value[-1]}) or ", ".join(value)

    def _changes(self, settings: Mapping[str, str]) -> str:
        return ", ".join(describe_changes(self._model, settings).values())
