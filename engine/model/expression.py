"""Parses a subsystem's arithmetic into postfix terms. Nothing in it is ever executed."""

import contextlib
import operator
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from engine import limits
from engine.errors import UgfbnError, quoted, suggestion
from engine.schema.levels import Level, exact_level, simplest

OPERATIONS: dict[str, Callable[[Level, Level], Level]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: simplest(Fraction(left) / right),
    "min": min,
    "max": max,
}

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?!\w)")
_WORD = re.compile(r"\w+")
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"|`([^`]*)`")
_CALL = re.compile(r"(min|max)\s*\(")


class Term(NamedTuple):
    """A number, an input (by position), or an operation on the two values before it."""

    kind: Literal["number", "input", "operation"]
    number: Level = 0
    position: int = 0
    operation: str = ""


def parse_expression(text: str, inputs: Sequence[str]) -> tuple[Term, ...]:
    if len(text) > limits.EXPRESSION_LENGTH:
        raise UgfbnError(f"is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters.")
    return _Parser(text, inputs).parse()


def with_input_renamed(text: str, inputs: Sequence[str], old: str, new: str) -> str:
    """Return an expression with one input renamed. One that does not parse is renamed as far as it does."""
    parser = _Parser(text[: limits.EXPRESSION_LENGTH], inputs)
    with contextlib.suppress(UgfbnError):
        parser.parse()
    quote = "" if re.fullmatch(r"[^\W\d]\w*", new) else next((mark for mark in "'\"`" if mark not in new), "")
    for name, start, end in reversed(parser.mentions):
        if name == old:
            text = f"{text[:start]}{quote}{new}{quote}{text[end:]}"
    return text


class _Parser:
    def __init__(self, text: str, inputs: Sequence[str]) -> None:
        self.text = text
        self.at = 0
        self.depth = 0
        self.terms: list[Term] = []
        self.mentions: list[tuple[str, int, int]] = []
        self.positions = {name: position for position, name in enumerate(inputs)}
        # Longest first, so that 'pump 10' is not read as 'pump 1'.
        self.unusual_names = sorted((n for n in inputs if n and not _WORD.fullmatch(n)), key=len)[::-1]

    def parse(self) -> tuple[Term, ...]:
        self._sum()
        if self._peek():
            raise self._unexpected("an operator (+ - * /)")
        return tuple(self.terms)

    def _peek(self) -> str:
        while self.at < len(self.text) and self.text[self.at].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def _take(self, *symbols: str) -> str | None:
        symbol = self._peek()
        if symbol not in symbols:
            return None
        self.at += 1
        return symbol

    def _unexpected(self, wanted: str) -> UgfbnError:
        found = quoted(self.text[self.at : self.at + 20]) if self._peek() else "the end"
        return UgfbnError(f"expected {wanted} at character {self.at + 1}, but found {found}.")

    def _sum(self) -> None:
        self._product()
        while symbol := self._take("+", "-"):
            self._product()
            self.terms.append(Term("operation", operation=symbol))

    def _product(self) -> None:
        self._signed()
        while symbol := self._take("*", "/"):
            self._signed()
            self.terms.append(Term("operation", operation=symbol))

    def _signed(self) -> None:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise UgfbnError(f"is nested deeper than the limit of {limits.EXPRESSION_DEPTH}.")
        if symbol := self._take("+", "-"):
            self.terms.append(Term("number", number=0))
            self._signed()
            self.terms.append(Term("operation", operation=symbol))
        else:
            self._value()
        self.depth -= 1

    def _close(self) -> None:
        if not self._take(")"):
            raise self._unexpected("')'")

    def _value(self) -> None:
        if self._take("("):
            self._sum()
            self._close()
        elif call := _CALL.match(self.text, self.at):
            self.at = call.end()
            self._sum()
            while self._take(","):
                self._sum()
                self.terms.append(Term("operation", operation=call[1]))
            self._close()
        elif name := _QUOTED.match(self.text, self.at):
            self._input(name[name.lastindex or 0], name.end())
        elif unusual := self._unusual_name():
            self._input(unusual, self.at + len(unusual))
        elif number := _NUMBER.match(self.text, self.at):
            self._number(number)
        elif word := _WORD.match(self.text, self.at):
            self._input(word[0], word.end())
        else:
            raise self._unexpected("a number, an input, min, max or '('")

    def _unusual_name(self) -> str | None:
        """Read an input such as 'main pump' or 'pump-1', written bare."""
        for name in self.unusual_names:
            if self.text.startswith(name, self.at) and not _WORD.match(self.text, self.at + len(name)):
                first_word = _WORD.match(name)
                is_arithmetic = first_word and first_word[0] in self.positions and set(name) & set("+-*/")
                if is_arithmetic or _NUMBER.fullmatch(name):
                    raise UgfbnError(f"{quoted(name)} could be an input or arithmetic. Put the name in quotes.")
                return name
        return None

    def _number(self, number: re.Match[str]) -> None:
        if number[0] in self.positions:
            raise UgfbnError(f"{number[0]} could be an input or a number. Put the name in quotes.")
        value = float(number[0])
        if value > limits.LARGEST_NUMBER:
            raise UgfbnError(f"{quoted(number[0])} is above the limit of {limits.LARGEST_NUMBER:g}.")
        self.terms.append(Term("number", number=exact_level(value)))
        self.at = number.end()

    def _input(self, name: str, end: int) -> None:
        if name not in self.positions:
            hint = suggestion(name, self.positions)
            raise UgfbnError(f"{quoted(name)} is not one of the inputs, min or max.{hint}")
        self.terms.append(Term("input", position=self.positions[name]))
        self.mentions.append((name, self.at, end))
        self.at = end
