"""Reads static fault trees in Galileo's format. An event that occurs is a node at level 0."""

import re
from collections.abc import Iterator

from engine.errors import ModelError, Problem, UgfbnError, quoted
from engine.formats.document import Document, lines_of_nodes
from engine.formats.galileo_events import Data, read_event
from engine.formats.options import ReadOptions
from engine.formats.remarks import Remarks, place
from engine.formats.text import with_line_feeds
from engine.schema.fields import FORMAT
from engine.schema.units import HOURS_PER_YEAR

_TOKEN = re.compile(r'\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"\n]*"|[;=]|(?:(?!//|/\*)[^\s;="])+|")', re.DOTALL)
_VOTE = re.compile(r"(\d{1,6})of(\d{1,6})|vot(\d{1,6})")
_DYNAMIC = re.compile(r"pand\S*|por\S*|seq|fdep|pdep\S*|[wch]sp|spare|mutex|inspect\S*|\d*insp\S*|ru")


def is_galileo(text: str) -> bool:
    return re.search(r'^\s*toplevel\s+("[^"\n]+"|\w+)\s*;', with_line_feeds(text[:20_000]), re.MULTILINE) is not None


def _statements(text: str, remarks: Remarks) -> Iterator[tuple[int, list[str]]]:
    line, start, words = 1, 1, list[str]()
    for match in _TOKEN.finditer(with_line_feeds(text)):
        if match[1] == ";":
            yield from [(start, words)] if words else ()
            words = []
        elif match[1]:
            start = start if words else line
            words.append(match[1])
        elif match[0].startswith("/*") and not match[0][2:].endswith("*/"):
            remarks.unread("all that follows a /* with no */", place(line))
        line += match[0].count("\n")
    yield from [(start, words)] if words else ()


def _gate(kind: str, inputs: list[str]) -> Data:
    if _DYNAMIC.fullmatch(kind):
        raise UgfbnError(f"{quoted(kind)} is a dynamic gate. Only and, or and votes such as 2of3 are read.")
    if "=" in inputs:
        attribute = inputs[inputs.index("=") - 1]
        raise UgfbnError(f"a gate takes no attribute such as {quoted(attribute)}. Is a ; missing?")
    if kind in ("and", "or"):
        return {"rule": "parallel" if kind == "and" else "series", "inputs": list(dict.fromkeys(inputs))}
    vote = _VOTE.fullmatch(kind)
    if not vote:
        raise UgfbnError(f"{quoted(kind)} is not a gate. Only and, or and votes such as 2of3 are read.")
    failing = int(vote[1] or vote[3])
    if int(vote[2] or len(inputs)) != len(inputs) or not 1 <= failing <= len(inputs):
        raise UgfbnError(f"{kind} does not fit its {len(inputs)} inputs.")
    return {"rule": "k_of_n", "k": len(inputs) - failing + 1, "inputs": inputs}


def _top(names: list[str], earlier: int) -> str:
    """Return the name in a toplevel statement. `earlier` is the line of one before it, or 0."""
    if earlier:
        raise UgfbnError(f"the top event is already given on line {earlier}.")
    if len(names) != 1:
        raise UgfbnError(f"it takes one name, not {quoted(' '.join(names))}. Is a ; missing?")
    return names[0]


def read_galileo(text: str, source: str, options: ReadOptions, remarks: Remarks) -> Document:
    top, top_line, problems, lines = "", 0, [], dict[str | int, int]()
    components: Data = {}
    subsystems: Data = {}
    for line, words in _statements(text, remarks):
        name, *rest = (word.strip('"') for word in words)
        try:
            if words[0] == "toplevel":
                earlier, top_line = top_line, top_line or line
                top = _top(rest, earlier)
            elif words[0] == "param" and len(rest) == 1:
                raise UgfbnError(f"the parameter {quoted(rest[0])} has no value. Write a number wherever it is used.")
            elif name in lines:
                raise UgfbnError(f"it is already defined on line {lines[name]}.")
            elif rest and (rest[1:2] != ["="] or _DYNAMIC.fullmatch(rest[0].lower())):
                subsystems[name], lines[name] = _gate(rest[0].lower(), rest[1:]), line
            else:
                components[name], lines[name] = read_event(rest, place(line, name), remarks), line
        except UgfbnError as error:
            problems.append(Problem((name,), str(error), line))
    if not top_line:
        problems.append(Problem((), 'it needs one line such as: toplevel "System";'))
    if problems:
        raise ModelError(problems, source)
    data: Data = {"format": FORMAT, "name": top, "top": top, "demand": 1, "view": "tree"}
    if options.mission_time is None and any("failure_probability" not in part for part in components.values()):
        data["mission_time"] = HOURS_PER_YEAR
        data["assumptions"] = [
            "The file gives no unit and no mission time, so rates per hour and one year (8,760 hours) are assumed."
        ]
    data |= {"components": components, "subsystems": subsystems}
    return Document(data, lines=lines_of_nodes(data, lines))
