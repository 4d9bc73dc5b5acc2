"""Reads one YAML or JSON document into plain data, remembering each value's line.

The data is built from libyaml's events: that is many times faster than a pure-Python YAML 1.2
reader, never constructs an object from a tag, and lets aliases be counted before they are followed.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import yaml

from engine import limits
from engine.errors import ModelError, Path, Problem, quoted
from engine.formats.scalars import plain_value

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_TEXT_TAGS = ("!", _TAG + "str")
_KNOWN_TAGS = {None, *_TEXT_TAGS, *(_TAG + name for name in ("int", "float", "bool", "null", "map", "seq"))}


class Lines:
    """The line in the file of each entry of a document's mappings and lists."""

    def __init__(self) -> None:
        self._by_id: dict[int, Mapping[Any, int]] = {}
        # Mappings and lists cannot be keys. Holding each one keeps its id from passing to another.
        self._held: list[object] = []

    def record(self, collection: object, lines: Mapping[Any, int]) -> None:
        self._by_id[id(collection)] = lines
        self._held.append(collection)

    def of(self, collection: object) -> Mapping[Any, int]:
        return self._by_id.get(id(collection), {})


def lines_of_nodes(data: Mapping[str, Any], by_name: Mapping[Any, int]) -> Lines:
    """Return the lines of a model's data that was made from another format, which gives one line for each node."""
    lines = Lines()
    lines.record(data, {"components": 0, "subsystems": 0})
    lines.record(data["components"], by_name)
    lines.record(data["subsystems"], by_name)
    return lines


@dataclass
class Document:
    """A model's data as it was read, not yet checked, with the lines that it came from."""

    data: Any = None
    problems: list[Problem] = field(default_factory=list)
    lines: Lines = field(default_factory=Lines)
    warnings: list[Problem] = field(default_factory=list)
    # Of a network: each node's states from worst to best, and what that rests on.
    orders: Mapping[str, tuple[list[str], str]] = field(default_factory=dict)

    def located(self, problem: Problem) -> Problem:
        """Return the problem with the line of the deepest key on its path that the document has."""
        line, value = None, self.data
        for key in problem.path:
            entries = self.lines.of(value)
            if key not in entries:
                break
            line, value = entries[key], value[key]
        return problem if problem.line else replace(problem, line=line)


@dataclass(slots=True)
class _Open:
    """A mapping or list that is still being read."""

    value: Any
    line: int
    anchor: str | None
    values_before: int
    lines: dict[str | int, int] = field(default_factory=dict)
    key: str | None = None
    key_line: int = 0
    is_merging: bool = False
    merged: tuple[Any, ...] = ()


def read_document(text: str, source: str) -> Document:
    """Read the text of a YAML or JSON file. `source` names the file in messages."""
    try:
        document = _Builder(source).build(text)
    except yaml.YAMLError as error:
        document = _as_json(text) or _refuse(source, _syntax_problem(error, text))
    if document.data is None:
        _refuse(source, Problem((), "the file is empty. A model needs format, top and components."))
    return document


def _refuse(source: str, problem: Problem) -> NoReturn:
    raise ModelError([problem], source) from None


def _syntax_problem(error: yaml.YAMLError, text: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        line = text.encode().count(b"\n", 0, getattr(error, "position", 0)) + 1
        return Problem((), "not valid YAML: the file holds a control character.", line)
    mark = error.problem_mark
    cause = f"not valid YAML or JSON at column {mark.column + 1}: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != mark.line:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    rest = "".join(text.split("\n")[mark.line : mark.line + 1])
    if "\t" in rest[: mark.column + 1]:
        cause += ". Indent with spaces, not tabs"
    elif rest.startswith("```"):
        cause += ". Remove the ``` lines round the model"
    elif (space := text.find("\xa0")) >= 0:
        cause += f". Line {text.count(chr(10), 0, space) + 1} has a no-break space; replace it with a plain one"
    elif "*" in rest and "alias" in (error.context or ""):
        cause += '. Write a table\'s * in quotes: "*"'
    return Problem((), cause + ".", mark.line + 1)


def _as_json(text: str) -> Document | None:
    """Read the text as strict JSON, with no line numbers, or return None if it is not that.

    libyaml refuses some valid JSON, such as an emoji written as two escapes.
    """
    document = Document()

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if key in result:
                document.problems.append(Problem((), f"the key {quoted(key)} is repeated."))
            result[key] = value
        return result

    try:
        document.data = json.loads(text, object_pairs_hook=mapping)
        # Half of an escaped pair could be neither shown nor saved.
        json.dumps(document.data, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        return None
    return document


class _Builder:
    def __init__(self, source: str) -> None:
        self.source = source
        self.document = Document()
        self.stack: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def build(self, text: str) -> Document:
        # `yaml.parse` would look at each event twice.
        for event in iter(_LOADER(text).get_event, None):
            line = event.start_mark.line + 1 if event.start_mark else 0
            if isinstance(event, yaml.ScalarEvent):
                self._scalar(event, line)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._start(event, line)
            elif isinstance(event, yaml.CollectionEndEvent):
                self._end()
            elif isinstance(event, yaml.AliasEvent):
                self._alias(str(event.anchor), line)
        return self.document

    def _fail(self, cause: str, line: int) -> NoReturn:
        _refuse(self.source, Problem((), cause, line))

    def _count(self, values: int, line: int, tag: str | None = None) -> None:
        self.values += values
        if self.values > limits.YAML_VALUES:
            self._fail(
                f"with aliases expanded, there are more values than the limit of {limits.YAML_VALUES:,}.",
                line,
            )
        if tag not in _KNOWN_TAGS:
            self._fail(f"the tag {quoted(tag)} is not supported. A model holds only plain data.", line)

    def _scalar(self, event: yaml.ScalarEvent, line: int) -> None:
        self.values += 1
        if event.tag is not None or self.values > limits.YAML_VALUES:
            self._count(0, line, event.tag)
        parent, text = self.stack[-1] if self.stack else None, event.value
        if parent is not None and parent.key is None and isinstance(parent.value, dict):
            value: object = text
            # In quotes, << is a name like any other.
            parent.key, parent.key_line, parent.is_merging = text, line, text == "<<" and not event.style
        else:
            is_text = event.tag in _TEXT_TAGS or (event.style and not event.tag)
            value = text if is_text else plain_value(text)
            self._add(value, line)
        if event.anchor:
            self.anchors[event.anchor] = value, 1

    def _alias(self, anchor: str, line: int) -> None:
        if anchor not in self.anchors:
            self._fail(f"the alias {quoted('*' + anchor)} has no finished anchor before it.", line)
        value, size = self.anchors[anchor]
        self._count(size, line)
        self._add(value, line)

    def _start(self, event: yaml.CollectionStartEvent, line: int) -> None:
        if len(self.stack) >= limits.YAML_DEPTH:
            self._fail(f"the file is nested deeper than the limit of {limits.YAML_DEPTH}.", line)
        value: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
        self.stack.append(_Open(value, line, event.anchor, self.values))
        self._count(1, line, event.tag)

    def _end(self) -> None:
        done = self.stack.pop()
        for defaults in done.merged:
            if not isinstance(defaults, dict):
                self._fail("'<<' must be followed by a mapping, or a list of them.", done.line)
            for key, value in defaults.items():
                done.value.setdefault(key, value)
        self.document.lines.record(done.value, done.lines)
        if done.anchor:
            self.anchors[done.anchor] = done.value, self.values - done.values_before
        self._add(done.value, done.line)

    def _add(self, value: Any, line: int) -> None:
        if not self.stack:
            if value is not None and self.document.data is not None:
                self._fail("a second document starts here. A model file holds one.", line)
            self.document.data = self.document.data if value is None else value
            return
        parent = self.stack[-1]
        if isinstance(parent.value, list):
            parent.lines[len(parent.value)] = line
            parent.value.append(value)
        elif parent.key is None:
            if not isinstance(value, str):
                self._fail(f"a key must be text, not {quoted(value)}.", line)
            parent.key, parent.key_line = value, line
        else:
            self._set(parent, parent.key, value)
            parent.key = None

    def _set(self, parent: _Open, key: str, value: Any) -> None:
        if key == "<<" and parent.is_merging:
            parent.merged += tuple(value) if isinstance(value, list) else (value,)
        elif key in parent.value:
            cause = f"repeated key; it is first given on line {parent.lines[key]}."
            self.document.problems.append(Problem(self._path(), cause, parent.key_line))
        else:
            parent.value[key] = value
            parent.lines[key] = parent.key_line

    def _path(self) -> Path:
        return tuple(len(item.value) if isinstance(item.value, list) else item.key or "" for item in self.stack)
