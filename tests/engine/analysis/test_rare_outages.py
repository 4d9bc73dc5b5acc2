"""Outages that are far rarer than the chance of being down, which subtracting two chances would lose."""

import math

import pytest

from engine import availability, load, mean_time_to_failure
from tests.support.models import build
from tests.support.samples import SAMPLES

RATE, DOWN = 1e-6, 1e-6 / (1 + 1e-6)


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def pumps(size):
    return {f"p{at}": {"failure_rate": RATE, "repair_time": 1} for at in range(size)}


def all_down_per_year(size):
    """As often as they are all down, one comes back."""
    return 8760 * size * DOWN**size


def test_the_samples():
    tiny = availability(load(SAMPLES / "models" / "tiny-outage-rate.json"))
    assert tiny.steady_state.failures_per_year == close(0.999 * all_down_per_year(4))
    assert tiny.mission.failures_per_year == close(3.50e-20, 1e-3)
    beside = availability(load(SAMPLES / "models" / "fixed-beside-repaired.json"))
    assert (beside.mission.unavailability, beside.note) == (close(0.05), None)


@pytest.mark.parametrize("size", [2, 4, 9])
@pytest.mark.parametrize("works", [0.999, 0.5, 1e-18])
@pytest.mark.parametrize("form", ["series", "shared", "table", "sum"])
def test_a_fixed_part_scales_the_outages_however_it_is_joined(size, works, form):
    parts = pumps(size)
    names, rows = list(parts), [{"when": ["failed", *"*" * size], "then": "down"}]
    rows += [{"when": ["*", *["failed"] * size], "then": "down"}, {"when": [*"*" * (size + 1)], "then": "up"}]
    trains = {f"t{name}": {"rule": "series", "inputs": ["v", name]} for name in names}
    subsystems = {
        "series": {"g": {"rule": "parallel", "inputs": names}, "s": {"rule": "series", "inputs": ["v", "g"]}},
        "shared": {**trains, "s": {"rule": "parallel", "inputs": list(trains)}},
        "table": {"s": {"rule": "table", "inputs": ["v", *names], "states": ["down", "up"], "rows": rows}},
        "sum": {"s": {"rule": "sum", "inputs": ["v", *names]}},
    }[form]
    valve = {"reliability": works, "level": 100 if form == "sum" else 1}
    found = availability(build(parts | {"v": valve}, subsystems, mission_time=8760, demand=101 if form == "sum" else 1))
    assert found.steady_state.failures_per_year == close(works * all_down_per_year(size), 1e-6)
    assert found.mission.failures_per_year == close(works * all_down_per_year(size), 1e-3)
    assert [each.failures_per_year for each in found.steady_state.causes if each.node != "v"] == [
        close(works * all_down_per_year(size) / size, 1e-6)
    ] * size


def test_outages_that_cannot_be_told_from_rounding_are_not_given(monkeypatch):
    monkeypatch.setattr("engine.analysis.availability.means._MOST_DECIMAL_PRODUCTS", 0)
    trains = {f"t{name}": {"rule": "series", "inputs": ["v", name]} for name in pumps(4)}
    subsystems = {**trains, "s": {"rule": "parallel", "inputs": list(trains)}}
    found = availability(build(pumps(4) | {"v": {"reliability": 0.999}}, subsystems, mission_time=8760))
    assert (found.mission.failures_per_year, found.mission.unavailability) == (None, close(0.001))
    assert "too rare" in found.note


def test_failures_that_diagnostics_miss_keep_their_digits():
    part = {"failure_rate": 1e-6, "test_interval": 1000, "repair_time": 1e-3, "diagnostic_coverage": 0.9999999999999}
    assert availability(build({"a": part}, mission_time=1000)).safety.pfh == close(1e-19, 1e-6)


def hours_until_all_are_down(size):
    """By the passage times of births and deaths."""
    stay = total = 0
    for down in range(size):
        stay = (1 + down * stay) / ((size - down) * RATE)
        total += stay
    return total


@pytest.mark.parametrize("size", [1, 2, 3, 5])
@pytest.mark.parametrize("most_dense_states", [700, 4])
def test_a_fixed_part_in_parallel_gives_a_mix_of_two_lifetimes(monkeypatch, size, most_dense_states):
    monkeypatch.setattr("engine.markov.ctmc.MOST_DENSE_STATES", most_dense_states if size > 2 else 700)
    parts = {"main": pumps(1)["p0"] | {"count": size}, "spare": pumps(1)["p0"], "v": {"reliability": 0.7}}
    backed = {"s": {"rule": "parallel", "inputs": ["main", "v"]}}
    assert mean_time_to_failure(build(parts, backed)).hours == math.inf
    backed = {
        "line": {"rule": "series", "inputs": ["spare", "v"]},
        "s": {"rule": "parallel", "inputs": ["main", "line"]},
    }
    truth = 0.3 * hours_until_all_are_down(size) + 0.7 * hours_until_all_are_down(size + 1)
    assert mean_time_to_failure(build(parts, backed)).hours == close(truth, 1e-7)


def test_a_simulation_gives_no_mean_that_leaves_out_its_longest_history(monkeypatch):
    monkeypatch.setattr("engine.limits.FIRST_FAILURE_STATES", 2)
    monkeypatch.setattr("engine.analysis.first_failure.estimates._WORK", 1e7)
    parts = {"a": {"failure_rate": 0.01, "repair_time": 1}, "v": {"reliability": 0.003}}
    found = mean_time_to_failure(build(parts, {"s": {"rule": "parallel", "inputs": ["a", "v"]}}))
    assert (found.hours, "a fixed chance" in found.note) == (None, True)
