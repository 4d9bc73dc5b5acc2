import math

import pytest

from engine import Scenario, load, mean_time_to_failure, time_to_reliability
from tests.support.models import build

WEAR = {
    "states": [{"level": 0}, {"level": 1}, {"level": 2, "probability": 1}],
    "transitions": [{"from": 2, "to": 1, "rate": 0.01}, {"from": 1, "to": 0, "rate": 0.04}],
}
TWO = {"a": {"failure_rate": 1e-3}, "b": {"failure_rate": 3e-3}}


def table(*rows):
    rows = [{"when": when, "then": then} for when, then in rows]
    return {"top": {"rule": "table", "inputs": ["a", "b"], "states": ["bad", "good"], "rows": rows}}


@pytest.mark.parametrize(
    ("component", "hours"),
    [
        ({"failure_rate": 1e-9}, 1e9),
        ({"failure_rate": 1e-3, "count": 3}, 1000 * (1 + 1 / 2 + 1 / 3)),
        (
            {"failure_rate": 1, "count": 1000, "combine": "k_of_n", "k": 500},
            sum(1 / n for n in range(500, 1001)),
        ),
        ({"life": {"distribution": "weibull", "shape": 0.3, "scale": 100}}, 100 * math.gamma(1 + 1 / 0.3)),
        ({"life": {"distribution": "weibull", "shape": 40, "scale": 100}}, 100 * math.gamma(1 + 1 / 40)),
        ({"life": {"distribution": "gamma", "shape": 2.5, "scale": 100}}, 250),
        ({"life": {"distribution": "lognormal", "mu": 3, "sigma": 2}}, math.exp(5)),
        (WEAR, 125),
    ],
)
def test_mean_time_to_failure_matches_closed_forms(component, hours):
    assert mean_time_to_failure(build({"part": component}, demand=1)).hours == pytest.approx(hours, rel=1e-9)


@pytest.mark.parametrize("target", [0.01, 0.9, 1 - 2**-40])
def test_time_to_a_target(target):
    model = build(TWO, {"both": {"rule": "series", "inputs": ["a", "b"]}})
    found = time_to_reliability(model, target, scenario=Scenario(rate_factor=2))
    assert found.hours == pytest.approx(-math.log(target) / 8e-3, rel=1e-9, abs=0)


def test_a_table_that_only_gets_worse_has_a_lifetime():
    model = build(TWO, table((["working", "working"], "good"), (["working", "*"], [0.5, 0.5]), (["*", "*"], "bad")))
    assert mean_time_to_failure(model).hours == pytest.approx(0.5 * 250 + 0.5 * 1000, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (load("oil-pipeline"), "is repaired"),
        (load("uav-power-drive"), "xor"),
        (load("px4-autopilot"), "xor"),
        (load("bridge"), "nothing here changes with time"),
        (build(TWO, table((["working", "failed"], "good"), (["*", "*"], "bad"))), "can get better"),
        (
            build(TWO, {"top": {"rule": "expression", "inputs": ["a", "b"], "expression": "1 + a - b"}}),
            "may rise",
        ),
    ],
)
def test_where_a_lifetime_has_no_meaning_it_says_why(model, reason):
    # With repair there is still a mean time to the first failure.
    for duration in (time_to_reliability(model, 0.5), *[mean_time_to_failure(model)] * (reason != "is repaired")):
        assert duration.hours is None
        assert reason in duration.note


def test_a_system_that_may_never_fail():
    model = build(
        {"a": {"failure_rate": 1e-3}, "b": {"reliability": 0.6}},
        {"top": {"rule": "parallel", "inputs": ["a", "b"]}},
    )
    assert mean_time_to_failure(model).hours == math.inf
    assert time_to_reliability(model, 0.5).hours == math.inf
    assert time_to_reliability(model, 0.8).hours == pytest.approx(1000 * math.log(2), rel=1e-9)
