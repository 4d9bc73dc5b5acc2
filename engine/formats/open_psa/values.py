"""Makes a component of a basic event's expression."""

from engine.errors import quoted
from engine.formats.open_psa.definitions import Definitions, Refusal, contents
from engine.formats.open_psa.expressions import LIVES, Deviate, Expressions, Value, check_unit
from engine.formats.open_psa.formulas import Data
from engine.formats.open_psa.histograms import Reading
from engine.formats.xml import Element

_MOST_HOPS = 150
_OF_TIME = ("hours", "hours-1")


class Values(Expressions):
    """An evaluator that also makes components of basic events.

    The lists hold the events whose deviate was carried over, approximated or reduced to its mean.
    """

    def __init__(self, definitions: Definitions, reading: Reading) -> None:
        super().__init__(definitions, reading)
        self.carried: list[str] = []
        self.matched: list[str] = []
        self.averaged: list[str] = []

    def event(self, element: Element, scope: tuple[str, ...], name: str) -> Data:
        """Return the component whose chance of being down is this expression."""
        whole = self.value(element, scope)
        for _ in range(_MOST_HOPS):
            if element.tag in ("float", "int", "parameter") and (unit := check_unit(element)) in _OF_TIME:
                raise Refusal(element, f"this <{element.tag}> is in {unit}, so it cannot be a probability.")
            if element.tag != "parameter":
                break
            parameter = self.parameter(element, scope)
            if (unit := check_unit(parameter.element)) in _OF_TIME:
                raise Refusal(element, f"{quoted(parameter.name)} is in {unit}, so it cannot be a probability.")
            element, scope = parameter.body(), parameter.scope
        arguments = [self.value(each, scope) for each in contents(element)] if element.tag in LIVES else []
        part, deviate = _component(element, whole, arguments)
        if deviate:
            (self.matched if deviate.is_matched else self.carried).append(name)
            return part | {"uncertainty": deviate.uncertainty}
        self.averaged += [name] * whole.is_random
        return part


def _component(element: Element, whole: Value, arguments: list[Value]) -> tuple[Data, Deviate | None]:
    # Only a deviate that scales the failure rate is one that a model can carry.
    is_in_rate = element.tag in ("exponential", "periodic-test") and not any(each.is_random for each in arguments[1:])
    deviate = arguments[0].deviate if is_in_rate else None
    if (
        element.tag == "GLM"
        and not any(each.is_random for each in (arguments[0], *arguments[2:]))
        and not arguments[0].constant
    ):
        deviate = arguments[1].deviate
    if whole.is_constant:
        return {"failure_probability": whole.constant}, whole.deviate or (
            deviate if element.tag == "exponential" else None
        )
    if whole.decay and whole.formula.startswith("-expm1") and whole.decay.constant >= 0:
        return {"failure_rate": whole.decay.constant}, whole.decay.deviate
    if arguments and all(each.is_constant for each in arguments[:-1]):
        time, values = arguments[-1], [each.constant for each in arguments[:-1]]
        if time.slope > 0 and not time.constant and not (element.tag == "Weibull" and values[2]):
            return _life(element, values, time.slope), deviate
    return {"life": {"distribution": "formula", "formula": whole.text[1:-1]}}, None


def _life(element: Element, values: list[float], speed: float) -> Data:
    """Return the component for an exponential, Weibull, periodic-test or GLM expression.

    `speed` is how many of the event's hours pass in one of the mission's.
    """
    if element.tag == "exponential":
        return {"failure_rate": values[0] * speed}
    first, second, third = values
    if element.tag == "Weibull":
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
