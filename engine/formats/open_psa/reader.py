"""Reads Open-PSA fault trees as a model whose unreliability is the top event's probability."""

from collections.abc import Sequence

from engine.errors import ModelError, Problem, listed, quoted
from engine.formats.document import Document, lines_of_nodes
from engine.formats.open_psa.content import name_unread
from engine.formats.open_psa.definitions import Definitions
from engine.formats.open_psa.formulas import Data
from engine.formats.open_psa.nodes import read_nodes
from engine.formats.open_psa.values import Values
from engine.formats.options import ChoiceNeeded, ReadOptions
from engine.formats.remarks import Remarks
from engine.formats.xml import Element
from engine.formats.xml_content import place_of
from engine.model.graph import inputs_first
from engine.schema.fields import FORMAT
from engine.schema.units import HOURS_PER_YEAR


def read_open_psa(roots: Sequence[Element], source: str, options: ReadOptions, remarks: Remarks) -> Document:
    """Read the fault tree in `roots`, the root elements of the files that together make the model."""
    name_unread(roots, source, remarks)
    problems: list[Problem] = []
    definitions = Definitions(roots, problems)
    nodes = read_nodes(definitions, source, remarks)
    components, subsystems, unvalued, values = nodes.components, nodes.subsystems, nodes.unvalued, nodes.values
    problems += nodes.problems
    if problems:
        raise ModelError(sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0), source)
    for parameter in {each.name: each for each in definitions.parameters.values()}.values():
        if parameter.name not in values.known:
            where = place_of(parameter.element, source, parameter.name)
            remarks.unread("a parameter that no event uses", where, can_matter=False)
    top, has_others = _top(definitions, subsystems, source, options)
    kept = (
        set(inputs_first([top], lambda name: subsystems.get(name, {}).get("inputs", ())))
        if has_others or unvalued
        else set()
    )
    if needed := [each for each in unvalued if each.name in kept]:
        raise ModelError(
            [Problem((), f"basic-event {quoted(each.name)} has no value.", each.element.line) for each in needed],
            source,
        )
    warnings = [
        Problem((), f"the unused event {quoted(each.name)} has no value, and is left out.", each.element.line)
        for each in unvalued
    ]
    if has_others:
        components, subsystems = (
            {name: node for name, node in section.items() if name in kept} for section in (components, subsystems)
        )
    name = definitions.trees[0] if len(definitions.trees) == 1 else roots[0].attributes.get("name", top)
    data: Data = {
        "format": FORMAT,
        "name": name,
        "view": "tree",
        "top": top,
        "demand": 1,
        "assumptions": _assumptions(definitions, values),
    }
    if options.mission_time is None and any(
        part.keys() & {"failure_rate", "life", "transitions"} for part in components.values()
    ):
        data["mission_time"] = HOURS_PER_YEAR
        data["assumptions"].append("The file gives no mission time, so one year (8,760 hours) is assumed.")
    data |= {"components": components, "subsystems": subsystems}
    lines: dict[str | int, int] = {name: definition.element.line for name, definition in definitions.events.items()}
    return Document(
        data,
        lines=lines_of_nodes(data, lines),
        warnings=warnings,
    )


def _assumptions(definitions: Definitions, values: Values) -> list[str]:
    said = {
        "Only the fault tree is read, and not {}.": definitions.not_read,
        "Each random deviate counts as its mean, and is the event's uncertainty: {}.": values.carried,
        "The deviate counts as its mean. Its uncertainty is a gamma of the same variance: {}.": values.matched,
        "The deviate counts as its mean, and its spread is left out of the uncertainty: {}.": values.averaged,
    }
    return [sentence.format(listed(names)) for sentence, names in said.items() if names]


def _top(definitions: Definitions, subsystems: Data, source: str, options: ReadOptions) -> tuple[str, bool]:
    """Return the top gate, and whether the file has gates that it does not use."""
    gates = [name for name, definition in definitions.events.items() if definition.kind == "gate"]
    if not gates:
        raise ModelError([Problem((), "it has no gates.")], source)
    used = {name for subsystem in subsystems.values() for name in subsystem["inputs"]}
    # With no top there is a cycle, which the model's own check shows.
    tops = [name for name in gates if name not in used] or gates[:1]
    if options.top not in (None, *gates) or (options.top is None and len(tops) > 1):
        raise ChoiceNeeded(source, "it has several top gates.", "top", tops, options.top)
    return options.top or tops[0], tops != [options.top or tops[0]]
