"""Collects what a reader of fault trees or networks has to say about a file, and words it as assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.errors import Problem
from engine.schema.fields import DOUBT

_MOST_SENTENCES = 12
_MOST_PLACES = 4


@dataclass
class _Places:
    first: list[str] = field(default_factory=list)
    count: int = 0

    def __str__(self) -> str:
        more = self.count - len(self.first)
        return "; ".join(self.first) + (f"; and {more:,} more" if more else "")


class Remarks:
    """A reader's doubts and notes about one file. A doubt could change the answer, and a note cannot.

    A sentence is said once, with its first few places.
    """

    def __init__(self) -> None:
        self._doubts: dict[str, _Places] = {}
        self._notes: dict[str, _Places] = {}
        self._unread: dict[str, str] = {}

    def doubt(self, sentence: str, place: str) -> None:
        _add(self._doubts, sentence, place)

    def note(self, sentence: str, place: str) -> None:
        _add(self._notes, sentence, place)

    def unread(self, thing: str, place: str, can_matter: bool = True) -> None:
        """Record something that stands in the file and that the model does not hold."""
        subject = thing[0].upper() + thing[1:]
        if can_matter:
            self.doubt(f"{subject} is not read, and could change the answer", place)
            self._unread.setdefault(thing, place)
        else:
            self.note(f"{subject} is not read, since the format gives it no effect on the answer", place)

    def assumptions(self) -> list[str]:
        return [*(DOUBT + each for each in _sentences(self._doubts)), *_sentences(self._notes)]

    def with_unread(self, problems: Sequence[Problem]) -> list[Problem]:
        """Return a refusal's problems, and then what was not read, since a misspelt word is often their cause."""
        refused = {problem.cause.partition(" ")[0] for problem in problems if problem.cause.startswith("<")}
        unread = [(thing, where) for thing, where in self._unread.items() if thing.partition(" ")[0] not in refused]
        return [
            *problems,
            *(Problem((), f"{where}: {thing} is not read.") for thing, where in unread[:_MOST_SENTENCES]),
        ]


def place(line: int, name: str = "", file: str = "") -> str:
    """Return the words for where something stands: its line, with the node and the file where those are known."""
    return ", ".join(filter(None, (file, f"line {line}", name and repr(name[:60]))))


def _add(said: dict[str, _Places], sentence: str, where: str) -> None:
    places = said.setdefault(sentence, _Places())
    if where not in places.first:
        places.count += 1
        if len(places.first) < _MOST_PLACES:
            places.first.append(where)


def _sentences(said: dict[str, _Places]) -> list[str]:
    entries = list(said.items())
    sentences = [f"{sentence} ({places})." for sentence, places in entries[:_MOST_SENTENCES]]
    if rest := entries[_MOST_SENTENCES:]:
        sentences.append(f"The file has {len(rest):,} more such things. The next is at {rest[0][1].first[0]}.")
    return sentences
