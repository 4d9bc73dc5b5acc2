"""The Bayesian Interchange Format."""

import itertools
import math
import re
from typing import NoReturn

from engine import limits
from engine.errors import ModelError, Problem, quoted
from engine.formats.networks.network import Variable

_TOKEN = re.compile(r'\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"\n]*"|[{}()\[\];,|]|[^\s{}()\[\];,|]+)', re.DOTALL)


def is_bif(text: str) -> bool:
    return re.search(r"^\s*(network|variable)\b[^:{\n]*\s*\{", text[:5000], re.MULTILINE) is not None


class _Parser:
    def __init__(self, text: str, source: str) -> None:
        self.source, self.at = source, 0
        self.tokens: list[tuple[str, int]] = []
        line = 1
        for match in _TOKEN.finditer(text):
            if match[1] and match[1] != ",":
                self.tokens.append((match[1], line))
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

    def numbers(self) -> list[float]:
        try:
            return [float(word) for word in self.until(";")]
        except ValueError as error:
            if isinstance(error, ModelError):
                raise
            self.fail("a table holds something that is not a number.")

    def variable(self) -> Variable:
        variable = Variable(" ".join(self.until("{")), [], [], [], self.line)
        while (word := self.take("type", "property", "}")) != "}":
            if word == "type":
                self.take("discrete")
                self.take("[")
                size = "".join(self.until("]"))
                self.take("{")
                variable.states = self.until("}")
                if size != str(len(variable.states)):
                    self.fail(
                        f"{quoted(variable.name)} is said to have {size} states, but lists {len(variable.states)}."
                    )
            self.until(";")
        return variable

    def probability(self, variables: dict[str, Variable]) -> None:
        self.take("(")
        names = [name for name in self.until(")") if name != "|"]
        if not names or any(name not in variables for name in names) or variables[names[0]].rows:
            self.fail(
                f"the table of {quoted(' '.join(names))} is repeated, "
                "or names a variable that is not declared before it."
            )
        variable = variables[names[0]]
        variable.parents, variable.line = names[1:], self.line
        choices = [variables[parent].states for parent in variable.parents]
        if math.prod(map(len, choices)) > limits.LEVELS:
            self.fail(f"the table of {quoted(variable.name)} has more than the limit of {limits.LEVELS:,} rows.")
        rows: dict[tuple[str, ...], list[float] | None] = dict.fromkeys(itertools.product(*choices))
        default = None
        self.take("{")
        while (word := self.take("(", "table", "default", "property", "}")) != "}":
            if word == "(":
                when = tuple(self.until(")"))
                if rows.get(when, []) is not None:
                    self.fail(f"the row ({', '.join(when)}) is repeated, or is not made of the parents' states.")
                rows[when] = self.numbers()
            elif word == "table":
                # Here the variable's own state varies slowest.
                values = self.numbers()
                rows = {when: values[at :: len(rows)] for at, when in enumerate(rows)}
            elif word == "default":
                default = self.numbers()
            else:
                self.until(";")
        variable.rows = [row or default or [] for row in rows.values()]


def read_bif(text: str, source: str) -> tuple[str, dict[str, Variable]]:
    parser, name = _Parser(text, source), "Network"
    variables: dict[str, Variable] = {}
    while parser.peek():
        word = parser.take("network", "variable", "probability")
        if word == "network":
            name = " ".join(parser.until("{")) or name
            parser.until("}")
        elif word == "probability":
            parser.probability(variables)
        elif variables.setdefault((variable := parser.variable()).name, variable) is not variable:
            parser.fail(f"{quoted(variable.name)} is declared twice.")
    return name, variables


def write_bif(name: str, variables: dict[str, Variable]) -> str:
    lines = [f"network {name} {{", "}"]
    for variable in variables.values():
        states = f"  type discrete [ {len(variable.states)} ] {{ {', '.join(variable.states)} }};"
        lines += [f"variable {variable.name} {{", states, "}"]
    for variable in variables.values():
        given = f" | {', '.join(variable.parents)}" if variable.parents else ""
        lines.append(f"probability ( {variable.name}{given} ) {{")
        combinations = itertools.product(*(variables[parent].states for parent in variable.parents))
        for when, row in zip(combinations, variable.rows, strict=True):
            # Some readers take a number with an exponent only if it has a decimal point too.
            numbers = ", ".join(re.sub(r"^(\d)e", r"\1.0e", repr(chance)) for chance in row)
            lines.append(f"  ({', '.join(when)}) {numbers};" if when else f"  table {numbers};")
        lines.append("}")
    return "\n".join(lines) + "\n"
