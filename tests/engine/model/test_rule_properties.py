"""What must hold of any sound rule for parts that depend on each other."""

import copy
import random

import pytest

from engine import Scenario, evaluate, load, optimize, sweep
from tests.support.dependent_models import dependent_model

pytestmark = pytest.mark.parametrize("seed", range(30))


def failure(data, **changes):
    return evaluate(load(data), scenario=Scenario(**changes)).unreliability[0]


def changed(data, name, **keys):
    data = copy.deepcopy(data)
    data["components"][name] |= keys
    return data


def scaled(data, name, factor):
    part = data["components"][name]
    return changed(data, name, **{key: part[key] * factor for key in part if key.endswith("failure_rate")})


@pytest.mark.slow
def test_a_better_part_never_lowers_reliability(seed):
    model = load(dependent_model(seed))
    for name in model.components:
        failures = sweep(model, "rate", [0, 0.01, 0.3, 0.999, 1, 1.001, 2, 9], of=name).unreliability
        assert (failures[:-1] <= failures[1:] * (1 + 1e-12)).all(), name


def test_a_part_with_a_count_of_0_is_no_part(seed):
    data = dependent_model(seed)
    more, group = copy.deepcopy(data), data["common_causes"]["a"]
    like = data["components"][group["members"][0]]
    life = {key: like[key] for key in ("repair_rate", "test_interval") if key in like}
    more["components"]["spare"] = {"failure_rate": random.Random(seed).choice([1e-7, 3e-4, 1e-2]), "count": 0, **life}
    more["subsystems"]["either"] = {"rule": "parallel", "inputs": ["top", "spare"]}
    more["top"] = "either"
    more["common_causes"]["a"]["members"].append("spare")
    assert failure(more) == pytest.approx(failure(data), rel=1e-10)


def test_a_scenario_equals_the_same_change_in_the_file(seed):
    data, rng = dependent_model(seed), random.Random(seed)
    first, second = rng.sample(list(data["components"]), 2)
    factor, count = rng.choice([0.1, 0.5, 7]), rng.randint(0, 4)
    written = changed(scaled(data, first, factor), second, count=count)
    asked = failure(data, rate_factors={first: factor}, counts={second: count})
    assert asked == pytest.approx(failure(written), rel=1e-10)


def test_the_order_of_parts_members_and_inputs_changes_nothing(seed):
    data, rng = dependent_model(seed), random.Random(seed)
    shuffled = copy.deepcopy(data)
    for section, key in (("components", None), ("subsystems", "inputs"), ("common_causes", "members")):
        shuffled[section] = dict(rng.sample(list(shuffled[section].items()), len(data[section])))
        for entry in shuffled[section].values() if key else ():
            rng.shuffle(entry[key])
    assert failure(shuffled) == pytest.approx(failure(data), rel=1e-10)


@pytest.mark.slow
def test_a_tiny_change_of_input_makes_a_tiny_change_of_output(seed):
    data = dependent_model(seed)
    before = failure(data)
    for name in data["components"]:
        for factor in (1 - 1e-7, 1 + 1e-7):
            assert failure(scaled(data, name, factor)) == pytest.approx(before, rel=1e-5), name


def test_the_optimisers_figure_is_that_of_its_design(seed):
    data, rng = dependent_model(seed), random.Random(seed)
    for name in rng.sample(list(data["components"]), 3):
        data = changed(data, name, count_range=[rng.randint(0, 1), 3], resources={"cost": rng.randint(1, 3)})
    best = optimize(load(data | {"budgets": {"cost": 9}}))
    assert best.proved
    assert best.unreliability == pytest.approx(failure(data, counts=best.counts), rel=1e-10)
