"""Open-PSA's numeric expressions, and the events that are made of them."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from engine.errors import quoted
from engine.formats.open_psa.definitions import Definitions, Refusal, contents, number, unsupported
from engine.formats.open_psa.formulas import Data
from engine.formats.xml import Element

_MOST_DEPTH = 150
_HOURLY_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "pi": lambda: math.pi,
    "abs": abs,
    "exp": math.exp,
    "log": lambda x: math.log(x),
    "log10": math.log10,
    "sqrt": math.sqrt,
    "pow": math.pow,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: math.fsum(values) / len(values),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, _: mean,
    # Three arguments are a mean, an error factor and its confidence. Two are the mu and sigma of the logarithm.
    "lognormal-deviate": lambda a, b, *level: a if level else math.exp(a + b**2 / 2),
    "gamma-deviate": operator.mul,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}
_LIFE_ARGUMENTS = {"exponential": 2, "Weibull": 4, "GLM": 4, "periodic-test": 4}


class _Linear(NamedTuple):
    """constant + slope × the mission time."""

    constant: float
    slope: float = 0.0


class Values:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.took_means = False
        self._known: dict[str, _Linear] = {}

    def constant(self, element: Element, scope: tuple[str, ...], depth: int = 0) -> float:
        value = self._linear(element, scope, depth)
        if value.slope:
            raise Refusal(element, "the mission time is supported only as the time of a life distribution.")
        return value.constant

    def _linear(self, element: Element, scope: tuple[str, ...], depth: int) -> _Linear:
        if depth > _MOST_DEPTH:
            raise Refusal(element, f"parameters refer to each other in a circle, or over {_MOST_DEPTH} deep.")
        _check_unit(element)
        tag = element.tag
        if tag in ("float", "int"):
            return _Linear(number(element, "value"))
        if tag == "system-mission-time":
            return _Linear(0, 1)
        if tag == "parameter":
            parameter = self.definitions.parameter(element, scope)
            if parameter.name not in self._known:
                _check_unit(parameter.element)
                self._known[parameter.name] = self._linear(parameter.body(), parameter.scope, depth + 1)
            return self._known[parameter.name]
        if tag not in (*_FUNCTIONS, *_MEANS, "neg", "add", "sub", "mul", "div"):
            raise unsupported(element)
        self.took_means |= tag in _MEANS
        try:
            if function := _FUNCTIONS.get(tag) or _MEANS.get(tag):
                return _Linear(function(*(self.constant(child, scope, depth + 1) for child in contents(element))))
            arguments = [self._linear(child, scope, depth + 1) for child in contents(element)]
            if tag == "neg":
                (only,) = arguments
                return _Linear(-only.constant, -only.slope)
            return reduce(lambda a, b: _arithmetic(element, a, b), arguments)
        except (ArithmeticError, TypeError, ValueError):
            raise Refusal(element, f"<{tag}> cannot be worked out from these arguments.") from None

    def event(self, element: Element, scope: tuple[str, ...]) -> Data:
        """The component whose chance of being down is this expression."""
        for _ in range(_MOST_DEPTH):
            if element.tag == "parameter":
                parameter = self.definitions.parameter(element, scope)
                element, scope = parameter.body(), parameter.scope
        if element.tag not in _LIFE_ARGUMENTS:
            return {"failure_probability": self.constant(element, scope)}
        arguments = contents(element)
        if len(arguments) != _LIFE_ARGUMENTS[element.tag]:
            raise Refusal(element, f"<{element.tag}> with {len(arguments)} arguments is not supported.")
        values = [self.constant(argument, scope) for argument in arguments[:-1]]
        time = self._linear(arguments[-1], scope, 0)
        if element.tag == "exponential" and not time.slope and values[0] * time.constant >= 0:
            return {"failure_probability": -math.expm1(-values[0] * time.constant)}
        if time.constant or time.slope <= 0:
            raise Refusal(element, f"<{element.tag}> is supported only at a multiple of the mission time.")
        return _life(element, values, time.slope)


def _life(element: Element, values: list[float], speed: float) -> Data:
    """`speed` is how many of the event's hours pass in one of the mission's."""
    if element.tag == "exponential":
        return {"failure_rate": values[0] * speed}
    first, second, third = values
    if element.tag == "Weibull":
        if third:
            raise Refusal(element, "<Weibull> with a time shift is not supported.")
        return {"life": {"distribution": "weibull", "scale": first / speed, "shape": second}}
    if element.tag == "periodic-test":
        return {"failure_rate": first * speed, "test_interval": second / speed, "first_test": third / speed}
    if not first:
        return {"failure_rate": second * speed, "repair_rate": third * speed}
    states = [
        {"name": "failed", "level": 0, "probability": first},
        {"name": "working", "level": 1, "probability": 1 - first},
    ]
    steps = [
        {"from": "working", "to": "failed", "rate": second * speed},
        {"from": "failed", "to": "working", "rate": third * speed},
    ]
    return {"states": states, "transitions": steps}


def _check_unit(element: Element) -> None:
    """Tools differ on whether they convert, and a rate in FIT read per hour is a billion times too large."""
    if (unit := element.attributes.get("unit")) not in _HOURLY_UNITS:
        raise Refusal(element, f"the unit {quoted(unit)} is not supported. Give times in hours and rates per hour.")


def _arithmetic(element: Element, a: _Linear, b: _Linear) -> _Linear:
    if element.tag in ("add", "sub"):
        sign = 1 if element.tag == "add" else -1
        return _Linear(a.constant + sign * b.constant, a.slope + sign * b.slope)
    if b.slope and (a.slope or element.tag == "div"):
        raise Refusal(element, "only multiples of the mission time are supported.")
    if element.tag == "div":
        return _Linear(a.constant / b.constant, a.slope / b.constant)
    return _Linear(a.constant * b.constant, a.slope * b.constant + b.slope * a.constant)
