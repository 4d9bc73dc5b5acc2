"""The Bayesian Interchange Format."""

import itertools
import math
import re

from engine import limits
from engine.errors import ModelError, quoted
from engine.formats.networks.tokens import Tokens
from engine.formats.networks.variable import Variable

# A property is free text up to its semicolon, so it is skipped, whatever marks it holds.
_TOKEN = re.compile(
    r'\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|(?:(?<=[\s{;])property(?=\s+[^\s{}(),|;])(?:"[^"\n]*"|[^;])*+;)'
    r'|("[^"\n]*"|[{}()\[\];,|]|(?:(?!//|/\*)[^\s{}()\[\];,|])+)',
    re.DOTALL,
)


def is_bif(text: str) -> bool:
    return re.search(r"^\s*(network|variable)\b[^:{\n]*\s*\{", text[:20_000], re.MULTILINE) is not None


class _Parser(Tokens):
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
                if self.peek() == ";":
                    self.take()
            else:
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
    parser, name = _Parser(text, source, _TOKEN), "Network"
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
