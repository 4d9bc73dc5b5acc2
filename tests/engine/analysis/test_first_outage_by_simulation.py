"""The first outage where it is simulated: its samples and its precision."""

import numpy as np
import pytest

from engine import Scenario, first_failure, load, mean_time_to_failure
from engine.analysis.first_failure import estimates
from tests.support.models import build
from tests.support.samples import SAMPLES

MODELS = SAMPLES / "models"


def test_banks_cut_to_one_copy_share_no_load(ugfbn):
    found = ugfbn("evaluate", MODELS / "load-sharing-twins.yaml", "--count", "a=1", "--count", "b=1", "--json").json
    assert found["mean_time_to_failure"]["hours"] == pytest.approx((3e-3 + 0.1) / (2 * 1e-6), rel=1e-9)
    assert found["first_failure"]["reliability"] == [pytest.approx(0.98095, abs=5e-6)]


def test_a_rate_factor_does_not_speed_up_the_loads():
    found = mean_time_to_failure(load(MODELS / "load-series-rate-factor.yaml"), scenario=Scenario(rate_factor=0.1))
    # With one unit lost, the outage comes with the next peak, or with the loss of the other.
    rng, cycle, size = np.random.default_rng(0), 4 * 730, 400_000
    first = rng.exponential(1 / 2e-4, size)
    wait = np.maximum(3 * 730 - rng.uniform(0, cycle, size), 0)
    truth = (first + np.minimum(wait, rng.exponential(1e4, size))).mean()
    assert found.interval[0] - 20 < truth < found.interval[1] + 20
    assert found.interval[0] < found.hours < found.interval[1]


def test_more_precision_is_given_when_asked_for(monkeypatch, ugfbn):
    monkeypatch.setattr(estimates, "_MOST_RUNS", 5000)
    arguments = ("evaluate", MODELS / "load-series-rate-factor.yaml", "--rate-factor", 0.1, "--json")

    def half_widths(found):
        mean, first = found["mean_time_to_failure"], found["first_failure"]
        return np.ptp(mean["interval"]) / 2 / mean["hours"], np.ptp(first["unreliability_interval"]) / 2 / first[
            "unreliability"
        ][0]

    assert min(half_widths(ugfbn(*arguments).json)) > 0.05
    assert max(half_widths(ugfbn(*arguments, "--precision", 0.02).json)) <= 0.02
    assert "limit on work" in ugfbn(*arguments, "--precision", 1e-6).json["first_failure"]["note"]
    run = ugfbn(*arguments[:-1], "--precision", 5)
    assert (run.status, "such as 0.01" in run.err) == (2, True)


def test_the_exact_answer_is_printed_before_any_simulation(monkeypatch, capsys, ugfbn):
    printed = []
    simulate = estimates.Simulation.__init__

    def watched(self, question):
        printed.append(capsys.readouterr().out)
        simulate(self, question)

    monkeypatch.setattr(estimates.Simulation, "__init__", watched)
    assert ugfbn("evaluate", MODELS / "load-series-rate-factor.yaml").status == 0
    assert "expected shortfall" in printed[0]


def test_rare_outages_from_rounds_that_are_cut_short_hold_the_truth(monkeypatch):
    parts = {"a": {"failure_rate": 1e-4, "repair_time": 300, "count": 4}}
    truth = first_failure(build(parts, mission_time=1000), [400, 1000]).unreliability
    monkeypatch.setattr("engine.limits.FIRST_FAILURE_STATES", 2)
    for name, value in {"_QUICK_WORK": 1e3, "_RARE_RUNS": 600, "_MOST_RUNS": 500}.items():
        monkeypatch.setattr(estimates, name, value)
    found = first_failure(build(parts, mission_time=1000), [400, 1000], precision=0.02)
    assert "simulated outages" in found.note
    assert found.unreliability == pytest.approx(truth, rel=0.06)
