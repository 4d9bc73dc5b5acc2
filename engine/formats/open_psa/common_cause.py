"""Writes a common-cause group out as independent events: one for each set of members that can fail together."""

import math
from itertools import combinations

from engine.errors import quoted
from engine.formats.open_psa.definitions import Definition, Refusal, attribute, contents, number
from engine.formats.open_psa.formulas import Data
from engine.formats.open_psa.values import Values
from engine.formats.xml import Element

_MOST_EVENTS = 4096


def _only_child(group: Definition, element: Element | None, tag: str) -> Element:
    if element is None or len(contents(element)) != 1:
        raise Refusal(element or group.element, f"the group {quoted(group.name)} needs a <{tag}> with one value.")
    return contents(element)[0]


def _shares(group: Definition, size: int, values: Values) -> dict[int, float]:
    """Return, for each number of members, the share of one member's failure probability that each such set has."""
    element, model = group.element, attribute(group.element, "model")
    if model not in ("beta-factor", "MGL", "alpha-factor", "phi-factor"):
        raise Refusal(element, f"the common-cause model {quoted(model)} is not supported.")
    if element.find("factors") and (stray := element.find("factor")):
        raise Refusal(stray, f"this <factor> of {quoted(group.name)} stands outside its <factors>.")
    listed = [child for child in contents(element.find("factors") or element) if child.tag == "factor"]
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    levels = [
        number(factor, "level") if "level" in factor.attributes else at for at, factor in enumerate(listed, first)
    ]
    by_level = sorted(zip(levels, listed, strict=True), key=lambda each: each[0])
    levels = [level for level, _ in by_level]
    factors = [values.constant(_only_child(group, factor, "factor"), group.scope) for _, factor in by_level]
    if not factors or len(factors) > size - first + 1 or not all(0 <= factor <= 1 for factor in factors):
        raise Refusal(
            element, f"the group {quoted(group.name)} needs factors from 0 to 1, for {first} to {size} members."
        )
    if model == "beta-factor":
        if levels != [size]:
            raise Refusal(
                listed[0], f"the level of a beta factor must be the size of its group, {size}, not {levels[0]:g}."
            )
        return {1: 1 - factors[0], size: factors[0]}
    if levels != list(range(first, first + len(factors))) or (model != "MGL" and abs(math.fsum(factors) - 1) > 1e-3):
        raise Refusal(
            element,
            f"the factors of {quoted(group.name)} must go by level from {first}, and alpha or phi factors sum to 1.",
        )
    if model == "MGL":
        totals = [math.prod(factors[:at]) * (1 - [*factors, 0][at]) for at in range(len(factors) + 1)]
    elif model == "alpha-factor":
        weighted = [level * factor for level, factor in enumerate(factors, start=1)]
        totals = [each / math.fsum(weighted) for each in weighted]
    else:
        return dict(enumerate(factors, start=1))
    return {level: total / math.comb(size - 1, level - 1) for level, total in enumerate(totals, start=1)}


def write_group(group: Definition, members: list[str], values: Values, components: Data, subsystems: Data) -> Data:
    """Write the group's events, and return the component that has one member's total chance of failure."""
    if len(members) < 2:
        raise Refusal(group.element, f"the group {quoted(group.name)} needs two members or more.")
    total = values.event(
        _only_child(group, group.element.find("distribution"), "distribution"), group.scope, group.name
    )
    spread = {"uncertainty": {"shared": group.name, **total["uncertainty"]}} if "uncertainty" in total else {}
    shares = {level: share for level, share in _shares(group, len(members), values).items() if share > 0}
    if sum(math.comb(len(members), level) for level in shares) > _MOST_EVENTS:
        raise Refusal(
            group.element, f"the group {quoted(group.name)} has more than the limit of {_MOST_EVENTS:,} events."
        )
    for member in members:
        subsystems[member] = {"rule": "series", "inputs": []}
    for level, share in shares.items():
        for together in combinations(members, level):
            name = f"{group.name} [{' '.join(together)}]"
            if "failure_probability" in total:
                components[name] = {"failure_probability": share * total["failure_probability"]} | spread
            else:
                # The share is of the probability at each time, not of the rate, so a table applies it.
                components[f"{name} cause"] = total | spread
                rows = [{"when": [0], "then": [share, 1 - share]}, {"when": ["*"], "then": "working"}]
                subsystems[name] = {
                    "rule": "table",
                    "inputs": [f"{name} cause"],
                    "states": ["failed", "working"],
                    "rows": rows,
                }
            for member in together:
                subsystems[member]["inputs"].append(name)
    return total
