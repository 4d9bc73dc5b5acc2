"""Repaired and tested systems with published values or closed forms."""

import math

import numpy as np
import pytest
from scipy import linalg

from engine import (
    ModelError,
    Scenario,
    UgfbnError,
    availability,
    evaluate,
    first_failure,
    load,
    mean_time_to_failure,
    optimize,
    uncertainty,
)
from tests.support.models import build
from tests.support.samples import SAMPLES

MODELS = SAMPLES / "models"


@pytest.mark.parametrize(("name", "hours"), [("repaired-pair-mttf", 2300), ("markov-absorbing", 51_500)])
def test_the_mean_time_to_the_first_failure(ugfbn, name, hours):
    found = ugfbn("evaluate", MODELS / f"{name}.yaml", "--json").json
    assert found["mean_time_to_failure"]["hours"] == pytest.approx(hours, rel=1e-9)
    assert found["first_failure"]["exact"]


def test_availability_is_not_the_chance_of_no_outage():
    assert first_failure(load(MODELS / "repair-target.yaml")).reliability[0] == pytest.approx(0.182, abs=5e-4)


@pytest.mark.parametrize(("name", "mean"), [("daily-test", 2.19279e-3), ("three-intervals", 2.47741e-3)])
def test_any_mix_of_test_intervals_is_averaged(ugfbn, name, mean):
    found = ugfbn("availability", MODELS / f"{name}.yaml", "--json").json
    assert found["mission"]["unavailability"] == found["safety"]["pfd_average"] == pytest.approx(mean, rel=3e-6)


def test_by_the_average_it_is_the_valve_that_is_doubled(ugfbn):
    found = ugfbn("optimize", MODELS / "test-phase.yaml", "--average", "--json").json
    assert (found["counts"], found["measure"]) == ({"valve": 2, "sensor": 1}, "average availability")
    assert 8760 * found["unreliability"] == pytest.approx(59, abs=0.5)


def test_rts_79_against_its_hourly_loads():
    found, cycle = availability(load("ieee-rts-79-hourly")).steady_state, 8736 / 8760
    assert cycle * found.downtime_hours_per_year == pytest.approx(9.39418, abs=5e-6)
    assert cycle * found.unserved_per_year == pytest.approx(1176.3, abs=0.05)
    assert cycle * found.failures_per_year == pytest.approx(2.01967, abs=5e-6)
    assert cycle * found.failures_by_load_per_year == pytest.approx(1.67225, abs=5e-6)
    assert cycle * sum(each.failures_per_year for each in found.causes) == pytest.approx(0.34742, abs=5e-6)


def test_the_hourly_case_does_not_claim_daily_peaks():
    daily, hourly = (" ".join(load(name).header.assumptions) for name in ("ieee-rts-79", "ieee-rts-79-hourly"))
    assert "peak" in daily
    assert "peak" not in hourly


@pytest.mark.parametrize(("demand", "daily"), [(100, 0.02823576), (75, 0.01018024), (50, 0.00077224)])
def test_three_generators_fall_below_each_level_as_published(demand, daily):
    unit = {"failure_rate": "0.01 per day", "repair_rate": "0.49 per day", "combine": "sum"}
    parts = {"small": {**unit, "level": 25, "count": 2}, "large": {**unit, "level": 50}}
    model = build(parts, {"plant": {"rule": "sum", "inputs": list(parts)}}, mission_time=8760, demand=demand)
    assert availability(model).steady_state.failures_per_year / 365 == pytest.approx(daily, abs=5e-9)


def test_two_pumps_that_share_a_load():
    model = build({"pump": {"failure_rate": 0.01, "count": 2, "load_exponent": 2}}, mission_time=50)
    assert evaluate(model).reliability[0] == pytest.approx(0.6004236, abs=5e-8)
    assert mean_time_to_failure(model).hours == pytest.approx(75)


def test_wear_out_with_repair_in_the_long_run():
    part = {"life": {"distribution": "weibull", "shape": 2, "scale": 1000}, "repair_time": 20}
    found, cycle = availability(build({"a": part}, mission_time=5000)), 20 + 1000 * math.gamma(1.5)
    assert found.steady_state.unavailability == pytest.approx(20 / cycle, rel=1e-13)
    assert found.steady_state.failures_per_year == pytest.approx(8760 / cycle, rel=1e-13)
    assert "good to about 1 in" in found.note


@pytest.mark.slow
@pytest.mark.parametrize("repair", [0.5, 20, 3000])
def test_a_gamma_life_with_repair_is_a_chain_of_stages_within_its_stated_error(repair):
    model = build({"a": {"life": {"distribution": "gamma", "shape": 3, "scale": 400}, "repair_time": repair}})
    rates = np.diag([1 / 400] * 3, 1) + np.diag([1 / repair], -3)
    for time in (1, 100, 900, 2500, 30_000, 1e7):
        note = availability(model, scenario=Scenario(time=time)).note
        stated = 1 / float(note.partition("1 in ")[2].split()[0].replace(",", ""))
        truth = linalg.expm((rates - np.diag(rates.sum(axis=1))) * time)[0, 3]
        assert evaluate(model, [time]).unreliability[0] == pytest.approx(truth, rel=stated)
        assert stated <= 1e-4


def function(vote, rate, beta=0, years=1, **keys):
    part = {"failure_rate": rate, "combine": "k_of_n", "k": int(vote[0]), "count": int(vote[-1]), **keys}
    group = {"members": ["x"], "beta": beta, "beta_detected": beta / 2}
    return build({"x": part | {"test_interval": 8760 * years}}, common_causes={"g": group}, mission_time="10 years")


@pytest.mark.parametrize(
    ("vote", "rate", "coverage", "beta", "years", "key", "figure", "band"),
    [
        ("1oo1", 5e-7, 0, 0, 1, "pfd_average", 2.19e-3, 2),
        ("1oo1", 5e-7, 0.9, 0, 1, "pfd_average", 2.23e-4, 3),
        ("1oo1", 5e-7, 0.9, 0, 1, "pfh", 5.0e-8, 3),
        ("1oo1", 2.5e-5, 0.99, 0, 10, "pfd_average", 1.12e-2, 1),
        ("1oo2", 5e-7, 0.9, 0.02, 1, "pfd_average", 4.49e-6, 4),
        ("1oo2", 5e-7, 0.9, 0.1, 1, "pfd_average", 2.22e-5, 4),
        ("1oo2", 5e-6, 0, 0.02, 1, "pfd_average", 1.06e-3, 2),
        ("1oo2", 5e-6, 0.6, 0.02, 1, "pfd_average", 2.76e-4, 3),
        ("2oo3", 5e-7, 0.9, 0.02, 1, "pfd_average", 4.62e-6, 4),
        ("2oo3", 2.5e-6, 0.9, 0.02, 1, "pfd_average", 2.70e-5, 4),
        ("1oo2", 2.5e-7, 0.9, 0.02, 1, "pfh", 5.05e-10, 4),
        ("2oo3", 2.5e-7, 0.9, 0.02, 1, "pfh", 5.16e-10, 4),
    ],
)
def test_the_first_order_equations_of_iec_61508(vote, rate, coverage, beta, years, key, figure, band):
    safety = availability(function(vote, rate, beta, years, diagnostic_coverage=coverage, repair_time=8)).safety
    assert getattr(safety, key) == pytest.approx(figure, rel=0.03)
    assert (safety.sil_high_demand if key == "pfh" else safety.sil_low_demand) == band


def test_imperfect_tests_with_an_overhaul():
    found = availability(function("1oo2", 5e-6, 0.1, test_coverage=0.9, overhaul_interval="10 years"))
    assert (found.safety.pfd_average, found.steady_state.unavailability) == pytest.approx((5.7233e-3,) * 2, abs=5e-8)
    assert availability(function("1oo1", 5e-6, test_coverage=0.9)).steady_state.availability == pytest.approx(0)


def test_a_tested_pair_is_renewed_at_each_test_until_both_are_down():
    model, one = function("1oo2", 2e-5), math.exp(-2e-5 * 8760)
    survives, area = 2 * one - one**2, (2 * (1 - one) - (1 - one**2) / 2) / 2e-5
    assert first_failure(model).reliability[0] == pytest.approx(survives**10, rel=1e-12)
    assert mean_time_to_failure(model).hours == pytest.approx(area / (1 - survives), rel=1e-5)
    halved = first_failure(model, scenario=Scenario(test_factor=0.5)).reliability[0]
    assert halved == pytest.approx((2 * one**0.5 - one) ** 20, rel=1e-12)


def test_each_subsystem_has_its_share_and_a_band_is_no_certificate(ugfbn):
    parts = {name: {"failure_rate": rate, "test_interval": 1000} for name, rate in (("a", 1e-7), ("b", 3e-7))}
    safety = availability(build(parts, {"f": {"rule": "series", "inputs": list(parts)}}, mission_time=1000)).safety
    assert safety.shares == pytest.approx({"a": 5e-5, "b": 1.5e-4}, rel=2e-4)
    assert "not a certification" in ugfbn("availability", "shutdown-function").out


@pytest.mark.parametrize("repair", [0.02, 5.0])
def test_a_chain_of_thousands_of_states_equals_its_lumped_form(repair):
    """Parts that differ by a hair are not lumped. Identical ones make a chain of births and deaths."""
    parts = {f"c{at}": {"failure_rate": 1e-3 * (1 + at * 1e-13), "repair_rate": repair} for at in range(14)}
    model, stay, total = build(parts, {"vote": {"rule": "k_of_n", "k": 9, "inputs": list(parts)}}, mission_time=1), 0, 0
    for down in range(6):
        stay = (1 + down * repair * stay) / ((14 - down) * 1e-3)
        total += stay
    assert mean_time_to_failure(model).hours == pytest.approx(total, rel=1e-8)


def test_many_redundant_pairs_in_series_are_solved_apart():
    parts = {f"c{at}": {"failure_rate": 0.005, "repair_rate": 0.1, "count": 2} for at in range(40)}
    found = first_failure(build(parts, {"all": {"rule": "series", "inputs": list(parts)}}, mission_time=100))
    one = linalg.expm(100 * np.array([[-0.01, 0.01], [0.1, -0.105]]))[0].sum()
    assert (found.exact, found.reliability[0]) == (True, pytest.approx(one**40, rel=1e-10))


def test_where_outages_have_no_meaning_the_note_says_why():
    table = {"rule": "table", "inputs": ["a"], "states": ["bad", "good"]}
    table["rows"] = [{"when": ["working"], "then": [0.1, 0.9]}, {"when": ["*"], "then": "bad"}]
    lucky = build({"a": {"failure_rate": 1e-3, "repair_time": 8}}, {"t": table}, mission_time=100)
    for model, why in ((lucky, "draws at random"), (load("ieee-rts-79"), "in which order")):
        found = availability(model)
        assert (found.mission.failures_per_year, first_failure(model).reliability) == (None, None)
        assert why in found.note
        assert why in mean_time_to_failure(model).note


def test_draws_of_a_tested_part_equal_its_own_solution():
    keys = {"failure_rate": 2e-5, "test_interval": 1000, "repair_time": 8, "diagnostic_coverage": 0.6}
    model = build(
        {"a": keys | {"uncertainty": {"distribution": "lognormal", "error_factor": 1.0001}}}, mission_time=2500
    )
    assert uncertainty(model).unreliability[0, 1] == pytest.approx(evaluate(model).unreliability[0], rel=1e-5)


REPAIRED = {"failure_rate": 1e-3, "repair_time": 8}
WEARING = {"life": {"distribution": "weibull", "shape": 2, "scale": 900}, "repair_time": 8}


@pytest.mark.parametrize(
    ("part", "header", "cause"),
    [
        (REPAIRED | {"repair_rate": 0.1}, {}, "one or the other"),
        (REPAIRED | {"diagnostic_coverage": 0.5}, {}, "needs a test_interval"),
        (REPAIRED | {"load_exponent": 1, "combine": "standby"}, {}, "neither tests nor standby"),
        (WEARING, {"crews": {"k": {"members": ["a"], "size": 1}}}, "cannot be solved with a life"),
        (WEARING, {"common_causes": {"g": {"members": ["a"], "beta": 0.1}}}, "common cause"),
        (REPAIRED, {"crews": {name: {"members": ["a"], "size": 1} for name in "kl"}}, "already"),
        (REPAIRED, {"demand": {"series": [1, -2]}}, "load #2"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(part, header, cause):
    with pytest.raises(ModelError, match=cause):
        build({"a": part}, **header)


def test_sqp_refuses_to_split_a_copy_that_waits_for_a_crew():
    with pytest.raises(UgfbnError, match="waits for a crew"):
        optimize(load("pumping-station"), method="sqp")


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("hour,Load (MW)\n1,40.5\n2,90\n3,60\n", 1),
        ("Zeit;Last\n00:00;40,5\n00:15;90\n00:30;60\n", 0.25),
        ("A year of loads\n\nday,price,demand\n1,7,40.5\n2,8,90\n3,9,60\n", 24),
        ("Last\n40,5\n90\n60\n", 1),
        ("40.5\n90\n60\n", 1),
    ],
)
def test_loads_are_read_from_a_file_and_a_rise_past_the_level_is_an_outage(ugfbn, tmp_path, text, step):
    (tmp_path / "loads.csv").write_text(text)
    (tmp_path / "units.csv").write_text("Unit,Capacity (MW),Qty,MTTF (h),MTTR (h)\nG,50,2,990,10\n")
    found = ugfbn("availability", tmp_path / "units.csv", "--load", tmp_path / "loads.csv", "--json").json
    both, one = 0.99**2, 2 * 0.99 * 0.01
    hourly = (one / 990 + 2 * both * 2 / 990) / 3 + one / (3 * step)
    assert found["steady_state"]["failures_per_year"] == pytest.approx(8760 * hourly, rel=1e-10)


def test_a_parts_list_gives_crews_coverage_and_common_causes(tmp_path):
    (tmp_path / "crew.csv").write_text("Name,Qty,Rule,MTBF (h),MTTR (h),Crew\nPump,2,parallel,1000,100,Fitters\n")
    assert availability(load(tmp_path / "crew.csv")).steady_state.unavailability == pytest.approx(0.02 / 1.22)
    headings = "Tag,Voting,FIT,DC (%),Beta (%),Proof test interval (years),MTTR (h)"
    (tmp_path / "sif.csv").write_text(f"{headings}\nPT,1oo2,5000,0,2,1,8\n")
    assert availability(load(tmp_path / "sif.csv")).safety.pfd_average == pytest.approx(1.06e-3, rel=0.03)
