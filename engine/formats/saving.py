"""Writes models, results and the format's schema as files."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml

from engine.analysis.core.result import Result
from engine.errors import UgfbnError, quoted
from engine.formats.model_workbook import write_model_workbook
from engine.formats.networks.bif import write_bif
from engine.formats.networks.export import as_network, identifier
from engine.formats.networks.xdsl import write_xdsl
from engine.formats.scalars import plain_value
from engine.formats.workbooks import write_workbook
from engine.model.model import Model
from engine.schema.fields import Component, Header, Subsystem, as_text

MODEL_FORMATS = ("yaml", "yml", "json", "xlsx", "bif", "xdsl")


def model_data(model: Model) -> dict[str, Any]:
    """Return the model as plain data, with only the keys that it was written with.

    A value keeps its unit where it would be doubted without one.
    """
    dumped: dict[str, Any] = {"exclude_unset": True, "exclude_none": True, "by_alias": True}
    data = model.header.model_dump(**dumped)
    data["components"] = {name: node.model_dump(**dumped) for name, node in model.components.items()}
    data["subsystems"] = {name: node.model_dump(**dumped) for name, node in model.subsystems.items()}
    for (name, (*within, key)), text in model.stated_units.items():
        reduce(getitem, within, data["components"][name])[key] = text
    for name, subsystem in model.subsystems.items():
        # A state named 1.10 is spelled only by the value that was read.
        for row, written in zip(data["subsystems"][name].get("rows", ()), subsystem.rows or (), strict=True):
            row["then"] = row["then"] if isinstance(row["then"], list | tuple) else as_text(written.then)
    return json.loads(json.dumps(data), parse_float=_number)


def _number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


class _Dumper(yaml.SafeDumper):
    def represent_str(self, text: str) -> yaml.ScalarNode:
        # PyYAML quotes what YAML 1.1 would mistake; 1.2 also reads 1e3 as a number.
        needs_quotes = not isinstance(plain_value(text), str) or not text.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if needs_quotes else None)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_str)


def as_yaml(data: object) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=90)


def model_bytes(model: Model, kind: str, time: float | None = None) -> bytes:
    """Return the content of a model's file in the format `kind`, one of `MODEL_FORMATS`."""
    if kind in ("bif", "xdsl"):
        return (write_bif if kind == "bif" else write_xdsl)(identifier(model.name), as_network(model, time)).encode()
    if kind not in MODEL_FORMATS:
        raise UgfbnError(f"A model cannot be saved as {quoted(kind)}. End the name in .{', .'.join(MODEL_FORMATS)}.")
    data = model_data(model)
    if kind == "xlsx":
        return write_model_workbook(data)
    return (json.dumps(data, indent=1) + "\n" if kind == "json" else as_yaml(data)).encode()


def kind_of(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file through a draft beside it, so that a failure leaves what was there."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}.draft")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise UgfbnError(f"Cannot write {target}: {error.strerror}.") from None


def save(model: Model, path: str | os.PathLike[str], *, time: float | None = None) -> None:
    """Write a model to a file, replacing any that is there.

    Parameters
    ----------
    model
        The model to write.
    path
        The file, whose ending chooses the format. YAML, JSON and XLSX read back as the same model. BIF and XDSL hold
        its Bayesian network at one time.
    time
        For BIF and XDSL, that time in hours. By default it is the mission time.

    Examples
    --------
    Two pumps in parallel that each work with a chance of 0.9 give 1 − 0.1².

    >>> from engine import evaluate, load, save
    >>> pumps = {"reliability": 0.9, "count": 2, "combine": "parallel"}
    >>> save(load({"format": 1, "top": "pumps", "components": {"pumps": pumps}}), "pumps.yaml")
    >>> print(f"{evaluate(load('pumps.yaml')).reliability[0]:.6f}")
    0.990000
    """
    write_file(path, model_bytes(model, kind_of(path), time))


def table_bytes(rows: Iterable[Sequence[object]], kind: str, title: str) -> bytes:
    """Return rows as the content of a CSV or XLSX file."""
    if kind == "xlsx":
        return write_workbook({title: rows})
    if kind != "csv":
        raise UgfbnError(f"A table cannot be saved as {quoted(kind)}. End the name in .csv or .xlsx.")
    text = io.StringIO()
    # A spreadsheet would run text that starts like a formula. Reading a parts list takes the apostrophe off.
    guarded = (
        [re.sub(r"^(?=\s*[=+\-@'])", "'", cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    csv.writer(text).writerows(guarded)
    return text.getvalue().encode("utf-8-sig")


def result_bytes(result: Result, kind: str) -> bytes:
    """Return a result as CSV or XLSX, with a row per point.

    With more states than a sheet has columns, it holds only the summary.
    """
    frame = result.summary_frame()
    headings = ["node", "time (hours)" if result.swept == "time" else result.swept, "exact"]
    headings += [name.replace("reliability", result.measure) for name in frame.columns]
    states = result.probabilities if len(result.levels) < 16_000 else result.probabilities[:, :0]
    points = zip(result.values.tolist(), frame.to_numpy().tolist(), states.tolist(), strict=True)
    exact = "yes" if result.intervals is None else "no: bounds" if result.intervals.are_bounds else "no"
    rows = [[result.node, value, exact, *figures, *chances] for value, figures, chances in points]
    return table_bytes([headings + result.state_labels[: states.shape[1]], *rows], kind, "Results")


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a model file, for editors.

    It knows each key and its type. Only `load` checks that the keys make sense together.
    """
    schema = Header.model_json_schema()
    for section, kind in (("components", Component), ("subsystems", Subsystem)):
        node = kind.model_json_schema()
        schema.setdefault("$defs", {}).update(node.pop("$defs", {}))
        schema["properties"][section] = {"type": "object", "additionalProperties": node}
    # A network's inputs follow from its links.
    subsystem = schema["properties"]["subsystems"]["additionalProperties"]
    subsystem |= {"required": ["rule"], "anyOf": [{"required": ["inputs"]}, {"required": ["links"]}]}
    schema["required"].append("components")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "ugfbn model, format 1"}
