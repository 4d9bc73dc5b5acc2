"""Reads XML into elements that know their line. Entities are refused, so nothing expands or is fetched."""

import re
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from engine import limits
from engine.errors import ModelError, Problem

_MOST_DEPTH = 200
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    file: str = ""
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)


def read_xml(text: str, source: str) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, 0)]
    count = 0

    def refuse(cause: str) -> NoReturn:
        raise ModelError([Problem((), cause, parser.CurrentLineNumber)], source) from None

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(stack) > _MOST_DEPTH or count > limits.XML_ELEMENTS:
            refuse(f"the file is past the limit of {limits.XML_ELEMENTS:,} elements, {_MOST_DEPTH} deep.")
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber, source)
        stack[-1].children.append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def entity(*_: object) -> None:
        refuse("XML entities are not supported. Write their text out.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        # The text is decoded already, so the declaration has nothing left to say.
        parser.Parse(_DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text), True)
    except expat.ExpatError as error:
        refuse(f"not valid XML at column {error.offset + 1}: {expat.ErrorString(error.code)}.")
    return stack[0].children[0]
