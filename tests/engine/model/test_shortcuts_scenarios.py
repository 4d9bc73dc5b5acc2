"""Scenarios, sweeps and caches reuse one plan. Each is compared with a model that is asked one thing only."""

import random
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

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
    sweep,
    time_to_reliability,
    uncertainty,
)
from engine.analysis import lifetime
from engine.analysis.core.demands import best_case_levels
from engine.analysis.core.nodes import chances_of_nodes
from tests.support.mixed_models import COHERENT_RULES, KINDS, mixed_case, mixed_model, mixed_scenario, resizable_groups
from tests.support.rewriting import rewritten
from tests.support.shortcuts import TIMES, Watch, assert_same, by_level, check_seeds, refuse_simulation

QUICK_KINDS = tuple(kind for kind in KINDS if kind != "renewed")


def cuts_by_levels(model, scenario):
    found = cut_sets(model, most=200, scenario=scenario)
    return found.single_points, {frozenset(each.levels.items()): each.probability for each in found.cut_sets}


def first_outage(model, scenario):
    return first_failure(model, TIMES, scenario=scenario).unreliability


def differences(model, scenario):
    measures = importance(model, scenario=scenario).to_dict()
    return {key: measures[key] for key in ("birnbaum", "improvement_potential", "halving_effect")}


def averages(model, scenario):
    found = availability(model, scenario=scenario)
    return found.mission, found.steady_state, found.safety and (found.safety.pfd_average, found.safety.pfh)


QUESTIONS = {
    "evaluate": lambda model, scenario: evaluate(model, TIMES, scenario=scenario),
    "importance": differences,
    "cut sets": cuts_by_levels,
    "diagnosis": lambda model, scenario: diagnose(model, {"c0": ">=0"}, scenario=scenario),
    "first failure": first_outage,
    "availability": averages,
}


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_scenario_equals_the_model_rewritten_with_it(question, monkeypatch):
    refuse_simulation(monkeypatch)

    def check(seed):
        options = {"kinds": QUICK_KINDS} | ({"rules": COHERENT_RULES} if seed % 2 else {})
        data, scenario = mixed_case(seed, **options)
        is_across_copies = any(len(group["members"]) == 1 for group in data["common_causes"].values())
        # The file cannot put a component in two groups of one sort, as a change of size can.
        data, scenario = mixed_case(seed, resizing=not is_across_copies, **options)
        written, rest = rewritten(data, scenario)
        try:
            plain = load(written)
        except ModelError:
            assert scenario.counts.keys() & data["subsystems"].keys()
            return False
        if any("absent" in name for name in written["components"]):
            return False
        ask = QUESTIONS[question]
        found, expected = ask(load(data), scenario), ask(plain, rest)
        if question == "evaluate":
            found, expected = (replace(each, measure="") for each in (found, expected))
        assert_same(found, expected, rel=1e-7, abs=1e-12)
        return scenario.counts

    check_seeds(15 if question in ("availability", "importance") else 45, check)


def one_change_at_a_time(scenario, other):
    """From one scenario to another, so that a cache keyed on all but one field meets that field alone."""
    for field, value in vars(other).items():
        if value != getattr(scenario, field):
            yield (scenario := replace(scenario, **{field: value}))


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_model_asked_scenarios_in_turn_answers_as_a_fresh_one(question, monkeypatch):
    refuse_simulation(monkeypatch)

    def check(seed):
        rules = COHERENT_RULES if seed % 3 else ("table", "xor", "sum")
        demands = ["series"] if seed % 2 else ["level", "level", "curve"]
        kinds = ["repaired"] if seed % 2 and question == "availability" else QUICK_KINDS
        data = mixed_model(seed, kinds=kinds, rules=rules, demands=demands, is_crowded=seed % 2 == 0)
        model, ask = load(data), QUESTIONS[question]
        last = mixed_scenario(data, seed, round_tests=True)
        scenarios = [*one_change_at_a_time(Scenario(), replace(last, demand=2 - seed % 2 * 1.5))]
        # Counts that often leave every level as it is, and so the plan too.
        more = {name: part["count"] + 1 for name, part in data["components"].items() if part["count"] == 1}
        scenarios.insert(0, Scenario(counts=more))
        ask(model, Scenario())
        for scenario in scenarios:
            assert_same(ask(model, scenario), ask(load(data), scenario), rel=1e-9, abs=1e-15)
        return len(scenarios) > 2

    check_seeds(10 if question in ("availability", "importance") else 18, check)


@pytest.mark.slow
def test_a_sweep_over_a_count_equals_single_evaluations():
    def check(seed):
        crowded = {"is_crowded": True, "kinds": ["rate", "fixed", "life", "tested"], "sizes": (2, 3)}
        data, scenario = mixed_case(seed, round_tests=False, **(crowded if seed % 2 else {"kinds": QUICK_KINDS}))
        model, counts = load(data), [2, 0, 3, 1]
        for name in data["components"]:
            swept = sweep(model, "count", counts, of=name, scenario=scenario)
            for at, count in enumerate(counts):
                alone = evaluate(model, scenario=replace(scenario, counts={**scenario.counts, name: count}))
                assert_same(by_level(swept, at), by_level(alone), where=f"{count} of {name}")
        return "across members" in data["common_causes"]

    check_seeds(50, check)


def test_a_sweep_over_a_rate_equals_single_evaluations():
    def check(seed):
        data, scenario = mixed_case(seed, round_tests=False)
        model, factors = load(data), [2, 0, 0.37, 1, 0.5]
        # Sweeping one member of a common cause changes the members' order from point to point.
        members = data["common_causes"].get("across members", {}).get("members", [])
        name = random.Random(seed).choice(members or [*data["components"], *data["subsystems"]])
        swept = sweep(model, "rate", factors, of=name, scenario=scenario)
        for at, factor in enumerate(factors):
            own = {name: scenario.rate_factors.get(name, 1) * factor}
            alone = evaluate(model, scenario=replace(scenario, rate_factors={**scenario.rate_factors, **own}))
            assert_same(by_level(swept, at), by_level(alone), where=f"{factor} on {name}")
        return members

    check_seeds(55, check)


def test_draws_in_one_batch_equal_single_evaluations(monkeypatch):
    drawn = {}
    Watch(monkeypatch, sys.modules["engine.analysis.uncertainty"], "_draw", lambda rows, *_: drawn.update(rows))

    def check(seed):
        data, scenario = mixed_case(seed, resizing=False, kinds=[each for each in QUICK_KINDS if each != "tested"])
        data, scenario = rewritten(data, scenario)
        for at, part in enumerate(data["components"].values()):
            part["uncertainty"] = {"distribution": "lognormal", "error_factor": 2 + at}
        model = load(data)
        drawn.clear()
        found, chances = uncertainty(model, [100, 500], draws=100, scenario=scenario), []
        for at in range(100):
            factors = {name: row[at] * scenario.rate_factors.get(name, 1) for name, row in drawn.items()}
            chances.append(evaluate(model, [100, 500], scenario=replace(scenario, rate_factors=factors)).unreliability)
        assert_same(found.mean_unreliability, np.mean(chances, axis=0))
        return data["common_causes"]

    check_seeds(10, check, least_taken=2)


def test_many_nodes_from_one_plan_equal_each_alone():
    def check(seed):
        data, scenario = mixed_case(seed, resizing=False)
        model, names = load(data), [*data["components"], *data["subsystems"]]
        together = chances_of_nodes(model, names, scenario)
        for name in names:
            assert_same(together[name].probabilities, evaluate(model, scenario=scenario, node=name).probabilities[0])
        return data["common_causes"]

    check_seeds(30, check)


def test_the_level_with_every_part_at_its_best_is_the_highest():
    def check(seed):
        model = load(mixed_model(seed))
        best = best_case_levels(model, model.top)
        assert best.keys() >= set(model.components_below(model.top))
        for name, level in best.items():
            assert float(level) == evaluate(model, node=name, scenario=Scenario(demand=1)).levels[-1], name
        return model.top in best

    check_seeds(60, check)


@pytest.mark.slow
def test_a_lifetime_divided_by_the_rate_factor_equals_that_of_the_faster_model(monkeypatch):
    monkeypatch.setattr("engine.analysis.first_failure.estimates._WORK", 3e5)
    scaled = Watch(monkeypatch, lifetime, "_sped_up", lambda known, *_: known and known.hours)

    def check(seed):
        kinds = ["rate"] if seed % 2 else ["rate", ["repaired", "tested", "life", "repaired", "markov"][seed % 5]]
        data = mixed_model(seed, kinds=kinds, rules=COHERENT_RULES, demands=["level", "level", "curve", "series"])
        model, sizes = load(data), dict.fromkeys(resizable_groups(data)[: seed % 3 == 0], 3)
        scenario = mixed_scenario(data, seed, round_tests=True, resizing=False)
        first = replace(scenario, rate_factor=[0.37, 8, 3.1][seed % 3])
        for scenario in (first, replace(first, repair_factors={}, test_factors={}, counts=sizes)):
            # The same factor on the top node, which the shortcut does not look for.
            on_top = {data["top"]: scenario.rate_factor * scenario.rate_factors.get(data["top"], 1)}
            plain = replace(scenario, rate_factor=1, rate_factors={**scenario.rate_factors, **on_top})
            for ask in (mean_time_to_failure, partial(time_to_reliability, target=0.4 + seed % 2 / 2)):
                assert_same(ask(model, scenario=scenario), ask(load(data), scenario=plain), rel=1e-6)
        return scaled.take()

    check_seeds(30, check)
