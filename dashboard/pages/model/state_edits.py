"""Edits to the states of a part or a table. Transitions, tables and the demand follow the state that they mean."""

import itertools
import re
from collections.abc import Callable, Collection
from typing import Any

from dashboard.pages.model import levels
from dashboard.pages.model.draft import Losses, store, titled, typed
from dashboard.pages.model.levels import is_exactly, named_levels, state_named_by
from dashboard.references import Data, node_of, parents_by_node
from dashboard.wording import plural
from engine.surface import UgfbnError, is_number, quoted, read_comparison

_ENDS = ("from", "to")


def state_names(part: Data) -> list[Any]:
    """Return what each of a part's states goes by: its name, or else its level."""
    return [state.get("name", state.get("level", "")) for state in part["states"]]


def row_chances(table: Data, row: Data) -> list[Any]:
    then = row["then"]
    return then if isinstance(then, list) else [int(state == then) for state in table["states"]]


def _free_name(taken: Collection[str], first: int) -> str:
    return next(name for number in itertools.count(first) if (name := f"state {number}") not in taken)


def _check_name(node: Data, new: str) -> None:
    if not new or new == "*" or new in named_levels(node):
        raise UgfbnError(f"A state needs a name of its own, which {quoted(new)} is not.")


def _follow_rename(draft: Data, name: str, old: str, new: str) -> None:
    node = node_of(draft, name)
    levels.rewrite_conditions(draft, name, lambda entry: new if state_named_by(entry) == old else entry)
    levels.rename_in_demand(draft, name, old, new)
    if "numbering" in node:
        node["numbering"] = [new if each == old else each for each in node["numbering"]]


def _is_end(part: Data, state: Data, end: Any) -> bool:
    """Whether an end of a transition is this state, by its name or by a level that no other state has."""
    if not is_number(end):
        return "name" in state and state_named_by(end) == state["name"]
    return [each is state for each in part["states"] if each.get("level") == end] == [True]


def _prepare_for_a_name(draft: Data, name: str) -> None:
    """Spell out 'working' and 'failed' in tables, which mean that only while a part has no named state."""
    if not named_levels(part := draft["components"][name]):
        levels.rewrite_conditions(draft, name, lambda entry: levels.without_names(part, entry))


def _name_part_state(draft: Data, name: str, state: Data, new: str) -> None:
    part, old = draft["components"][name], state.get("name")
    if new != old:
        _check_name(part, new)
    _prepare_for_a_name(draft, name)
    for move in part.get("transitions", ()):
        move |= {end: new for end in _ENDS if _is_end(part, state, move.get(end))}
    state["name"] = new
    if old is not None:
        _follow_rename(draft, name, old, new)


def _has_own_level(part: Data, state: Data) -> bool:
    """Whether the part is at this state's level just when it is in this state."""
    is_added = part.get("combine") in ("sum", "xor") and (part.get("count", 1) != 1 or "count_range" in part)
    return is_number(state.get("level")) and not is_added and _is_end(part, state, state["level"])


def _set_level(draft: Data, name: str, row: int, text: str, losses: Losses) -> None:
    part = draft["components"][name]
    state = part["states"][row]
    # Whatever knows the state by its level must know it by name before that level changes, or is shared.
    for at, each in enumerate(part["states"]):
        if each is not state and each.get("level") != typed(text):
            continue
        in_moves = any(_is_end(part, each, move.get(end)) for move in part.get("transitions", ()) for end in _ENDS)
        if in_moves:
            _name_part_state(draft, name, each, each.get("name") or _free_name(named_levels(part), at + 1))
    if _has_own_level(part, state):
        old, names = state["level"], named_levels(part)
        new = state.get("name", typed(text))
        levels.rewrite_conditions(
            draft, name, lambda entry: new if state_named_by(entry) not in names and is_exactly(entry, old) else entry
        )
        for title in levels.tables_that_know(draft, name, old) if typed(text) != old else ():
            losses.append(
                f"The table {titled(draft, title)} has rows for the level {old:g}, which you would have to change too."
            )
    store(state, "level", text)


def _drop_rows_about(draft: Data, name: str, state: str | None, level: Any, losses: Losses) -> None:
    """Delete the rows, in the tables that read a node, that are about a state which it no longer has."""
    names = named_levels(node_of(draft, name))

    def is_about(entry: Any) -> bool:
        return state_named_by(entry) == state if state_named_by(entry) in names else is_exactly(entry, level)

    for title, table, column in levels.columns_of(draft, name):
        kept = [row for row in table["rows"] if not is_about(row["when"][column])]
        if dropped := len(table["rows"]) - len(kept):
            losses.append(f"The table {titled(draft, title)} would lose {plural(dropped, 'row')} about that state.")
        table["rows"] = kept


def _forget_number(node: Data, state: str | None) -> None:
    if "numbering" in node:
        node["numbering"] = [each for each in node["numbering"] if each != state]


def _delete_part_state(draft: Data, name: str, row: int, losses: Losses) -> None:
    part = draft["components"][name]
    state, moves = part["states"][row], part.get("transitions", [])
    kept = [move for move in moves if not any(_is_end(part, state, move.get(end)) for end in _ENDS)]
    if len(kept) < len(moves):
        losses.append(f"{titled(draft, name)} would lose {plural(len(moves) - len(kept), 'transition')} of that state.")
        part["transitions"] = kept
    _drop_rows_about(draft, name, state.get("name"), state["level"] if _has_own_level(part, state) else None, losses)
    if "name" in state:
        levels.rename_in_demand(draft, name, state["name"], state.get("level", ""))
    _forget_number(part, state.get("name"))
    del part["states"][row]


def edit_part_states(draft: Data, name: str, verb: str, place: list[Any], text: str, losses: Losses) -> None:
    part = draft["components"][name]
    request: list[Any] = [verb, *place]
    match request:
        case "add", "states":
            _prepare_for_a_name(draft, name)
            part["states"].append({"name": (new := _free_name(named_levels(part), len(part["states"]) + 1))})
            part.get("numbering", []).append(new)
        case "delete", "states", row:
            _delete_part_state(draft, name, row, losses)
        case "set", "states", row, "name":
            _name_part_state(draft, name, part["states"][row], text)
        case "set", "states", row, "level":
            _set_level(draft, name, row, text, losses)
        case "set", "states", row, key:
            store(part["states"][row], key, text)
        case "add", "transitions":
            part["transitions"].append(dict(zip(_ENDS, state_names(part), strict=False)))
        case "delete", "transitions", row:
            del part["transitions"][row]
        case "set", "transitions", row, key:
            store(part["transitions"][row], key, text, as_text=key in _ENDS and text in named_levels(part))


def rename_table_state(draft: Data, name: str, column: int, new: str) -> None:
    table = draft["subsystems"][name]
    old = table["states"][column]
    if new != old:
        _check_name(table, new)
    table["states"][column] = new
    for row in table["rows"]:
        row["then"] = new if row["then"] == old else row["then"]
    _follow_rename(draft, name, old, new)


def add_table_state(draft: Data, name: str, losses: Losses) -> None:
    """Add a state below the best, which no row gives yet."""
    table = draft["subsystems"][name]
    column, new = max(len(table["states"]) - 1, 0), _free_name(table["states"], 1)
    _renumber(draft, name, column, 1, losses)
    for row in table["rows"]:
        if isinstance(row["then"], list):
            row["then"].insert(column, 0)
    table["states"].insert(column, new)
    table.get("numbering", []).append(new)


def delete_table_state(draft: Data, name: str, column: int, losses: Losses) -> None:
    table = draft["subsystems"][name]
    states = table["states"]
    state = states[column]
    if len(states) == 1:
        raise UgfbnError("A table needs at least one state.")
    if giving := sum(bool(row_chances(table, row)[column]) for row in table["rows"]):
        losses.append(
            f"The chance of {quoted(state)} would be lost from {plural(giving, 'row')} of {titled(draft, name)}."
        )
    _drop_rows_about(draft, name, state, column, losses)
    if draft["top"] == name and draft.get("demand") in (state, column):
        is_best = column == len(states) - 1
        draft["demand"] = states[column - 1 if is_best else column + 1]
        losses += [f"The demand would fall to {quoted(draft['demand'])}."] * is_best
    _renumber(draft, name, column, -1, losses)
    for row in table["rows"]:
        if isinstance(row["then"], list) or row["then"] == state:
            row["then"] = [chance for at, chance in enumerate(row_chances(table, row)) if at != column]
    del states[column]
    _forget_number(table, state)


def _renumber(draft: Data, name: str, column: int, step: int, losses: Losses) -> None:
    """Follow a table's levels, which are its states' positions, when a state is about to be added or deleted."""
    table = draft["subsystems"][name]

    def moved(level: float, comparison: str = ">=") -> float:
        # The states from `column` up move, and a bound stays between the same two states.
        if step > 0:
            return level + (level > column - 1 if comparison in (">=", "<") else level >= column)
        return level - (level >= column if comparison in (">", "<=") else level > column)

    def rewritten(entry: Any) -> Any:
        condition = None if state_named_by(entry) in table["states"] or entry == "*" else read_comparison(entry)
        if condition is None:
            return entry
        level = moved(float(condition.level), condition.comparison)
        if level < 0 or (step < 0 and condition == ("!=", column)):
            return "<0" if condition.comparison in ("<=", "<", "==") else "*"
        return typed(f"{level:g}") if is_number(entry) else re.sub(r"[\d.].*", f"{level:g}", entry)

    levels.rewrite_conditions(draft, name, rewritten)
    if draft["top"] == name:
        _move_loads(draft, moved)
    readers = [each for each in parents_by_node(draft).get(name, ()) if draft["subsystems"][each]["rule"] != "table"]
    if readers and (step > 0 or column < len(table["states"]) - 1):
        best = len(table["states"]) - 1
        losses.append(
            f"A table's states count as the levels 0, 1, 2 and so on, so {titled(draft, readers[0])} would read "
            f"{quoted(table['states'][-1])} as level {best + step}, and no longer as {best}."
        )


def _move_loads(draft: Data, moved: Callable[[float], float]) -> None:
    def follow(level: Any) -> Any:
        return max(moved(level), 0) if is_number(level) else level

    demand = draft.get("demand")
    if isinstance(demand, list):
        for load in (each for each in demand if "level" in each):
            load["level"] = follow(load["level"])
    elif isinstance(demand, dict):
        demand["series"] = [*map(follow, demand["series"])]
    elif demand is not None:
        draft["demand"] = follow(demand)
