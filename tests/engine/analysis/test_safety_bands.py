"""A SIL band holds only for a mean over whole test intervals."""

import itertools
import math

import pytest

from engine import Scenario, availability, limits, load
from engine.analysis.review import review
from tests.support.iec_61508 import first_order_pfd
from tests.support.models import build
from tests.support.samples import SAMPLES

SOLVER = {"failure_rate": 5e-7, "test_interval": "10 years"}


@pytest.mark.parametrize(
    ("part", "what", "enough"),
    [
        (SOLVER, "test", 87_600),
        (SOLVER | {"test_interval": 8760, "test_coverage": 0.7, "overhaul_interval": "10 years"}, "overhaul", 87_600),
        (SOLVER | {"test_interval": 8760, "first_test": 4380}, "test", 13_140),
        (SOLVER | {"test_interval": 1000, "first_test": 20_000}, "test", 20_000),
    ],
)
def test_a_short_mission_gets_no_band_and_a_finding_whose_fix_gives_one(part, what, enough):
    model = build({"a": part}, mission_time=8760)
    safety, finding = availability(model).safety, next(each for each in review(model) if "SIL" in each.meaning)
    assert (safety.sil_low_demand, safety.sil_high_demand) == (None, None)
    assert f"whole {what} interval of 'a'" in safety.band_note
    assert finding.edit == (("mission_time",), enough)
    longer = build({"a": part}, mission_time=enough)
    assert availability(longer).safety.sil_low_demand in (1, 2, 3)
    assert not any("SIL" in each.meaning for each in review(longer))


def test_the_command_says_why_there_is_no_band(ugfbn):
    run = ugfbn("availability", "shutdown-function", "--test-factor", 6)
    assert "no SIL band" in run.out
    assert "band of SIL" not in run.out
    assert "below every" not in run.out


def test_only_what_can_hide_a_failure_needs_covering():
    parts = {"a": SOLVER | {"test_interval": 8766, "overhaul_interval": "20 years"}, "b": SOLVER}
    model = build(parts, {"either": {"rule": "parallel", "inputs": ["a", "b"]}}, mission_time=8760)
    assert availability(model).safety.sil_low_demand is None
    assert availability(model, scenario=Scenario(counts={"b": 0})).safety.sil_low_demand == 2


def test_a_mission_that_ends_between_tests_does_not_flatter_the_band():
    model = build({"a": {"failure_rate": 2.2e-7, "test_interval": 10_000}}, mission_time=15_000)
    safety = availability(model).safety
    assert safety.pfd_average == pytest.approx(2.2e-7 * (10_000**2 + 5000**2) / 2 / 15_000, rel=1e-3)
    assert safety.pfd_average < 1e-3
    assert (safety.sil_low_demand, "0.0011" in safety.band_note) == (2, True)
    assert availability(model, scenario=Scenario(rate_factor=0.5)).safety.band_note is None


@pytest.mark.slow
def test_sixty_thousand_tests_are_averaged_and_more_than_the_limit_are_not():
    model = load(SAMPLES / "models" / "many-tests.yaml")
    assert availability(model).mission.unavailability == pytest.approx(1e-4 * (0.5 + 0.01), rel=1e-3)
    assert "shorter time" in availability(model, scenario=Scenario(time=limits.TESTS + 2)).note


def ours_over_the_standards(vote, rate, coverage, beta, interval):
    part = {"failure_rate": rate, "diagnostic_coverage": coverage, "test_interval": interval, "repair_time": 8}
    part |= {"combine": "k_of_n", "k": int(vote[0]), "count": int(vote[-1])}
    beta *= vote[0] != vote[-1]
    group = {"members": ["x"], "beta": beta, "beta_detected": beta / 2}
    ours = availability(build({"x": part}, common_causes={"g": group}, mission_time=10 * interval)).safety.pfd_average
    return ours / first_order_pfd(vote, rate, coverage, beta, interval, 8)


@pytest.mark.slow
@pytest.mark.parametrize("vote", ["1oo1", "2oo2", "1oo2", "2oo3", "1oo3"])
def test_the_manuals_range_for_the_first_order_equations(vote):
    limits_by_exposure = {0.02: 0.04, 0.1: 0.11, 0.25: 0.25}
    for rate, coverage, beta, interval in itertools.product([5e-7, 2.5e-5], [0, 0.6, 0.99], [0.02, 0.1], [4380, 8760]):
        shortfall = 1 - ours_over_the_standards(vote, rate, coverage, beta, interval)
        exposure = rate * (1 - coverage) * interval
        assert 0 < shortfall < min(most for up_to, most in limits_by_exposure.items() if exposure <= up_to)


def test_the_figure_over_a_whole_interval_follows_a_test_factor_past_the_mission(ugfbn, tmp_path):
    (tmp_path / "valve.csv").write_text("Part,λDU (FIT),Proof test interval (years)\nValve,500,1\n", encoding="utf-8")
    run, exposure = ugfbn("availability", tmp_path / "valve.csv", "--test-factor", 9, "--json"), 5e-7 * 9 * 8760
    assert run.json["safety"]["pfd_over_whole_intervals"] == pytest.approx(1 + math.expm1(-exposure) / exposure)
    assert "flatters that part" not in ugfbn("availability", tmp_path / "valve.csv", "--mission-time", 9000).err
