"""The account of one reading: what was used, what was left out, what was chosen, and what is in doubt."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from engine.errors import Problem, listed
from engine.formats.parts.headings import Column
from engine.schema.fields import DOUBT


class Weight(IntEnum):
    """The rank of a doubt. Doubts are listed in this order: the likeliest to change the answer first."""

    COUNT = 0
    ARITHMETIC = 1
    STRUCTURE = 2
    ROWS = 3
    COLUMNS = 4


class LeftOut(NamedTuple):
    """A row that is not counted, and why. With `can_count`, the reader could be wrong, and takes a correction."""

    line: int
    text: str
    why: str
    can_count: bool = False


def rate_text(rate: float) -> str:
    return f"{rate * 1e9:,.6g} FIT" if rate < 1e-3 else f"{rate:,.6g} per hour"


@dataclass
class Account:
    """All that the reader has to tell the user about one parts list.

    Rates are per hour. `total_rate` is the sum over every copy, and `sheet_rate` the sheet's own figure for that.
    """

    columns: list[Column] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Each row of the tree: its depth, and what it is.
    tree: list[tuple[int, str]] = field(default_factory=list)
    total_rate: float | None = None
    sheet_rate: float | None = None
    # Whether the sheet's total leaves out the copies that only a vote gives.
    omits_voted_copies: bool = False
    what_is_added: str = "rates"
    _said: dict[tuple[int, str], dict[str, None]] = field(default_factory=dict)

    def assume(self, sentence: str, item: str = "") -> None:
        """Record an assumption. The same sentence is said once, with all of its items in place of {}."""
        self._said.setdefault((len(Weight), sentence), {})[item] = None

    def doubt(self, weight: Weight, sentence: str, item: str = "") -> None:
        """Record a reading that may be wrong and would change the answer. Items are gathered as in `assume`."""
        self._said.setdefault((weight, DOUBT + sentence), {})[item] = None

    def refuse(self, cause: str, line: int | None = None, place: str = "") -> None:
        """Record a reason why the list cannot be read. The reader stops at the end of the stage."""
        self.problems.append(Problem((place,) if place else (), cause, line))

    @property
    def assumptions(self) -> list[str]:
        said = sorted(self._said.items(), key=lambda each: each[0][0])
        return [sentence.replace("{}", listed(list(items)), 1) for (_, sentence), items in said]

    @property
    def totals_sentence(self) -> str:
        if self.total_rate is None:
            return ""
        theirs = (
            "The sheet gives no total to check that against."
            if self.sheet_rate is None
            else f"The sheet's own total is {rate_text(self.sheet_rate)}."
        )
        if self.sheet_rate is not None and self.omits_voted_copies:
            theirs += " It is checked with one copy for each row that has a vote and no quantity."
        return f"The {self.what_is_added} of all copies add up to {rate_text(self.total_rate)}. {theirs}"
