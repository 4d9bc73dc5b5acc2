"""Reads redundancy as people write it: parallel, 2 of 3, 1oo2, 2/3, N+1, 3+1, 2×100%, standby."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from engine.errors import UgfbnError, quoted
from engine.formats.parts.vocabulary import RULE_WORDS, VOTES, folded
from engine.schema.units import plain

_VOTE = re.compile(r"(\d{1,6})[ -]?(?:of|out[ -]of|oo|o|v|von|aus|sur|de|su|/)[ -]?(\d{1,6})d?")
_SPARES = re.compile(r"(n|\d{1,6}) ?\+ ?(\d{1,6})")
_SHARES = re.compile(r"(\d{1,6}) ?x ?(\d{1,3}(?:\.\d+)?) ?%")
_PLAINLY_REDUNDANT = re.compile(r"\d ?oo ?\d|\d (out )?of \d|\bn ?\+ ?\d|redundan|stand-?by|\d ?x ?\d+ ?%")


class Rule(NamedTuple):
    """A redundancy rule, of which `k` members must work.

    `n` is the number of copies that it was written for. With `spares`, k is the count less those.
    """

    name: str
    k: int | None = None
    n: int | None = None
    spares: int | None = None

    def has_spares(self, members: int) -> bool:
        """Return whether the rule lets one of so many members fail."""
        return self.name in ("parallel", "standby", "k_of_n") and (self.k or 1) < members


@lru_cache(maxsize=1024)
def read_rule(written: str) -> Rule | None:
    text = plain(written)
    if name := next((name for name, words in RULE_WORDS.items() if text in words), None):
        return Rule(name)
    if text in VOTES:
        return Rule("k_of_n", *VOTES[text])
    if text in ("n", "2n"):
        return Rule("series") if text == "n" else Rule("k_of_n", 1, 2)
    figures = next((found for pattern in (_SHARES, _SPARES, _VOTE) if (found := pattern.search(text))), None)
    if figures is None:
        return None
    rest = re.sub(r"\b(redundancy|redundant|voting|vote)\b", "", text.replace(figures[0], " ", 1))
    kind = "standby" if rest in RULE_WORDS["standby"] else "k_of_n"
    if kind != "standby" and folded(rest) and rest not in RULE_WORDS["parallel"]:
        return None
    if figures.re is _VOTE:
        return Rule(kind, int(figures[1]), int(figures[2])) if 0 < int(figures[1]) <= int(figures[2]) else None
    if figures.re is _SHARES:
        # Three of 33% are meant to make the whole.
        return Rule(kind, math.ceil(98.9 / float(figures[2])), int(figures[1])) if float(figures[2]) else None
    if figures[1] == "n":
        return Rule(kind, spares=int(figures[2]))
    return Rule(kind, int(figures[1]), int(figures[1]) + int(figures[2]))


def speaks_of_redundancy(text: str) -> bool:
    return _PLAINLY_REDUNDANT.search(text.lower()) is not None


def not_a_rule(written: str) -> UgfbnError:
    if "warm" in written.lower():
        return UgfbnError(
            "warm standby needs the waiting spare's rate, which a parts list cannot give. Write standby, "
            "and then set standby_failure_rate on the Model page."
        )
    return UgfbnError(
        f"{quoted(written)} is not a rule. Use series, parallel, standby, sum, xor, or such as '2 of 3' or 'N+1'."
    )
