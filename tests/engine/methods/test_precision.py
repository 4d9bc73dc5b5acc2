"""Small probabilities keep their digits. Expected values are closed forms in 60-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import evaluate
from tests.support.models import build

mpmath.mp.dps = 60


def close(value, rel=1e-12):
    return pytest.approx(float(value), rel=rel, abs=0)


@pytest.mark.parametrize("method", ["auto", "ugf-bn", "bn"])
def test_three_parallel_copies_reach_1e_minus_27(method):
    model = build({"part": {"failure_rate": 1e-9, "count": 3}}, mission_time=1)
    assert evaluate(model, method=method).unreliability[0] == close(1e-27, rel=1e-7)


def test_three_parallel_parts_reach_1e_minus_27():
    parts = {name: {"failure_rate": 1e-9} for name in "abc"}
    model = build(parts, {"all": {"rule": "parallel", "inputs": list(parts)}}, mission_time=1)
    assert evaluate(model).unreliability[0] == close((-mpmath.expm1(-mpmath.mpf("1e-9"))) ** 3)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.one_of(st.floats(-30, 2.5).map(lambda power: 10**power), st.floats(0.3, 0.7)))
def test_the_exponential_is_exact_on_both_sides(hazard):
    result = evaluate(build({"part": {"failure_rate": hazard}}), 1)
    assert result.unreliability[0] == close(-mpmath.expm1(-hazard), rel=2e-15)
    assert result.reliability[0] == close(mpmath.exp(-hazard), rel=2e-15)


@pytest.mark.parametrize(
    ("component", "down"),
    [
        ({"reliability": 0.999999999999}, mpmath.mpf("1e-12")),
        ({"failure_probability": 1e-40, "count": 5, "combine": "series"}, mpmath.mpf("5e-40")),
        ({"failure_probability": 1e-20, "count": 3, "combine": "k_of_n", "k": 2}, mpmath.mpf("3e-40")),
        ({"failure_probability": 1e-20, "count": 4, "combine": "xor"}, mpmath.mpf("4e-20")),
        ({"failure_probability": 1e-20, "count": 100, "combine": "sum"}, mpmath.mpf("1e-18")),
        ({"failure_rate": 1e-20, "repair_rate": 1}, mpmath.mpf("1e-20") * (1 - mpmath.exp(-1))),
        ({"life": {"distribution": "weibull", "shape": 3, "scale": 1e10}}, mpmath.mpf("1e-30")),
        ({"life": {"distribution": "gamma", "shape": 2, "scale": 1e15}}, mpmath.mpf("0.5e-30")),
        ({"life": {"distribution": "lognormal", "mu": 12, "sigma": 1}}, mpmath.ncdf(-12)),
    ],
)
def test_each_kind_keeps_a_tiny_chance_of_failure(component, down):
    assert evaluate(build({"part": component}), 1).unreliability[0] == close(down)


@pytest.mark.parametrize("states", [4, 30])
def test_a_long_markov_chain_gives_poisson_terms(states):
    chain = {
        "states": [{"level": level, "probability": int(level == states - 1)} for level in range(states)],
        "transitions": [{"from": level, "to": level - 1, "rate": 1e-6} for level in range(1, states)],
    }
    result = evaluate(build({"part": chain}), [1, 3e6])
    for mean, row in zip((mpmath.mpf("1e-6"), mpmath.mpf(3)), result.probabilities, strict=True):
        for steps in range(states - 1):
            assert row[-1 - steps] == close(mpmath.exp(-mean) * mean**steps / mpmath.factorial(steps), rel=1e-11)


def test_a_stiff_markov_chain_reaches_its_steady_state():
    chain = {
        "states": [{"name": "down", "level": 0}, {"name": "up", "level": 1, "probability": 1}],
        "transitions": [
            {"from": "up", "to": "down", "rate": 1e-12},
            {"from": "down", "to": "up", "rate": 1e3},
        ],
    }
    assert evaluate(build({"part": chain}), 1e12).unreliability[0] == close(1e-15)


def test_a_bridge_of_nearly_perfect_links_keeps_its_digits():
    paths = {"p1": ["a", "c"], "p2": ["b", "d"], "p3": ["a", "e", "d"], "p4": ["b", "e", "c"]}
    subsystems = {name: {"rule": "series", "inputs": links} for name, links in paths.items()}
    subsystems["net"] = {"rule": "parallel", "inputs": list(paths)}
    model = build({name: {"failure_probability": 1e-15} for name in "abcde"}, subsystems)
    assert evaluate(model).unreliability[0] == close(2e-30)


def test_sums_that_are_equal_on_paper_are_one_level():
    parts = {name: {"reliability": 0.5, "level": level} for name, level in zip("abc", (0.1, 0.2, 0.3), strict=True)}
    model = build(parts, {"total": {"rule": "sum", "inputs": list(parts)}}, demand=0.1 + 0.2)
    result = evaluate(model)
    assert result.levels.tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
    np.testing.assert_allclose(result.probabilities[0] * 8, [1, 1, 1, 2, 1, 1, 1])
    assert result.reliability[0] == close(5 / 8)
