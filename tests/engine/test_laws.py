"""What must hold of every answer, on models that mix every feature."""

from dataclasses import replace

import numpy as np
import pytest

from engine import (
    LimitError,
    Scenario,
    availability,
    evaluate,
    first_failure,
    limits,
    load,
    mean_time_to_failure,
    optimize,
    uncertainty,
)
from engine.analysis.first_failure import estimates
from engine.analysis.review import review
from tests.support.mixed_models import COHERENT_RULES, KINDS, mixed_model, mixed_scenario
from tests.support.models import build
from tests.support.samples import SAMPLES

MODELS = SAMPLES / "models"


@pytest.fixture
def short_simulations(monkeypatch):
    for name, value in {"_WORK": 3e6, "_MOST_RUNS": 3000, "_RARE_RUNS": 200}.items():
        monkeypatch.setattr(estimates, name, value)


def coherent_question(seed, **keys):
    data = mixed_model(seed, rules=COHERENT_RULES, demands=("level", "level", "series"), **keys)
    return load(data), mixed_scenario(data, seed, round_tests=True)


def is_inside(values, intervals):
    low, high = np.moveaxis(np.asarray(intervals), -1, 0)
    return np.all((low <= np.multiply(values, 1 + 1e-12)) & (np.multiply(values, 1 - 1e-12) <= high))


@pytest.mark.slow
@pytest.mark.usefixtures("short_simulations")
@pytest.mark.parametrize("first_seed", [0, 20, 40])
def test_a_figure_lies_inside_its_own_interval(monkeypatch, first_seed):
    monkeypatch.setattr(limits, "FIRST_FAILURE_STATES", 2)
    simulated = 0
    for seed in range(first_seed, first_seed + 20):
        model, scenario = coherent_question(seed, kinds=KINDS if seed % 2 else ("rate", "repaired"))
        mean, first = mean_time_to_failure(model, scenario=scenario), first_failure(model, [90, 500], scenario=scenario)
        if mean.interval:
            simulated += 1
            assert is_inside(mean.hours, mean.interval), seed
        if first.interval is not None:
            assert is_inside(first.reliability, first.interval), seed
            assert is_inside(first.unreliability, first.unreliability_interval), seed
        sampled = evaluate(model, scenario=scenario, method="monte-carlo", samples=500)
        for key in ("probabilities", "reliability", "unreliability", "expected_level", "expected_shortfall"):
            assert is_inside(getattr(sampled, key), getattr(sampled.intervals, key)), (seed, key)
        if seed % 5 == 0:
            drawn = uncertainty(model, scenario=scenario, draws=100, target=0.6)
            assert is_inside(drawn.mean_unreliability, drawn.mean_interval), seed
            assert is_inside(drawn.target_chance, drawn.target_interval), seed
    assert simulated >= 3


@pytest.mark.slow
@pytest.mark.usefixtures("short_simulations")
@pytest.mark.parametrize("most_states", [2, limits.FIRST_FAILURE_STATES])
def test_the_chance_of_an_outage_is_at_most_their_expected_number(monkeypatch, most_states):
    monkeypatch.setattr(limits, "FIRST_FAILURE_STATES", most_states)
    close_calls = 0
    for seed in range(60):
        model, scenario = coherent_question(seed, kinds=KINDS if seed % 2 else ("repaired",))
        scenario = replace(scenario, rate_factor=scenario.rate_factor / 10)
        expected = availability(model, scenario=scenario).mission.expected_failures
        chance = first_failure(model, scenario=scenario).unreliability
        if expected is None or chance is None:
            continue
        at_first, at_last = evaluate(model, [0, scenario.time or model.mission_time], scenario=scenario).unreliability
        assert at_last * (1 - 1e-5) <= chance[0] <= (at_first + expected) * (1 + 1e-5), seed
        close_calls += 0 < 0.9 * expected < chance[0] - at_first
    assert close_calls >= 10


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["PLAN_TERMS", "GATE_CELLS", "LEVELS", "CREW_STATES", "COMMON_EVENTS", "TABLE_CELLS"])
def test_a_method_that_a_refusal_offers_gives_an_answer(monkeypatch, limit):
    refused = 0
    for seed in range(40):
        data = mixed_model(seed)
        model, scenario = load(data), mixed_scenario(data, seed)
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 0 if limit == "COMMON_EVENTS" else 3)
            try:
                evaluate(model, scenario=scenario, method="bn" if limit == "TABLE_CELLS" else "auto", bounds_time=0)
            except LimitError as error:
                refused += 1
                for method in (each for each in ("monte-carlo", "auto") if f"'{each}'" in str(error)):
                    assert 0 <= evaluate(model, scenario=scenario, method=method, samples=100).reliability[0] <= 1
    assert refused


def test_a_crew_past_the_limit_is_refused_with_ways_out_that_work(ugfbn):
    run = ugfbn("evaluate", MODELS / "crew-of-15.json", "--time", 100)
    assert (run.status, "monte-carlo" in run.err, "one component with a count" in run.err) == (2, False, True)
    parts = {"p": {"failure_rate": 1e-4, "repair_time": 8, "count": 15}}
    assert evaluate(build(parts, crews={"k": {"members": ["p"], "size": 1}}), [100]).exact


@pytest.mark.slow
def test_a_better_part_never_hurts_unless_the_review_says_that_it_can():
    compared = 0
    for seed in range(80):
        data = mixed_model(seed, kinds=("rate", "repaired", "tested", "fixed", "life"), rules=COHERENT_RULES)
        model = load(data)
        if any("slightly worse" in each.meaning for each in review(model)):
            continue
        before = evaluate(model).unreliability[0]
        for name in data["components"]:
            after = evaluate(model, scenario=Scenario(rate_factors={name: 0.5})).unreliability[0]
            assert after <= before * (1 + 1e-10), (seed, name)
            compared += after < before
    assert compared > 100


def test_the_exception_is_a_common_cause_beside_a_crew():
    model = load(MODELS / "better-part-hurts.yaml")
    assert evaluate(model, scenario=Scenario(rate_factors={"b": 0.5})).unreliability > evaluate(model).unreliability
    assert any("slightly worse" in each.meaning for each in review(model))


def test_a_search_that_sqp_cannot_help_keeps_its_best_design(monkeypatch):
    monkeypatch.setattr("engine.design.search._SQP_AFTER", 0)
    assert optimize(load("pumping-station")).proved
    model = load(MODELS / "plant-30.json")
    best = optimize(model, time_limit=0.5)
    assert best.status == "feasible"
    assert best.totals["cost"] <= model.header.budgets["cost"]
    assert best.unreliability == pytest.approx(evaluate(model, scenario=Scenario(counts=best.counts)).unreliability[0])


def test_a_search_that_meets_a_limit_keeps_its_best_design(monkeypatch):
    part = {"failure_rate": 1e-3, "repair_time": 20, "count_range": [1, 4], "resources": {"cost": 1}}
    crews, both = {"k": {"members": ["a", "b"], "size": 1}}, {"rule": "series", "inputs": ["a", "b"]}
    model = build({"a": part, "b": part}, {"both": both}, crews=crews, mission_time=1000, budgets={"cost": 8})
    monkeypatch.setattr(limits, "CREW_STATES", 12)
    best = optimize(model)
    assert (best.status, best.proved) == ("feasible", False)
    assert min(best.counts.values()) == 2
