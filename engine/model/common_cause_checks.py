"""Checks that the members of each common-cause group can share a cause."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from itertools import pairwise

from engine import limits
from engine.behaviours.registry import behaviour_of
from engine.errors import Problem, quoted, suggestion
from engine.model.shocks import event_count
from engine.schema.fields import GREEK_LETTERS, CommonCause, Component, Header


def common_cause_problems(header: Header, sound: Mapping[str, Component], names: Collection[str]) -> Iterator[Problem]:
    group_of: dict[tuple[str, bool], str] = {}
    for title, group in header.common_causes.items():
        causes = []
        for name in group.members:
            if name not in names:
                causes.append(f"unknown component {quoted(name)}.{suggestion(name, names)}")
            elif (place := (name, len(group.members) > 1)) in group_of:
                causes.append(f"{quoted(name)} is in {quoted(group_of[place])} already.")
            else:
                group_of[place] = title
        causes += _member_faults(group, {name: sound[name] for name in group.members if name in sound})
        yield from (Problem(("common_causes", title, "members"), cause) for cause in causes)
        if group.beta_detected not in (None, group.beta) and len(group.letters) > 1:
            yield Problem(("common_causes", title, "beta_detected"), "goes with beta alone, not with gamma.")
        for before, letter in pairwise(GREEK_LETTERS):
            if getattr(group, letter) is not None and getattr(group, before) is None:
                yield Problem(("common_causes", title, letter), f"needs {before}.")


def _member_faults(group: CommonCause, members: Mapping[str, Component]) -> Iterator[str]:
    is_across_copies = len(group.members) == 1
    first_shape: tuple[str, Hashable] | None = None
    for name, component in members.items():
        behaviour, most = behaviour_of(component), max(component.count, *(component.count_range or (0, 0)))
        hazard = behaviour.common_hazard
        if hazard and first_shape is None:
            first_shape = name, hazard.shape
        if component.combine == "xor":
            yield f"{quoted(name)} must be a two-state component, with copies that do not join by xor."
        elif hazard is None:
            yield f"{quoted(name)} {behaviour.why_no_common_cause}"
        elif is_across_copies and len(group.letters) > 1 and behaviour.shares_load:
            yield "copies that share a load take beta alone."
        elif first_shape and hazard.shape != first_shape[1]:
            both = f"{quoted(name)} and {quoted(first_shape[0])}"
            yield f"{both} may differ in failure rate, but not in kind, repair or tests."
        elif is_across_copies and len(group.letters) > 1 and component.combine == "standby":
            yield "copies on standby take beta alone."
        elif is_across_copies and len(group.letters) > 1 and most >= limits.MARKOV_STATES:
            yield f"with gamma, a component can have at most {limits.MARKOV_STATES - 1} copies."
    if event_count(group) > limits.COMMON_EVENTS:
        yield f"these letters give more than {limits.COMMON_EVENTS:,} sets of members. Use fewer of either."
