"""Checks that the keys of one node make sense together."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from engine import limits
from engine.behaviours.base import Behaviour
from engine.behaviours.registry import behaviour_faults
from engine.errors import Fault, Path, Problem, UgfbnError, quoted, suggestion
from engine.model.expression import parse_expression
from engine.model.flows import greatest_flow
from engine.schema.fields import Component, RateUncertainty, Subsystem
from engine.schema.tables import read_condition, read_outcome, state_names

_RULE_OF_KEY = {"k": "k_of_n", "expression": "expression", "states": "table", "rows": "table"}
_RULE_OF_KEY |= dict.fromkeys(("source", "sink", "links"), "network")
_UNCERTAINTY_KEYS = {"lognormal": ("error_factor",), "gamma": ("shape",), None: ("failures", "hours")}


def component_faults(component: Component, behaviour: Behaviour | None) -> Iterator[Fault]:
    """Yield the faults in a component's behaviour, and in the keys that every kind of component has."""
    yield from behaviour_faults(component, behaviour)
    if component.count_range and component.count_range[0] > component.count_range[1]:
        yield ("count_range",), "the least is above the most."
    if component.numbering is not None:
        yield from _numbering_faults(component, state_names(component))
    if component.combine == "standby":
        yield from _standby_faults(component, behaviour)
    if component.uncertainty:
        yield from _uncertainty_faults(component.uncertainty, behaviour)
    if component.k is None:
        return
    if component.combine not in ("k_of_n", "standby"):
        yield ("k",), "applies only with combine: k_of_n or standby."
    else:
        most = max(component.count, *(component.count_range or (0, 0)))
        if 0 < most < component.k:
            yield ("k",), f"is {component.k}, above the number of copies ({most})."


def missing_keys(node: Component | Subsystem, place: Path) -> Iterator[Problem]:
    """Yield a problem for each key that the node's rule needs and it lacks."""
    if isinstance(node, Subsystem):
        for key, rule in _RULE_OF_KEY.items():
            if node.rule == rule and getattr(node, key) is None:
                yield Problem(place, f"rule: {rule} needs {quoted(key)}.", missing=key)
    elif node.combine == "k_of_n" and node.k is None:
        yield Problem(place, "combine: k_of_n needs 'k'.", missing="k")


def _numbering_faults(node: Component | Subsystem, states: Iterable[str | None]) -> Iterator[Fault]:
    if node.numbering is not None and Counter(node.numbering) != Counter(states):
        yield ("numbering",), "must list each of the node's states once."


def _standby_faults(component: Component, behaviour: Behaviour | None) -> Iterator[Fault]:
    if not (behaviour and behaviour.constant_rates):
        yield ("combine",), "standby needs a failure_rate, and no tests."
    elif max(component.count, *(component.count_range or (0, 0))) > limits.STANDBY_COPIES:
        yield ("combine",), f"standby takes at most {limits.STANDBY_COPIES} copies."


def _uncertainty_faults(spread: RateUncertainty, behaviour: Behaviour | None) -> Iterator[Fault]:
    given = tuple(key for keys in _UNCERTAINTY_KEYS.values() for key in keys if getattr(spread, key) is not None)
    if given != _UNCERTAINTY_KEYS[spread.distribution]:
        forms = "distribution: lognormal with error_factor, distribution: gamma with shape, or failures with hours"
        yield ("uncertainty",), f"needs exactly one of these: {forms}."
    elif spread.hours and not (behaviour and behaviour.failures_per_hour):
        yield ("uncertainty",), "failures in hours describe a failure rate. Give one above 0, or no other behaviour."


def _repeated_states(names: Iterable[str]) -> Iterator[Fault]:
    for name, times in Counter(names).items():
        if times > 1:
            yield ("states",), f"the name {quoted(name)} is used {times} times."


def subsystem_faults(subsystem: Subsystem, nodes: Mapping[str, Component | Subsystem]) -> Iterator[Fault]:
    yield from _numbering_faults(subsystem, subsystem.states or ())
    for key, rule in _RULE_OF_KEY.items():
        if getattr(subsystem, key) is not None and subsystem.rule != rule:
            yield (key,), f"applies only with rule: {rule}."
    if subsystem.rule == "k_of_n" and subsystem.k and subsystem.k > len(subsystem.inputs):
        yield ("k",), f"is {subsystem.k}, above the number of inputs ({len(subsystem.inputs)})."
    if subsystem.rule == "expression" and subsystem.expression is not None:
        try:
            parse_expression(subsystem.expression, subsystem.inputs)
        except UgfbnError as error:
            yield ("expression",), str(error)
    if subsystem.rule == "network" and subsystem.links and None not in (subsystem.source, subsystem.sink):
        yield from _network_faults(subsystem)
    if subsystem.rule == "table" and subsystem.states:
        yield from _repeated_states(subsystem.states)
        yield from _row_faults(subsystem, nodes)


def _network_faults(subsystem: Subsystem) -> Iterator[Fault]:
    links, inputs = subsystem.links or (), set(subsystem.inputs)
    junctions = dict.fromkeys(end for link in links for end in (link.source, link.target))
    faults: list[Fault] = []
    for key, junction in (("source", subsystem.source), ("sink", subsystem.sink)):
        if junction not in junctions:
            faults.append(((key,), f"no link touches {quoted(junction)}.{suggestion(junction, junctions)}"))
    if subsystem.source == subsystem.sink:
        faults.append((("sink",), "must differ from the source."))
    for position, link in enumerate(links):
        if not link.source or not link.target or link.source == link.target:
            faults.append((("links", position), "must join two different junctions, each with a name."))
        if link.through not in inputs:
            faults.append((("links", position, "through"), f"{quoted(link.through)} is not among the inputs."))
    for name in sorted(inputs - {link.through for link in links}):
        faults.append((("links",), f"no link goes through the input {quoted(name)}."))
    yield from faults
    if not faults and not greatest_flow(subsystem, dict.fromkeys(inputs, 1)):
        yield ("links",), f"no path leads from {quoted(subsystem.source)} to {quoted(subsystem.sink)}."


def _row_faults(subsystem: Subsystem, nodes: Mapping[str, Component | Subsystem]) -> Iterator[Fault]:
    for position, row in enumerate(subsystem.rows or ()):
        if len(row.when) != len(subsystem.inputs):
            cause = f"has {len(row.when)} entries, but the table has {len(subsystem.inputs)} inputs."
            yield ("rows", position, "when"), cause
        else:
            for column, (entry, name) in enumerate(zip(row.when, subsystem.inputs, strict=True)):
                try:
                    if name in nodes:
                        read_condition(entry, name, nodes[name])
                except UgfbnError as error:
                    yield ("rows", position, "when", column), str(error)
        try:
            read_outcome(row.then, subsystem.states or ())
        except UgfbnError as error:
            yield ("rows", position, "then"), str(error)
