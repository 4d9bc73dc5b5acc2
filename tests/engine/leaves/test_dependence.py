"""Common causes, standby and availability, against closed forms and against every event written out by hand."""

import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest

from engine import (
    ModelError,
    Scenario,
    availability,
    diagnose,
    evaluate,
    importance,
    load,
    mean_time_to_failure,
    optimize,
    save,
    sweep,
)
from tests.support.enumeration import enumerate_model, on_levels, plain_rule
from tests.support.models import build, model_data

RATE, TIME = 1e-3, 700
X = RATE * TIME


def survivors(size, letters):
    """Set of working members → probability, by trying every combination of the multiple Greek letter events."""
    rho = [*[1, *letters, *[1] * size][:size], 0]
    chances = {frozenset(range(size)): 1.0}
    for k in range(1, size + 1):
        spared = math.exp(-X * math.prod(rho[:k]) * (1 - rho[k]) / math.comb(size - 1, k - 1))
        for struck in itertools.combinations(range(size), k):
            before, chances = chances, defaultdict(float)
            for working, chance in before.items():
                chances[working] += chance * spared
                chances[working - set(struck)] += chance * (1 - spared)
    return chances


@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn", "monte-carlo"])
@pytest.mark.parametrize(
    "size, letters", [(1, [0.2]), (2, [0.2, 0.5]), (3, [0.1]), (3, [1]), (4, [0.3, 0.4, 0.5]), (5, [0.3, 0.4])]
)
def test_named_members_and_copies_both_equal_the_events_written_out(size, letters, method):
    greek, names = dict(zip(["beta", "gamma", "delta"], letters, strict=False)), [f"pump {at}" for at in range(size)]
    for rule in ("parallel", "series", "sum", "k_of_n"):
        vote, expected = {"k": min(2, size)} if rule == "k_of_n" else {}, defaultdict(float)
        for working, chance in survivors(size, letters).items():
            expected[plain_rule(rule, [2 * (at in working) for at in range(size)], vote.get("k"))] += chance
        part = {"failure_rate": RATE, "level": 2}
        named = build(
            dict.fromkeys(names, part),
            {"all": {"rule": rule, "inputs": names, **vote}},
            common_causes={"g": {"members": names, **greek}},
        )
        copies = build(
            {"pump": {**part, "count": size, "combine": rule, **vote}},
            common_causes={"g": {"members": ["pump"], **greek}},
        )
        for model in (named, copies):
            result = evaluate(model, TIME, method=method, samples=20_000)
            wanted = on_levels({level: p for level, p in expected.items() if p}, result.levels.tolist())
            assert result.probabilities[0] == pytest.approx(wanted, abs=1e-12 if result.exact else 0.015)


def pair(b=RATE, rule=None, **more):
    parts = {"a": {"failure_rate": RATE}, "b": {"failure_rate": b}}
    both = {"both": {"rule": "parallel", "inputs": ["a", "b"], **(rule or {})}}
    return build(parts, both, mission_time=TIME, common_causes={"g": {"members": ["a", "b"], "beta": 0.1}}, **more)


def pair_reliability(a, b):
    common = 0.1 * min(a, b)
    return math.exp(-a) + math.exp(-b) - math.exp(-(a + b - common))


def test_a_beta_pair_in_closed_form(tmp_path):
    model = pair()
    assert mean_time_to_failure(model).hours == pytest.approx((2 - 1 / 1.9) / RATE)
    assert evaluate(model, node="a").reliability[0] == pytest.approx(math.exp(-X))
    slid = sweep(model, "rate", [0, 0.5, 3], of="b").reliability
    assert slid == pytest.approx([pair_reliability(X, factor * X) for factor in (0, 0.5, 3)])
    assert evaluate(pair(b=3 * RATE)).reliability[0] == pytest.approx(slid[-1])
    assert evaluate(pair(rule={"rule": "expression", "expression": "max(a, b)"})).reliability[0] == pytest.approx(
        pair_reliability(X, X)
    )
    ranked = importance(model).to_frame()
    assert ranked.birnbaum["a"] == pytest.approx(1 - math.exp(-X))
    assert ranked.halving_effect["a"] == pytest.approx(pair_reliability(X / 2, X) - pair_reliability(X, X))
    (cause,) = [each for each in diagnose(model, {"both": "failed"}).causes if each.node.startswith("g")]
    assert cause.posterior == pytest.approx(-math.expm1(-0.1 * X) / (1 - pair_reliability(X, X)))
    three = evaluate(model, scenario=Scenario(counts={"both": 3})).reliability[0]
    assert three == pytest.approx(1 - survivors(3, [0.1])[frozenset()])
    for ending in ("yaml", "xlsx", "bif"):
        save(model, tmp_path / f"m.{ending}")
        read = load(tmp_path / f"m.{ending}", **({"demand": "level_1"} if ending == "bif" else {}))
        assert evaluate(read).reliability[0] == pytest.approx(pair_reliability(X, X))


def standby(**keys):
    return build({"pump": {"failure_rate": RATE, "count": 2, "combine": "standby", **keys}}, mission_time=TIME)


@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn", "monte-carlo"])
@pytest.mark.parametrize(
    "keys, reliability, life",
    [
        ({"count": 3}, math.exp(-X) * (1 + X + X**2 / 2), 3),
        ({"count": 3, "switch_reliability": 0.9}, math.exp(-X) * (1 + 0.9 * X + (0.9 * X) ** 2 / 2), 2.71),
        (
            {"standby_failure_rate": RATE / 4, "switch_reliability": 0.9},
            math.exp(-X) * (1 - 3.6 * math.expm1(-X / 4)),
            1 + 0.9 / 1.25,
        ),
        ({"count": 3, "k": 2}, math.exp(-2 * X) * (1 + 2 * X), 1),
    ],
)
def test_standby_in_closed_form(keys, reliability, life, method):
    result = evaluate(standby(**keys), method=method)
    assert result.reliability[0] == pytest.approx(reliability, abs=1e-12 if result.exact else 0.007)
    assert mean_time_to_failure(standby(**keys)).hours == pytest.approx(life / RATE)


def test_standby_with_repair_small_chances_and_a_common_cause():
    hot = {"count": 4, "k": 2, "repair_rate": 5e-3}
    vote = enumerate_model(model_data({"pump": {"failure_rate": RATE, "combine": "k_of_n", **hot}}), TIME)
    assert evaluate(standby(standby_failure_rate=RATE, **hot)).reliability[0] == pytest.approx(vote[1])
    # With a switch that never works, the spare is of no use.
    stuck = availability(standby(switch_reliability=0, repair_rate=9e-3)).steady_state
    assert stuck.availability == pytest.approx(0.9)
    assert evaluate(standby(count=3), 1e-5).unreliability[0] == pytest.approx(1e-24 / 6, rel=1e-6, abs=0)
    part = {"failure_rate": RATE, "count": 2, "combine": "standby"}
    both = build({"pump": part}, common_causes={"g": {"members": ["pump"], "beta": 0.2}})
    assert evaluate(both, TIME).reliability[0] == pytest.approx(math.exp(-X) * (1 + 0.8 * X))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_the_optimiser_equals_trying_every_design(seed):
    rng, names = random.Random(seed), "abcd"
    parts = {
        name: {
            "failure_rate": rng.uniform(1e-4, 1e-3),
            "count_range": [int(name in "cd"), 3],
            "resources": {"cost": rng.randint(1, 4)},
        }
        for name in names
    }
    parts["c"] |= {"combine": "standby", "switch_reliability": 0.9, "standby_failure_rate": 5e-5}
    ends = [("s", "m"), ("s", "m"), ("m", "t"), rng.choice([("m", "t"), ("s", "t")])]
    links = [{"from": a, "to": b, "through": name} for name, (a, b) in zip(names, ends, strict=True)]
    groups = {
        "named": {"members": rng.sample(names, 3), "beta": 0.3, "gamma": 0.5},
        "copies": {"members": ["d"], "beta": 0.2, "gamma": 0.4},
    }
    net = {"net": {"rule": "network", "source": "s", "sink": "t", "links": links}}
    model, budget = build(parts, net, mission_time=TIME, common_causes=groups, demand=1), rng.randint(9, 20)
    designs = [
        dict(zip(names, counts, strict=True))
        for counts in itertools.product(range(4), range(4), range(1, 4), range(1, 4))
    ]
    fitting = [
        each for each in designs if sum(parts[name]["resources"]["cost"] * each[name] for name in names) <= budget
    ]
    best = max(evaluate(model, scenario=Scenario(counts=each)).reliability[0] for each in fitting)
    found = optimize(model, budgets={"cost": budget})
    assert (found.status, found.reliability) == ("optimal", pytest.approx(best, abs=1e-12))
    if seed < 2:
        assert 0 < optimize(model, budgets={"cost": budget}, method="sqp").reliability <= best + 1e-12


@pytest.mark.parametrize(
    "group, cause",
    [
        ({"members": ["a", "bb"]}, "unknown component 'bb'"),
        ({"members": ["a", "a"]}, "already"),
        ({"members": ["a", "fixed"]}, "may differ in failure rate"),
        ({"members": ["a", "b"], "delta": 0.5}, "needs gamma"),
        ({"members": ["a", "b"], "gama": 0.5}, "Did you mean 'gamma'"),
    ],
)
def test_a_bad_group_is_refused(group, cause):
    parts = {"a": {"failure_rate": RATE}, "b": {"failure_rate": RATE}, "fixed": {"reliability": 0.9}}
    with pytest.raises(ModelError, match=f"common cause 'g'.*{cause}"):
        build(parts, common_causes={"g": {"beta": 0.1, **group}})


@pytest.mark.parametrize("failure, repair, time", [(1e-3, 1e-2, 300), (1e-12, 0.5, 1e5), (2, 0, 1e6)])
def test_availability_of_one_part_in_closed_form(failure, repair, time):
    found = availability(build({"a": {"failure_rate": failure, "repair_rate": repair, "level": 50}}, mission_time=time))
    total = failure + repair
    steady, fading = failure / total, -math.expm1(-total * time) / (total * time)
    assert found.steady_state.unavailability == pytest.approx(steady, rel=1e-12, abs=0)
    assert found.mission.unavailability == pytest.approx(steady * (1 - fading), rel=1e-8, abs=0)
    assert found.mission.availability == pytest.approx(repair / total + steady * fading, rel=1e-8, abs=0)
    assert (found.steady_state.downtime_hours_per_year, found.steady_state.unserved_per_year) == pytest.approx(
        8760 * steady * np.array([1, 50])
    )
    assert (found.note is None) == bool(repair)


def test_availability_with_periodic_tests(ugfbn):
    parts = {
        "tested": {"failure_rate": RATE, "test_interval": 100, "first_test": 30},
        "mended": {"failure_rate": 1e-6, "repair_rate": 9e-6},
    }
    model = build(parts, {"all": {"rule": "series", "inputs": list(parts)}}, mission_time=330)
    assert availability(model).steady_state.availability == pytest.approx(0.9 * -math.expm1(-0.1) / 0.1, rel=1e-9)
    alone = availability(build({"tested": parts["tested"]}, mission_time=330)).mission
    assert alone.availability == pytest.approx(-(math.expm1(-0.03) + 3 * math.expm1(-0.1)) / 0.33, rel=1e-9)
    assert "More than 200,000 tests" in availability(model, scenario=Scenario(time=1e9)).note
    assert ugfbn("availability", "bridge", "--json").json["mission"]["downtime_hours_per_year"] == pytest.approx(
        8760 * 0.02152
    )
