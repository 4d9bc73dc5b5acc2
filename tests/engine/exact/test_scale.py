import itertools
import math
import random

import numpy as np
import pytest
from scipy import stats

from engine import LimitError, Scenario, evaluate
from engine.exact import compiler
from tests.support.models import build


@pytest.mark.slow
def test_a_chain_5000_subsystems_deep():
    components = {f"c{at}": {"failure_rate": 1e-7} for at in range(5001)}
    subsystems = {
        f"s{at}": {"rule": "series", "inputs": [f"s{at - 1}" if at else "c5000", f"c{at}"]} for at in range(5000)
    }
    model = build(components, subsystems, mission_time=1000)
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-0.5001), rel=1e-11)
    low, high = evaluate(model, method="monte-carlo", samples=2000).intervals.reliability[0]
    assert low < math.exp(-0.5001) < high


@pytest.mark.slow
@pytest.mark.parametrize("by_diagram", [False, True])
def test_a_deep_chain_that_shares_one_part_at_every_step(by_diagram, monkeypatch):
    if by_diagram:
        monkeypatch.setattr(compiler, "plan_elimination", lambda *_: None)
    components = {"bus": {"reliability": 0.9}} | {f"c{at}": {"reliability": 0.9999} for at in range(5000)}
    subsystems = {
        f"s{at}": {"rule": "series", "inputs": [f"c{at}", f"s{at - 1}" if at else "bus", *["bus"][: at > 0]]}
        for at in range(5000)
    }
    assert evaluate(build(components, subsystems)).reliability[0] == pytest.approx(0.9 * 0.9999**5000, rel=1e-11)


def test_a_500_of_1000_vote():
    chances = np.linspace(0.3, 0.72, 1000).round(6)
    parts = {f"c{at}": {"reliability": float(chance)} for at, chance in enumerate(chances)}
    model = build(parts, {"vote": {"rule": "k_of_n", "k": 500, "inputs": list(parts)}})
    assert evaluate(model).reliability[0] == pytest.approx(stats.poisson_binom(chances).sf(499), rel=1e-10)
    copies = build({"part": {"reliability": 0.51, "count": 1000, "combine": "k_of_n", "k": 500}})
    assert evaluate(copies).reliability[0] == pytest.approx(stats.binom.sf(499, 1000, 0.51), rel=1e-11)


def test_10000_components():
    rates = np.linspace(1e-6, 9e-6, 10_000)
    parts = {f"c{at}": {"failure_rate": float(rate)} for at, rate in enumerate(rates)}
    pairs = {f"p{at}": {"rule": "parallel", "inputs": [f"c{2 * at}", f"c{2 * at + 1}"]} for at in range(5000)}
    times = np.linspace(0, 3000, 200)
    result = evaluate(build(parts, {**pairs, "all": {"rule": "series", "inputs": list(pairs)}}), times)
    down = -np.expm1(-np.outer(times, rates))
    np.testing.assert_allclose(result.reliability, np.prod(1 - down[:, ::2] * down[:, 1::2], axis=1), rtol=1e-10)


@pytest.mark.parametrize(("rule", "pick"), [("series", np.minimum), ("parallel", np.maximum)])
def test_the_extreme_of_two_inputs_with_many_levels(rule, pick):
    parts = {
        "a": {"reliability": 0.6, "count": 60, "combine": "sum", "level": 2},
        "b": {"reliability": 0.8, "count": 30, "combine": "sum", "level": 3},
    }
    result = evaluate(build(parts, {"both": {"rule": rule, "inputs": ["a", "b"]}}))
    a, b = np.arange(61), np.arange(31)
    joint = np.outer(stats.binom.pmf(a, 60, 0.6), stats.binom.pmf(b, 30, 0.8))
    truth = np.bincount(pick.outer(2 * a, 3 * b).ravel(), joint.ravel())
    assert result.levels.tolist() == np.flatnonzero(truth).tolist()
    np.testing.assert_allclose(result.probabilities[0], truth[truth > 0], rtol=1e-11)


def test_a_table_over_200_inputs_is_folded_row_by_row():
    parts = {f"c{at}": {"reliability": 0.99} for at in range(200)}
    rows = [
        {"when": ["working"] * 200, "then": "good"},
        {"when": ["working"] * 100 + ["*"] * 100, "then": [0.25, 0.75]},
        {"when": ["*"] * 200, "then": "bad"},
    ]
    model = build(parts, {"wide": {"rule": "table", "inputs": list(parts), "states": ["bad", "good"], "rows": rows}})
    assert evaluate(model).reliability[0] == pytest.approx(0.99**200 + 0.75 * (0.99**100 - 0.99**200), rel=1e-12)


def test_a_tangle_of_cut_sets_matches_a_truth_table():
    rng = random.Random(1)
    cuts = rng.sample(list(itertools.combinations(range(20), 4)), 150)
    parts = {f"c{at}": {"failure_probability": 0.05 + at / 100} for at in range(20)}
    gates = {f"g{at}": {"rule": "parallel", "inputs": [f"c{n}" for n in cut]} for at, cut in enumerate(cuts)}
    result = evaluate(build(parts, {**gates, "top": {"rule": "series", "inputs": list(gates)}}))
    worlds, weights, fails = np.arange(2**20), np.ones(2**20), np.zeros(2**20, dtype=bool)
    for at in range(20):
        weights *= np.where(worlds >> at & 1, 0.05 + at / 100, 0.95 - at / 100)
    for cut in cuts:
        mask = sum(1 << at for at in cut)
        fails |= worlds & mask == mask
    assert result.unreliability[0] == pytest.approx(weights[fails].sum(), rel=1e-12)


def test_bn_refuses_a_40_input_group_and_names_auto():
    parts = {f"c{at}": {"reliability": 0.99} for at in range(40)}
    model = build(parts, {"group": {"rule": "series", "inputs": list(parts)}})
    with pytest.raises(LimitError, match=r"'group' would have 1,099,511,627,776 rows.*'auto'"):
        evaluate(model, method="bn")
    assert evaluate(model, method="ugf-bn").reliability[0] == pytest.approx(0.99**40)


def test_a_sum_with_2_to_the_40_levels_is_refused_and_can_be_estimated():
    parts = {f"c{at}": {"reliability": 0.5, "level": 2**at} for at in range(40)}
    model = build(parts, {"total": {"rule": "sum", "inputs": list(parts)}})
    with pytest.raises(LimitError, match=r"'total'.*500,000 levels.*monte-carlo"):
        evaluate(model)
    assert evaluate(model, method="monte-carlo", samples=100).demand == 2**40 - 1
    result = evaluate(model, method="monte-carlo", samples=20_000, scenario=Scenario(demand=2**38))
    low, high = result.intervals.reliability[0]
    assert not result.exact
    assert low < 0.75 < high


def test_too_many_points_are_refused():
    with pytest.raises(LimitError, match="100,000"):
        evaluate(build({"part": {"failure_rate": 1}}), range(10**12))
    wide = build({"part": {"failure_rate": 1, "count": 100_000, "combine": "sum"}})
    with pytest.raises(LimitError, match="Use fewer"):
        evaluate(wide, np.linspace(0, 1, 10_000))
