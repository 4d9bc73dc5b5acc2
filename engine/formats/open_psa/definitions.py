"""Collects what an Open-PSA file defines, and finds what a name refers to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import Problem, quoted, suggestion
from engine.formats.xml import Element

CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
OF_EVENT_TREES = (
    "initiating-event",
    "initiating-event-group",
    "event-tree",
    "rule",
    "consequence",
    "consequence-group",
)
_REMARKS = ("label", "attributes")


class Refusal(Exception):
    """Raised for an element that cannot be read. Its problem joins the file's others."""

    def __init__(self, element: Element, cause: str) -> None:
        self.problem = Problem((), cause, element.line)


class Definition(NamedTuple):
    """One gate, event, parameter or common-cause group that a file defines.

    `name` is unique in the model. `scope` is the containers round the definition, outermost first.
    """

    kind: str
    name: str
    scope: tuple[str, ...]
    element: Element

    @property
    def label(self) -> dict[str, str]:
        label = self.element.find("label")
        return {"label": " ".join(label.text.split())} if label and label.text.strip() else {}

    def body(self) -> Element:
        content = contents(self.element)
        if len(content) != 1:
            wanted = "formula" if self.kind == "gate" else "value"
            raise Refusal(self.element, f"{self.kind} {quoted(self.name)} must hold one {wanted}, not {len(content)}.")
        return content[0]


def contents(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _REMARKS]


def attribute(element: Element, name: str) -> str:
    if not element.attributes.get(name, "").strip():
        raise Refusal(element, f"<{element.tag}> needs the attribute {quoted(name)}.")
    return element.attributes[name].strip()


def number(element: Element, name: str) -> float:
    text = attribute(element, name)
    try:
        value = math.nan if "_" in text else float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Refusal(element, f"the {name} of <{element.tag}> must be a number, not {quoted(text)}.")
    return value


def truth(element: Element) -> bool:
    text = attribute(element, "value")
    if text not in ("true", "false", "1", "0"):
        raise Refusal(element, f"<{element.tag}> must be true or false, not {quoted(text)}.")
    return text in ("true", "1")


def unsupported(element: Element) -> Refusal:
    return Refusal(element, f"<{element.tag}> is not supported here.")


class Definitions:
    """All that a model's files define. What cannot be read is added to `problems`."""

    def __init__(self, roots: Sequence[Element], problems: list[Problem]) -> None:
        self.events: dict[str, Definition] = {}
        self.trees: list[str] = []
        self.not_read: list[str] = []
        self._by_path: dict[str, Definition] = {}
        self._problems = problems
        self.groups: list[Definition] = []
        self.members: dict[str, list[str]] = {}
        self.parameters: dict[str, Definition] = {}
        for root in roots:
            self._collect(root, (), is_private=False)

    def _collect(self, container: Element, scope: tuple[str, ...], is_private: bool) -> None:
        for element in contents(container):
            role = element.attributes.get("role")
            hidden = is_private if role is None else role.strip() == "private"
            kind = element.tag.removeprefix("define-")
            try:
                if element.tag in CONTAINERS:
                    inner = scope if element.tag == "model-data" else (*scope, attribute(element, "name"))
                    self.trees += inner[-1:] if element.tag == "define-fault-tree" else ()
                    self._collect(element, inner, hidden)
                elif element.tag.startswith("define-") and kind in _EVENTS:
                    self._add(kind, element, scope, hidden)
                elif element.tag == "define-parameter":
                    self._add_parameter(element, scope, hidden)
                elif element.tag == "define-CCF-group":
                    self._add_group(element, scope, hidden)
                elif kind in OF_EVENT_TREES:
                    self.not_read.append(f"the {kind.replace('-', ' ')} {quoted(attribute(element, 'name'))}")
                else:
                    raise unsupported(element)
            except Refusal as refusal:
                self._problems.append(refusal.problem)

    def _add(self, kind: str, element: Element, scope: tuple[str, ...], is_private: bool) -> str:
        path = ".".join((*scope, attribute(element, "name")))
        definition = Definition(kind, path if is_private else attribute(element, "name"), scope, element)
        if earlier := self.events.get(definition.name) or self._by_path.get(path):
            raise Refusal(element, f"{quoted(definition.name)} is already defined on line {earlier.element.line}.")
        self.events[definition.name] = self._by_path[path] = definition
        return definition.name

    def _add_parameter(self, element: Element, scope: tuple[str, ...], is_private: bool) -> None:
        path = ".".join((*scope, attribute(element, "name")))
        keys = {path, path if is_private else attribute(element, "name")}
        if not keys.isdisjoint(self.parameters):
            raise Refusal(element, f"the parameter {quoted(path)} is already defined.")
        self.parameters |= dict.fromkeys(keys, Definition("parameter", path, scope, element))

    def _add_group(self, element: Element, scope: tuple[str, ...], is_private: bool) -> None:
        """Add a common-cause group, and the basic events that are its members."""
        name, members = ".".join((*scope, attribute(element, "name"))), element.find("members")
        if name in self.members:
            raise Refusal(element, f"the group {quoted(name)} is already defined.")
        listed = contents(members) if members else []
        if others := [each for each in listed if each.tag != "basic-event"]:
            raise unsupported(others[0])
        self.members[name] = [self._add("basic-event", each, scope, is_private) for each in listed]
        self.groups.append(Definition("CCF-group", name, scope, element))

    def parameter(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        name = attribute(reference, "name")
        found = self.parameters.get(".".join((*scope, name))) or self.parameters.get(name)
        if found is None:
            raise Refusal(reference, f"the parameter {quoted(name)} is not defined.")
        return found

    def event(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """Return the event that a reference names: first in its own container, and then among the public ones."""
        name = attribute(reference, "name")
        found = self._by_path.get(".".join((*scope, name))) or self.events.get(name) or self._by_path.get(name)
        kind = reference.attributes.get("type", reference.tag).strip()
        if found is None:
            hint = suggestion(name, self.events) if len(self._problems) < 20 else ""
            raise Refusal(reference, f"{kind} {quoted(name)} is not defined.{hint}")
        if kind not in ("event", found.kind):
            raise Refusal(reference, f"{quoted(name)} is a {found.kind}, not a {kind}.")
        return found
