"""Checks that the keys of one node make sense together."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from engine import limits
from engine.behaviours.transitions import state_position
from engine.errors import Path, UgfbnError, quoted, suggestion
from engine.model.expression import parse_expression
from engine.model.flows import greatest_flow
from engine.schema.fields import BEHAVIOURS, Component, Life, Subsystem
from engine.schema.formula import failed_by
from engine.schema.tables import normalised, read_condition, read_outcome

Fault = tuple[Path, str]

_LIFE_KEYS = {
    "weibull": ("shape", "scale"),
    "gamma": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "formula": ("formula",),
}
_RULE_OF_KEY = {"k": "k_of_n", "expression": "expression", "states": "table", "rows": "table"}
_RULE_OF_KEY |= dict.fromkeys(("source", "sink", "links"), "network")
_UNCERTAINTY_KEYS = {"lognormal": ("error_factor",), "gamma": ("shape",), None: ("failures", "hours")}


def component_faults(component: Component) -> Iterator[Fault]:
    given = [key for key in BEHAVIOURS if getattr(component, key) is not None]
    if not given:
        yield (), f"needs one of {', '.join(BEHAVIOURS)}."
    elif len(given) > 1:
        yield (), f"has {' and '.join(given)}, but can have only one of them."
    yield from _repair_faults(component)
    if component.transitions is not None and component.states is None:
        yield ("transitions",), "needs states."
    if component.life:
        yield from _life_faults(component.life)
    if component.states:
        yield from _state_faults(component)
    if component.count_range and component.count_range[0] > component.count_range[1]:
        yield ("count_range",), "the least is above the most."
    yield from _numbering_faults(component, [state.name for state in component.states or ()])
    yield from _standby_faults(component)
    yield from _uncertainty_faults(component)
    if component.k is None:
        if component.combine == "k_of_n":
            yield (), "combine: k_of_n needs 'k'."
    elif component.combine not in ("k_of_n", "standby"):
        yield ("k",), "applies only with combine: k_of_n or standby."
    else:
        most = max(component.count, *(component.count_range or (0, 0)))
        if 0 < most < component.k:
            yield ("k",), f"is {component.k}, above the number of copies ({most})."


def _repair_faults(part: Component) -> Iterator[Fault]:
    key = "repair_time" if part.repair_time else "repair_rate"
    if part.repair_time and "repair_rate" in part.model_fields_set:
        yield (key,), "is 1 / repair_rate. Give one or the other."
    if part.repair_rate is not None and part.failure_rate is None and (not part.life or part.life.formula):
        yield (key,), "needs a failure_rate, or a Weibull, gamma or lognormal life."
    if part.test_interval is None:
        for key in ("first_test", "diagnostic_coverage", "test_coverage", "overhaul_interval"):
            if getattr(part, key) is not None:
                yield (key,), "needs a test_interval."
    elif part.failure_rate is None:
        yield ("test_interval",), "needs a failure_rate."
    elif part.diagnostic_coverage and not part.repair_rate:
        yield ("diagnostic_coverage",), "needs a repair_time, for which a failure that is seen keeps the part down."
    if part.load_exponent and (part.failure_rate is None or part.test_interval or part.combine == "standby"):
        yield ("load_exponent",), "needs a failure_rate, and neither tests nor standby."


def _numbering_faults(node: Component | Subsystem, states: Iterable[str | None]) -> Iterator[Fault]:
    if node.numbering is not None and Counter(node.numbering) != Counter(states):
        yield ("numbering",), "must list each of the node's states once."


def _standby_faults(component: Component) -> Iterator[Fault]:
    if component.combine != "standby":
        for key in ("standby_failure_rate", "switch_reliability"):
            if getattr(component, key) is not None:
                yield (key,), "applies only with combine: standby."
    elif component.failure_rate is None or component.test_interval is not None:
        yield ("combine",), "standby needs a failure_rate, and no test_interval."
    elif max(component.count, *(component.count_range or (0, 0))) > limits.STANDBY_COPIES:
        yield ("combine",), f"standby takes at most {limits.STANDBY_COPIES} copies."


def _uncertainty_faults(component: Component) -> Iterator[Fault]:
    spread = component.uncertainty
    if spread is None:
        return
    given = tuple(key for keys in _UNCERTAINTY_KEYS.values() for key in keys if getattr(spread, key) is not None)
    if given != _UNCERTAINTY_KEYS[spread.distribution]:
        forms = "distribution: lognormal with error_factor, distribution: gamma with shape, or failures with hours"
        yield ("uncertainty",), f"needs exactly one of these: {forms}."
    elif spread.hours and not component.failure_rate:
        yield ("uncertainty",), "failures in hours describe a failure rate. Give one above 0, or no other behaviour."


def _life_faults(life: Life) -> Iterator[Fault]:
    wanted = _LIFE_KEYS[life.distribution]
    if life.formula is not None:
        try:
            failed_by(life.formula, np.zeros(1))
        except UgfbnError as error:
            yield ("life", "formula"), str(error)
    for key in ("shape", "scale", "mu", "sigma", "formula"):
        if key in wanted and getattr(life, key) is None:
            yield ("life",), f"a {life.distribution} life needs {quoted(key)}."
        elif key not in wanted and getattr(life, key) is not None:
            yield ("life", key), f"a {life.distribution} life takes only {' and '.join(wanted)}."


def _state_faults(component: Component) -> Iterator[Fault]:
    states = component.states or ()
    if "level" in component.model_fields_set:
        yield ("level",), "does not apply with states: each state has its own level."
    yield from _repeated_states(state.name for state in states if state.name is not None)
    unset = [position for position, state in enumerate(states) if state.probability is None]
    if unset and component.transitions is None:
        yield from ((("states", position), "'probability' is missing.") for position in unset)
    else:
        try:
            normalised([state.probability or 0.0 for state in states])
        except UgfbnError as error:
            hint = " They give the state at time 0." if component.transitions is not None else ""
            yield ("states",), f"{error}{hint}"
    if component.transitions and len(states) > limits.MARKOV_STATES:
        yield ("states",), f"a Markov chain can have at most {limits.MARKOV_STATES} states."
        return
    for position, step in enumerate(component.transitions or ()):
        ends = []
        for key, reference in (("from", step.source), ("to", step.target)):
            try:
                ends.append(state_position(reference, states))
            except UgfbnError as error:
                yield ("transitions", position, key), str(error)
        if len(ends) == 2 and ends[0] == ends[1]:
            yield ("transitions", position), "leads from a state to itself."


def _repeated_states(names: Iterable[str]) -> Iterator[Fault]:
    for name, times in Counter(names).items():
        if times > 1:
            yield ("states",), f"the name {quoted(name)} is used {times} times."


def subsystem_faults(subsystem: Subsystem, nodes: Mapping[str, Component | Subsystem]) -> Iterator[Fault]:
    yield from _numbering_faults(subsystem, subsystem.states or ())
    for key, rule in _RULE_OF_KEY.items():
        if getattr(subsystem, key) is None:
            if subsystem.rule == rule:
                yield (), f"rule: {rule} needs {quoted(key)}."
        elif subsystem.rule != rule:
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
