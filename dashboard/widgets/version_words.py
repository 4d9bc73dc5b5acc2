"""Words a place in a saved model or scenario, and the values there, for Join and for comparing versions."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from urllib.parse import parse_qsl

from dashboard import wording
from dashboard.analyses.core.changes import describe_changes
from dashboard.library.differences import differences
from dashboard.library.store import Library, Version
from dashboard.parameters import parameter_of
from dashboard.references import SECTIONS, Data
from dashboard.widgets.fields import FIELDS, UNITS
from engine.surface import MEASURES, Model, Path, load

_TITLES = {"measure": "Judged by", "top": "The system is", "when": "Condition", "then": "Outcome", "pin": "Pins"}
_TITLES |= {"count_range": "Least and most copies", "expression": "Expression", "level": "Level"}
_TITLES |= {"node": "Selected", "min_reliability": "Target"}
_UNITS = UNITS | {"mission_time": "hours", "rate": "per hour", "scale": "hours", "location": "hours"}
_KEYED_BY_NAMES = ("designs", "common_causes", "crews", "units", "budgets", "resources")
_MOST_ITEMS = 12


def when(version: Version) -> str:
    return f"{datetime.fromtimestamp(version.saved_at, UTC):%Y-%m-%d %H:%M} UTC"


def _title(key: str) -> str:
    return _TITLES.get(key) or (FIELDS[key][0] if key in FIELDS else key.replace("_", " ").capitalize())


def _has_names_for_keys(path: Path) -> bool:
    is_own_key = len(path) != 2
    return path[:1] == ("designs",) or (bool(path) and is_own_key and path[-1] in _KEYED_BY_NAMES)


def _at_most(items: list[str]) -> list[str]:
    return items[:_MOST_ITEMS] + [f"and {len(items) - _MOST_ITEMS:,} more"] * (len(items) > _MOST_ITEMS)


def _alike_at_the_start(one: list[Any], other: list[Any]) -> int:
    shortest = min(len(one), len(other))
    return next((at for at in range(shortest) if one[at] != other[at]), shortest)


def _where_they_differ(one: list[Any], other: list[Any]) -> tuple[list[Any], list[Any]]:
    """Leave out the items that two lists start and end with alike."""
    start = _alike_at_the_start(one, other)
    end = _alike_at_the_start(one[start:][::-1], other[start:][::-1])
    first, second = (["…"] * bool(start) + each[start : len(each) - end] + ["…"] * bool(end) for each in (one, other))
    return first, second


class ModelWords:
    """Words a place in a model, and a value there, as the Model page does.

    Labels and a table's headings come from the first of `models` that has the node. `absent` words a missing node.
    """

    def __init__(self, *models: Data, absent: str = "Deleted") -> None:
        self._models, self._absent = models, absent

    def _node(self, path: Path) -> Data:
        nodes = (each.get(str(path[0]), {}).get(path[1]) for each in self._models if path[0] in SECTIONS and path[1:])
        return next(filter(None, nodes), {})

    def place(self, path: Path) -> str:
        return " › ".join(self._steps(path))

    def _steps(self, path: Path) -> list[str]:
        steps, node = list[str](), self._node(path)
        for at, key in enumerate(path):
            if at == 1 and path[0] in SECTIONS:
                steps = [node.get("label") or str(key)]
            elif isinstance(key, str):
                steps.append(key if _has_names_for_keys(path[:at]) else _title(key))
            elif path[at - 1] == "when" and key < len(node.get("inputs", ())):
                steps[-1] = f"When {node['inputs'][key]}"
            else:
                steps[-1] = f"{steps[-1].removesuffix('s')} {key + 1}"
        return steps

    def sides(self, path: Path, one: Any, other: Any) -> tuple[list[str], list[str]]:
        """Word two values in lines. Where they have several pieces, only those that differ are given."""
        # From the table with more inputs, a column that one lacks is one difference, and not one in every row.
        if (
            isinstance(one, dict)
            and isinstance(other, dict)
            and len(one.get("inputs", ())) < len(other.get("inputs", ()))
        ):
            return self.sides(path, other, one)[::-1]
        first, second, known = list[str](), list[str](), len(self._steps(path))
        for within, ours, others in differences(one, other, path):
            place = " › ".join(self._steps(within)[known:])
            nodes = (one, other) if len(path) == 2 and within != path else None
            for lines, text in zip((first, second), self.pair(within, ours, others, nodes), strict=True):
                lines.append(f"{place}: {text}" if place else text)
        return _at_most(first), _at_most(second)

    def pair(self, path: Path, one: Any, other: Any, nodes: tuple[Data, Data] | None = None) -> tuple[str, str]:
        """Word two values of one place. `nodes` are the two that hold them, whose tables may have other headings."""
        if path == ("assumptions",):
            one, other = one or [], other or []
            own = ([each for each in ours if each not in others] for ours, others in ((one, other), (other, one)))
            first, second = (" ".join(_at_most(each)) or "Nothing that the other lacks" for each in own)
            return first, second
        are_lists = isinstance(one, list) and isinstance(other, list) and path[-1] not in ("when", "then")
        if are_lists and max(len(one), len(other)) > _MOST_ITEMS:
            one, other = _where_they_differ(one, other)
        holders = nodes or (self._node(path), self._node(path))
        # `differences` has put the columns of two such tables in the first one's order.
        if set(holders[0].get("inputs", ())) == set(holders[1].get("inputs", ())):
            holders = (holders[0], holders[1] | {"inputs": holders[0].get("inputs", [])})
        return self._value(path, one, holders[0]), self._value(path, other, holders[1])

    def _value(self, path: Path, value: Any, node: Data) -> str:
        key = next((each for each in reversed(path) if isinstance(each, str)), "")
        if value is None:
            return self._absent if len(path) == 2 or isinstance(path[-1], int) else "Not set"
        if isinstance(value, dict):
            node, has_names = value if "rule" in value else node, _has_names_for_keys(path)
            pieces = [
                f"{each if has_names else _title(each).lower()} {self._value((*path, each), value[each], node)}"
                for each in value
            ]
            return "; ".join(_at_most(pieces)) or "None"
        if isinstance(value, list):
            items = [self._value(path, each, node) for each in value]
            headings = node.get({"when": "inputs", "then": "states"}.get(key, ""), ())
            if len(headings) == len(items):
                named = [f"{heading} {item}" for heading, item in zip(headings, items, strict=True) if item != "*"]
                return ", ".join(named) or "anything"
            is_nested = any(isinstance(each, dict) for each in value)
            return ", ".join(_at_most([f"({each})" if is_nested else each for each in items])) or "None"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            # As in the editor's boxes: rounded further, two values that clash could look the same.
            digits = 15 if 0.999999 < value < 1 else 10
            return f"{value:,.{digits}g} {_UNITS.get(key, '')}".strip()
        return MEASURES[value].label if path == ("measure",) and value in MEASURES else value


class ScenarioWords:
    """Words a scenario's settings as its chips do."""

    def __init__(self, library: Library, scenario: Version) -> None:
        self._library = library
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

    def pair(self, path: Path, one: Any, other: Any) -> tuple[str, str]:
        return self._value(path, one), self._value(path, other)

    def sides(self, path: Path, one: Any, other: Any) -> tuple[list[str], list[str]]:
        return [self._value(path, one)], [self._value(path, other)]

    def _value(self, path: Path, value: Any) -> str:
        if value is None:
            return "None" if path[-1] in ("pin", "node", "tab", "junction") else "As in the model"
        if path == ("page",):
            return _title(value.replace("-", " ") or "overview")
        if path[-1] == "measure" and value[-1] in MEASURES:
            return MEASURES[value[-1]].label
        if path == ("model",):
            made_on = self._library.find(value["model"] if isinstance(value, dict) else value, even_deleted=True)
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
