"""Steps through a text format's words, knowing each one's line."""

import re
from typing import NoReturn

from engine.errors import ModelError, Problem, quoted
from engine.formats.text import with_line_feeds


class Tokens:
    """A cursor over the words of a text file."""

    def __init__(self, text: str, source: str, pattern: re.Pattern[str]) -> None:
        """Split the text into words: the first group of `pattern`. What it matches without that group is skipped.

        If it has a second group, what that matches is kept in `asides`, with its line.
        """
        self.source, self.at = source, 0
        self.tokens: list[tuple[str, int]] = []
        self.asides: list[tuple[str, int]] = []
        line = 1
        for match in pattern.finditer(with_line_feeds(text)):
            if match[1] and match[1] != ",":
                self.tokens.append((match[1], line))
            elif match.lastindex == 2:
                self.asides.append((match[2], line))
            line += match[0].count("\n")
        self.tokens.append(("", line))

    @property
    def line(self) -> int:
        return self.tokens[max(self.at - 1, 0)][1]

    def fail(self, cause: str) -> NoReturn:
        raise ModelError([Problem((), cause, self.line)], self.source)

    def peek(self) -> str:
        return self.tokens[self.at][0]

    def take(self, *expected: str) -> str:
        token = self.peek()
        if not token:
            self.fail("the file ends in the middle of a block.")
        self.at += 1
        if expected and token not in expected:
            self.fail(f"expected {' or '.join(map(quoted, expected))}, but found {quoted(token)}.")
        return token.strip('"')

    def until(self, end: str) -> list[str]:
        words = []
        while self.peek() != end:
            words.append(self.take())
        self.take(end)
        return words
