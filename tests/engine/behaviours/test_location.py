"""A life's `location`, against scipy's shifted distributions, closed forms and plain simulation."""

import math
import random

import numpy as np
import pytest
from scipy import integrate, stats

from engine import (
    ModelError,
    Scenario,
    availability,
    cut_sets,
    diagnose,
    evaluate,
    first_failure,
    importance,
    load,
    mean_time_to_failure,
    save,
    sweep,
    time_to_reliability,
)
from tests.support.models import build

LIVES = {
    "wear-out": ({"distribution": "weibull", "shape": 2.5, "scale": 900}, stats.weibull_min(2.5, 700, 900)),
    "early": ({"distribution": "weibull", "shape": 0.6, "scale": 900}, stats.weibull_min(0.6, 700, 900)),
    "sharp": ({"distribution": "weibull", "shape": 1, "scale": 0.5}, stats.expon(700, 0.5)),
    "gamma": ({"distribution": "gamma", "shape": 0.8, "scale": 500}, stats.gamma(0.8, 700, 500)),
    "lognormal": ({"distribution": "lognormal", "mu": 6, "sigma": 0.9}, stats.lognorm(0.9, 700, math.exp(6))),
}
every_life = pytest.mark.parametrize(
    ("life", "known"), [pytest.param(life | {"location": 700}, known, id=name) for name, (life, known) in LIVES.items()]
)
TIMES = np.array([0, 699.9, 700, 700.25, 1000, 2500])


def exponential_after(location, scale):
    return {"life": {"distribution": "weibull", "shape": 1, "scale": scale, "location": location}}


@every_life
def test_the_curve_and_the_lifetimes(life, known):
    model = build({"a": {"life": life}})
    found = evaluate(model, TIMES)
    np.testing.assert_allclose(found.unreliability, known.cdf(TIMES), rtol=1e-11)
    assert not found.unreliability[:3].any()
    assert mean_time_to_failure(model).hours == pytest.approx(known.mean(), rel=1e-9)
    assert time_to_reliability(model, 0.9).hours == pytest.approx(known.ppf(0.1), rel=1e-9)


@every_life
def test_a_rate_factor_multiplies_the_hazard_and_leaves_the_location(life, known):
    model = build({"a": {"life": life, "count": 2}})
    for time in (700, 700.25, 1000):
        found = sweep(model, "rate", [0.5, 3], scenario=Scenario(time=time)).unreliability
        np.testing.assert_allclose(found, np.expm1(np.array([0.5, 3]) * known.logsf(time)) ** 2, rtol=1e-10)


def test_the_mean_life_with_several_locations_and_a_part_with_none():
    parts = {"a": exponential_after(100, 50), "b": exponential_after(130, 400), "c": {"failure_rate": 2e-3}}
    rules = {"pair": {"rule": "parallel", "inputs": ["a", "b"]}, "top": {"rule": "series", "inputs": ["pair", "c"]}}

    def reliability(time):
        return (1 - stats.expon.cdf(time, 100, 50) * stats.expon.cdf(time, 130, 400)) * math.exp(-2e-3 * time)

    expected = sum(integrate.quad(reliability, *ends, epsrel=1e-12)[0] for ends in ((0, 130), (130, 2e4)))
    assert mean_time_to_failure(build(parts, rules)).hours == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("rate", [1e-3, 0.5, 30])
def test_the_mean_life_where_another_part_mostly_fails_first(rate):
    parts = {"a": exponential_after(1000, 50), "b": {"failure_rate": rate}}
    expected = -math.expm1(-1000 * rate) / rate + math.exp(-1000 * rate) / (rate + 1 / 50)
    found = mean_time_to_failure(build(parts, {"top": {"rule": "series", "inputs": ["a", "b"]}}))
    assert found.hours == pytest.approx(expected, rel=1e-9)


@every_life
def test_outages_beside_a_repaired_part(life, known):
    """The other part is almost never down, so there is an outage when the life ends, and just one."""
    parts = {"a": {"life": life}, "b": {"failure_rate": 1e-15, "repair_time": 1}}
    model = build(parts, {"top": {"rule": "series", "inputs": ["a", "b"]}}, mission_time=1500)
    mission = availability(model).mission
    assert mission.expected_failures == pytest.approx(known.cdf(1500), rel=1e-6)
    down = integrate.quad(known.cdf, 700, 1500, points=[701, 710], epsrel=1e-11)[0]
    assert mission.unavailability == pytest.approx(down / 1500, rel=1e-8)
    assert first_failure(model).unreliability[0] == pytest.approx(known.cdf(1500), rel=1e-9)
    assert mean_time_to_failure(model).hours == pytest.approx(known.mean(), rel=1e-8)


def test_failures_that_crowd_at_the_location_are_refused_by_name_and_not_miscounted():
    life = {"distribution": "weibull", "shape": 0.15, "scale": 900, "location": 700}
    found = availability(build({"seal": {"life": life, "repair_time": 20}}, mission_time=1500))
    assert found.mission.expected_failures is None and "'seal' crowd too closely after 700 hours" in found.note


def test_a_repair_starts_the_location_again():
    """Until a second failure can come, it is a part with constant rates that starts at the location."""
    model, (failure, repair) = build({"a": exponential_after(700, 200) | {"repair_time": 50}}), (1 / 200, 1 / 50)
    ages = np.array([0, 0.25, 130, 699])
    expected = failure / (repair - failure) * (np.exp(-failure * ages) - np.exp(-repair * ages))
    np.testing.assert_allclose(evaluate(model, [300, *(700 + ages)]).unreliability, [0, *expected], rtol=1e-9)
    steady = availability(model, scenario=Scenario(time=1)).steady_state
    assert (steady.mean_up_hours, steady.mean_down_hours) == pytest.approx((900, 50), rel=1e-9)


@pytest.mark.slow
@every_life
def test_renewals_against_simulation(life, known):
    model, rng = build({"a": {"life": life, "repair_time": 150}}, mission_time=4000), np.random.default_rng(1)
    lives, repairs = known.rvs((200_000, 6), random_state=rng), rng.exponential(150, (200_000, 6))
    back = (lives + repairs).cumsum(axis=1)
    failed, mission = back - repairs, availability(model).mission
    for ours, seen in (
        (evaluate(model, [2450]).unreliability[0], ((failed < 2450) & (back > 2450)).any(axis=1)),
        (mission.expected_failures, (failed < 4000).sum(axis=1)),
        (mission.unavailability, (back.clip(max=4000) - failed.clip(max=4000)).sum(axis=1) / 4000),
    ):
        assert ours == pytest.approx(seen.mean(), abs=4 * seen.std() / math.sqrt(len(seen)))


@pytest.mark.slow
def test_the_simulator_resolves_a_life_that_is_far_shorter_than_its_location():
    """Both fail within hours of the location. There is an outage if the first is still in repair at the second."""
    model, rng = build({"a": exponential_after(10_000, 2) | {"repair_time": 3, "count": 2}}), random.Random(1)
    pairs = [sorted(rng.expovariate(1 / 2) for _ in range(2)) for _ in range(40_000)]
    seen = np.mean([first + rng.expovariate(1 / 3) > second and second < 2.5 for first, second in pairs])
    found = first_failure(model, [9_999, 10_002.5])
    assert not found.exact and found.unreliability[0] == 0
    assert found.unreliability[1] == pytest.approx(seen, abs=0.012)


def test_before_the_location_nothing_is_blamed_on_the_part():
    parts = {"a": exponential_after(700, 200), "b": {"failure_rate": 1e-3}}
    model = build(parts, {"top": {"rule": "series", "inputs": ["a", "b"]}}, mission_time=500)
    ranked = importance(model).to_dict()
    assert ranked["criticality"]["a"] == 0 and ranked["birnbaum"]["a"] == pytest.approx(math.exp(-0.5))
    assert [each.levels for each in cut_sets(model).cut_sets if each.probability] == [{"b": 0}]
    assert diagnose(model, {"top": 0}).posterior["a"][0] == 0


def test_members_of_a_common_cause_share_one_location():
    def pair(other):
        parts, causes = {"a": exponential_after(700, 200), "b": other}, {"c": {"members": ["a", "b"], "beta": 0.1}}
        return build(parts, {"top": {"rule": "parallel", "inputs": ["a", "b"]}}, common_causes=causes)

    expected = [0, 1 - math.exp(-0.1) * (1 - math.expm1(-0.9) ** 2)]
    np.testing.assert_allclose(evaluate(pair(exponential_after(700, 200)), [700, 900]).unreliability, expected)
    with pytest.raises(ModelError, match="'b' and 'a' may differ in failure rate, but not in kind"):
        pair(exponential_after(600, 200))


@pytest.mark.parametrize("ending", ["yaml", "json", "xlsx", "bif", "xdsl"])
def test_every_file_keeps_it(tmp_path, ending):
    save(build({"a": exponential_after("30 days", 200)}, mission_time=920), path := tmp_path / f"model.{ending}")
    flags = {"demand": "level_1"} if ending in ("bif", "xdsl") else {}
    assert evaluate(load(path, **flags)).reliability[0] == pytest.approx(math.exp(-1), rel=1e-12)


@pytest.mark.parametrize(
    ("life", "message"),
    [
        ({"distribution": "weibull", "shape": 2, "scale": 9, "location": -1}, "life location: must be 0 or more"),
        ({"distribution": "formula", "formula": "t / 9", "location": 1}, "life location: a formula life takes only"),
    ],
)
def test_a_location_that_has_no_meaning_is_refused(life, message):
    with pytest.raises(ModelError, match=message):
        build({"a": {"life": life}})


def read_list(tmp_path, text):
    (path := tmp_path / "parts.csv").write_text(text, encoding="utf-8")
    return load(path)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Location (h)", "6000"), ("Failure-free time", "250 days"), ("γ (h)", "6000")]
)
def test_a_parts_list_gives_it_beside_a_weibull_life(tmp_path, heading, cell):
    model = read_list(tmp_path, f"Part,Shape,Scale (h),Duty cycle,{heading}\nBearing,1.8,20000,80%,{cell}\n")
    assert evaluate(model, [9000]).unreliability[0] == pytest.approx(stats.weibull_min.cdf(7200, 1.8, 6000, 20_000))


def test_in_other_lists_a_location_is_a_place(tmp_path):
    for text in ("Part,Shape,Scale (h),Location\nA,1,1e6,Bay 3\n", "Part,FIT,Location\nA,1000,205\nB,0,101\n"):
        model = read_list(tmp_path, text)
        assert evaluate(model, [100]).reliability[0] == pytest.approx(math.exp(-1e-4)) and not model.doubts
    with pytest.raises(ModelError, match=r"line 3.*needs both its shape and its scale"):
        read_list(tmp_path, "Part,Shape,Scale (h),FIT,Location (h)\nA,1.8,20000,,60\nB,,,100,4000\n")


def test_a_location_that_is_a_sliver_of_the_scale_draws_a_doubt(tmp_path):
    (doubt,) = read_list(tmp_path, "Part,Beta,Eta (years),Location\nBearing,1.8,2.3,0.7\n").doubts
    assert "its unit may be wrong" in doubt and "'Bearing'" in doubt


@pytest.mark.parametrize("heading", ["Type", "Distribution"])
def test_a_row_that_names_another_distribution_is_not_read_as_weibull(tmp_path, heading):
    with pytest.raises(ModelError, match=f"line 3.*'{heading}' says gamma"):
        read_list(tmp_path, f"Part,{heading},Shape,Scale (h)\nBearing,Weibull,1.8,20000\nSeal,Gamma,2,8000\n")
