"""A slider as plain data: its range, its words and the key of the address that it sets."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


@dataclass(frozen=True)
class Scale:
    """A slider's key and range.

    The slider runs from `low` to `high`. The box beside it takes `least` to `most`, and shows the value × `shown_as`.
    That is also multiplied by the values of the keys in `meets`: the other factors that apply to the same parts.
    At `default` the key is left out of the address. With `shows_rest`, the box shows 1 less the value.
    """

    key: str
    kind: Literal["linear", "log", "whole", "nines", "choice"]
    low: float
    high: float
    default: float | None
    least: float = 0
    most: float = 1e30
    shown_as: float = 1
    meets: tuple[str, ...] = ()
    shows_rest: bool = False
    steps: int = 200
    choices: tuple[tuple[float, str], ...] = ()


class Slider(NamedTuple):
    """A scale with its label, its unit and the one-line tooltip that says what it means."""

    scale: Scale
    label: str
    unit: str
    meaning: str
