"""What the commands share: their common arguments, and how they print."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from engine import Model, UgfbnError, load
from engine.errors import quoted

ModelArgument = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or a built-in case's name.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON for programs.")]

_WARNINGS_SHOWN = 20


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def load_and_warn(source: str) -> Model:
    model = load(source)
    for warning in model.warnings[:_WARNINGS_SHOWN]:
        print(printable(f"Warning: {source}: {warning}"), file=sys.stderr)
    if len(model.warnings) > _WARNINGS_SHOWN:
        print(f"Warning: and {len(model.warnings) - _WARNINGS_SHOWN:,} more.", file=sys.stderr)
    return model


def named_numbers(entries: Iterable[str], option: str) -> dict[str, float]:
    numbers = {}
    for entry in entries:
        name, _, value = entry.rpartition("=")
        try:
            number = float(value)
        except ValueError:
            name = ""
        if not name:
            raise UgfbnError(f"{option} takes NAME=NUMBER, not {quoted(entry)}.")
        if name in numbers:
            raise UgfbnError(f"{option} is given twice for {quoted(name)}.")
        numbers[name] = number
    return numbers


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 0) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(Text(printable(heading)), justify="left" if position < text_columns else "right")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    # Wide enough never to cut a number short.
    Console(width=10_000).print(table)
