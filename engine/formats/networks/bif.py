"""Reads and writes the Bayesian Interchange Format (BIF)."""

import itertools
import math
import re

from engine import limits
from engine.errors import quoted
from engine.formats.networks.properties import name_property
from engine.formats.networks.tokens import Tokens
from engine.formats.networks.variable import Variable, as_numbers
from engine.formats.remarks import Remarks, place

# A property is free text up to its semicolon, so it is set aside, whatever marks it holds.
_PROPERTY = r'(?<=[\s{;])property(?=\s+[^\s{}(),|;])(?:"[^"\n]*"|[^;])*+;'
_WORD = r'"[^"\n]*"|[{}()\[\];,|]|(?:(?!//|/\*)[^\s{}()\[\];,|])+'
_TOKEN = re.compile(rf"\s+|//[^\n]*|/\*.*?\*/|(?!{_PROPERTY})({_WORD})|({_PROPERTY}|/\*.*)", re.DOTALL)
# What a property with no semicolon of its own would take in: a row, a table, or a variable's states.
_STATEMENT = re.compile(r"(?:\)|\btable\b|\bdefault\b)(?:[\s,]++[\d.][\d.eE+-]*+){2,};|\btype\s+discrete\b")


def is_bif(text: str) -> bool:
    return re.search(r"^\s*(network|variable)\b[^:{\n]*\s*\{", text[:20_000], re.MULTILINE) is not None


class _Parser(Tokens):
    def __init__(self, text: str, source: str, remarks: Remarks) -> None:
        super().__init__(text, source, _TOKEN)
        self.remarks = remarks
        for aside, line in self.asides:
            if aside.startswith("/*"):
                remarks.unread("all that follows a /* with no */", place(line))
            else:
                self.name_property(aside.removeprefix("property").removesuffix(";"), line)

    def name_property(self, text: str, line: int) -> None:
        if _STATEMENT.search(re.sub(r'"[^"\n]*"', "", text).rstrip() + ";"):
            self.remarks.unread("what follows a property with no ; of its own", place(line))
        else:
            name_property(text, place(line), self.remarks)

    def network(self) -> str:
        name = " ".join(self.until("{"))
        line = self.tokens[self.at][1]
        if words := [word for word in self.until("}") if word != ";"]:
            text = " ".join(words)
            if words[0] == "property":
                self.name_property(text.removeprefix("property"), line)
            else:
                self.remarks.unread(f"{quoted(text)} in the network block", place(line))
        return name

    def numbers(self) -> list[float]:
        if not (words := self.until(";")):
            self.fail("a row or table has no numbers.")
        try:
            return as_numbers(words)
        except ValueError as error:
            self.fail(f"a table {error}")

    def variable(self) -> Variable:
        variable = Variable(" ".join(self.until("{")), [], [], [], self.line)
        while (word := self.take("type", "property", "}")) != "}":
            if word == "type":
                self.take("discrete")
                self.take("[")
                size = "".join(self.until("]"))
                self.take("{")
                states = self.until("}")
                if variable.states not in ([], states):
                    self.fail(f"{quoted(variable.name)} has a second type, with other states.")
                variable.states = states
                if size != str(len(variable.states)):
                    self.fail(
                        f"{quoted(variable.name)} is said to have {size} states, but lists {len(variable.states)}."
                    )
                if self.peek() == ";":
                    self.take()
            else:
                self.name_property(" ".join(self.until(";")), self.line)
        return variable

    def probability(self, variables: dict[str, Variable]) -> None:
        self.take("(")
        heading = self.until(")")
        if "|" in heading[:1] + heading[2:]:
            self.fail(f"a table is of one variable, given its parents, not of {quoted(' '.join(heading))}.")
        names = [name for name in heading if name != "|"]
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
                table = {when: values[at :: len(rows)] for at, when in enumerate(rows)}
                if any(row not in (None, table[when]) for when, row in rows.items()):
                    self.fail(f"this table of {quoted(variable.name)} differs from a table or row before it.")
                rows |= table
            elif word == "default":
                earlier, default = default, self.numbers()
                if earlier not in (None, default):
                    self.fail(f"{quoted(variable.name)} has a second default, which differs from the first.")
            else:
                self.name_property(" ".join(self.until(";")), self.line)
        if default and all(rows.values()):
            self.remarks.unread("a default that no row needs", place(variable.line, variable.name), can_matter=False)
        variable.rows = [row or default or [] for row in rows.values()]


def read_bif(text: str, source: str, remarks: Remarks) -> tuple[str, dict[str, Variable]]:
    parser, name = _Parser(text, source, remarks), None
    variables: dict[str, Variable] = {}
    while parser.peek():
        word = parser.take("network", "variable", "probability")
        if word == "network":
            if name is not None:
                remarks.doubt(
                    "The file has a second network block. All its variables are read as one network", place(parser.line)
                )
            name = parser.network() or name or ""
        elif word == "probability":
            parser.probability(variables)
        elif variables.setdefault((variable := parser.variable()).name, variable) is not variable:
            parser.fail(f"{quoted(variable.name)} is declared twice.")
    return name or "Network", variables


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
