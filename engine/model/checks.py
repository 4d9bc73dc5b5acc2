"""Turns a document's data into a model, collecting every problem on the way."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from engine import limits
from engine.behaviours.base import Behaviour
from engine.behaviours.registry import claimed_behaviour
from engine.errors import Problem, UgfbnError, quoted, suggestion
from engine.model.common_cause_checks import common_cause_problems
from engine.model.crews import crew_problems
from engine.model.demand import read_demand
from engine.model.graph import find_cycles, inputs_first
from engine.model.measure import why_no_measure
from engine.model.model import Model, behaviours_of
from engine.model.node_checks import component_faults, missing_keys, subsystem_faults
from engine.model.stated_units import stated_units
from engine.schema.fields import FORMAT, Component, Header, Subsystem, as_text, with_implied_rates, written_inputs
from engine.schema.levels import exact_level
from engine.schema.tables import is_number, named_levels
from engine.schema.validation import read_fields

_SECTIONS = ("components", "subsystems")
_SUGGESTIONS = 50


class Checked(NamedTuple):
    """The outcome of checking a document.

    With problems, `model` holds only the sound nodes, so that later checks can still run on them.
    """

    model: Model | None
    problems: list[Problem]


def check_document(data: object) -> Checked:
    if not isinstance(data, Mapping):
        cause = f"a model is a mapping with the keys format, top and components, not {quoted(data)}."
        return Checked(None, [Problem((), cause)])
    version: Any = data.get("format")
    if is_number(version) and version > FORMAT:
        cause = f"format {quoted(version)} is newer than this ugfbn reads (format {FORMAT}). Upgrade ugfbn."
        return Checked(None, [Problem(("format",), cause)])
    problems: list[Problem] = []
    written_components, written_subsystems = (_section(data, key, problems) for key in _SECTIONS)
    if len(written_components) + len(written_subsystems) > limits.NODES:
        return Checked(None, [Problem((), f"the model has more nodes than the limit of {limits.NODES:,}.")])
    header = read_fields(Header, {key: data[key] for key in data if key not in _SECTIONS}, (), problems)
    components, behaviours = _read_components(written_components, problems)
    subsystems = _read_subsystems(written_subsystems, components, problems)
    names = dict.fromkeys([*written_components, *written_subsystems])
    for name in written_components.keys() & written_subsystems.keys():
        problems.append(Problem(("subsystems", name), "a component has the same name."))
    problems += _link_problems(written_subsystems, names)
    problems += _header_problems(data, header, names, written_components, {**components, **subsystems})
    if header and (header.common_causes or header.crews):
        with_behaviour = {name: components[name] for name in behaviours}
        problems += common_cause_problems(header, with_behaviour, written_components)
        problems += crew_problems(header, with_behaviour, written_components)
    if problems or header is None:
        return Checked(_sound_part(components, subsystems, problems), problems)
    warnings = tuple(_warnings(header, components, subsystems, behaviours))
    units = stated_units(written_components, behaviours, header.mission_time)
    model = Model(header, components, subsystems, warnings, stated_units=units)
    behaviours_of(model, known=behaviours)
    return Checked(model, problems)


def _section(data: Mapping[Any, Any], key: str, problems: list[Problem]) -> dict[str, Any]:
    section = data.get(key)
    if not section and key == "components":
        problems.append(Problem((key,) if key in data else (), "the model has no components."))
    elif section is not None and not isinstance(section, Mapping):
        problems.append(Problem((key,), f"must be a mapping of names to nodes, not {quoted(section)}."))
    if not isinstance(section, Mapping):
        return {}
    nodes = {str(as_text(name)): node for name, node in section.items()}
    if len(nodes) < len(section):
        problems.append(Problem((key,), "two nodes have the same name."))
    if "" in nodes:
        problems.append(Problem((key, ""), "a name must not be empty."))
    return nodes


def _read_components(
    written: dict[str, Any], problems: list[Problem]
) -> tuple[dict[str, Component], dict[str, Behaviour]]:
    components, behaviours = {}, {}
    for name, data in written.items():
        if component := read_fields(Component, data, ("components", name), problems):
            components[name] = component = with_implied_rates(component)
            if behaviour := claimed_behaviour(component):
                behaviours[name] = behaviour
            for at, why in component_faults(component, behaviour):
                problems.append(Problem(("components", name, *at), why))
            problems += missing_keys(component, ("components", name))
    return components, behaviours


def _read_subsystems(
    written: dict[str, Any], components: dict[str, Component], problems: list[Problem]
) -> dict[str, Subsystem]:
    subsystems = {}
    for name, data in written.items():
        if subsystem := read_fields(Subsystem, data, ("subsystems", name), problems):
            subsystems[name] = subsystem
    nodes: dict[str, Component | Subsystem] = {**components, **subsystems}
    for name, subsystem in subsystems.items():
        problems += missing_keys(subsystem, ("subsystems", name))
        problems += [Problem(("subsystems", name, *at), why) for at, why in subsystem_faults(subsystem, nodes)]
    return subsystems


def _link_problems(written: dict[str, Any], names: dict[str, None]) -> Iterator[Problem]:
    """Yield unknown inputs and cycles. It reads the raw data, so that a subsystem with another fault is checked too."""
    links: dict[str, list[str]] = {}
    unknown = 0
    for name, data in written.items():
        inputs = written_inputs(data)
        links[name] = []
        for position, source in enumerate(map(as_text, inputs if isinstance(inputs, list | tuple) else ())):
            if not isinstance(source, str):
                continue
            links[name].append(source)
            if source not in names:
                unknown += 1
                hint = suggestion(source, names) if unknown <= _SUGGESTIONS else ""
                yield Problem(("subsystems", name, "inputs", position), f"unknown input {quoted(source)}.{hint}")
    for cycle in find_cycles(links):
        shown = cycle if len(cycle) <= 30 else [*cycle[:15], "…", *cycle[-10:]]
        yield Problem(("subsystems", cycle[0], "inputs"), f"a cycle: {' → '.join(shown)}.")


def _header_problems(
    data: Mapping[Any, Any],
    header: Header | None,
    names: dict[str, None],
    components: dict[str, Any],
    nodes: Mapping[str, Component | Subsystem],
) -> Iterator[Problem]:
    top = as_text(data.get("top"))
    if isinstance(top, str):
        if top not in names:
            yield Problem(("top",), f"unknown node {quoted(top)}.{suggestion(top, names)}")
        elif top in nodes and data.get("demand") is not None:
            try:
                read_demand(data["demand"], named_levels(nodes[top]))
            except UgfbnError as error:
                yield Problem(("demand",), str(error))
    if header and header.measure and (reason := why_no_measure(header.measure)):
        yield Problem(("measure",), reason)
    for design, counts in header.designs.items() if header else ():
        for name in counts:
            if name not in components:
                cause = f"unknown component {quoted(name)}.{suggestion(name, components)}"
                yield Problem(("designs", design, name), cause)


def _sound_part(
    components: dict[str, Component], subsystems: dict[str, Subsystem], problems: list[Problem]
) -> Model | None:
    faulty = {problem.path[1] for problem in problems if problem.path[1:] and problem.path[0] in _SECTIONS}
    sound_components = {name: node for name, node in components.items() if name not in faulty}
    sound: dict[str, Subsystem] = {}
    for name in inputs_first(subsystems, lambda name: subsystems[name].inputs if name in subsystems else ()):
        node = subsystems.get(name)
        if node and name not in faulty and all(n in sound or n in sound_components for n in node.inputs):
            sound[name] = node
    if not sound:
        return None
    return Model(Header.model_validate({"format": FORMAT, "top": next(reversed(sound))}), sound_components, sound)


def _warnings(
    header: Header, components: dict[str, Component], subsystems: dict[str, Subsystem], behaviours: dict[str, Behaviour]
) -> Iterator[Problem]:
    used = set(inputs_first([header.top], lambda name: subsystems[name].inputs if name in subsystems else ()))
    for name in (*components, *subsystems):
        if name not in used:
            section = "components" if name in components else "subsystems"
            yield Problem((section, name), f"does not reach the top node {quoted(header.top)}.")
    for name, subsystem in subsystems.items():
        if len(set(subsystem.inputs)) < len(subsystem.inputs):
            repeated = Counter(subsystem.inputs).most_common(1)[0][0]
            cause = f"{quoted(repeated)} is listed more than once. It is one part; use 'count' for copies."
            yield Problem(("subsystems", name, "inputs"), cause)
        yield from _numbers_like_names(name, subsystem, components, subsystems)
    for name, subsystem in subsystems.items():
        ends = Counter(end for link in subsystem.links or () for end in (link.source, link.target))
        for junction in (end for end in ends if ends[end] == 1 and end not in (subsystem.source, subsystem.sink)):
            yield Problem(("subsystems", name, "links"), f"only one link touches {quoted(junction)}: a dead end.")
    resources = {resource for component in components.values() for resource in component.resources}
    for resource in header.budgets:
        if resource not in resources:
            yield Problem(("budgets", resource), f"no component uses it.{suggestion(resource, resources)}")
    if header.mission_time is None and any(behaviours[name].changes_with_time for name in used & components.keys()):
        yield Problem((), "there is no mission_time, so each evaluation must be given a time.")


def _numbers_like_names(
    name: str, subsystem: Subsystem, components: dict[str, Component], subsystems: dict[str, Subsystem]
) -> Iterator[Problem]:
    """Warn of a table's entry that reads as a level but looks like a state's name.

    With states named 1, 2 and 3, the entry 1 is still level 1: the state named 2.
    """
    for column, source in enumerate(subsystem.inputs if subsystem.rows else ()):
        levels = named_levels(components.get(source) or subsystems[source])
        for position, row in enumerate(subsystem.rows or ()):
            entry = row.when[column]
            if is_number(entry) and levels.get(as_text(entry), exact_level(entry)) != exact_level(entry):
                cause = (
                    f"{entry} is read as a level, not as the state of {quoted(source)} so named. Quote it to mean that."
                )
                yield Problem(("subsystems", name, "rows", position, "when", column), cause)
                break
