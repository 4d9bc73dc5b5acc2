"""A node of a plain Bayesian network."""

from dataclasses import dataclass


@dataclass
class Variable:
    """`rows` has a distribution for each combination of the parents, the last parent varying fastest."""

    name: str
    states: list[str]
    parents: list[str]
    rows: list[list[float]]
    line: int = 0
    label: str | None = None


def in_rows(values: list[float], states: int) -> list[list[float]]:
    return [values[at : at + states] for at in range(0, len(values), states)]
