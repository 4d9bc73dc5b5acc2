"""Checks one mapping against its fields, and words each fault for the person who wrote it."""

import re
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import Path, Problem, quoted, suggestion
from engine.schema.fields import (
    CommonCause,
    Component,
    Crew,
    Fields,
    Header,
    Life,
    Link,
    RateUncertainty,
    Row,
    State,
    Subsystem,
    Transition,
)

Kind = TypeVar("Kind", bound=Fields)

_NESTED: dict[object, type[Fields]] = {"life": Life, "states": State, "transitions": Transition, "rows": Row}
_NESTED |= {"uncertainty": RateUncertainty, "links": Link, "common_causes": CommonCause, "crews": Crew}
_WANTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "multiple_of": "a whole number",
    "finite_number": "a finite number",
    "string_type": "text",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "dict_type": "a mapping of names to values",
    "model_type": "a mapping of keys to values",
}
_NUMBER = re.compile(r"[0-9.]+([eE][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[0-9]+(,[0-9]+)+([eE][+-]?[0-9]+)?( .*)?")


def read_fields(kind: type[Kind], data: object, path: Path, problems: list[Problem]) -> Kind | None:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False)
    faulty = {detail["loc"][:depth] for detail in details for depth in range(len(detail["loc"]))}
    for detail in details:
        # A list whose only entry is faulty is also reported as too short, which would mislead.
        if not (detail["type"] == "too_short" and detail["loc"] in faulty):
            problems.append(_problem(kind, detail, path))
    return None


def _problem(kind: type[Fields], detail: ErrorDetails, path: Path) -> Problem:
    place = tuple(key for key in detail["loc"] if key != "[key]")
    if detail["type"] == "missing" and isinstance(place[-1], str):
        return Problem((*path, *place[:-1]), f"{quoted(place[-1])} is missing.")
    if detail["type"] in ("extra_forbidden", "invalid_key"):
        owner = _NESTED.get(place[0], kind) if len(place) > 1 else kind
        known = [field.alias or name for name, field in owner.model_fields.items()]
        known += ["components", "subsystems"] if owner is Header else []
        hint = suggestion(place[-1], known) or _keys_hint(owner, known)
        return Problem((*path, *place[:-1], str(place[-1])), f"unknown key.{hint}")
    if place[:1] == ("count_range",) and detail["type"] in ("missing", "too_long", "tuple_type"):
        return Problem((*path, "count_range"), "must be two whole numbers: [least, most].")
    return Problem((*path, *place), _cause(detail["type"], detail["input"], detail.get("ctx", {}), detail["msg"]))


def _keys_hint(owner: type[Fields], known: list[str]) -> str:
    noun = {Component: "a component", Subsystem: "a subsystem"}.get(owner, "this place")
    return f" The keys of {noun} are {', '.join(known)}."


def _cause(kind: str, value: object, context: dict[str, Any], fallback: str) -> str:
    if kind in _WANTED:
        comma = isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value)
        hint = " Write numbers with a decimal point and no commas." if comma else ""
        if isinstance(value, str) and kind in ("float_type", "int_type") and _NUMBER.fullmatch(value):
            hint = " Remove the quotes."
        return f"must be {_WANTED[kind]}, not {quoted(value)}.{hint}"
    match kind:
        case "greater_than_equal":
            return f"must be {context['ge']:g} or more, not {quoted(value)}."
        case "greater_than":
            return f"must be above {context['gt']:g}, not {quoted(value)}."
        case "less_than_equal":
            return f"must be at most {context['le']:,g}, not {quoted(value)}."
        case "value_error":
            return str(context["error"])
        case "too_short":
            return "must not be empty."
        case "too_long":
            return f"has more entries than the limit of {context['max_length']:,}."
        case "literal_error":
            hint = suggestion(value, re.findall(r"'(\w+)'", context["expected"]))
            return f"must be {context['expected']}, not {quoted(value)}.{hint}"
    return f"{fallback}."
