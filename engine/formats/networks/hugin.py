"""Reads Hugin's NET language, for discrete chance nodes."""

import re

from engine.errors import quoted
from engine.formats.networks.tokens import Tokens
from engine.formats.networks.variable import Variable, as_numbers, in_rows
from engine.formats.remarks import Remarks, place

_TOKEN = re.compile(r'\s+|%[^\n]*|("(?:[^"\\]|\\.)*"|[{}()=;|]|[^\s{}()=;|%"]+|")')
_USED = {"net": (), "node": ("states", "state_values"), "potential": ("data",)}
# Besides layout and descriptions: the counts for learning, and the settings of a model, which is named if there is one.
_HARMLESS = {
    "net": ("node_size", "name", "label", "id", "software", "author", "version", "description", "comment"),
    "node": (
        "label",
        "position",
        "subtype",
        "id",
        "name",
        "description",
        "comment",
        "diagnosistype",
        "excludepolicy",
        "ismapvariable",
    ),
    "potential": ("experience", "fading", "model_nodes", "samples_per_interval"),
}
# The settings of Hugin's own windows, and of SamIam's.
_OF_PROGRAMS = re.compile(r"HR_\w*|DSLx\w*|\w*enginegenerator\w*")
_OTHER_NODES = ("continuous", "decision", "utility", "function", "instance", "temporal", "class")


def is_hugin(text: str) -> bool:
    return re.search(r"^\s*potential\s*\(", text, re.MULTILINE) is not None and "components" not in text[:2000]


def _value(parser: Tokens) -> list[str]:
    """Read the words up to a semicolon, without brackets. Strings keep their quotes, so that none passes for a mark."""
    words = []
    while (word := parser.peek()) != ";":
        parser.take()
        words += [] if word in ("(", ")") else [word]
    parser.take(";")
    return words


def _fields(parser: Tokens, block: str, name: str, remarks: Remarks) -> dict[str, list[str]]:
    """Read a block of `key = value;`, and remark on each key that is neither used nor harmless."""
    fields: dict[str, list[str]] = {}
    parser.take("{")
    while parser.peek() != "}":
        key = parser.take()
        where = place(parser.line, name)
        parser.take("=")
        words = _value(parser)
        value = [word.strip('"') for word in words]
        if key in _USED[block] and fields.get(key, value) != value:
            parser.fail(f"{quoted(name)} has {key} twice, with different values.")
        fields[key] = value
        if key == "model_data":
            if any(value):
                remarks.doubt(
                    "The table is read from data. Hugin would make it anew from model_data, which is not read", where
                )
            continue
        if "=" in words:
            remarks.unread(f"{quoted(words[words.index('=') - 1])}, which has no ; before it,", where)
        if not _is_known(block, key, value):
            remarks.unread(f"the attribute {quoted(key)} of a {block}", where)
    parser.take("}")
    return fields


def _is_known(block: str, key: str, value: list[str]) -> bool:
    if key == "isdecisionvariable":
        return value == ["false"]
    # pgmpy writes this for every node that has no weight.
    if (key, value) == ("weight", ["None"]):
        return True
    return key in _USED[block] or key.lower() in _HARMLESS[block] or _OF_PROGRAMS.fullmatch(key) is not None


def _potential(parser: Tokens, variables: dict[str, Variable], remarks: Remarks) -> None:
    parser.take("(")
    name, *given = parser.until(")") or [""]
    if name not in variables or variables[name].rows or given[:1] not in ([], ["|"]):
        parser.fail(f"the potential of {quoted(name)} is repeated, or is not of one node that is declared before it.")
    variable, line, fields = variables[name], parser.line, _fields(parser, "potential", name, remarks)
    if not fields.get("data"):
        parser.fail(
            f"the potential of {quoted(name)} has no data. A table written only as model_data is not supported."
        )
    try:
        values = as_numbers(fields["data"])
    except ValueError as error:
        parser.fail(f"the table of {quoted(name)} {error}")
    variable.parents, variable.line, variable.rows = given[1:], line, in_rows(values, len(variable.states))


def read_hugin(text: str, source: str, remarks: Remarks) -> tuple[str, dict[str, Variable]]:
    parser, variables = Tokens(text, source, _TOKEN), dict[str, Variable]()
    while parser.peek():
        word = parser.take()
        if word == "discrete":
            word = parser.take()
        if word == "net":
            _fields(parser, "net", "", remarks)
        elif word == "potential":
            _potential(parser, variables, remarks)
        elif word == "node":
            name, line = parser.take(), parser.line
            fields = _fields(parser, "node", name, remarks)
            if name in variables or not fields.get("states"):
                parser.fail(f"{quoted(name)} is declared twice, or has no states.")
            # A numbered node may leave its states' labels empty.
            values = fields.get("state_values", [])
            states = [
                state or (values[at] if at < len(values) else str(at)) for at, state in enumerate(fields["states"])
            ]
            variables[name] = Variable(name, states, [], [], line, " ".join(fields.get("label", ())) or None)
        else:
            if word in _OTHER_NODES:
                word += f" {parser.take()} {parser.peek()}" if parser.peek() == "node" else f" {parser.peek()}"
            parser.fail(f"{quoted(word)} is not supported. Only discrete chance nodes and their potentials are read.")
    return "Network", variables
