import math

import numpy as np
import pytest
from scipy import optimize, stats

from engine import ModelError, Scenario, UgfbnError, evaluate, load, uncertainty
from engine.analysis.core.question import ask
from engine.analysis.drawn_measures import Draws, drawn_measure
from engine.analysis.measures import measure_value
from engine.formats.saving import model_data
from engine.model.measure import MEASURES
from tests.support.models import build

SIGMA = math.log(3) / stats.norm.ppf(0.95)
RATES = {
    "lognormal": (
        {"failure_rate": 1e-4, "uncertainty": {"distribution": "lognormal", "error_factor": 3}},
        stats.lognorm(SIGMA, scale=1e-4 * math.exp(-(SIGMA**2) / 2)),
    ),
    "gamma": (
        {"failure_rate": 1e-4, "uncertainty": {"distribution": "gamma", "shape": 4}},
        stats.gamma(4, scale=2.5e-5),
    ),
    "none seen": ({"uncertainty": {"failures": 0, "hours": 5000}}, stats.gamma(0.5, scale=1 / 5000)),
    "three seen": (
        {"failure_rate": 1e-3, "uncertainty": {"failures": 3, "hours": "4 years"}},
        stats.gamma(3.5, scale=1 / 35040),
    ),
}


@pytest.mark.parametrize("kind", RATES)
def test_two_copies_share_one_draw_from_the_stated_distribution(kind):
    part, rate = RATES[kind]
    result = uncertainty(build({"pump": {**part, "count": 2}}), [200, 1000], target=0.99, draws=40_000)
    for time, percentiles in zip(result.times, result.unreliability, strict=True):
        # The pair fails with (1 − exp(−λt))², so each percentile gives back one of the rate's.
        assert rate.cdf(-np.log1p(-np.sqrt(percentiles)) / time) == pytest.approx([0.05, 0.5, 0.95], abs=0.008)
    low, high = result.target_interval[-1]
    assert abs(result.target_chance[-1] - rate.cdf(-math.log(0.9) / 1000)) < high - low < 0.011
    assert result.assumed is None


def test_the_mean_matches_the_gamma_transform_and_evidence_alone_gives_the_rate():
    model = build({"pump": RATES["none seen"][0]}, mission_time=1000)
    result = uncertainty(model)
    assert abs(result.mean_unreliability[0] - (1 - 1.2**-0.5)) < np.ptp(result.mean_interval[0]) < 0.005
    assert evaluate(model).reliability[0] == pytest.approx(math.exp(-0.1))
    assert "failure_rate" not in model_data(model)["components"]["pump"]


def test_drivers_are_ranked_and_a_seed_repeats():
    spread = {"distribution": "gamma", "shape": 1000}
    parts = {name: {"failure_rate": rate, "uncertainty": spread} for name, rate in [("small", 3e-5), ("large", 4e-5)]}
    model = build({**parts, "known": {"failure_rate": 1e-3}}, {"all": {"rule": "series", "inputs": [*parts, "known"]}})
    first, again, other = (uncertainty(model, 100, seed=seed) for seed in (0, 0, 1))
    # Nearly normal rates that add correlate with their sum at 4/5 and 3/5, and by rank at (6/π) asin(r/2).
    expected = [6 / math.pi * math.asin(r / 2) for r in (0.8, 0.6)]
    assert [each.components for each in first.drivers] == [("large",), ("small",)]
    assert [each.correlation for each in first.drivers] == pytest.approx(expected, abs=0.02)
    assert first.to_dict() == again.to_dict() != other.to_dict()


def test_like_members_of_a_common_cause_and_added_copies_share_a_draw():
    parts, pair = dict.fromkeys("ab", RATES["gamma"][0]), {"pair": {"rule": "parallel", "inputs": ["a", "b"]}}
    model = build(parts, pair, common_causes={"g": {"members": ["a", "b"], "beta": 0.1}})
    assert [each.components for each in uncertainty(model, 10).drivers] == [("a", "b")]
    larger = uncertainty(build(parts, pair), 10, scenario=Scenario(counts={"pair": 3}))
    assert sorted(each.components for each in larger.drivers) == [("a", "pair #3"), ("b",)]


def test_an_assumed_spread_says_so(ugfbn):
    found = ugfbn("uncertainty", "uav-power-drive", "--target", "0.9", "--json").json
    assert "error factor of 3 is assumed" in found["assumed"]
    assert found["exact"] is False
    assert "Assumed" in ugfbn("uncertainty", "uav-power-drive", "--draws", "200").out
    assert np.ptp(uncertainty(load("bridge"), error_factor=1).reliability) == 0


def test_bad_input_is_refused():
    for spread in ({"distribution": "gamma", "error_factor": 3}, {"failures": 1}, {"failures": 1.5, "hours": 9}, {}):
        with pytest.raises(ModelError, match="component 'a', uncertainty"):
            build({"a": {"failure_rate": 1e-3, "uncertainty": spread}})
    for options in ({"draws": 10**9}, {"error_factor": 0.5}, {"target": 2}, {"seed": -1}):
        with pytest.raises(UgfbnError):
            uncertainty(load("bridge"), **options)


def rate_quantiles(rate, losses, loss_at):
    """The quantile of the rate that gives each loss, for a loss that rises with the rate."""
    return [rate.cdf(optimize.brentq(lambda each, to=to: loss_at(each) - to, 1e-9, 1e-2, xtol=1e-15)) for to in losses]


def pfd_of_one(rate, interval=1000):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def mean_down(rate, repair=0.1, time=3000):
    return rate / (rate + repair) * (1 + math.expm1(-(rate + repair) * time) / ((rate + repair) * time))


@pytest.mark.parametrize(
    ("measure", "keys", "loss_at"),
    [
        ("pfd_average", {"test_interval": 1000}, pfd_of_one),
        ("pfh", {"test_interval": 1000}, lambda rate: rate * (1 - pfd_of_one(rate))),
        ("pfh", {}, lambda rate: -math.expm1(-3000 * rate) / 3000),
        ("availability", {"repair_time": 10}, mean_down),
        ("production_availability", {"repair_time": 10, "level": 5}, mean_down),
        ("failures_per_year", {"repair_time": 10}, lambda rate: 8760 * rate * (1 - mean_down(rate))),
        ("reliability", {"repair_time": 10}, lambda rate: -math.expm1(-3000 * rate)),
        ("mean_time_to_failure", {"repair_time": 10}, lambda rate: rate),
        ("mean_time_to_failure", {}, lambda rate: rate),
    ],
)
def test_each_measure_is_its_closed_form_at_the_rates_that_were_drawn(measure, keys, loss_at):
    # With 101 draws each percentile is one draw, and one that is never repaired gives away its rate.
    options, part = {"draws": 101, "seed": 3}, RATES["lognormal"][0]
    rates = -np.log(uncertainty(build({"pump": part}), 1000, **options).reliability[0, ::-1]) / 1000
    result = uncertainty(build({"pump": part | keys}, mission_time=3000), measure=measure, **options)
    assert result.unreliability[0] == pytest.approx([*map(loss_at, rates)], rel=1e-5)
    assert result.to_dict()["measure"] == measure


def test_the_chance_of_keeping_a_band_goes_by_whole_test_intervals():
    part, rate = RATES["lognormal"]
    # Over 1,400 hours the mean flatters the part: its band is that of the first 1,000.
    model = build({"valve": part | {"test_interval": 1000}}, mission_time=1400)
    result = uncertainty(model, measure="pfd_average", target=0.9, draws=4000)
    (expected,) = rate_quantiles(rate, [0.1], pfd_of_one)
    assert result.sil.band == 1
    assert result.sil.interval[0] < expected < result.sil.interval[1] < expected + 0.03
    assert result.target_chance[0] == result.sil.chance
    assert uncertainty(model, 900, measure="pfd_average", draws=100).times.tolist() == [1000]
    assert uncertainty(model, measure="availability", draws=100).sil is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "measure"),
    [
        (lambda: load("shutdown-function"), "pfd_average"),
        (lambda: load("shutdown-function"), "pfh"),
        (lambda: load("pumping-station"), "failures_per_year"),
        (lambda: load("pumping-station"), "production_availability"),
        (
            lambda: build(
                {"a": {"failure_rate": 1e-3, "count": 400, "combine": "k_of_n", "k": 200}}, mission_time=3000
            ),
            "availability",
        ),
        (lambda: build({"a": {"failure_rate": 1e-3, "repair_time": 1e-3}}, mission_time=1e6), "availability"),
    ],
)
def test_a_mean_holds_for_rates_far_from_those_written(model, measure):
    model = model()
    size = len(model.components)
    factors = np.exp(np.random.default_rng(1).normal(0, 2, (size, 150)))
    found = drawn_measure(ask(model, None, None, None), MEASURES[measure], Draws(factors, np.arange(size)))
    for draw in [*range(5), *factors.argmax(axis=1), *factors.argmin(axis=1)]:
        scenario = Scenario(rate_factors=dict(zip(model.component_index, factors[:, draw].tolist(), strict=True)))
        expected = measure_value(model, MEASURES[measure], scenario=scenario).loss
        assert found.loss[0, draw] == pytest.approx(expected, rel=1e-4)


def test_a_measure_with_no_exact_value_is_refused_by_name():
    worn = {"life": {"distribution": "weibull", "shape": 2, "scale": 1000}, "repair_time": 10, "count": 2}
    with pytest.raises(UgfbnError, match=r"mean time to failure.*simulated"):
        uncertainty(build({"pump": worn}, mission_time=1000), measure="mean_time_to_failure")
    with pytest.raises(UgfbnError, match="outages a year"):
        uncertainty(load("bridge"), measure="failures_per_year")
