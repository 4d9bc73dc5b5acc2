"""Compares an XML file with a table of what each element may carry, and names whatever else stands in it."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from engine.errors import ModelError, Problem, quoted
from engine.formats.remarks import Remarks, place
from engine.formats.xml import Element

_OF_XML_ITSELF = ("xmlns", "xml:", "xsi:")


@dataclass(eq=False)
class Content:
    """A description of what one element may carry. Each thing listed is used by the reader, or is harmless."""

    attributes: Set[str] = frozenset()
    children: dict[str, "Content"] = field(default_factory=dict)
    has_text: bool = False
    # The children of which the reader takes only the first.
    single: Set[str] = frozenset()
    # The attributes of which the reader knows only some values.
    choices: Mapping[str, Set[str]] = field(default_factory=dict)
    # False for layout and labels, where even what is unknown cannot change the answer.
    can_matter: bool = True


NAMED_WHOLE = Content()
"""An element that its reader refuses or names as a whole, so that nothing inside it needs naming."""


@dataclass(frozen=True)
class Survey:
    """A pass over a file's elements that remarks on whatever its reader would ignore.

    With `ignores_case`, the table of contents is written in capitals.
    """

    source: str
    remarks: Remarks
    ignores_case: bool = False

    def check(self, element: Element, content: Content, owner: str = "") -> None:
        """Compare an element, and all within it, with what it may carry.

        `owner` is the name of the nearest named element round this one.
        """
        if content is NAMED_WHOLE:
            return
        attributes = element.attributes
        if element.children or not owner:
            owner = attributes.get("name") or attributes.get("id") or owner
        if content.choices or not attributes.keys() <= content.attributes:
            self._check_attributes(element, content, owner)
        if element.text and not content.has_text:
            text = quoted(" ".join(element.text.split()))
            self._name(f"the text {text} in <{element.tag}>", element, content, owner)
        first: dict[str, Element] = {}
        for child in element.children:
            tag = child.tag.upper() if self.ignores_case else child.tag
            if tag not in content.children:
                self._name(f"<{child.tag[:60]}> in <{element.tag}>", child, content, owner)
                continue
            if tag in content.single and not _is_same(first.setdefault(tag, child), child):
                cause = (
                    f"<{element.tag}> has a second <{child.tag}>, which differs from that on line {first[tag].line}."
                )
                raise ModelError([Problem((owner,) if owner else (), cause, child.line)], self.source)
            self.check(child, content.children[tag], owner)

    def _check_attributes(self, element: Element, content: Content, owner: str) -> None:
        for written, value in element.attributes.items():
            key = written.upper() if self.ignores_case else written
            if key not in content.attributes and not written.startswith(_OF_XML_ITSELF):
                self._name(f"the attribute {quoted(written)} of <{element.tag}>", element, content, owner)
            elif key in content.choices and value.strip() not in content.choices[key]:
                self._name(f"the attribute {written}={quoted(value)} of <{element.tag}>", element, content, owner)

    def _name(self, thing: str, element: Element, content: Content, owner: str) -> None:
        self.remarks.unread(thing, place_of(element, self.source, owner), content.can_matter)


def place_of(element: Element, source: str, name: str = "") -> str:
    """Return the words for where an element stands. Its file is named where `source` is several files."""
    return place(element.line, name, "" if element.file == source else element.file)


def _is_same(one: Element, other: Element) -> bool:
    return one is other or (
        (one.tag, one.attributes, one.text.split()) == (other.tag, other.attributes, other.text.split())
        and len(one.children) == len(other.children)
        and all(map(_is_same, one.children, other.children))
    )
