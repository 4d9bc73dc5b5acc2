"""Plain enumeration of a model's data, straight from the format's definitions. It imports nothing from the engine."""

import itertools
import math
import operator
from collections import defaultdict
from fractions import Fraction

import numpy as np
from scipy import linalg, stats

COMPARE = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def exact(number):
    return Fraction(str(number))


def one_copy(component, time):
    if "states" in component:
        states = component["states"]
        chances = np.array([state.get("probability", 0) for state in states], dtype=float)
        if "transitions" in component:
            names = [state["name"] for state in states]
            rates = np.zeros((len(states), len(states)))
            for step in component["transitions"]:
                rates[names.index(step["from"]), names.index(step["to"])] += step["rate"]
            chances = chances @ linalg.expm((rates - np.diag(rates.sum(axis=1))) * time)
        return [(exact(state["level"]), chance) for state, chance in zip(states, chances, strict=True)]
    if "failure_rate" in component:
        failure, repair = component["failure_rate"], component.get("repair_rate", 0)
        up = (repair + failure * math.exp(-(failure + repair) * time)) / (failure + repair)
    elif "life" in component:
        life = component["life"]
        if life["distribution"] == "lognormal":
            up = stats.lognorm.sf(time, life["sigma"], scale=math.exp(life["mu"]))
        else:
            family = stats.weibull_min if life["distribution"] == "weibull" else stats.gamma
            up = family.sf(time, life["shape"], scale=life["scale"])
    else:
        up = component["reliability"] if "reliability" in component else 1 - component["failure_probability"]
    return [(Fraction(0), 1 - up), (exact(component.get("level", 1)), up)]


def plain_rule(rule, levels, k):
    if not levels:
        return 0
    if rule == "k_of_n":
        return sorted(levels, reverse=True)[k - 1] if k <= len(levels) else 0
    if rule == "xor":
        return 0 if levels.count(0) == 1 else 1
    return {"series": min, "parallel": max, "sum": sum}[rule](levels)


def component_outcomes(component, time):
    outcomes = defaultdict(float)
    for copies in itertools.product(one_copy(component, time), repeat=component.get("count", 1)):
        level = plain_rule(component.get("combine", "parallel"), [level for level, _ in copies], component.get("k"))
        outcomes[level] += math.prod(chance for _, chance in copies)
    return list(outcomes.items())


def matches(entry, level, source):
    states = source.get("states", [])
    named = {s: at for at, s in enumerate(states) if isinstance(s, str)}
    named |= {s["name"]: exact(s["level"]) for s in states if isinstance(s, dict) and "name" in s}
    if entry == "*":
        return True
    if entry in named:
        return level == named[entry]
    if entry in ("working", "failed"):
        return (level > 0) == (entry == "working")
    if isinstance(entry, str):
        sign = entry.rstrip("0123456789.")
        return COMPARE[sign](level, exact(entry[len(sign) :]))
    return level == exact(entry)


def subsystem_outcomes(subsystem, levels, nodes):
    if subsystem["rule"] == "expression":
        # The tests write their own expressions, with whole numbers only.
        values = {name: Fraction(level) for name, level in zip(subsystem["inputs"], levels, strict=True)}
        return [(eval(subsystem["expression"], {"min": min, "max": max}, values), 1.0)]
    if subsystem["rule"] == "network":
        return [(least_cut(subsystem, dict(zip(subsystem["inputs"], levels, strict=True))), 1.0)]
    if subsystem["rule"] != "table":
        return [(plain_rule(subsystem["rule"], levels, subsystem.get("k")), 1.0)]
    for row in subsystem["rows"]:
        if all(map(matches, row["when"], levels, [nodes[name] for name in subsystem["inputs"]])):
            if isinstance(row["then"], str):
                return [(subsystem["states"].index(row["then"]), 1.0)]
            return [(level, chance) for level, chance in enumerate(row["then"]) if chance]
    raise LookupError("no row matches")


def least_cut(network, capacities):
    """Equal to the greatest flow. It tries every way to part the junctions."""
    ends = {network["source"]: False, network["sink"]: True}
    inner = sorted({link[end] for link in network["links"] for end in ("from", "to")} - set(ends))

    def cut(is_beyond):
        sides = [(is_beyond[link["from"]], is_beyond[link["to"]], link) for link in network["links"]]
        return sum(capacities[link["through"]] for a, b, link in sides if a < b or (a > b and not link.get("one_way")))

    choices = itertools.product([False, True], repeat=len(inner))
    return min(cut(ends | dict(zip(inner, sides, strict=True))) for sides in choices)


def every_world(data, time, node, forced=None):
    """Each combination of the levels at and below `node`, with its probability. `forced` holds nodes at levels."""
    subsystems, forced = data.get("subsystems", {}), forced or {}
    nodes = {**data["components"], **subsystems}
    needed = {node}
    for name in reversed(subsystems):
        if name in needed:
            needed.update(subsystems[name]["inputs"])
    worlds = [({}, 1.0)]
    for name in (name for name in nodes if name in needed):
        own = None if name in subsystems else component_outcomes(nodes[name], time)
        own = [(forced[name], 1.0)] if name in forced else own
        worlds = [
            ({**world, name: level}, weight * chance)
            for world, weight in worlds
            for level, chance in own
            or subsystem_outcomes(nodes[name], [world[source] for source in nodes[name]["inputs"]], nodes)
        ]
    return worlds


def enumerate_model(data, time=0.0, node=None, forced=None):
    """Level → probability, for every level that can occur. Subsystems must be listed after their inputs."""
    node = node or data["top"]
    worlds = every_world(data, time, node, forced)
    totals = defaultdict(list)
    for world, weight in worlds:
        totals[world[node]].append(weight)
    return {level: math.fsum(totals[level]) for level in sorted(totals)}


def on_levels(distribution, levels):
    by_float = {float(level): chance for level, chance in distribution.items()}
    assert set(by_float) <= set(levels)
    return np.array([by_float.get(level, 0.0) for level in levels])
