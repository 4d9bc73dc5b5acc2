"""Hugin's NET language, for discrete chance nodes."""

import re

from engine.errors import quoted
from engine.formats.networks.tokens import Tokens
from engine.formats.networks.variable import Variable, in_rows

_TOKEN = re.compile(r'\s+|%[^\n]*|("(?:[^"\\]|\\.)*"|[{}()=;|]|[^\s{}()=;|%"]+|")')


def is_hugin(text: str) -> bool:
    return re.search(r"^\s*potential\s*\(", text, re.MULTILINE) is not None and "components" not in text[:2000]


def _fields(parser: Tokens) -> dict[str, list[str]]:
    """A block of `key = value;`, with each value's brackets dropped."""
    fields = {}
    parser.take("{")
    while parser.peek() != "}":
        key = parser.take()
        parser.take("=")
        fields[key] = [word for word in parser.until(";") if word not in ("(", ")")]
    parser.take("}")
    return fields


def _potential(parser: Tokens, variables: dict[str, Variable]) -> None:
    parser.take("(")
    name, *given = parser.until(")") or [""]
    if name not in variables or variables[name].rows or given[:1] not in ([], ["|"]):
        parser.fail(f"the potential of {quoted(name)} is repeated, or is not of one node that is declared before it.")
    variable, line, fields = variables[name], parser.line, _fields(parser)
    if "data" not in fields:
        parser.fail(f"the potential of {quoted(name)} has no data. A table written only as a model is not supported.")
    try:
        values = [float(word) for word in fields["data"]]
    except ValueError:
        parser.fail(f"the table of {quoted(name)} holds something that is not a number.")
    variable.parents, variable.line, variable.rows = given[1:], line, in_rows(values, len(variable.states))


def read_hugin(text: str, source: str) -> tuple[str, dict[str, Variable]]:
    parser, variables = Tokens(text, source, _TOKEN), dict[str, Variable]()
    while parser.peek():
        word = parser.take()
        if word == "discrete":
            word = parser.take()
        if word == "net":
            _fields(parser)
        elif word == "potential":
            _potential(parser, variables)
        elif word == "node":
            name, line, fields = parser.take(), parser.line, _fields(parser)
            if name in variables or not fields.get("states"):
                parser.fail(f"{quoted(name)} is declared twice, or has no states.")
            # A numbered node may leave its states' labels empty.
            values = fields.get("state_values", [])
            states = [
                state or (values[at] if at < len(values) else str(at)) for at, state in enumerate(fields["states"])
            ]
            variables[name] = Variable(name, states, [], [], line, " ".join(fields.get("label", ())) or None)
        else:
            parser.fail(f"{quoted(word)} is not supported. Only discrete chance nodes and their potentials are read.")
    return "Network", variables
