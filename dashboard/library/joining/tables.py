"""Gives the versions of a probability table the same columns and order of rows, so that rows can be compared."""

import json

from dashboard.library.joining.values import merged_names
from dashboard.references import Data


def set_columns(table: Data, inputs: list[str]) -> None:
    """Put a table's conditions in the order of these inputs. One that it lacks matches anything."""
    for row in table["rows"]:
        entries = dict(zip(table["inputs"], row["when"], strict=True))
        row["when"] = [entries.get(name, "*") for name in inputs]
    table["inputs"] = list(inputs)


def has_distinct_inputs(table: Data) -> bool:
    return len(set(table["inputs"])) == len(table["inputs"])


def line_up(base: Data, mine: Data, theirs: Data) -> None:
    """Rewrite three versions of a table to agree in their columns and the order of their rows, where that is safe."""
    tables = (base, mine, theirs)
    if not all(map(has_distinct_inputs, tables)):
        return
    _follow_replaced_inputs(base, mine, theirs)
    _follow_replaced_inputs(base, theirs, mine)
    # Without one of its columns, a row that the other edit wrote would match states that it was not meant for.
    if all(set(base["inputs"]) <= set(each["inputs"]) for each in tables):
        inputs = merged_names(*(each["inputs"] for each in tables))
        for table in tables:
            set_columns(table, inputs)
        _follow_moved_rows(base, mine, theirs)
        _follow_moved_rows(base, theirs, mine)


def _column(table: Data, name: str) -> list[object]:
    at = table["inputs"].index(name)
    return [row["when"][at] for row in table["rows"]]


def _follow_replaced_inputs(base: Data, edit: Data, other: Data) -> None:
    """Where an edit put a new node in an input's place, as Group does, do so in the other two versions."""
    if len(edit["inputs"]) != len(base["inputs"]) or len(edit["rows"]) != len(base["rows"]):
        return
    shared = set(base["inputs"]) & set(edit["inputs"])
    has_same_rows = set(base["inputs"]) <= set(other["inputs"]) and all(
        _column(other, name) == _column(base, name) for name in base["inputs"]
    )
    if not has_same_rows or any(_column(edit, name) != _column(base, name) for name in shared):
        return
    for old, new in zip(list(base["inputs"]), edit["inputs"], strict=True):
        if old not in shared and new not in other["inputs"]:
            for table in (base, other):
                at = table["inputs"].index(old)
                table["inputs"][at] = new
                for row, entry in zip(table["rows"], _column(edit, new), strict=True):
                    row["when"][at] = entry


def _follow_moved_rows(base: Data, edit: Data, other: Data) -> None:
    """Where an edit moved rows, and the other left every condition as it was, move them in all three versions."""
    was, moved, others = ([json.dumps(row["when"]) for row in each["rows"]] for each in (base, edit, other))
    places = {condition: at for at, condition in enumerate(was)}
    if others == was and len(places) == len(was) and sorted(moved) == sorted(was):
        for table in (base, other):
            table["rows"] = [table["rows"][places[condition]] for condition in moved]
