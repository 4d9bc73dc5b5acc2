"""A node of a plain Bayesian network."""

from collections.abc import Iterable
from dataclasses import dataclass

from engine.errors import quoted


@dataclass
class Variable:
    """A discrete node and its probability table.

    `rows` has a distribution for each combination of the parents, the last parent varying fastest.
    """

    name: str
    states: list[str]
    parents: list[str]
    rows: list[list[float]]
    line: int = 0
    label: str | None = None


def as_numbers(words: Iterable[str]) -> list[float]:
    """Return a table's words as numbers. The text of the `ValueError` can follow the table's name in a message."""
    numbers = []
    for word in words:
        try:
            numbers.append(float(word))
        except ValueError:
            raise ValueError(f"holds {quoted(word)}, which is not a number.") from None
    return numbers


def in_rows(values: list[float], states: int) -> list[list[float]]:
    return [values[at : at + states] for at in range(0, len(values), states)]
