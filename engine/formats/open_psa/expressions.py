"""Works out Open-PSA's numeric expressions, as numbers or as formulas of the mission time."""

import functools
import math
from itertools import pairwise
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from engine.errors import quoted
from engine.formats.open_psa.definitions import Definition, Definitions, Refusal, contents, number, truth, unsupported
from engine.formats.open_psa.histograms import Histogram, Moments, Reading
from engine.formats.xml import Element
from engine.schema.formula import formula_values

_MOST_DEPTH = 150
_HOURLY_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
_CALLS = (
    "abs",
    "exp",
    "log",
    "log10",
    "sqrt",
    "min",
    "max",
    "mod",
    "floor",
    "ceil",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "asin",
    "acos",
    "atan",
)
_BETWEEN = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_PAIRS = {"pow": "^", "eq": "==", "df": "!=", "lt": "<", "gt": ">", "leq": "<=", "geq": ">="}
# Each as the specification defines it, with its arguments in order.
LIVES = {
    "exponential": (2, "-expm1(-{0}*{1})"),
    "GLM": (4, "{0}*exp(-({1}+{2})*{3}) - where({1}+{2} > 0, {1}/({1}+{2}), 0)*expm1(-({1}+{2})*{3})"),
    "Weibull": (4, "-expm1(-(max({3}-{2}, 0)/{0})^{1})"),
    "periodic-test": (4, "-expm1(-{0}*where({3} <= {2}, {3}, where(mod({3}-{2}, {1}) > 0, mod({3}-{2}, {1}), {1})))"),
}
_DEVIATES = ("uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate")
OPERATIONS = (
    *_CALLS,
    *_BETWEEN,
    *_PAIRS,
    *LIVES,
    *_DEVIATES,
    "histogram",
    "neg",
    "mean",
    "not",
    "and",
    "or",
    "ite",
    "switch",
)
# The operations whose arguments come in pairs: the tag round a pair, and how many arguments come before the first.
_PAIRED = {"switch": ("case", 0), "histogram": ("bin", 1)}
_NORMAL_95 = NormalDist().inv_cdf(0.95)


class Deviate(NamedTuple):
    """A random deviate, as the uncertainty of a component.

    `uncertainty` is in a model's keys. One that `is_matched` has only the deviate's mean and variance.
    """

    uncertainty: dict[str, Any]
    is_matched: bool = False


class Value(NamedTuple):
    """An expression's value: constant + slope × the mission time, or else `formula`.

    With `deviate`, it is that deviate times the rest.
    """

    constant: float = 0.0
    slope: float = 0.0
    formula: str = ""
    deviate: Deviate | None = None
    # Whether any deviate went into it.
    is_random: bool = False
    # Set where it is exp(−decay × the mission time).
    decay: "Value | None" = None

    @property
    def is_constant(self) -> bool:
        return not (self.slope or self.formula)

    @property
    def text(self) -> str:
        if self.is_constant:
            return f"({self.constant!r})"
        return f"({self.formula or (f'{self.constant!r} + ' if self.constant else '') + f'{self.slope!r}*t'})"


def check_unit(element: Element) -> str | None:
    """Return an element's unit, and refuse one that is not based on hours.

    Tools differ on whether they convert, and a rate in FIT read per hour is a billion times too large.
    """
    unit = element.attributes.get("unit", "").strip() or None
    if unit not in _HOURLY_UNITS:
        raise Refusal(element, f"the unit {quoted(unit)} is not supported. Give times in hours and rates per hour.")
    return unit


class Expressions:
    """The evaluator of a model's expressions.

    `histograms` gains each histogram that a value rests on. `known` has the parameters that were used.
    """

    def __init__(self, definitions: Definitions, reading: Reading) -> None:
        self._definitions, self.reading = definitions, reading
        self.known: dict[str, tuple[Value, dict[Histogram, None]]] = {}
        self.histograms: dict[Histogram, None] = {}

    def parameter(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        parameter = self._definitions.parameter(reference, scope)
        used, defined = check_unit(reference), check_unit(parameter.element)
        if used and defined and used != defined:
            raise Refusal(reference, f"{quoted(parameter.name)} is used in {used}, but is defined in {defined}.")
        return parameter

    def constant(self, element: Element, scope: tuple[str, ...], depth: int = 0) -> float:
        value = self.value(element, scope, depth)
        if not value.is_constant:
            raise Refusal(element, "this must be a number that does not change with the mission time.")
        return value.constant

    def value(self, element: Element, scope: tuple[str, ...], depth: int = 0) -> Value:
        if depth > _MOST_DEPTH:
            raise Refusal(element, f"parameters refer to each other in a circle, or over {_MOST_DEPTH} deep.")
        check_unit(element)
        match element.tag:
            case "float" | "int":
                return Value(number(element, "value"))
            case "bool" | "constant":
                return Value(float(truth(element)))
            case "pi":
                return Value(math.pi)
            case "system-mission-time" | "mission-time":
                return Value(slope=1.0)
            case "parameter":
                return self._named(self.parameter(element, scope), depth)
        parts = _arguments(element)
        try:
            if element.tag == "histogram":
                return self._histogram(element, [self.value(part, scope, depth + 1) for part in parts])
            if element.tag in _DEVIATES:
                return _deviate(element, [self.constant(part, scope, depth + 1) for part in parts])
            arguments = [self.value(part, scope, depth + 1) for part in parts]
            return _worked_out(element, arguments)._replace(is_random=any(each.is_random for each in arguments))
        except (ArithmeticError, TypeError, ValueError, IndexError):
            raise Refusal(element, f"<{element.tag}> cannot be worked out from these arguments.") from None

    def _named(self, parameter: Definition, depth: int) -> Value:
        """Return a parameter's value, worked out once. Every use of a parameter is the same random draw."""
        if parameter.name not in self.known:
            outer, inner = self.histograms, dict[Histogram, None]()
            self.histograms = inner
            try:
                value = self.value(parameter.body(), parameter.scope, depth + 1)
            finally:
                self.histograms = outer | inner
            if value.deviate:
                uncertainty = {"shared": parameter.name, **value.deviate.uncertainty}
                value = value._replace(deviate=value.deviate._replace(uncertainty=uncertainty))
            self.known[parameter.name] = value, inner
        value, histograms = self.known[parameter.name]
        self.histograms |= histograms
        return value

    def _histogram(self, element: Element, arguments: list[Value]) -> Value:
        bounds, entries = [each.constant for each in arguments[:1] + arguments[1::2]], arguments[2::2]
        if not entries or len(arguments) % 2 == 0 or any(low >= high for low, high in pairwise(bounds)):
            raise Refusal(element, "<histogram> needs a lower bound, and then bins whose upper bounds rise.")
        if not all(each.is_constant for each in arguments):
            raise Refusal(element, "<histogram> takes only numbers that do not change with the mission time.")
        histogram = Histogram(tuple(bounds), tuple(Moments(each.constant, _variance(each)) for each in entries))
        self.histograms[histogram] = None
        if (moments := histogram.moments(self.reading)) is None:
            raise Refusal(element, "the weights of <histogram> must be 0 or more, and not all 0.")
        if any(each.is_random and not each.deviate for each in entries):
            return Value(moments.mean, is_random=True)
        return _matched(*moments)


def _arguments(element: Element) -> list[Element]:
    """Return an operation's arguments, with each <case> or <bin> replaced by the two that it holds."""
    pair_tag, before = _PAIRED.get(element.tag, (None, 0))
    arguments: list[Element] = []
    for child in contents(element):
        if child.tag != pair_tag:
            arguments.append(child)
        elif len(contents(child)) != 2:
            raise Refusal(child, f"<{child.tag}> takes 2 arguments, not {len(contents(child))}.")
        elif len(arguments) % 2 != before:
            raise Refusal(child, f"<{element.tag}> has an argument too many, or too few, before this <{child.tag}>.")
        else:
            arguments += contents(child)
    if element.tag == "ite" and len(arguments) != 3:
        raise Refusal(element, f"<ite> takes 3 arguments, not {len(arguments)}.")
    return arguments


def _variance(value: Value) -> float:
    if not value.deviate:
        return 0.0
    spread = value.deviate.uncertainty
    if spread["distribution"] == "gamma":
        return value.constant**2 / spread["shape"]
    return value.constant**2 * math.expm1((math.log(spread["error_factor"]) / _NORMAL_95) ** 2)


def _worked_out(element: Element, arguments: list[Value]) -> Value:
    tag, texts = element.tag, [each.text for each in arguments]
    if tag == "neg":
        (only,) = arguments
        return _arithmetic("mul", Value(-1.0), only)
    if tag in _BETWEEN:
        return functools.reduce(lambda left, right: _arithmetic(tag, left, right), arguments)
    if tag == "exp" and len(arguments) == 1 and (power := arguments[0]).slope and not power.constant:
        return Value(formula=f"exp{power.text}", decay=Value(-power.slope, deviate=power.deviate))
    if tag in LIVES:
        if len(arguments) != LIVES[tag][0]:
            raise Refusal(element, f"<{tag}> with {len(arguments)} arguments is not supported.")
        if any(each.is_constant and each.constant < 0 for each in arguments):
            raise Refusal(element, f"<{tag}> takes no argument below 0.")
        return _from_formula(LIVES[tag][1].format(*texts), arguments)
    return _from_formula(_written(element, texts), arguments)


def _written(element: Element, texts: list[str]) -> str:
    match element.tag, texts:
        case tag, _ if tag in _CALLS:
            return f"{tag}({', '.join(texts)})"
        case tag, [left, right] if tag in _PAIRS:
            return f"{left} {_PAIRS[tag]} {right}"
        case "mean", _:
            return f"({' + '.join(texts)})/{len(texts)}"
        case "not", [only]:
            return f"{only} == 0"
        case "and" | "or", _:
            return f"{'min' if element.tag == 'and' else 'max'}({', '.join(f'{text} != 0' for text in texts)})"
        case "ite" | "switch", _ if len(texts) % 2:
            cases = "".join(f"where({test}, {value}, " for test, value in zip(texts[:-1:2], texts[1::2], strict=True))
            return cases + texts[-1] + ")" * (len(texts) // 2)
    raise unsupported(element)


def _from_formula(formula: str, arguments: list[Value]) -> Value:
    now = float(formula_values(formula, np.zeros(1))[0])
    if not all(each.is_constant for each in arguments):
        return Value(formula=formula)
    if not math.isfinite(now):
        raise ValueError
    return Value(now)


def _arithmetic(tag: str, left: Value, right: Value) -> Value:
    if tag == "sub" and left.is_constant and left.constant == 1 and right.formula.startswith("exp(") and right.decay:
        # Written so, a small chance keeps its digits.
        return Value(formula=f"-expm1{right.formula[3:]}", decay=right.decay)
    if left.formula or right.formula or (right.slope and (tag == "div" or (tag == "mul" and left.slope))):
        return _from_formula(f"{left.text} {_BETWEEN[tag]} {right.text}", [left, right])
    if tag in ("add", "sub"):
        sign = 1 if tag == "add" else -1
        return Value(left.constant + sign * right.constant, left.slope + sign * right.slope)
    is_random = left.is_random or right.is_random
    deviate = None if right.is_random and (left.is_random or tag == "div") else left.deviate or right.deviate
    if tag == "div":
        return Value(left.constant / right.constant, left.slope / right.constant, "", deviate, is_random)
    slope = left.constant * right.slope + left.slope * right.constant
    return Value(left.constant * right.constant, slope, "", deviate, is_random)


def _deviate(element: Element, numbers: list[float]) -> Value:
    match element.tag, numbers:
        case "lognormal-deviate", [mean, factor, level] if factor >= 1 and 0.5 < level < 1:
            return _lognormal(mean, math.log(factor) / NormalDist().inv_cdf(level))
        case "lognormal-deviate", [mu, sigma] if sigma >= 0:
            return _lognormal(math.exp(mu + sigma**2 / 2), sigma)
        case "gamma-deviate", [shape, scale] if shape > 0 and scale > 0:
            return Value(shape * scale, deviate=Deviate({"distribution": "gamma", "shape": shape}), is_random=True)
        case "uniform-deviate", [low, high] if low <= high:
            return _matched((low + high) / 2, (high - low) ** 2 / 12)
        case "normal-deviate", [mean, deviation] if deviation >= 0:
            return _matched(mean, deviation**2)
        case "beta-deviate", [alpha, beta] if alpha > 0 and beta > 0:
            return _matched(alpha / (alpha + beta), alpha * beta / ((alpha + beta) ** 2 * (alpha + beta + 1)))
    raise Refusal(
        element,
        f"<{element.tag}> has the wrong number of arguments, or one outside its range, such as a minimum above its "
        "maximum.",
    )


def _lognormal(mean: float, sigma: float) -> Value:
    factor = math.exp(_NORMAL_95 * sigma)
    deviate = (
        Deviate({"distribution": "lognormal", "error_factor": float(f"{factor:.12g}")}) if factor <= 1000 else None
    )
    return Value(mean, deviate=deviate, is_random=True)


def _matched(mean: float, variance: float) -> Value:
    if not variance:
        return Value(mean)
    deviate = (
        Deviate({"distribution": "gamma", "shape": min(mean**2 / variance, 1e12)}, is_matched=True) if mean else None
    )
    return Value(mean, deviate=deviate, is_random=True)
