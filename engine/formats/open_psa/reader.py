"""Reads an Open-PSA fault tree as a model whose unreliability is the top event's probability."""

from engine.errors import ModelError, Problem, quoted
from engine.formats.document import Document
from engine.formats.open_psa.definitions import Definition, Definitions, Refusal, contents, number, truth, unsupported
from engine.formats.open_psa.formulas import Data, GateWriter, certain
from engine.formats.xml import Element
from engine.model.schema import FORMAT


def read_open_psa(root: Element, source: str) -> Document:
    problems: list[Problem] = []
    definitions = Definitions(root, problems)
    components: Data = {}
    subsystems: Data = {}
    lines: dict[str | int, int] = {}
    for name, definition in definitions.events.items():
        lines[name] = definition.element.line
        try:
            if definition.kind == "gate":
                GateWriter(definition, definitions, components, subsystems).write()
            else:
                components[name] = {**_event(definition), **definition.label}
        except Refusal as refusal:
            problems.append(refusal.problem)
    if problems:
        raise ModelError(sorted(problems, key=lambda problem: problem.line or 0), source)
    name = definitions.trees[0] if len(definitions.trees) == 1 else root.attributes.get("name", "Fault tree")
    data = {"format": FORMAT, "name": name, "top": _top(subsystems, source), "demand": 1}
    data |= {"components": components, "subsystems": subsystems}
    sections: dict[str | int, int] = {"components": root.line, "subsystems": root.line}
    return Document(data, lines={id(data): sections, id(components): lines, id(subsystems): lines})


def _event(definition: Definition) -> Data:
    if definition.kind == "house-event" and not contents(definition.element):
        return certain(False)
    value = definition.body()
    if definition.kind == "house-event" and value.tag == "constant":
        return certain(truth(value))
    if definition.kind == "basic-event" and value.tag in ("float", "int"):
        return {"failure_probability": number(value, "value")}
    raise unsupported(value)


def _top(subsystems: Data, source: str) -> str:
    used = {name for subsystem in subsystems.values() for name in subsystem["inputs"]}
    tops = [name for name in subsystems if name not in used]
    if len(tops) > 1 or not subsystems:
        listed = ", ".join(map(quoted, tops[:20]))
        raise ModelError([Problem((), f"it has several top gates: {listed}." if tops else "it has no gates.")], source)
    # With no top there is a cycle, which the model's own check shows.
    return tops[0] if tops else next(iter(subsystems))
