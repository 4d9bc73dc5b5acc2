"""Reads a column of loads in time order, from CSV or a workbook."""

import math
import re
from typing import Any

import numpy as np

from engine.errors import ModelError, Problem, UgfbnError, listed, quoted
from engine.formats.grid import Cell, Scaled, is_error
from engine.formats.options import Loads, ReadOptions
from engine.formats.parts.cells import is_blank, marks_used, number_in, read_number, shown
from engine.formats.parts.delimited import read_delimited
from engine.formats.parts.vocabulary import TOTALS
from engine.formats.spreadsheets.scaling import as_meant, scale_doubt
from engine.formats.workbook_reading import is_workbook, read_workbook
from engine.schema.fields import DOUBT
from engine.schema.units import plain, unit_size

_LOAD = re.compile(r"load|demand|last|bedarf|charge|carga|carico|负荷|負荷|需要")
_CLOCK = re.compile(
    r"\b(?:time|date|hour|hr|h|minute|min|day|week|month|year|period|stunde|zeit|datum|heure)s?\b|stamp"
)
_OF_LOADS = re.compile("h each, repeated as a cycle|how long each load lasts|total of the loads|In the file of loads")
_TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d)")


def _rows(content: bytes, source: str, options: ReadOptions) -> list[list[Cell]]:
    if not is_workbook(content):
        # Commas are decimal marks wherever something else parts the columns, or a heading shows that there is one.
        is_one_column = re.match(rb"[^,\t\n]*[A-Za-z][^,\t\n]*\n[\d,\s]*$", content)
        delimiter = "\t" if b"\t" in content else ";" if b";" in content or is_one_column else ","
        return read_delimited(content, source, options, delimiter).rows
    sheets = {title: grid.rows for title, grid in read_workbook(content, source).items() if any(map(any, grid.rows))}
    if len(sheets) != 1:
        raise UgfbnError(f"{source} must have one sheet with anything on it, the loads, and it has {len(sheets)}.")
    return next(iter(sheets.values()))


def _step(heading: str, cells: list[Cell]) -> float | None:
    """Return the hours from one load to the next, if this column of times shows them."""
    clocks = [_TIME_OF_DAY.search(shown(cell)) for cell in cells[:2]]
    if len(clocks) == 2 and clocks[0] and clocks[1]:
        return (int(clocks[1][1]) - int(clocks[0][1]) + (int(clocks[1][2]) - int(clocks[0][2])) / 60) % 24 or 24
    size = next(filter(None, (unit_size(word, "time") for word in re.findall(r"\w+", plain(heading)))), None)
    steps = np.diff([np.nan if (number := number_in(cell)) is None else number for cell in cells])
    return float(size * steps[0]) if size and len(steps) and steps[0] > 0 and np.allclose(steps, steps[0]) else None


def _has_a_number(row: list[Cell]) -> bool:
    return any(number_in(cell) is not None for cell in row)


def _names_a_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and cell.strip(" :") in TOTALS


def _is_alike(cell: Cell, sample: Cell) -> bool:
    """Return whether two cells are the same but for their digits, as two dates are."""
    forms = {re.sub(r"\d+", "0", shown(each)) for each in (cell, sample)}
    return len(forms) == 1 and "0" in forms.pop()


def _is_a_row_of_loads(row: list[Cell], sample: list[Cell]) -> bool:
    """Return whether a row with no number is still data and no heading: it has a time, or its load is an error."""
    return any(
        _is_alike(cell, other) or (is_error(cell) and number_in(other) is not None)
        for cell, other in zip(row, sample, strict=False)
    )


def _unscaled(cells: list[Cell], heading: str, unit: str) -> tuple[list[Cell], list[str]]:
    """Return the loads that scaled cells stand for, and a doubt if the heading leaves a choice."""
    loads, doubts = list(cells), list[str]()
    for at, cell in enumerate(cells):
        if isinstance(cell, Scaled):
            meant = as_meant(cell, unit)
            # A format that only repeats the heading's unit adds nothing to the number.
            is_repeat = isinstance(meant.cell, str) and meant.cell.endswith(f" {plain(unit)}")
            loads[at] = float(cell) if is_repeat else meant.cell
            if cell and not meant.is_sure and not doubts:
                doubts.append(f"{DOUBT}In the file of loads: {scale_doubt(heading, cell, meant.cell)}")
    return loads, doubts


def read_loads(content: bytes, source: str, options: ReadOptions) -> Loads:
    """Read a file of loads as a demand that repeats in a cycle."""
    rows = [(line, row) for line, row in enumerate(_rows(content, source, options), 1) if not all(map(is_blank, row))]
    totals = {line for line, row in rows if any(map(_names_a_total, row)) and _has_a_number(row)}
    rows = [each for each in rows if each[0] not in totals]
    first = next((at for at, (_, row) in enumerate(rows) if _has_a_number(row)), None)
    if first is None:
        raise UgfbnError(f"{source} holds no loads.")
    sample = rows[first][1]
    while first and _is_a_row_of_loads(rows[first - 1][1], sample):
        first -= 1
    width = max(len(row) for _, row in rows[max(first - 1, 0) :])
    headings = [*map(shown, rows[first - 1][1] if first else ()), *[""] * width]
    columns = [[row[at] if at < len(row) else None for _, row in rows[first:]] for at in range(width)]
    numeric = [
        at
        for at, cell in enumerate(sample)
        if number_in(cell) is not None
        or (is_error(cell) and (_has_a_number(columns[at]) or _LOAD.search(plain(headings[at]))))
    ]
    named = [at for at in numeric if _LOAD.search(plain(headings[at]))]
    chosen = named or [at for at in numeric if not _CLOCK.search(plain(headings[at]))]
    if len(chosen) != 1:
        found = listed([quoted(headings[at] or f"column {at + 1}") for at in chosen or numeric])
        raise UgfbnError(f"In {source} the loads could be under {found}. Head one column, and only one, Load.")
    at, series = chosen[0], []
    written = re.search(r"[(\[](.+?)[)\]]", headings[at])
    heading_unit = written[1] if written else ""
    columns[at], scale_doubts = _unscaled(columns[at], headings[at] or "the load", heading_unit)
    decimal = options.decimal or {",": "comma", ".": "point"}.get("".join(marks_used(columns[at])))
    for (line, _), cell in zip(rows[first:], columns[at], strict=True):
        try:
            value, unit = read_number(cell, decimal)
            if value < 0 or unit:
                raise UgfbnError(f"{quoted(shown(cell))} is not a plain number from 0 up.")
        except UgfbnError as error:
            raise ModelError([Problem((headings[at] or "the load",), str(error), line)], source) from None
        series.append(float(value))
    step = next(filter(None, (_step(headings[each], columns[each]) for each in range(width) if each != at)), None)
    said = [f"The demand is the {len(series):,} loads of {source}, {step or 1:g} h each, repeated as a cycle."]
    said += [f"{DOUBT}{source} does not show how long each load lasts, so an hour is assumed."] * (step is None)
    said += [f"Taken for a total of the loads, and left out: {listed([f'line {n}' for n in sorted(totals)])}."] * bool(
        totals
    )
    if len(series) > 3 and series[-1] and math.isclose(2 * series[-1], sum(series), rel_tol=1e-6):
        said.append(f"{DOUBT}The last line of {source} is counted, but equals the total of the loads before it.")
    return Loads({"series": series, "step": step or 1}, heading_unit, said + scale_doubts)


def with_loads(data: dict[str, Any], loads: Loads) -> None:
    """Make these loads the demand in a model's data."""
    unit = data.get("level_unit")
    if unit and loads.unit and plain(str(unit)) != plain(loads.unit):
        raise UgfbnError(f"The loads are in {quoted(loads.unit)}, and the model's levels in {quoted(unit)}. Use one.")
    assumed = data.get("assumptions", [])
    data |= {"demand": loads.demand} | ({"level_unit": loads.unit} if loads.unit and not unit else {})
    data["assumptions"] = (
        [*(each for each in assumed if not _OF_LOADS.search(str(each))), *loads.assumptions]
        if isinstance(assumed, list | tuple)
        else assumed
    )
