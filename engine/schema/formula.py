"""A chance of failure written as a formula of the time t. It is parsed and worked through, never run."""

import ast
import functools
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from engine import limits
from engine.errors import UgfbnError, quoted

Array = np.ndarray
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in ("exp", "expm1", "log", "log10", "sqrt", "abs", "floor", "ceil")},
    **{name: (getattr(np, name), 1) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: (getattr(np, f"arc{name[1:]}"), 1) for name in ("asin", "acos", "atan")},
    "mod": (np.fmod, 2),
    "where": (np.where, 3),
    "min": (lambda *values: functools.reduce(np.minimum, values), None),
    "max": (lambda *values: functools.reduce(np.maximum, values), None),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
}  # fmt: skip
_MOST_CHARACTERS = 10_000
_LOOKED_AT = np.append(0.0, np.geomspace(1e-3, 1e9, 4000))


@lru_cache(maxsize=1024)
def _parsed(formula: str) -> ast.expr:
    if len(formula) > _MOST_CHARACTERS:
        raise UgfbnError(f"a formula has at most {_MOST_CHARACTERS:,} characters.")
    try:
        return ast.parse(formula.replace("^", "**").strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise UgfbnError(f"{quoted(formula)} is not a formula.") from None


def _value(node: ast.expr, times: Array, depth: int) -> Any:
    if depth > 2 * limits.EXPRESSION_DEPTH:
        raise UgfbnError(f"a formula is at most {2 * limits.EXPRESSION_DEPTH} steps deep.")

    def of(*nodes: ast.expr) -> list[Any]:
        return [_value(each, times, depth + 1) for each in nodes]

    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e308:
            return np.float64(number)
        case ast.Name(id="t"):
            return times
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -of(operand)[0]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](*of(left, right))
        case ast.Compare(left=left, ops=[test], comparators=[right]) if type(test) in _OPERATORS:
            return 1.0 * _OPERATORS[type(test)](*of(left, right))
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]) if name in _FUNCTIONS:
            function, wanted = _FUNCTIONS[name]
            if wanted in (None, len(arguments)):
                return function(*of(*arguments))
    known = ", ".join(_FUNCTIONS)
    raise UgfbnError(f"{quoted(ast.unparse(node))} cannot be in a formula. Use t, numbers, + - * / ^, < > and {known}.")


def formula_values(formula: str, times: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.broadcast_to(_value(_parsed(formula), times, 0), times.shape)


def failed_by(formula: str, times: Array) -> Array:
    """Return a formula's chance of being failed at each time. A value above 1, as λt gives in the end, counts as 1."""
    values = formula_values(formula, times)
    if not (is_sound := values >= -1e-15).all():
        at = int(is_sound.argmin())
        raise UgfbnError(
            f"The formula {quoted(formula)} gives {values.flat[at]:g} at {times.flat[at]:g} hours, which is no chance."
        )
    return np.clip(values, 0.0, 1.0)


@lru_cache(maxsize=1024)
def can_fall(formula: str) -> bool:
    """Whether the part may recover. One with a jump or a wave is taken to, since sampling could step over that."""
    values = np.minimum(formula_values(formula, _LOOKED_AT), 1.0)
    return bool(
        re.search(r"mod|floor|ceil|where|sin\b|cos\b|tan\b|[<>=]", formula) or not (np.diff(values) >= -1e-15).all()
    )
