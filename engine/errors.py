"""The errors that users are meant to read."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Path = tuple[str | int, ...]
Fault = tuple[Path, str]
"""The keys that lead to a fault within one node, and its cause."""

_PROBLEMS_SHOWN = 200
_NODE_SECTIONS = {
    "components": "component",
    "subsystems": "subsystem",
    "designs": "design",
    "common_causes": "common cause",
}


class UgfbnError(ValueError):
    """A request that cannot be met. The message names the place and the cause."""


class LimitError(UgfbnError):
    """Input or work past a stated limit. The message names the way out."""


class PastExactLimit(LimitError):
    """A model that is too large or entangled to solve exactly, and that Monte Carlo can still estimate."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.cause} The method 'monte-carlo' gives an estimate with an interval instead."


class ImpossibleEvidence(UgfbnError):
    """Observations that have no chance of holding together."""


class Unsupported(UgfbnError):
    """A feature of a model that a method or a question cannot work with.

    `feature` is its key in a model file, and `node` the node that has it, if any. The message says so in words.
    """

    def __init__(self, feature: str, node: str | None, message: str) -> None:
        super().__init__(feature, node, message)
        self.feature, self.node, self.message = feature, node, message

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Problem:
    """One fault in a model: the keys that lead to it, its cause, and its line where known.

    Where the fault is that a node lacks one key which its rule needs, `missing` is that key.
    """

    path: Path
    cause: str
    line: int | None = None
    missing: str | None = None

    def __str__(self) -> str:
        place = [f"line {self.line}"] if self.line else []
        keys = self.path
        if len(keys) >= 2 and keys[0] in _NODE_SECTIONS:
            place.append(f"{_NODE_SECTIONS[str(keys[0])]} {quoted(keys[1])}")
            keys = keys[2:]
        if keys:
            place.append(" ".join(f"#{key + 1}" if isinstance(key, int) else key[:60] for key in keys))
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class ModelError(UgfbnError):
    """Every problem found in a model, in one message."""

    def __init__(self, problems: Sequence[Problem], source: str = "The model") -> None:
        self.problems = tuple(problems)
        self.source = source
        count = len(self.problems)
        lines = [f"{source} has {count:,} problem{'' if count == 1 else 's'}:"]
        lines += [f"  - {problem}" for problem in self.problems[:_PROBLEMS_SHOWN]]
        if count > _PROBLEMS_SHOWN:
            lines.append(f"  - and {count - _PROBLEMS_SHOWN:,} more")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return ModelError, (self.problems, self.source)


def quoted(value: object) -> str:
    """Return a user's value, short and printable enough for a message."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    if value is None:
        return "nothing"
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "…"


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ' Did you mean …?' for the nearest known word, or an empty text."""
    by_lower = {name.lower(): name for name, _ in zip(known, range(2_000), strict=False)}
    nearest = difflib.get_close_matches(str(word)[:100].lower(), by_lower, n=1, cutoff=0.6)
    return f" Did you mean {quoted(by_lower[nearest[0]])}?" if nearest else ""


def listed(items: Sequence[str], most: int = 6) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
