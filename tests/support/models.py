"""Models for tests: small hand-written ones, and seeded random graphs."""

import random

from engine import load
from tests.support.enumeration import enumerate_model

RULES = ("series", "parallel", "sum", "k_of_n", "xor", "expression", "table")
EXPRESSIONS = (
    "{a} * {b} + 1",
    "max({a} - {b}, 0)",
    "min({a}, 2 * {b}) / 3",
    "{a} / ({b} + 1)",
    "({a} - {b}) * ({a} - {b})",
)


def model_data(components, subsystems=None, **header):
    top = list(subsystems or components)[-1]
    return {"format": 1, "top": top, "components": components, "subsystems": subsystems or {}, **header}


def build(components, subsystems=None, **header):
    return load(model_data(components, subsystems, **header))


def chances(rng, count, zeros=False):
    weights = [rng.choice([0, 1, 2, 5] if zeros else [1, 2, 5, 9]) for _ in range(count)]
    weights[rng.randrange(count)] += 1
    return [weight / sum(weights) for weight in weights]


def random_component(rng):
    kind = rng.choice(
        ["rate", "repair", "reliability", "probability", "weibull", "gamma", "lognormal", "states", "markov"]
    )
    rate = rng.uniform(1e-4, 2e-3)
    if kind in ("states", "markov"):
        levels = sorted(rng.sample([0, 0, 0.1, 0.2, 0.3, 1, 2], 3))
        levels = sorted(set(levels))
        states = [
            {"name": f"s{at}", "level": level, "probability": chance}
            for at, (level, chance) in enumerate(zip(levels, chances(rng, len(levels)), strict=True))
        ]
        component = {"states": states}
        if kind == "markov":
            pairs = [rng.sample(states, 2) for _ in range(3)]
            component["transitions"] = [
                {"from": a["name"], "to": b["name"], "rate": rate * rng.random()} for a, b in pairs
            ]
    else:
        component = {
            "rate": {"failure_rate": rate},
            "repair": {"failure_rate": rate, "repair_rate": 3e-3},
            "reliability": {"reliability": round(rng.uniform(0.3, 0.99), 3)},
            "probability": {"failure_probability": round(rng.uniform(0.01, 0.6), 3)},
            "lognormal": {"life": {"distribution": kind, "mu": 6.5, "sigma": 0.8}},
        }.get(kind) or {"life": {"distribution": kind, "shape": rng.uniform(0.6, 3), "scale": 900}}
        component["level"] = rng.choice([1, 1, 1, 2, 0.1, 0.3])
    if rng.random() < 0.35:
        component |= {"count": rng.choice([0, 1, 2, 2, 3]), "combine": rng.choice(RULES[:5])}
        if component["combine"] == "k_of_n":
            component["k"] = rng.randint(1, max(1, component["count"]))
    return component


def random_subsystem(rng, inputs, nodes, rule=None):
    rule = rule or rng.choice(RULES)
    subsystem = {"rule": rule, "inputs": inputs}
    if rule == "k_of_n":
        subsystem["k"] = rng.randint(1, len(inputs))
    elif rule == "expression":
        subsystem["expression"] = rng.choice(EXPRESSIONS).format(a=inputs[0], b=inputs[-1])
    elif rule == "table":
        states = ["bad", "poor", "good"][: rng.randint(2, 3)]

        def condition(name):
            named = [s if isinstance(s, str) else s["name"] for s in nodes[name].get("states", [])]
            return rng.choice(["*", "*", ">=1", "<0.3", 0, 1, *(named or ["working", "failed"])])

        def outcome():
            return rng.choice(states) if rng.random() < 0.4 else chances(rng, len(states), zeros=True)

        rows = [{"when": [condition(name) for name in inputs], "then": outcome()} for _ in range(rng.randint(1, 4))]
        subsystem |= {"states": states, "rows": [*rows, {"when": ["*"] * len(inputs), "then": outcome()}]}
    return subsystem


def random_model(seed):
    """A graph small enough to enumerate, in which components and subsystems are often shared."""
    rng = random.Random(seed)
    components = {f"c{at}": random_component(rng) for at in range(rng.randint(3, 6))}
    nodes, subsystems, unused = dict(components), {}, list(components)
    count = rng.randint(3, 6)
    for at in range(count):
        inputs = rng.sample(list(nodes), rng.randint(1, 3))
        inputs = list(dict.fromkeys(inputs + (unused[-3:] if at == count - 1 else unused[:1])))
        nodes[f"n{at}"] = subsystems[f"n{at}"] = random_subsystem(rng, inputs, nodes)
        unused = [name for name in unused if name not in inputs] + [f"n{at}"]
    return with_a_demand(model_data(components, subsystems, mission_time=500))


def with_a_demand(data):
    """A system that can deliver nothing has no default demand."""
    return data if "demand" in data or max(enumerate_model(data, 500)) else data | {"demand": 0}
