"""What the commands share: their common arguments, and how they print."""

import json
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dashboard.analyses.core.text import Block
from engine.surface import UgfbnError, quoted

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON for programs.")]


def printable(text: str) -> str:
    """Return users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print an analysis's lines and tables, each as soon as it is ready."""
    for block in blocks:
        if isinstance(block, str):
            print(printable(block), flush=True)
        else:
            print_table(block.rows[0], block.rows[1:], block.text_columns)


def named_texts(entries: Iterable[str], option: str, wanted: str = "HEADING=VALUE") -> dict[str, str]:
    texts = {}
    for entry in entries:
        name, _, value = entry.rpartition("=")
        if not name:
            raise UgfbnError(f"{option} takes {wanted}, not {quoted(entry)}.")
        if name in texts:
            raise UgfbnError(f"{option} is given twice for {quoted(name)}.")
        texts[name] = value
    return texts


def named_numbers(entries: Iterable[str], option: str) -> dict[str, float]:
    texts = named_texts(entries, option, "NAME=NUMBER")
    try:
        return {name: float(text) for name, text in texts.items()}
    except ValueError as error:
        raise UgfbnError(f"{option} takes NAME=NUMBER: {error}.") from None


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
