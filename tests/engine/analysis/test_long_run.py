"""The long run of tested parts whose intervals have no short common cycle."""

import math
import random
import re

import numpy as np
import pytest

from engine import Scenario, availability, load
from engine.analysis.availability import long_run
from engine.analysis.availability.frequency import Frequency
from tests.support.mixed_models import mixed_model, mixed_scenario
from tests.support.models import build


def stated_error(found):
    return float(re.search(r"estimate.*±([\d.]+)%", found.note)[1]) / 100


def with_intervals(rule, intervals, rate=2e-5):
    parts = {f"p{at}": {"failure_rate": rate, "test_interval": each} for at, each in enumerate(intervals)}
    return build(parts, {"all": {"rule": rule, "inputs": list(parts)}}, mission_time=1000)


@pytest.mark.parametrize("size", [2, 3, 5, 12])
@pytest.mark.parametrize("rule", ["series", "parallel"])
def test_intervals_that_never_come_round_together_are_independent(size, rule):
    rng = random.Random(size)
    intervals = [rng.uniform(500, 9000) for _ in range(size if rule == "series" else min(size, 4))]
    up = np.array([-math.expm1(-2e-5 * each) / (2e-5 * each) for each in intervals])
    found = availability(with_intervals(rule, intervals))
    truth = 1 - up.prod() if rule == "series" else (1 - up).prod()
    assert found.steady_state.unavailability == pytest.approx(truth, rel=stated_error(found), abs=0)
    assert stated_error(found) < (1e-5 if size == 2 else 0.02)


def test_intervals_with_a_common_divisor_are_not_taken_for_independent(monkeypatch):
    months, rate = (5, 7, 11, 13), 1e-9
    # So rare a failure makes each chance a straight line within a month, and three Gauss points exact.
    points, weights = np.polynomial.legendre.leggauss(3)
    times = np.arange(math.prod(months))[:, None] + (points + 1) / 2
    truth = (np.prod([rate * 730 * (times % each) for each in months], axis=0) @ weights).mean() / 2
    independent = math.prod(rate * 730 * each / 2 for each in months)
    model = with_intervals("parallel", [730 * each for each in months], rate)
    assert truth > 1.03 * independent
    assert availability(model).steady_state.unavailability == pytest.approx(truth, rel=2e-5, abs=0)
    monkeypatch.setattr(long_run, "_AFFORDABLE_TESTS", 0)
    found = availability(model)
    assert found.steady_state.unavailability == pytest.approx(truth, rel=min(stated_error(found), 0.005), abs=0)


@pytest.mark.slow
def test_the_lattice_agrees_with_the_whole_cycle_within_its_stated_error(monkeypatch):
    monkeypatch.setattr(long_run, "_AFFORDABLE_TESTS", 0)
    misses, errors = 0, []
    for seed in range(80):
        data = mixed_model(seed, kinds=("tested", "tested", "repaired", "fixed"), sizes=(2, 4))
        for at, part in enumerate(each for each in data["components"].values() if "overhaul_interval" in each):
            part["overhaul_interval"] = 430 if at == 0 or data["common_causes"] else 590
        scenario = mixed_scenario(data, seed)
        monkeypatch.setattr(long_run, "_FEW_TESTS", 30)
        found = availability(load(data), scenario=scenario)
        if "come round" not in (found.note or ""):
            continue
        monkeypatch.setattr(long_run, "_FEW_TESTS", 1200)
        plain = availability(load(data), scenario=scenario)
        if "come round" in (plain.note or ""):
            continue
        for key in ("availability", "unavailability", "failures_per_year"):
            if truth := getattr(plain.steady_state, key):
                errors.append(abs(getattr(found.steady_state, key) / truth - 1))
                misses += errors[-1] > stated_error(found)
    assert len(errors) > 15
    assert misses <= len(errors) / 20
    assert max(errors) < 2e-3


@pytest.mark.parametrize("repair", [None, 24, 3000])
@pytest.mark.parametrize("interval", [1240, 8300])
def test_tests_and_overhauls_apart_equal_their_common_cycle(monkeypatch, repair, interval):
    part = {"failure_rate": 1e-4, "test_interval": interval, "first_test": 70, "test_coverage": 0.8, "count": 2}
    part |= {"overhaul_interval": 4110} | ({"repair_time": repair, "diagnostic_coverage": 0.5} if repair else {})
    found = availability(build({"a": part}, mission_time=100))
    monkeypatch.setattr(long_run, "_FEW_TESTS", 2000)
    plain = availability(build({"a": part}, mission_time=100))
    assert plain.note is None
    assert found.steady_state.unavailability == pytest.approx(
        plain.steady_state.unavailability, rel=stated_error(found)
    )
    assert stated_error(found) < 2e-3


def test_an_odd_test_factor_asks_for_no_more_points_than_a_round_one(monkeypatch):
    points, at = [], Frequency.at
    monkeypatch.setattr(
        Frequency, "at", lambda self, batch, *more: (points.append(len(batch)), at(self, batch, *more))[1]
    )
    totals = []
    for factor in (1.05, 1.537, math.pi / 2):
        points.clear()
        assert availability(load("shutdown-function"), scenario=Scenario(test_factor=factor)).steady_state
        totals.append(sum(points))
    assert max(totals[1:]) <= totals[0]
