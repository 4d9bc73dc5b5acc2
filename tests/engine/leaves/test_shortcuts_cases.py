"""Small models in which two features meet in a shortcut, against closed forms."""

import math

import numpy as np
import pytest
from scipy import linalg

from engine import Scenario, evaluate, first_failure, optimize, sweep
from tests.support.models import build


@pytest.mark.parametrize("order", [1, -1])
def test_a_member_left_alone_keeps_the_gamma_across_its_copies(order):
    spare = {"failure_rate": 1e-3, "count_range": [0, 1], "resources": {"cost": 1}}
    groups = [("both", {"members": ["a", "b"], "beta": 0.2}), ("own", {"members": ["a"], "beta": 0.3, "gamma": 0.4})]
    model = build(
        {"a": {"failure_rate": 1e-3, "count": 3}, "b": spare},
        {"top": {"rule": "parallel", "inputs": ["a", "b"]}},
        mission_time=500,
        common_causes=dict(groups[::order]),
    )
    # The hazards of the events that strike one given copy, one given pair, and all three.
    one, pair, every = 0.5 * 0.8 * 0.7, 0.5 * 0.8 * 0.3 * 0.6 / 2, 0.5 * (0.2 + 0.8 * 0.3 * 0.4)
    spared = [math.exp(-(copies * one + pairs * pair + every)) for copies, pairs in ((1, 2), (2, 3), (3, 3))]
    expected = pytest.approx(3 * spared[0] - 3 * spared[1] + spared[2], rel=1e-12, abs=0)
    assert evaluate(model, scenario=Scenario(counts={"b": 0})).reliability[0] == expected
    assert sweep(model, "count", [0, 1], of="b").reliability[0] == expected
    assert optimize(model, budgets={"cost": 0}).reliability == expected


def test_a_shock_is_no_twin_of_a_common_cause_across_copies_with_the_same_rate():
    pumps = {"repair_rate": 0.02, "count": 2}
    model = build(
        {"a": {"failure_rate": 2e-3, **pumps}, "b": {"failure_rate": 1e-3, **pumps}},
        {"top": {"rule": "parallel", "inputs": ["a", "b"]}},
        mission_time=500,
        common_causes={"both": {"members": ["a", "b"], "beta": 0.2}, "own": {"members": ["b"], "beta": 0.25}},
        crews={"fitter": {"members": ["b"], "size": 1}},
    )
    # Each common cause strikes b at 2e-4, which leaves each copy 6e-4.
    with_copies_failing = np.array([[-1.2e-3, 1.2e-3], [0.02, -0.02 - 6e-4]])
    expected = math.exp(-4e-4 * 500) * linalg.expm(with_copies_failing * 500)[0].sum()
    assert first_failure(model, node="b").reliability[0] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("written_count", [1, 2])
def test_a_second_common_cause_shares_out_no_shock_of_the_first(written_count):
    model = build(
        {"weak": {"failure_rate": 1e-3, "count": written_count, "combine": "series"}, "sturdy": {"failure_rate": 2e-4}},
        {"bank": {"rule": "parallel", "inputs": ["weak"]}, "top": {"rule": "series", "inputs": ["bank", "sturdy"]}},
        mission_time=500,
        common_causes={
            "site": {"members": ["weak", "sturdy"], "beta": 0.2, "gamma": 0.4},
            "batch": {"members": ["weak"], "beta": 0.3},
        },
    )
    # The bank gains a copy of the weak part as it is written, and that copy joins both groups.
    found = evaluate(model, node="bank", scenario=Scenario(counts={"weak": 1, "bank": 2}))
    own, with_sturdy = 0.5 * 0.8 * 0.7, 0.5 * 0.2 * 0.6 / 2
    both = 0.5 * 0.8 * 0.3 + 0.5 * 0.2 * (0.6 / 2 + 0.4)
    failed = [-math.expm1(-(copies * own + with_sturdy)) for copies in (1, written_count)]
    assert found.reliability[0] == pytest.approx(math.exp(-both) * (1 - math.prod(failed)), rel=1e-12, abs=0)


def test_a_sweep_leaves_an_absent_member_out_of_both_its_common_causes():
    model = build(
        {"pump": {"failure_rate": 1e-3}, "valve": {"failure_rate": 1e-3}},
        {"bank": {"rule": "parallel", "inputs": ["pump"]}, "top": {"rule": "series", "inputs": ["bank", "valve"]}},
        mission_time=500,
        common_causes={
            "site": {"members": ["pump", "valve"], "beta": 0.2, "gamma": 0.4},
            "batch": {"members": ["pump"], "beta": 0.3},
        },
    )
    found = sweep(model, "count", [0, 1], of="pump", scenario=Scenario(counts={"bank": 2}))
    # The added pump and the valve are left, and a fifth of the hazard of each is common.
    assert found.reliability[0] == pytest.approx(math.exp(-0.5 * 1.8), rel=1e-12, abs=0)
