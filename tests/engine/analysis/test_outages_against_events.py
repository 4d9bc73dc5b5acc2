"""Wear-out and tests, beside a simulation of each copy's outages that shares no code with the engine."""

import math
import random

import numpy as np
import pytest

from engine import availability, evaluate, first_failure, mean_time_to_failure
from tests.support.models import build

END, RUNS = 3000, 12_000
LIVES = {
    "weibull": ({"shape": 2.5, "scale": 700}, lambda rng: rng.weibullvariate(700, 2.5)),
    "gamma": ({"shape": 0.6, "scale": 1500}, lambda rng: rng.gammavariate(0.6, 1500)),
    "lognormal": ({"mu": 6.4, "sigma": 0.7}, lambda rng: rng.lognormvariate(6.4, 0.7)),
}
TESTED = {"failure_rate": 6e-4, "repair_time": 40, "test_interval": 300, "first_test": 100}
TESTED |= {"diagnostic_coverage": 0.4, "test_coverage": 0.7, "overhaul_interval": 1250}


def wearing_outage(draw):
    return lambda rng, now: (failed := now + draw(rng), failed + rng.expovariate(1 / 60))


def outage_when_tested(rng, now):
    failed = found = now + rng.expovariate(6e-4)
    if rng.random() >= 0.4:
        overhaul, test = 1250 * math.ceil(failed / 1250), 100 + 300 * max(math.ceil((failed - 100) / 300), 0)
        # A failure that tests miss may also come while a findable one waits.
        is_missed = rng.random() >= 0.7 or failed + rng.expovariate(6e-4 * 0.6 * 0.3) < test
        found = overhaul if is_missed else min(test, overhaul)
    return failed, found + rng.expovariate(1 / 40)


def history(rng, next_outage, end):
    """The system's outages, where two of three copies must work."""
    changes = []
    for _ in range(3):
        now = 0.0
        while now < end:
            failed, now = next_outage(rng, now)
            changes += [(failed, 1), (now, -1)]
    down, outages = 0, []
    for time, change in sorted(changes):
        down += change
        if (down, change) == (2, 1) and time < end:
            outages.append([time, end])
        elif (down, change) == (1, -1) and time < end:
            outages[-1][1] = time
    return outages


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*LIVES, "tested"])
def test_outages_downtime_and_the_first_failure(monkeypatch, kind):
    monkeypatch.setattr("engine.analysis.first_failure.estimates._WORK", 1e8)
    part, outage = TESTED, outage_when_tested
    if kind in LIVES:
        part, outage = (
            {"life": {"distribution": kind, **LIVES[kind][0]}, "repair_time": 60},
            wearing_outage(LIVES[kind][1]),
        )
    model, rng = build({"a": part | {"count": 3, "combine": "k_of_n", "k": 2}}, mission_time=END), random.Random(1)
    runs, mission = [history(rng, outage, END) for _ in range(RUNS)], availability(model).mission
    firsts = [history(rng, outage, 50_000)[0][0] for _ in range(RUNS // 20)]
    first = first_failure(model)
    assert first.exact == (kind == "tested")
    for ours, seen in (
        (mission.expected_failures, [len(each) for each in runs]),
        (mission.unavailability, [sum(end - start for start, end in each) / END for each in runs]),
        (evaluate(model, [900]).unreliability[0], [any(start < 900 < end for start, end in each) for each in runs]),
        (first.reliability[0], [not each for each in runs]),
        (mean_time_to_failure(model).hours, firsts),
    ):
        assert ours == pytest.approx(np.mean(seen), abs=4 * np.std(seen) / math.sqrt(len(seen)))
