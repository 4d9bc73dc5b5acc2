"""Random design problems, and their answers by trying every design."""

import copy
import itertools
import random
from fractions import Fraction

from tests.support.enumeration import enumerate_model, exact
from tests.support.models import RULES, model_data, random_model, random_subsystem, with_a_demand


def random_problem(seed):
    """Half are graphs with shared nodes, and half are trees, where the solver prunes hardest."""
    rng = random.Random(seed)
    data = random_model(seed + 1000)
    data.pop("demand", None)
    components = data["components"]
    if seed % 2:
        nodes, roots, data["subsystems"] = dict(components), list(components), {}
        while len(roots) > 1 or not data["subsystems"]:
            inputs = [roots.pop(rng.randrange(len(roots))) for _ in range(min(len(roots), rng.randint(2, 3)))]
            data["top"] = f"n{len(data['subsystems'])}"
            nodes[data["top"]] = data["subsystems"][data["top"]] = random_subsystem(rng, inputs, nodes)
            roots.append(data["top"])
    for component in components.values():
        component["resources"] = {
            "cost": rng.choice([0, 0.1, 0.2, 0.3, 0.7, 1]),
            "mass": rng.choice([1, 2, 3.5, 0.013]),
        }
    for name in rng.sample(list(components), min(len(components), rng.randint(2, 4))):
        low = rng.choice([0, 0, 1])
        components[name] |= {
            "count_range": [low, low + rng.randint(1, 2)],
            "combine": rng.choice(RULES[:5]),
            "count": 1,
        }
        components[name].pop("k", None)
        if components[name]["combine"] == "k_of_n":
            components[name]["k"] = rng.randint(1, components[name]["count_range"][1])
    if rng.random() < 0.25:
        rng.choice(list(data["subsystems"].values()))["one_type"] = True
    levels = [float(level) for level in enumerate_model(data, 500)]
    if rng.random() < 0.4:
        data["demand"] = [
            {"level": round(rng.choice(levels) * rng.uniform(0.5, 1.3), 2), "weight": rng.randint(1, 3)}
            for _ in range(3)
        ]
    elif rng.random() < 0.6:
        data["demand"] = round(rng.choice(levels[1:] or [1]) * 0.99, 3)
    some_design = {name: rng.randint(*c.get("count_range", [c.get("count", 1)] * 2)) for name, c in components.items()}
    data["budgets"] = {
        resource: float(total) for resource, total in totals(data, some_design).items() if rng.random() < 0.7
    }
    return with_a_demand(data)


def totals(data, counts):
    return {
        resource: sum(exact(c["resources"][resource]) * counts[name] for name, c in data["components"].items())
        for resource in ("cost", "mass")
    }


def every_design(data):
    """(counts, totals, reliability) for each design that keeps the one_type rules, whatever the budgets."""
    demand = data.get("demand", max(enumerate_model(data, 500)))
    loads = demand if isinstance(demand, list) else [{"level": demand, "weight": 1}]
    spans = {name: c.get("count_range", [c.get("count", 1)] * 2) for name, c in data["components"].items()}
    changed, designs = copy.deepcopy(data), []
    for choice in itertools.product(*(range(low, high + 1) for low, high in spans.values())):
        counts = dict(zip(spans, choice, strict=True))
        groups = [subsystem["inputs"] for subsystem in data["subsystems"].values() if subsystem.get("one_type")]
        if any(sum(counts.get(name, 0) > 0 for name in group) > 1 for group in groups):
            continue
        for name, count in counts.items():
            changed["components"][name]["count"] = count
        outcomes = enumerate_model(changed, 500).items()
        met = sum(
            load["weight"] * p for load in loads for level, p in outcomes if level >= Fraction(str(load["level"]))
        )
        designs.append((counts, totals(data, counts), met / sum(load["weight"] for load in loads)))
    return designs


def within(designs, budgets):
    return [design for design in designs if all(design[1][name] <= exact(limit) for name, limit in budgets.items())]


def hard_design():
    """An optimisation that is not proved within its two minutes."""
    rng = random.Random(0)
    parts = {
        f"c{at}": {
            "reliability": rng.uniform(0.95, 0.99),
            "count_range": [1, 4],
            "resources": {r: rng.random() for r in "wxyz"},
        }
        for at in range(80)
    }
    return model_data(parts, {"all": {"rule": "series", "inputs": list(parts)}}, budgets=dict.fromkeys("wxyz", 75))
