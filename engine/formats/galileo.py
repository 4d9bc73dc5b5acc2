"""Static fault trees in Galileo's format. An event that occurs is a node at level 0."""

import re
from collections.abc import Iterator
from typing import Any

from engine.errors import ModelError, Problem, UgfbnError, quoted
from engine.formats.document import Document
from engine.formats.options import ReadOptions
from engine.model.schema import FORMAT
from engine.model.units import HOURS_PER_YEAR

_TOKEN = re.compile(r'\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"\n]*"|[;=]|(?:(?!//|/\*)[^\s;="])+|")', re.DOTALL)
_VOTE = re.compile(r"(\d{1,6})of(\d{1,6})|vot(\d{1,6})")
_DYNAMIC = re.compile(r"pand\S*|por\S*|seq|fdep|pdep\S*|[wch]sp|spare|mutex|inspect\S*|\d*insp\S*|ru")
# Dormancy and restoration matter only to the gates that are refused.
_NO_EFFECT = {"dorm": None, "res": None, "cov": 1, "repl": 1, "phases": 1}
Data = dict[str, Any]


def is_galileo(text: str) -> bool:
    return re.search(r'^\s*toplevel\s+("[^"\n]+"|\w+)\s*;', text[:20_000], re.MULTILINE) is not None


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    line, start, words = 1, 1, list[str]()
    for match in _TOKEN.finditer(text):
        if match[1] == ";":
            yield from [(start, words)] if words else ()
            words = []
        elif match[1]:
            start = start if words else line
            words.append(match[1])
        line += match[0].count("\n")
    yield from [(start, words)] if words else ()


def _gate(kind: str, inputs: list[str]) -> Data:
    if _DYNAMIC.fullmatch(kind):
        raise UgfbnError(f"{quoted(kind)} is a dynamic gate. Only and, or and votes such as 2of3 are read.")
    if kind in ("and", "or"):
        return {"rule": "parallel" if kind == "and" else "series", "inputs": list(dict.fromkeys(inputs))}
    vote = _VOTE.fullmatch(kind)
    if not vote:
        raise UgfbnError(f"{quoted(kind)} is not a gate. Only and, or and votes such as 2of3 are read.")
    failing = int(vote[1] or vote[3])
    if int(vote[2] or len(inputs)) != len(inputs) or not 1 <= failing <= len(inputs):
        raise UgfbnError(f"{kind} does not fit its {len(inputs)} inputs.")
    return {"rule": "k_of_n", "k": len(inputs) - failing + 1, "inputs": inputs}


def _event(words: list[str]) -> Data:
    if len(words) % 3 or set(words[1::3]) != {"="} or len(set(words[::3])) < len(words) / 3:
        raise UgfbnError("an event is a list such as lambda=0.001 dorm=0, with each key once. Is a ; missing?")
    try:
        given = {key.lower(): float(value) for key, value in zip(words[::3], words[2::3], strict=True)}
    except ValueError:
        raise UgfbnError("each of an event's values must be a number.") from None
    keys = {"lambda": "failure_rate", "prob": "failure_probability", "repair": "repair_rate"}
    for key, value in given.items():
        if key not in keys and (key not in _NO_EFFECT or _NO_EFFECT[key] not in (None, value)):
            raise UgfbnError(f"{key}={value:g} is not supported. An event has lambda, with or without repair, or prob.")
    return {keys[key]: value for key, value in given.items() if key in keys}


def read_galileo(text: str, source: str, options: ReadOptions) -> Document:
    tops, problems, lines = [], [], dict[str | int, int]()
    components: Data = {}
    subsystems: Data = {}
    for line, words in _statements(text):
        name, *rest = (word.strip('"') for word in words)
        try:
            if words[0] == "toplevel":
                tops += rest
            elif name in lines:
                raise UgfbnError(f"it is already defined on line {lines[name]}.")
            elif rest and (rest[1:2] != ["="] or _DYNAMIC.fullmatch(rest[0].lower())):
                subsystems[name], lines[name] = _gate(rest[0].lower(), rest[1:]), line
            else:
                components[name], lines[name] = _event(rest), line
        except UgfbnError as error:
            problems.append(Problem((name,), str(error), line))
    if len(tops) != 1:
        problems.append(Problem((), 'it needs one line such as: toplevel "System";'))
    if problems:
        raise ModelError(problems, source)
    data: Data = {"format": FORMAT, "name": tops[0], "top": tops[0], "demand": 1, "view": "tree"}
    if options.mission_time is None and any("failure_rate" in part for part in components.values()):
        data["mission_time"] = HOURS_PER_YEAR
        data["assumptions"] = [
            "The file gives no unit and no mission time, so rates per hour and one year (8,760 hours) are assumed."
        ]
    data |= {"components": components, "subsystems": subsystems}
    return Document(
        data, lines={id(data): {"components": 0, "subsystems": 0}, id(components): lines, id(subsystems): lines}
    )
