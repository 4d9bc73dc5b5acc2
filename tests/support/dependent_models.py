"""Random coherent models that mix common causes, standby, tests, repair and counts."""

import random

from tests.support.models import model_data


def dependent_model(seed, lives=("plain", "repair", "tests")):
    rng = random.Random(seed)
    kinds = {"plain": {}, "repair": {"repair_rate": 0.004}, "tests": {"test_interval": 370}}
    components, groups = {}, {}
    for family in "ab":
        life, names = kinds[rng.choice(lives)], [f"{family}{at}" for at in range(rng.randint(2, 4))]
        for name in names:
            part = {"failure_rate": rng.choice([2e-4, 2e-4, rng.uniform(1e-5, 1e-3)]), **life}
            part |= {"count": rng.choice([1, 1, 2, 3]), "combine": rng.choice(["parallel", "parallel", "series"])}
            if rng.random() < 0.25 and "test_interval" not in life:
                part |= {"combine": "standby", "standby_failure_rate": rng.choice([0, 5e-6])}
                part["switch_reliability"] = rng.choice([1, 0.9])
            components[name] = part
        letters = {"beta": rng.choice([0.05, 0.3])}
        members = rng.choice([names, names, names[:1], names[1:]])
        if rng.random() < 0.4 and all(components[name]["combine"] != "standby" for name in members):
            letters["gamma"] = 0.4
        groups[family] = {"members": list(members), **letters}
    names, subsystems = rng.sample(list(components), len(components)), {}
    for at in range(2):
        inputs = list(dict.fromkeys([*names[at::2], rng.choice(names)]))
        subsystems[f"n{at}"] = {"rule": rng.choice(["series", "parallel", "k_of_n"]), "inputs": inputs}
        subsystems[f"n{at}"] |= {"k": 2} if subsystems[f"n{at}"]["rule"] == "k_of_n" else {}
    subsystems["top"] = {"rule": rng.choice(["series", "parallel"]), "inputs": ["n0", "n1"]}
    return model_data(components, subsystems, common_causes=groups, mission_time=1000, demand=1)
