"""A draft's levels and named states, and the tables and the demand that refer to them."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from dashboard.pages.model.draft import titled
from dashboard.references import Data, node_of, parents_by_node
from engine.surface import (
    FORMAT,
    TWO_STATES,
    UgfbnError,
    as_text,
    best_case_level,
    demand_for,
    exact_level,
    is_number,
    load,
    read_comparison,
)

_KEYS_THAT_SET_LEVELS = ("level", "count", "combine", "k", "states", "transitions")


def named_levels(node: Data) -> dict[str, Any]:
    """Return the level of each of a node's named states. A table's levels are the positions of its states."""
    states = node.get("states", ())
    if "rule" in node:
        return {name: level for level, name in enumerate(states)}
    return {state["name"]: state.get("level", "") for state in states if "name" in state}


def state_named_by(entry: Any) -> str | None:
    """Return the name that a table's entry, a transition's end or a demand may be. A number is a level."""
    return as_text(entry) if isinstance(entry, str | bool) else None


def below(draft: Data, name: str) -> list[str]:
    """Return a node and all that feeds it."""
    return _reached(name, lambda each: draft["subsystems"].get(each, {}).get("inputs", ()))


def tables_above(draft: Data, name: str) -> list[str]:
    parents = parents_by_node(draft)
    above = _reached(name, lambda each: parents.get(each, ()))[1:]
    return [each for each in above if draft["subsystems"][each]["rule"] == "table"]


def _reached(start: str, neighbours: Callable[[str], Any]) -> list[str]:
    found, seen = [start], {start}
    for name in found:
        fresh = [each for each in dict.fromkeys(neighbours(name)) if each not in seen]
        found += fresh
        seen.update(fresh)
    return found


def has_levels(node: Data) -> bool:
    """Whether a node can give any level but 0 and 1, when its inputs give no other."""
    rules = {node.get("combine"), node.get("rule")}
    return bool(node.keys() & {"level", "states"} or rules & {"sum", "expression", "network"})


def best_level(draft: Data, name: str) -> float:
    """Return the highest level that a node reaches. Its parts need not have their rates yet."""
    names = below(draft, name)
    if not any(has_levels(node_of(draft, each)) for each in names):
        return 1
    parts = {each: _with_any_rate(draft["components"][each]) for each in names if each in draft["components"]}
    subsystems = {each: draft["subsystems"][each] for each in names if each in draft["subsystems"]}
    with contextlib.suppress(UgfbnError):
        model = load({"format": FORMAT, "top": name, "components": parts, "subsystems": subsystems})
        level = best_case_level(model, name) or demand_for(model, name).levels[-1]
        return int(level) if level == int(level) else float(level)
    # Something below it is still to be settled.
    if node_of(draft, name).get("rule") == "table":
        return len(subsystems[name]["states"]) - 1
    written = (each.get("level", 1) for part in parts.values() for each in part.get("states", [part]))
    return max(filter(is_number, written), default=1)


def _with_any_rate(part: Data) -> Data:
    kept = {key: part[key] for key in _KEYS_THAT_SET_LEVELS if key in part}
    return kept if "states" in kept else kept | {"failure_rate": 1e-6}


def columns_of(draft: Data, name: str) -> Iterator[tuple[str, Data, int]]:
    """Yield each table that a node is an input of: its name, its data and the node's column."""
    for title, table in draft["subsystems"].items():
        if "rows" in table:
            yield from ((title, table, at) for at, each in enumerate(table["inputs"]) if each == name)


def rewrite_conditions(draft: Data, name: str, change: Callable[[Any], Any]) -> None:
    """Change each entry about a node, in every table that reads it."""
    for _, table, column in columns_of(draft, name):
        for row in table["rows"]:
            row["when"][column] = change(row["when"][column])


def without_names(node: Data, entry: Any) -> Any:
    """Return a table's entry about a node in terms of levels, so that it means the same whatever its states' names."""
    text, levels = state_named_by(entry), named_levels(node)
    if text in levels:
        return levels[text]
    return {"working": ">0", "failed": 0}.get(text or "", entry) if not levels else entry


def for_another_node(old: Data, new: Data, entry: Any) -> Any:
    """Return a table's entry about one node as it is written for another with the same levels."""
    plain = without_names(old, entry)
    return entry if without_names(new, entry) == plain else plain


def rename_in_demand(draft: Data, name: str, old: str, new: Any) -> None:
    if draft["top"] == name and draft.get("demand") == old:
        draft["demand"] = new


def holds_at(node: Data, entry: Any, level: float) -> bool:
    """Whether a table's entry about a node matches this level. One that cannot be read is taken to."""
    condition = read_comparison(without_names(node, entry))
    return condition is None or condition.holds(exact_level(level))


def _passed_on_from(draft: Data, names: list[str]) -> list[str]:
    """Return these nodes, and all above them whose levels follow theirs. A table's are its own."""
    parents = parents_by_node(draft)

    def passing_on(name: str) -> list[str]:
        return [each for each in parents.get(name, ()) if draft["subsystems"][each]["rule"] != "table"]

    return list(dict.fromkeys(each for name in names for each in _reached(name, passing_on)))


def is_exactly(entry: Any, level: Any) -> bool:
    """Whether a table's entry is this level, written as a number."""
    condition = read_comparison(entry)
    return condition is not None and condition.comparison == "==" and float(condition.level) == level


def _tables_with(draft: Data, name: str, test: Callable[[Any], bool]) -> list[str]:
    columns = columns_of(draft, name)
    return [title for title, table, column in columns if any(test(row["when"][column]) for row in table["rows"])]


def tables_that_know(draft: Data, name: str, level: Any) -> list[str]:
    """Return the tables that have a row for this level of a part, which they read through a group."""
    groups = _passed_on_from(draft, [name])[1:]
    return [title for each in groups for title in _tables_with(draft, each, lambda entry: is_exactly(entry, level))]


def shifted_levels(before: Data, draft: Data) -> Iterator[str]:
    """Yield a sentence for each table whose rows name the levels of an input that now reaches another level.

    A bound such as >=50 is meant to be met or missed as a part's capacity changes, so it counts only after regrouping.
    """
    regrouped = [name for name, node in draft["subsystems"].items() if before["subsystems"].get(name) != node]
    resized = [
        name
        for name, part in draft["components"].items()
        if "states" not in part and _with_any_rate(before["components"].get(name, part)) != _with_any_rate(part)
    ]
    after_regrouping = _passed_on_from(draft, regrouped)
    for name in dict.fromkeys([*after_regrouping, *_passed_on_from(draft, resized)]):
        was, node = node_of(before, name), node_of(draft, name)
        if not was or was.get("rule") == node.get("rule") == "table":
            continue
        readers = _tables_with(draft, name, lambda entry: entry not in ("*", ">0", 0, *TWO_STATES))
        if readers and (old := best_level(before, name)) != (new := best_level(draft, name)):
            if name not in after_regrouping:
                readers = _tables_with(draft, name, partial(is_exactly, level=old))
            for title in readers:
                yield (
                    f"The best level of {titled(draft, name)} would go from {old:g} to {new:g}, "
                    f"but the rows of the table {titled(draft, title)} are written for {old:g}."
                )
