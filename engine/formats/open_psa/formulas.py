"""Turns Boolean formulas into subsystems. An OR of failures is a series, and an AND of them a parallel."""

from typing import Any

from engine.formats.open_psa.definitions import Definition, Definitions, Refusal, contents, number, truth, unsupported
from engine.formats.xml import Element

REFERENCES = ("event", "gate", "basic-event", "house-event")
_ARGUMENTS = {"not": 1, "imply": 2}
CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")

Data = dict[str, Any]


def certain(occurs: bool) -> Data:
    """Return the component for a constant event. It has one state, so that no change of rates can move it."""
    return {"states": [{"level": int(not occurs), "probability": 1}]}


class GateWriter:
    """Writes one gate as a subsystem. Formulas inside it become nodes named after it."""

    def __init__(self, gate: Definition, definitions: Definitions, components: Data, subsystems: Data) -> None:
        self.gate, self.definitions = gate, definitions
        self.components, self.subsystems = components, subsystems
        self.added: list[str] = []

    def write(self) -> None:
        self.subsystems[self.gate.name] = {**self._subsystem(self.gate.body()), **self.gate.label}

    def _named(self, node: Data) -> str:
        name = f"{self.gate.name} ({len(self.added) + 1})"
        while name in self.definitions.events:
            name += "+"
        (self.subsystems if "rule" in node else self.components)[name] = node
        self.added.append(name)
        return name

    def _input(self, formula: Element) -> str:
        if formula.tag in REFERENCES:
            return self.definitions.event(formula, self.gate.scope).name
        return self._named(certain(truth(formula)) if formula.tag == "constant" else self._subsystem(formula))

    def _subsystem(self, formula: Element) -> Data:
        if formula.tag in (*REFERENCES, "constant"):
            return _any([self._input(formula)])
        if formula.tag not in CONNECTIVES:
            raise unsupported(formula)
        inputs = [self._input(argument) for argument in contents(formula)]
        if not inputs or len(inputs) != _ARGUMENTS.get(formula.tag, len(inputs)):
            raise Refusal(
                formula,
                f"<{formula.tag}> takes {_ARGUMENTS.get(formula.tag, 'one or more')} arguments, not {len(inputs)}.",
            )
        match formula.tag:
            case "or" | "and":
                return _any(inputs) if formula.tag == "or" else _all(inputs)
            case "not":
                return _not(inputs[0])
            case "nor" | "nand":
                return _not(self._named(_any(inputs) if formula.tag == "nor" else _all(inputs)))
            case "imply":
                return _any([self._named(_not(inputs[0])), inputs[1]])
            case "xor":
                return self._odd(inputs)
            case "iff":
                # True when an even number of its arguments is false.
                return self._odd(inputs) if len(inputs) % 2 else _not(self._named(self._odd(inputs)))
        least = self._at_least(_whole(formula, "min", len(inputs)), inputs)
        if formula.tag == "atleast":
            return least
        if number(formula, "min") > number(formula, "max"):
            raise Refusal(formula, "the min of <cardinality> is above its max.")
        too_many = self._at_least(_whole(formula, "max", len(inputs)) + 1, inputs)
        return _all([self._named(least), self._named(_not(self._named(too_many)))])

    def _odd(self, inputs: list[str]) -> Data:
        """Return Open-PSA's xor, which is true for an odd number of arguments, as a chain of two-input xors."""
        result = {"rule": "xor", "inputs": inputs[:2]}
        for name in inputs[2:]:
            result = {"rule": "xor", "inputs": [self._named(result), name]}
        return result

    def _at_least(self, least: int, inputs: list[str]) -> Data:
        if not 1 <= least <= len(inputs):
            return (_any if least == 0 else _all)([self._named(certain(least == 0)), *inputs])
        return {"rule": "k_of_n", "k": len(inputs) - least + 1, "inputs": inputs}


def _whole(formula: Element, name: str, most: int) -> int:
    value = number(formula, name)
    if not value.is_integer() or not 0 <= value <= most:
        raise Refusal(formula, f"the {name} of <{formula.tag}> must be a whole number from 0 to {most}, not {value:g}.")
    return int(value)


def _any(inputs: list[str]) -> Data:
    return {"rule": "series", "inputs": list(dict.fromkeys(inputs))}


def _all(inputs: list[str]) -> Data:
    return {"rule": "parallel", "inputs": list(dict.fromkeys(inputs))}


def _not(name: str) -> Data:
    rows = [{"when": [0], "then": "working"}, {"when": ["*"], "then": "failed"}]
    return {"rule": "table", "inputs": [name], "states": ["failed", "working"], "rows": rows}
