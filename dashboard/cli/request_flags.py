"""Makes a flag of each field of an analysis's request, and a request of those flags' values.

The field `time_limit` gives `--time-limit`. A `bool` is a switch, and a `dict` is a repeatable NAME=VALUE.
"""

import inspect
import re
from collections.abc import Iterable
from typing import Annotated, Any, get_origin

import typer
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from dashboard.analyses.core.requests import Placeholder, Request
from dashboard.cli.output import named_numbers
from engine.surface import Model, UgfbnError, quoted

# These come from the model's argument and from the scenario's flags.
_WITHOUT_FLAGS = ("source", "scenario", "times")


def parameter(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    """Return a parameter for the signature that Typer reads a command's flags from."""
    return inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=annotation)


def request_flags(request_type: type[Request]) -> list[inspect.Parameter]:
    """Return a parameter for each of the request's own fields."""
    return [_flag(name, field) for name, field in request_type.model_fields.items() if name not in _WITHOUT_FLAGS]


def _flag(name: str, field: FieldInfo) -> inspect.Parameter:
    if _is_mapping(field):
        help_text = f"{field.description or ''} Repeatable."
        option = typer.Option(_flag_name(name), help=help_text, metavar=_placeholder(field) or "NAME=VALUE")
        return parameter(name, Annotated[list[str] | None, option])
    least, most = (_constraint(field, bound) for bound in ("ge", "le"))
    option = typer.Option(_flag_name(name), help=field.description, metavar=_placeholder(field), min=least, max=most)
    return parameter(name, Annotated[field.annotation, option], field.get_default(call_default_factory=True))


def request_of(request_type: type[Request], model: Model, given: dict[str, Any], known: dict[str, Any]) -> Request:
    """Return the request that has the flags' `given` values, and the `known` values of the fields with no flag."""
    values = dict(known)
    for name, value in given.items():
        field = request_type.model_fields[name]
        if not _is_mapping(field):
            values[name] = value
        elif value and field.annotation == dict[str, str]:
            values[name] = _texts_by_node(model, value, _flag_name(name), _placeholder(field) or "NAME=VALUE")
        elif value:
            values[name] = named_numbers(value, _flag_name(name))
    try:
        return request_type(**values)
    except ValidationError as invalid:
        first = invalid.errors()[0]
        place = f"{_flag_name(str(first['loc'][0]))}: " if first["loc"] else ""
        raise UgfbnError(f"{place}{first['msg'].rstrip('.')}.") from None


def _texts_by_node(model: Model, entries: Iterable[str], flag: str, placeholder: str) -> dict[str, str]:
    """Split each entry at the first = that follows a node's name, since both a name and a value may hold one."""
    texts: dict[str, str] = {}
    for entry in entries:
        splits = [(entry[: sign.start()], entry[sign.end() :]) for sign in re.finditer("=", entry)]
        if not splits:
            raise UgfbnError(f"{flag} takes {placeholder}, not {quoted(entry)}.")
        name, text = next((pair for pair in splits if pair[0] in model), splits[0])
        if name in texts:
            raise UgfbnError(f"{flag} is given twice for {quoted(name)}.")
        texts[name] = text
    return texts


def _flag_name(field_name: str) -> str:
    return f"--{field_name.replace('_', '-')}"


def _is_mapping(field: FieldInfo) -> bool:
    return get_origin(field.annotation) is dict


def _placeholder(field: FieldInfo) -> str | None:
    return next((each.text for each in field.metadata if isinstance(each, Placeholder)), None)


def _constraint(field: FieldInfo, bound: str) -> float | None:
    return next((getattr(each, bound) for each in field.metadata if hasattr(each, bound)), None)
