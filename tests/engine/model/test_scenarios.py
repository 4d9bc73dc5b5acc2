import copy
import math

import numpy as np
import pytest

from engine import Scenario, UgfbnError, evaluate, load, sweep
from tests.support.enumeration import enumerate_model, on_levels
from tests.support.models import build, random_model

PUMPS = {"a": {"failure_rate": 1e-3}, "b": {"failure_rate": 2e-3}, "valve": {"failure_rate": 1e-4}}
LINE = {
    "pumps": {"rule": "parallel", "inputs": ["a", "b"]},
    "line": {"rule": "series", "inputs": ["pumps", "valve"]},
}


@pytest.fixture
def line():
    return build(PUMPS, LINE, mission_time=100)


def down(hazard):
    return -math.expm1(-hazard)


def test_rate_factors_multiply_where_they_meet(line):
    scenario = Scenario(time=50, rate_factor=2, rate_factors={"pumps": 3, "a": 0.5})
    assert evaluate(line, scenario=scenario).reliability[0] == pytest.approx(
        (1 - down(0.15) * down(0.6)) * math.exp(-0.01)
    )


@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn"])
def test_a_sweep_over_one_subsystems_rates(line, method):
    result = sweep(line, "rate", [0, 1, 10], of="pumps", method=method)
    expected = [(1 - down(0.1 * m) * down(0.2 * m)) * math.exp(-0.01) for m in (0, 1, 10)]
    np.testing.assert_allclose(result.reliability, expected, rtol=1e-13)
    assert result.to_frame().index.name == "rate"


def test_a_group_grows_by_copies_of_its_members_in_turn(line):
    a, b = down(0.1), down(0.2)
    result = sweep(line, "count", [1, 2, 3, 4, 5], of="pumps")
    expected = (1 - np.cumprod([a, b, a, b, a])) * math.exp(-0.01)
    np.testing.assert_allclose(result.reliability, expected, rtol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_sweep_over_a_count_agrees_with_enumeration(seed):
    data = random_model(seed)
    model = load(data)
    result = sweep(model, "count", [0, 1, 2, 3], of="c0", method="bn" if seed % 10 == 0 else "auto")
    demand = max(enumerate_model(data, 500))
    for count in range(4):
        changed = copy.deepcopy(data)
        changed["components"]["c0"]["count"] = count
        truth = enumerate_model(changed, 500)
        np.testing.assert_allclose(result.probabilities[count], on_levels(truth, result.levels), rtol=0, atol=1e-12)
        reliability = sum(chance for level, chance in truth.items() if level >= demand)
        assert result.reliability[count] == pytest.approx(reliability, abs=1e-12)
        one = evaluate(model, scenario=Scenario(counts={"c0": count}))
        assert one.reliability[0] == pytest.approx(reliability, abs=1e-12)


@pytest.mark.parametrize(
    "component",
    [
        {"reliability": 0.8},
        {"life": {"distribution": "weibull", "shape": 2, "scale": 300}},
        {"life": {"distribution": "lognormal", "mu": 5, "sigma": 1}},
        {"states": [{"level": level, "probability": p} for level, p in enumerate([0.1, 0.3, 0.6])]},
    ],
)
def test_a_rate_factor_multiplies_the_hazard_of_any_kind(component):
    result = sweep(build({"part": component}, mission_time=100), "rate", [1, 2.5, 0])
    np.testing.assert_allclose(result.at_least[1], result.at_least[0] ** 2.5, rtol=1e-13)
    assert result.reliability[2] == 1


def test_a_rate_factor_leaves_repairs_alone():
    chain = {
        "states": [{"name": "down", "level": 0}, {"name": "up", "level": 1, "probability": 1}],
        "transitions": [
            {"from": "up", "to": "down", "rate": 0.01},
            {"from": "down", "to": "up", "rate": 0.1},
        ],
    }
    for component in (chain, {"failure_rate": 0.01, "repair_rate": 0.1}):
        result = evaluate(build({"part": component}), 1e5, scenario=Scenario(rate_factor=5))
        assert result.measure == "availability"
        assert result.reliability[0] == pytest.approx(0.1 / 0.15)


def test_a_load_curve_averages_reliability_and_shortfall():
    loads = [{"level": 5, "weight": 1}, {"level": 10, "weight": 2}, {"level": 25, "weight": 1}]
    model = build({"unit": {"reliability": 0.9, "level": 10, "count": 2, "combine": "sum"}}, demand=loads)
    result = evaluate(model)
    assert result.demand is None
    assert result.reliability[0] == pytest.approx(0.75 * 0.99)
    assert result.expected_level[0] == pytest.approx(18)
    assert result.expected_shortfall[0] == pytest.approx(0.01 * 12.5 + 0.18 * 15 / 4 + 0.81 * 5 / 4)
    estimates = [evaluate(model, method="monte-carlo", samples=2000, seed=seed) for seed in range(400)]
    low, high = np.array([estimate.intervals.reliability[0] for estimate in estimates]).T
    assert 0.92 < np.mean((low < 0.75 * 0.99) & (high > 0.75 * 0.99)) < 0.99


def test_a_demand_can_name_a_state():
    result = evaluate(load("uav-power-drive"), scenario=Scenario(demand="degraded"))
    assert result.unreliability[0] == pytest.approx(0.004476697516264528 + 0.017914504241694346)


def test_results_convert_to_pandas():
    result = evaluate(load("uav-power-drive"), [100, 1000])
    frame = result.to_frame()
    assert list(frame.columns) == ["failed", "badly degraded", "degraded", "working"]
    assert frame.loc[1000, "working"] == pytest.approx(0.9317055106385485)
    assert result.summary_frame().loc[100, "unreliability"] == pytest.approx(0.0070910096186498905)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"times": [-1]}, "time must be from 0"),
        ({"times": [math.nan]}, "time must be from 0"),
        ({"times": []}, "at least one"),
        ({"node": "pump"}, "Did you mean 'pumps'"),
        ({"method": "montecarlo"}, "Did you mean 'monte-carlo'"),
        ({"design": "lean"}, "no design 'lean'"),
        ({"scenario": Scenario(rate_factor=-1)}, "rate factor must be from 0"),
        ({"scenario": Scenario(counts={"a": 1.5})}, "whole number"),
        ({"scenario": Scenario(counts={"line": 3})}, "'line' has no count"),
        ({"scenario": Scenario(demand="great")}, "'great' is neither a number"),
    ],
)
def test_a_bad_request_names_its_cause(line, request_, message):
    with pytest.raises(UgfbnError, match=message):
        evaluate(line, **request_)


def test_a_model_that_changes_with_time_needs_one():
    with pytest.raises(UgfbnError, match="no mission_time"):
        evaluate(build(PUMPS, LINE))
