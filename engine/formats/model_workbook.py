"""A whole model as a workbook that reads back to the same model.

Single values have a column each. Lists and mappings are on the sheet Details, an entry per row, as JSON.
"""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from engine.errors import UgfbnError
from engine.formats.grid import Cell, Scaled, Unreadable
from engine.formats.spreadsheets.scaling import as_meant, held_and_shown
from engine.formats.workbooks import write_workbook

Data = dict[str, Any]

_MODEL = "ugfbn model"
_SECTIONS = {"Components": "components", "Subsystems": "subsystems"}
_TEXT_KEYS = ("name", "label", "description", "top", "rule", "combine", "expression")
_NEEDS_QUOTES = re.compile(r'^["\s]|\s$|^$|[\x00-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_')


def is_model_workbook(sheets: Collection[str]) -> bool:
    return _MODEL in sheets


def _json(value: object) -> str:
    # A workbook reads _x0041_ as an escape of its own, and cannot hold U+FFFF.
    text = json.dumps(value, ensure_ascii=False).replace("_x", "\\u005fx")
    return text.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")


def _written(key: str, value: Any) -> object:
    """Return a value as its cell holds it: as JSON, where a cell would change it."""
    if isinstance(value, str):
        return value if key in _TEXT_KEYS and not _NEEDS_QUOTES.search(value) else _json(value)
    return _json(value) if isinstance(value, bool) or (value is not None and float(f"{value:.15g}") != value) else value


def _read(key: str, cell: Cell) -> Any:
    if isinstance(cell, Scaled):
        meant = as_meant(cell)
        is_clear = meant.is_sure or not cell.label
        cell = meant.cell if is_clear else Unreadable(f"{held_and_shown(cell)}. Give it a plain number format")
    if isinstance(cell, Unreadable):
        raise UgfbnError(f"A cell under {key!r} holds {cell.cause}.")
    if isinstance(cell, str) and (key not in _TEXT_KEYS or cell.startswith('"')):
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            return cell
    return cell


def _details(section: str, name: str, values: Data) -> Iterator[list[object]]:
    for key, value in values.items():
        if isinstance(value, dict | list):
            entries = (
                [{entry: item} for entry, item in value.items()]
                if isinstance(value, dict)
                else [[item] for item in value]
            )
            yield from ([section, _written("name", name), key, _json(entry)] for entry in entries or [value])


def write_model_workbook(data: Data) -> bytes:
    def singles(values: Data) -> Data:
        return {key: value for key, value in values.items() if not isinstance(value, dict | list)}

    header = {key: value for key, value in data.items() if key not in _SECTIONS.values()}
    sheets: dict[str, list[list[object]]] = {
        _MODEL: [["key", "value"], *([k, _written(k, v)] for k, v in singles(header).items())]
    }
    details = [["section", "name", "key", "entry"], *_details("model", "model", header)]
    for title, section in _SECTIONS.items():
        nodes = data.get(section, {})
        keys = list(dict.fromkeys(key for node in nodes.values() for key in singles(node)))
        rows = [
            [_written("name", name), *(_written(key, singles(node).get(key)) for key in keys)]
            for name, node in nodes.items()
        ]
        sheets[title] = [["name", *keys], *rows]
        details += [row for name, node in nodes.items() for row in _details(section, name, node)]
    return write_workbook({**sheets, "Details": details})  # type: ignore[dict-item]


def read_model_workbook(sheets: dict[str, list[list[Cell]]], source: str) -> Data:
    def records(title: str) -> Iterator[tuple[int, Data]]:
        headings, *rows = sheets.get(title) or [[]]
        for number, row in enumerate(rows, start=2):
            if record := {
                str(key).strip().lower(): cell for key, cell in zip(headings, row, strict=False) if cell is not None
            }:
                yield number, record

    data: Data = {str(row.get("key")): _read(str(row.get("key")), row.get("value")) for _, row in records(_MODEL)}
    for title, section in _SECTIONS.items():
        data[section] = {}
        for number, row in records(title):
            name = _read("name", row.pop("name", None))
            if name is None or name in data[section]:
                raise UgfbnError(f"{source}, sheet {title}, row {number}: the name is missing or repeated.")
            data[section][name] = {key: _read(key, cell) for key, cell in row.items()}
    for number, row in records("Details"):
        try:
            owner = data if row["section"] == "model" else data[row["section"]][_read("name", row["name"])]
            entry = json.loads(row["entry"])
            so_far: Any = owner.setdefault(row["key"], type(entry)())
            so_far.update(entry) if isinstance(entry, dict) else so_far.extend(entry)
        except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
            raise UgfbnError(
                f"{source}, sheet Details, row {number}: it names no node, or its entry is not valid JSON."
            ) from None
    return data
