import math

import numpy as np
import pytest
from scipy import stats

from engine import ModelError, Scenario, UgfbnError, evaluate, load, uncertainty
from engine.formats.saving import model_data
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
