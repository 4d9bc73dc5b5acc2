"""The Draw tab: the tools above the picture, and the form for the selected node."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from dashboard.pages.model import draft as drafts
from dashboard.pages.model.cell_edits import RESOURCE
from dashboard.pages.model.detail_grids import small_grid
from dashboard.pages.model.form_edits import KINDS, kind_of
from dashboard.pages.model.grids import Faults, cell, edit_button
from dashboard.pages.model.identities import Identities
from dashboard.pages.model.plots import part_plot
from dashboard.pages.model.state_edits import state_names
from dashboard.pictures.structure import Structure
from dashboard.references import parents_by_node
from dashboard.widgets.fields import FIELDS, HINTS, STANDBY, UNITS
from dashboard.widgets.parts import action, select, term
from engine.surface import LIFE_KEYS, LifeKey

_RULES = {
    "series": "Series: all are needed",
    "parallel": "Parallel: any one will do",
    "k_of_n": "Vote: k are needed",
    "sum": "Sum: capacities add",
    "network": "Network of links",
    "table": "Probability table",
    "expression": "Expression",
    "xor": "Xor",
}
_COMBINES = {rule: _RULES[rule] for rule in ("parallel", "series", "k_of_n", "sum", "xor")} | {"standby": "Standby"}
_TRANSITION_KINDS = {"": "auto", "failure": "failure", "repair": "repair", "other": "other"}
_MOST_CHOICES = 300


def drawing_tools(structure: Structure, ids: Identities, name: str) -> list[Any]:
    def tool(text: str, verb: str, is_on: bool = True, label: str = "") -> Any:
        kind = "button primary" if verb in ("series", "parallel") else "button"
        return action(text, "command", {"do": "draw", "at": [verb, ids.of(name)]}, kind, label, disabled=not is_on)

    parent = structure.parents.get(name)
    has_order = bool(parent) and structure.rule(parent or "") != "network"
    return [
        tool("Add in series", "series"),
        tool("Add in parallel", "parallel"),
        tool("Add inside", "inside", name in structure.subsystems),
        tool("Group", "group"),
        tool("←", "earlier", has_order, "Move earlier"),
        tool("→", "later", has_order, "Move later"),
        tool("Delete", "delete", name != structure.top),
    ]


def _short(value: Any) -> Any:
    """Shorten a small number for its box. Only what is typed is sent, so the model keeps every digit."""
    return f"{value:.7g}" if isinstance(value, float) and value < 0.5 else value


def _line(title: Any, field: Any, fault: str | None = None) -> Any:
    return html.Div([html.Span(title), field, html.Span(fault, className="control-fault")], className="field")


class _Form:
    def __init__(self, structure: Structure, ids: Identities, name: str, faults: Faults) -> None:
        self._structure, self._name, self._node = structure, name, structure.node(name)
        self._section = "components" if name in structure.components else "subsystems"
        self._ids, self._at = ids, ids.of(name)
        self._faults = {path[2:]: cause for path, cause in faults.items() if path[:2] == (self._section, name)}

    def _field(
        self, key: str, options: Sequence[str] | Mapping[str, str] = (), value: Any = None, title: str = ""
    ) -> Any:
        title, meaning = FIELDS.get(key, (title or key.replace("_", " ").capitalize(), ""))
        title, fault = {"k": "Needed"}.get(key, title), self._faults.get((key,))
        value = self._node.get(key, value)
        field = cell([self._section, self._at, key], _short(value), title, fault, options, placeholder=HINTS.get(key))
        # A bare number is in the plain unit, which must not pass unseen.
        unit = f" ({UNITS[key]})" if key in UNITS and isinstance(value, int | float) else ""
        return _line([term(title, meaning) if meaning else title, unit], field, fault)

    def _listed(self, key: str, noun: str, columns: Mapping[str, str]) -> list[Any]:
        place, names = ["part", self._at, key], [*map(str, state_names(self._node))]
        choices: dict[str, Any] = {"from": names, "to": names, "kind": _TRANSITION_KINDS}
        rows = [
            [
                *(
                    cell(
                        [*place, self._ids.of(at, key, self._name), column],
                        _short(row.get(column)),
                        f"{noun} {at + 1}, {column}",
                        self._faults.get((key, at, column)),
                        choices.get(column, ()),
                        className="medium",
                    )
                    for column in columns
                ),
                edit_button(
                    "✕", "delete", [*place, self._ids.of(at, key, self._name)], f"Delete {noun.lower()} {at + 1}"
                ),
            ]
            for at, row in enumerate(self._node[key][:_MOST_CHOICES])
        ]
        add = html.Div(edit_button(f"Add a {noun.lower()}", "add", place), className="row")
        return [small_grid([*columns.values(), "Delete"], rows), add]

    def _behaviour(self, kind: str) -> list[Any]:
        if kind in ("states", "transitions"):
            chance = "At first" if kind == "transitions" else "Chance"
            states = self._listed("states", "State", {"name": "State", "level": "Level", "probability": chance})
            moves = {"from": "From", "to": "To", "rate": "Per hour", "kind": "Kind"}
            return states + (self._listed("transitions", "Transition", moves) if kind == "transitions" else [])
        lines = [self._life_field(key) for key in LIFE_KEYS[kind]] if kind in LIFE_KEYS else [self._field(kind)]
        if kind == "failure_rate" or kind in LIFE_KEYS:
            lines.append(self._field("repair_rate" if "repair_rate" in self._node else "repair_time"))
        return [*lines, *([self._field("test_interval")] if kind == "failure_rate" else []), self._field("level")]

    def _life_field(self, key: LifeKey) -> Any:
        value, fault = self._node["life"].get(key.name), self._faults.get(("life", key.name))
        title = key.name.capitalize()
        field = cell(["part", self._at, "life", key.name], value, title, fault, placeholder=key.hint)
        unit = " (hours)" if key.is_hours and isinstance(value, int | float) else ""
        return _line([term(title, key.meaning) if key.meaning else title, unit], field, fault)

    def _part(self) -> list[Any]:
        node, kind, rule = self._node, kind_of(self._node), self._node.get("combine", "parallel")
        ends = dict(zip(("least", "most"), node.get("count_range", ()), strict=False))
        resources = drafts.resource_names(self._structure.data)
        return [
            _line("Fails by", cell(["part", self._at, "kind"], kind, "Fails by", None, KINDS)),
            *self._behaviour(kind),
            self._field("count"),
            *(
                [self._field("combine", _COMBINES, rule)]
                if node.get("count", 1) != 1 or ends or "combine" in node
                else []
            ),
            *(self._field(key) for key in ("k", *STANDBY) if key in drafts.RULE_KEYS.get(rule, ())),
            *(self._field(RESOURCE + each, (), node.get("resources", {}).get(each), each) for each in resources),
            *(self._field(key, (), ends.get(key)) for key in ("least", "most") if resources or ends),
            part_plot(node, self._structure.data.get("mission_time")),
        ]

    def _drawn(self, verb: str, title: str, options: Mapping[str, str], chosen: str) -> Any:
        attributes = {"data-edit": json.dumps([verb, self._at]), "data-do": "draw", "aria-label": title}
        return _line(title, select(options, chosen, attributes))

    def _subsystem(self) -> list[Any]:
        rule, data = self._node["rule"], self._structure.data
        lines = [
            self._drawn("rule", "Rule", _RULES, rule),
            *([self._field(key)] if (key := {"k_of_n": "k", "expression": "expression"}.get(rule)) else []),
        ]
        if rule in ("table", "network"):
            lines.append(action(f"Edit the {rule}", "set", {"tab": f"{rule}s", "node": self._name}, "link-button"))
        if rule == "network":
            lines.append(html.P("Click one junction and then another, to join them by a new part.", className="note"))
        if any(self._structure.components.get(each, {}).get("count_range") for each in self._node["inputs"]):
            lines.append(
                _line(
                    "One type only",
                    cell(
                        [self._section, self._at, "one_type"],
                        "yes" if self._node.get("one_type") else "no",
                        "One type only",
                        None,
                        ["no", "yes"],
                    ),
                )
            )
        if self._name == self._structure.top:
            lines.append(
                _line(
                    "Mission time",
                    cell(
                        ["settings", "mission_time"],
                        data.get("mission_time"),
                        "Mission time",
                        placeholder="such as 5 years",
                    ),
                )
            )
            if not isinstance(data.get("demand"), list | dict):
                lines.append(
                    _line(
                        "Demand",
                        cell(["settings", "demand"], data.get("demand"), "Demand", placeholder="the best level"),
                    )
                )
        return lines

    def _places(self) -> list[Any]:
        structure, name = self._structure, self._name
        parent, feeds = structure.parents.get(name), parents_by_node(structure.data).get(name, [])
        others = {
            str(self._ids.of(each)): structure.label(each)
            for each in list(structure.subsystems)[:_MOST_CHOICES]
            if each != name and each not in feeds
        }
        if not parent or not (others or feeds[1:]):
            return []
        inside = str(self._ids.of(parent))
        cuts = [
            action(
                f"Disconnect from {structure.label(each)}",
                "command",
                {"do": "draw", "at": ["disconnect", self._at, self._ids.of(each)]},
                "link-button",
            )
            for each in feeds[:20] * (len(feeds) > 1)
        ]
        return [
            self._drawn("move", "Inside", {inside: structure.label(parent)} | others, inside),
            self._drawn("connect", "Also feeds", {"": "Connect it to…"} | others, ""),
            *cuts,
        ]

    def lines(self) -> list[Any]:
        name = cell([self._section, self._at, "name"], self._name, "Name")
        own = self._part() if self._section == "components" else self._subsystem()
        return [_line("Name", name), *own, *self._places(), self._field("label")]


def node_form(structure: Structure, ids: Identities, name: str, faults: Faults) -> list[Any]:
    return _Form(structure, ids, name, faults).lines() if name in structure else []
