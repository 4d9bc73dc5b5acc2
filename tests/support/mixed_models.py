"""Seeded small models and scenarios that mix every feature of the format. See docs/shortcuts.md."""

import copy
import random

from engine import Scenario
from tests.support.models import chances, model_data, random_subsystem

CONSTANT_RATES = ("rate", "repaired", "markov")
UNREPAIRED = ("rate", "fixed", "life", "formula", "states", "falling markov")
KINDS = (*UNREPAIRED, "repaired", "markov", "tested", "renewed")
COHERENT_RULES = ("series", "parallel", "sum", "k_of_n", "network")
RULES = (*COHERENT_RULES, "xor", "expression", "table")
COMBINES = ("parallel", "parallel", "series", "sum", "k_of_n", "xor", "standby", "standby")
MISSION_TIME = 500

_OF_A_LIFE = ("failure_rate", "reliability", "failure_probability", "life", "repair_rate", "test_interval")
_OF_A_LIFE += ("first_test", "diagnostic_coverage", "test_coverage", "overhaul_interval")


def _some(rng, chance, **choices):
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < chance}


def _rate(rng):
    return rng.choice([1e-3, 5e-4, rng.uniform(1e-4, 2e-3), rng.uniform(1e-4, 2e-3)])


def _life(rng):
    if rng.random() < 0.3:
        return {"distribution": "lognormal", "mu": 6.5, "sigma": rng.choice([0.5, 0.8])}
    return {"distribution": rng.choice(["weibull", "gamma"]), "shape": rng.choice([0.8, 1, 2.3]), "scale": 900}


def _markov(rng, can_rise):
    """The best state is first, and the chain often starts there. Neighbours may have one level."""
    levels = rng.choice([[1, 0], [2, 1, 0], [1, 1, 0], [2, 2, 1, 0], [1, 0, 0], [2, 1]])
    start = chances(rng, len(levels)) if rng.random() < 0.2 else [1] + [0] * (len(levels) - 1)
    steps = [(at, at + 1, _rate(rng) * 2) for at in range(len(levels) - 1)]
    steps += [(0, len(levels) - 1, _rate(rng) / 3)] * (rng.random() < 0.4)
    steps += [(at, rng.randrange(at), rng.choice([0.01, 0.033])) for at in range(1, len(levels)) if can_rise]
    return {
        "states": [{"name": f"s{at}", "level": level, "probability": start[at]} for at, level in enumerate(levels)],
        "transitions": [
            {"from": f"s{source}", "to": f"s{target}", "rate": rate}
            | _some(rng, 0.25, kind=["failure", "repair", "other"])
            for source, target, rate in steps
        ],
    }


def _tested(rng):
    part = {"failure_rate": _rate(rng), "test_interval": rng.choice([100, 200])}
    part |= _some(rng, 0.4, repair_rate=[0.05, 0.125], first_test=[0, 50, 300], test_coverage=[0.7, 1])
    part |= _some(rng, 0.6 if "test_coverage" in part else 0.1, overhaul_interval=[400])
    return part | _some(rng, 0.7 * ("repair_rate" in part), diagnostic_coverage=[0.6, 0.9])


def _one_copy(rng, kind):
    if kind == "states":
        levels = rng.choice([[0, 1], [0, 1, 2], [0, 0.5, 1], [1, 2], [0, 1, 1]])
        shares = chances(rng, len(levels), zeros=rng.random() < 0.3)
        return {"states": [{"name": f"s{at}", "level": levels[at], "probability": p} for at, p in enumerate(shares)]}
    if kind in ("markov", "falling markov"):
        return _markov(rng, can_rise=kind == "markov")
    behaviours = {
        "rate": lambda: {"failure_rate": _rate(rng)},
        "repaired": lambda: {"failure_rate": _rate(rng) * 3, "repair_rate": rng.choice([0.02, 0.05, 0.0137])},
        "fixed": lambda: rng.choice([{"reliability": 0.9}, {"failure_probability": rng.uniform(0.01, 0.4)}]),
        "life": lambda: {"life": _life(rng)},
        "formula": lambda: {"life": {"distribution": "formula", "formula": "1 - exp(-1e-3 * t - 1e-6 * t * t)"}},
        "renewed": lambda: {"life": _life(rng), "repair_rate": 0.02},
        "tested": lambda: _tested(rng),
    }
    return behaviours[kind]() | {"level": rng.choice([1] * 12 + [2, 2, 2, 0.5, 0.5, 0])}


def _copies(rng, part, combines):
    """Standby, votes and load sharing are written at any count, since a scenario may add the copies they need."""
    can_queue = "failure_rate" in part and "test_interval" not in part
    combines = [each for each in combines if can_queue or each != "standby"]
    keys = {"count": rng.choice([0, 1, 1, 1, 1, 1, 2, 2, 2, 3]), "combine": rng.choice(combines)}
    if keys["combine"] == "k_of_n" or (keys["combine"] == "standby" and rng.random() < 0.3):
        keys["k"] = rng.randint(1, keys["count"] or 2)
    if keys["combine"] == "standby":
        return keys | _some(rng, 0.5, standby_failure_rate=[1e-4], switch_reliability=[0.9])
    return keys | _some(rng, 0.35 * can_queue, load_exponent=[1, 1.5])


def _near_twin(rng, part):
    """The same but for one key."""
    twin = copy.deepcopy(part)
    keys = ["failure_rate", "repair_rate", "level", "load_exponent", "test_interval", "first_test", "count"]
    key = rng.choice([key for key in keys if key in part])
    twin[key] = twin[key] + 1 if key in ("count", "level") else twin[key] * 2
    if key == "count":
        twin["count"] = max(twin["count"], twin.get("k", 1))
    return twin


def _components(rng, kinds, combines, size):
    """Also the names in families: each part with its twins."""
    parts, families = {}, []
    for name in (f"c{at}" for at in range(size)):
        if families and rng.random() < 0.4:
            original = parts[families[-1][0]]
            parts[name] = copy.deepcopy(original) if rng.random() < 0.65 else _near_twin(rng, original)
            families[-1].append(name)
        else:
            part = _one_copy(rng, rng.choice(kinds))
            parts[name] = part | _copies(rng, part, combines)
            families.append([name])
    return parts, families


def _subsystem(rng, inputs, nodes, rules):
    rule = rng.choice(rules)
    if rule != "network":
        return random_subsystem(rng, inputs, nodes, rule)
    ends = [("in", "a"), ("a", "out"), ("in", "b"), ("b", "out"), ("a", "b")]
    ends += [("in", "out")] * (len(inputs) - len(ends))
    links = [
        {"from": source, "to": target, "through": inputs[at % len(inputs)], "one_way": rng.random() < 0.3}
        for at, (source, target) in enumerate(ends)
    ]
    return {"rule": rule, "inputs": inputs, "source": "in", "sink": "out", "links": links}


def _alone_at_their_level(states):
    levels = [state["level"] for state in states]
    return [state for state in states if levels.count(state["level"]) == 1] or [">0"] * bool(states)


def _subsystems(rng, parts, families, rules, sharing):
    # A table may not name a state that shares its level with another.
    nodes = {name: {"states": _alone_at_their_level(part.get("states", []))} for name, part in parts.items()}
    subsystems, roots = {}, []

    def join(inputs):
        if rng.random() < sharing:
            inputs = list(dict.fromkeys([*inputs, rng.choice(list(nodes))]))
        name = f"n{len(subsystems)}"
        nodes[name] = subsystems[name] = _subsystem(rng, inputs, nodes, rules)
        return name

    for family in families:
        roots += [join(list(family))] if len(family) > 1 and rng.random() < 0.7 else family
    while len(roots) > 1 or roots[0] in parts:
        roots.append(join([roots.pop(rng.randrange(len(roots))) for _ in range(min(len(roots), rng.randint(2, 3)))]))
    return subsystems


def _letters(rng, part, gamma_chance):
    letters = {"beta": rng.choice([0.1, 0.3])}
    if part.get("diagnostic_coverage") and rng.random() < 0.5:
        return letters | {"beta_detected": 0.05}
    return letters | _some(rng, gamma_chance, gamma=[0.4])


def _common_causes(rng, parts, crewed, is_crowded):
    def kind(part):
        return [part.get(key) for key in _OF_A_LIFE[3:]], "failure_rate" in part

    able = {
        name: part
        for name, part in parts.items()
        if not ("states" in part or part["combine"] == "xor" or ("life" in part and "repair_rate" in part))
    }
    groups = {}
    if able and rng.random() < (1 if is_crowded else 0.5):
        first = able[rng.choice(list(able))]
        members = [name for name, part in able.items() if kind(part) == kind(first)][:3]
        if len(members) > 1:
            groups["across members"] = {"members": members, **_letters(rng, first, 0.35)}
    for name, part in able.items():
        if rng.random() < (0.7 if is_crowded else 0.18):
            is_queued = part["combine"] == "standby" or "load_exponent" in part or name in crewed
            gamma_chance = 0 if is_queued else 0.7 if is_crowded else 0.35
            groups[f"copies of {name}"] = {"members": [name], **_letters(rng, part, gamma_chance)}
    return groups


def _crews(rng, parts):
    able = [
        name
        for name, part in parts.items()
        if "failure_rate" in part and "repair_rate" in part and "test_interval" not in part
    ]
    if not able or rng.random() < 0.55:
        return {}
    return {"crew": {"members": rng.sample(able, rng.randint(1, min(len(able), 3))), "size": rng.randint(1, 2)}}


def _demand(rng, demands):
    kind = rng.choice(demands)
    if kind == "curve":
        return [{"level": level, "weight": rng.randint(1, 3)} for level in (0.5, 1, 2)]
    if kind == "series":
        return {"series": [rng.choice([0.5, 1]), rng.choice([0, 1]), 2], "step": rng.choice([50, 400])}
    return rng.choice([1, 1, 1, 0.5, 2])


def mixed_model(
    seed,
    kinds=KINDS,
    rules=RULES,
    demands=("level",) * 4 + ("curve", "series"),
    sizes=(2, 5),
    sharing=0.3,
    groups=True,
    is_crowded=False,
    combines=None,
):
    """A model's data. `sizes` bounds its components, and `groups` allows common causes and crews.

    With `is_crowded`, most parts that can be are in a common cause of each sort.
    """
    rng = random.Random(seed)
    # Few kinds to a model, so that what needs every part to be of some kind is met as well.
    kinds = rng.sample(kinds, min(len(kinds), rng.choice([1, 2, 3, 5])))
    combines = combines or [each for each in COMBINES if each != "xor" or "xor" in rules]
    parts, families = _components(rng, kinds, combines, rng.randint(*sizes))
    subsystems = _subsystems(rng, parts, families, rules, sharing)
    data = model_data(parts, subsystems, mission_time=MISSION_TIME, demand=_demand(rng, demands))
    if groups:
        data["crews"] = _crews(rng, parts)
        crewed = [name for crew in data["crews"].values() for name in crew["members"]]
        data["common_causes"] = _common_causes(rng, parts, crewed, is_crowded)
    return data


def parts_below(data, name):
    if name in data["components"]:
        return {name}
    return set().union(*(parts_below(data, source) for source in data["subsystems"][name]["inputs"]))


def resizable_groups(data):
    return [
        name
        for name, node in data["subsystems"].items()
        if node["rule"] not in ("table", "expression", "network") and set(node["inputs"]) <= set(data["components"])
    ]


def mixed_scenario(data, seed, round_tests=False, resizing=True):
    """Changes of every sort. With `round_tests`, the test intervals keep a short common cycle."""
    rng = random.Random(f"scenario {seed}")
    nodes = [*data["components"], *data["subsystems"]]
    rates, repairs = [0, 0.5, 2, 2, 0.37, 3.1, 1.0000001], [0.5, 2, 0.73, 3.3]
    tests = [0.5, 2] if round_tests else [0.5, 2, 0.83, 1.37]

    # The members of a common cause must keep one repair time and one test interval.
    members = set(data.get("common_causes", {}).get("across members", {}).get("members", ()))
    upkept = [name for name in nodes if members <= parts_below(data, name) or not members & parts_below(data, name)]

    def by_node(names, values, chance):
        return {name: rng.choice(values) for name in rng.sample(names, min(len(names), 2)) if rng.random() < chance}

    counts = {name: rng.choice([0, 1, 1, 1, 2, 2, 3]) for name in data["components"] if rng.random() < 0.3}
    if rng.random() < 0.15:
        counts = dict.fromkeys(data["components"], rng.choice([1, 1, 2]))
    counts |= {name: rng.randint(1, 4) for name in resizable_groups(data) if resizing and rng.random() < 0.25}
    if counts.keys() - data["components"].keys():
        # An added copy joins its original's common causes, but does not take its factors.
        grouped = {name for group in data.get("common_causes", {}).values() for name in group["members"]}
        upkept = [name for name in upkept if not grouped & parts_below(data, name)]
    return Scenario(
        counts=counts,
        rate_factors=by_node(nodes, rates, 0.3),
        repair_factors=by_node(upkept, repairs, 0.2),
        test_factors=by_node(upkept, tests, 0.2),
        crew_sizes={name: rng.randint(1, 3) for name in data.get("crews", {}) if rng.random() < 0.4},
        **_some(rng, 0.5, rate_factor=rates + rates[1:]),
        **_some(rng, 0.3, repair_factor=repairs, test_factor=tests),
        **_some(rng, 0.2, demand=[0.5, 1, 2], time=[200, 333.3, 1000]),
    )


def mixed_case(seed, round_tests=True, resizing=True, **options):
    """A model's data and a scenario for it. `options` are those of `mixed_model`."""
    data = mixed_model(seed, **{"is_crowded": seed % 5 == 4} | options)
    return data, mixed_scenario(data, seed, round_tests, resizing)
