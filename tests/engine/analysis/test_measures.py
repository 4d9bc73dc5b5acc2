"""A model's measure: its value, its band and its target, and importance and cut sets in it."""

import math

import numpy as np
import pytest
from scipy import integrate

from engine import LimitError, ModelError, Scenario, UgfbnError, cut_sets, importance, load
from engine.analysis.importance.one_copy import one_copy_importance
from engine.analysis.measures import MeasureValue, measure_value, measures_for
from engine.analysis.running_means import running_loss
from engine.errors import Unsupported
from engine.model.measure import MEASURES, measure_of
from tests.support.mixed_models import mixed_model
from tests.support.models import build

RATE, REPAIR, END = 3.7e-4, 1 / 53, 2345.0
PUMP = {"failure_rate": RATE, "repair_rate": REPAIR}
VALVE = {"failure_rate": 1.3e-6, "test_interval": 730}


def down(time, rate=RATE):
    return rate / (rate + REPAIR) * -math.expm1(-(rate + REPAIR) * time)


def mean(curve, end=END):
    return integrate.quad(curve, 0, end, points=[100, 730, 1460, 2190][: 1 + int(end / 730)], epsabs=0)[0] / end


def value(model, key=None, **changes):
    return measure_value(model, measure_of(model, key), scenario=Scenario(**changes))


@pytest.mark.parametrize(
    ("part", "key"), [({"failure_rate": RATE}, "reliability"), (PUMP, "availability"), (VALVE, "availability")]
)
def test_the_default_measure_is_never_a_safety_functions(part, key):
    found = value(build({"part": part}, mission_time=END))
    assert (found.measure.key, found.sil) == (key, None)


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("reliability", math.exp(-RATE * END)),
        ("availability", 1 - mean(down)),
        ("production_availability", 1 - mean(down)),
        ("failures_per_year", 8760 * RATE * (1 - mean(down))),
        ("mean_time_to_failure", 1 / RATE),
        ("pfd_average", mean(down)),
        ("pfh", RATE * (1 - mean(down))),
    ],
)
def test_each_measure_of_a_repaired_pump(key, expected):
    assert value(build({"pump": PUMP}, mission_time=END, measure=key)).value == pytest.approx(expected, rel=1e-8)


def test_production_counts_what_is_served_below_the_demand():
    model = build({"pump": PUMP | {"count": 2, "combine": "sum", "level": 40}}, mission_time=END, demand=50)
    unserved = mean(lambda time: 50 * down(time) ** 2 + 10 * 2 * down(time) * (1 - down(time)))
    assert value(model, "production_availability").loss == pytest.approx(unserved / 50, rel=1e-8)


def test_a_system_that_is_never_repaired_fails_at_most_once():
    model = build({"relay": {"failure_rate": 2e-5, "count": 2}}, mission_time=END, measure="pfh")
    found = value(model)
    assert (found.value, found.sil) == (pytest.approx(math.expm1(-2e-5 * END) ** 2 / END), 2)


def test_a_band_is_in_the_functions_own_demand_mode():
    model = build({"valve": VALVE}, mission_time=7300)
    # λτ / 2 is 4.7e-4, and λ is 1.3e-6.
    assert (value(model, "pfd_average").sil, value(model, "pfh").sil) == (3, 1)


def test_a_mission_shorter_than_a_test_interval_meets_no_target_by_being_short():
    found = value(build({"valve": VALVE}, mission_time=100), "pfd_average")
    assert (found.so_far, found.value) == pytest.approx((1.3e-6 * 50, 1.3e-6 * 365), rel=1e-3)
    assert (found.time, found.sil) == (730, None)
    assert (found.meets(1 - 1e-4), found.meets(1 - 1e-3)) == (False, True)


@pytest.mark.parametrize(
    ("key", "target", "verdict"),
    [("mean_time_to_failure", 90, True), ("mean_time_to_failure", 101, None), ("failures_per_year", 90, False)],
)
def test_an_estimate_has_a_verdict_only_where_its_whole_interval_does(key, target, verdict):
    assert MeasureValue(MEASURES[key], END, 100, 0.01, (95, 105)).meets(target) is verdict


@pytest.mark.parametrize("key", ["per_hour", "present_value", "speed"])
def test_a_measure_that_cannot_be_worked_out_is_refused_by_name(key):
    with pytest.raises(ModelError, match=f"measure.*{key}"):
        build({"pump": PUMP}, mission_time=END, measure=key)
    with pytest.raises(UgfbnError, match=key):
        importance(build({"pump": PUMP}, mission_time=END), measure=key)


def test_only_a_model_with_tests_is_offered_a_safety_measure():
    for part, is_offered in ((PUMP, False), (VALVE, True)):
        assert any(each.is_safety for each in measures_for(build({"part": part}, mission_time=END))) == is_offered


def hidden(time, rate=1.3e-6):
    return -math.expm1(-rate * (time % 730))


@pytest.fixture(scope="module")
def line():
    parts = {"pump": PUMP | {"count": 2}, "valve": VALVE}
    return build(parts, {"line": {"rule": "series", "inputs": list(parts)}}, mission_time=END)


def risk(pumps, valve, end=END):
    return mean(lambda time: pumps(time) + (1 - pumps(time)) * valve(time), end)


def both(time):
    return down(time) ** 2


def test_importance_in_a_mean_is_that_of_the_mean_risk(line):
    found = importance(line, [1000, END], measure="availability")
    valve, pump = map(found.nodes.index, ("valve", "pump"))
    for row, end in enumerate((1000, END)):
        now = risk(both, hidden, end)
        expected = {
            ("criticality", valve): 1 - mean(both, end) / now,
            ("birnbaum", pump): 1 - mean(hidden, end),
            ("halving_effect", pump): now - risk(lambda time: down(time, RATE / 2) ** 2, hidden, end),
            ("risk_achievement_worth", valve): 1 / now,
        }
        assert found.unreliability[row] == pytest.approx(now, rel=1e-7)
        assert {at: found.measures[at[0]][row, at[1]] for at in expected} == pytest.approx(expected, rel=1e-6)


def test_one_copy_and_cut_sets_are_means_too(line):
    one = one_copy_importance(line, ["pump"], measure="pfd_average")["pump"]
    assert one["birnbaum"] == pytest.approx(risk(down, hidden) - mean(hidden), rel=1e-6)
    found = {next(iter(each.levels)): each.probability for each in cut_sets(line, measure="pfd_average").cut_sets}
    assert found == pytest.approx({"valve": mean(hidden), "pump": mean(both)}, rel=1e-6)


@pytest.mark.parametrize("time", [45_990, 53_000])
def test_the_valve_leads_pfd_whichever_moment_the_mission_ends_at(time):
    model = load("shutdown-function")
    shares = importance(model, [time], measure="pfd_average").to_dict()["criticality"]
    first = max(model.components, key=shares.get)
    assert "valve" in first and 0.65 < shares[first] < 0.85


@pytest.mark.parametrize("key", ["availability", "production_availability"])
def test_a_perfect_part_also_frees_its_crew(key):
    parts = {"pump": PUMP | {"count": 2}, "filter": {"failure_rate": 1e-4, "repair_time": 7}}
    crews = {"fitter": {"members": ["pump", "filter"], "size": 1}}
    model = build(parts, {"line": {"rule": "series", "inputs": list(parts)}}, mission_time=END, crews=crews)
    found = importance(model, measure=key).to_dict()
    filter_alone = mean(lambda time: 1e-4 / (1e-4 + 1 / 7) * -math.expm1(-(1e-4 + 1 / 7) * time))
    assert found["unreliability"] - found["improvement_potential"]["pump"] == pytest.approx(filter_alone, rel=1e-6)
    assert found["halving_effect"]["pump"] < found["improvement_potential"]["pump"]


def test_a_measure_that_is_not_linear_is_ranked_by_solving_again():
    parts = {"a": {"failure_rate": 1e-3}, "b": {"failure_rate": 3e-3}}
    model = build(parts, {"line": {"rule": "series", "inputs": list(parts)}}, mission_time=END)
    found = importance(model, measure="mean_time_to_failure").to_dict()
    assert found["criticality"] == pytest.approx({"a": 0.25, "b": 0.75, "line": 1})
    assert found["halving_effect"]["b"] == pytest.approx(1.5e-3)
    assert (found["birnbaum"]["a"], found["measure"]) == (None, "mean_time_to_failure")


def test_a_ranking_that_cannot_be_given_is_refused_by_the_measures_name():
    with pytest.raises(Unsupported, match="mean time to failure"):
        importance(load("bridge"), measure="mean_time_to_failure")
    parts = {f"part {at}": {"failure_rate": 1e-5} for at in range(250)}
    model = build(parts, {"line": {"rule": "series", "inputs": list(parts)}}, mission_time=END)
    with pytest.raises(LimitError, match="limit of 200"):
        importance(model, measure="mean_time_to_failure")


@pytest.mark.slow
@pytest.mark.parametrize("key", ["availability", "production_availability"])
def test_halving_effects_in_a_mean_equal_solving_again(key):
    compared = 0
    for seed in range(25):
        model = load(mixed_model(seed))
        try:
            found, now = importance(model, measure=key), value(model, key).loss
        except UgfbnError:
            continue
        assert found.unreliability[0] == pytest.approx(now, rel=1e-5, abs=1e-12), seed
        for name, effect in zip(found.nodes, found.measures["halving_effect"][0], strict=True):
            if name in model.components and not np.isnan(effect):
                then, compared = value(model, key, rate_factors={name: 0.5}).loss, compared + 1
                assert effect == pytest.approx(now - then, abs=1e-5 * now + 1e-12), (seed, name)
    assert compared > 40


@pytest.mark.parametrize("key", ["availability", "production_availability", "failures_per_year", "pfd_average", "pfh"])
def test_a_running_mean_equals_the_mean_over_each_lifetime(line, key):
    unrepaired, lifetimes = build({"relay": {"failure_rate": RATE}}), np.array([730, 741.5, 1234.5, END])
    for model in (line, unrepaired):
        found = running_loss(model, MEASURES[key], Scenario(rate_factor=1.7), lifetimes)
        assert found == pytest.approx(
            [value(model, key, time=each, rate_factor=1.7).loss for each in lifetimes], rel=1e-7
        )


@pytest.mark.slow
def test_a_crew_member_at_its_best_equals_solving_again_with_it_never_failing():
    compared = 0
    for seed in range(60):
        data = mixed_model(seed, kinds=["repaired"]) | {"common_causes": {}}
        if not data["crews"]:
            continue
        model, scenario = load(data), Scenario(rate_factor=1.3)
        found = importance(model, scenario=scenario, measure="availability").to_dict()
        for name in (name for crew in data["crews"].values() for name in crew["members"] if name in found["birnbaum"]):
            best, compared = value(model, rate_factor=1.3, rate_factors={name: 0}).loss, compared + 1
            if model.components[name].combine != "xor":
                assert found["unreliability"] - found["improvement_potential"][name] == pytest.approx(
                    best, rel=1e-6, abs=1e-12
                ), (seed, name)
    assert compared > 15
