"""The shortcuts in compiled plans and in the questions that one pass answers, each against its plain route."""

import copy
import itertools
import random
from dataclasses import replace
from functools import partial, partialmethod

import numpy as np
import pytest

from engine import UgfbnError, availability, cut_sets, diagnose, evaluate, importance, load, optimize
from engine.analysis.diagnosis import posteriors
from engine.analysis.importance.one_copy import one_copy_importance
from engine.design import lumping, search
from engine.exact import compiler, plan_cache, thresholds
from engine.exact.bdd import circuit
from engine.exact.gates import Extreme
from engine.exact.tape import TapeWriter
from tests.support.mixed_models import COHERENT_RULES, KINDS, mixed_case
from tests.support.rewriting import copies_apart, held_at, rewritten
from tests.support.shortcuts import TIMES, Watch, assert_same, check_seeds, with_switch

QUICK_KINDS = tuple(kind for kind in KINDS if kind != "renewed")
TWO_STATES = ("rate", "fixed", "life", "repaired", "tested")


def forward_and_backward(data, scenario):
    model = load(data)
    ranked = importance(model, scenario=scenario)
    return (
        evaluate(model, TIMES, scenario=scenario),
        ranked.measures["birnbaum"],
        ranked.measures["improvement_potential"],
    )


def written_case(seed, **options):
    return rewritten(*mixed_case(seed, round_tests=False, resizing=False, **{"kinds": QUICK_KINDS} | options))


@pytest.mark.slow
def test_the_wide_fold_of_an_extreme_equals_its_table(monkeypatch):
    wide = Watch(monkeypatch, TapeWriter, "_fold_wide_extreme", lambda _, __, gate, *___: gate.cells > 4)
    as_chosen = TapeWriter.fold

    def fold(tape, is_wide, gate, *inputs):
        # A copy, since gates are shared between plans.
        if isinstance(gate, Extreme):
            gate = copy.copy(gate)
            gate.is_wide = is_wide
        return as_chosen(tape, gate, *inputs)

    def check(seed):
        case = mixed_case(seed, kinds=QUICK_KINDS, rules=["series", "parallel", "sum", "expression"], sharing=0.1)
        found = [
            with_switch(TapeWriter, "fold", partialmethod(fold, is_wide), partial(forward_and_backward, *case))
            for is_wide in (True, False)
        ]
        assert_same(*found, abs=1e-14)
        return wide.take()

    check_seeds(15, check)


@pytest.mark.slow
def test_diagrams_and_simplified_circuits_equal_elimination(monkeypatch):
    factored = Watch(monkeypatch, circuit, "_simplified", lambda after, before: after.gates != before.gates)
    multi_state = Watch(monkeypatch, compiler, "build_diagram")

    def check(seed):
        logic = {"kinds": TWO_STATES, "rules": ["series", "parallel", "k_of_n", "xor"], "sizes": (4, 7)}
        case = mixed_case(seed, sharing=0.9, **(logic if seed % 2 else {"kinds": QUICK_KINDS}))
        found = with_switch(compiler, "plan_elimination", lambda *_: None, lambda: forward_and_backward(*case))
        taken = factored.take(), multi_state.take()
        assert_same(found, with_switch(compiler, "_DIAGRAM_FIRST", (), lambda: forward_and_backward(*case)), abs=1e-14)
        return taken

    check_seeds(24, check)


@pytest.mark.slow
def test_a_plan_from_the_plan_cache_equals_one_compiled_afresh(monkeypatch):
    class PlanCache(dict):
        put = dict.__setitem__

    monkeypatch.setattr(compiler, "_LEAST_CACHED_SECONDS", -1)
    found_there, shared = Watch(monkeypatch, plan_cache, "unpacked"), PlanCache()

    def check(seed):
        logic = {"kinds": TWO_STATES, "rules": ["series", "parallel"]}
        data, scenario = mixed_case(seed, sharing=0.9, sizes=(2, 4), **(logic if seed % 2 else {"kinds": QUICK_KINDS}))
        # The same wiring with other gates, and then with other rates.
        others = {"series": "parallel", "parallel": "series"}
        swapped = {
            name: node | {"rule": others.get(node["rule"], node["rule"])} for name, node in data["subsystems"].items()
        }
        for case in (
            (data, scenario),
            (data | {"subsystems": swapped}, scenario),
            (data, replace(scenario, rate_factor=1.7)),
        ):
            with plan_cache.sharing_plans(shared):
                found = forward_and_backward(*case)
            assert_same(found, forward_and_backward(*case), abs=1e-14)
        return found_there.take()

    check_seeds(20, check)


@pytest.mark.slow
def test_importance_from_derivatives_equals_forcing_and_halving_each_node():
    def check(seed):
        data, rest = written_case(seed, sharing=0.5)
        model = load(data)
        ranked, now = importance(model, scenario=rest).to_frame(), evaluate(model, scenario=rest).unreliability[0]
        for name in (name for name in ranked.index if name in model):
            if name in data["components"]:
                factors = {**rest.rate_factors, name: rest.rate_factors.get(name, 1) / 2}
                halved = evaluate(model, scenario=replace(rest, rate_factors=factors)).unreliability[0]
                assert_same(ranked.halving_effect[name], now - halved, abs=1e-13, where=f"halving {name}")
            # A table lists states that cannot occur, and is forced only to those that can.
            elif data["subsystems"][name]["rule"] == "table":
                continue
            ends = evaluate(model, node=name, scenario=replace(rest, demand=1)).levels[[0, -1]].tolist()
            if any(round(level, 6) != level for level in ends):
                continue
            worst, best = (evaluate(load(held_at(data, name, each)), scenario=rest).unreliability[0] for each in ends)
            found = ranked.birnbaum[name], ranked.improvement_potential[name]
            assert_same(found, (worst - best, now - best), abs=1e-13, where=name)
        return data["crews"] or "across members" in data["common_causes"]

    check_seeds(25, check)


def test_the_importance_of_one_copy_equals_that_of_a_component_written_apart():
    def check(seed):
        data, scenario = mixed_case(seed, resizing=False, kinds=QUICK_KINDS, sizes=(1, 3))
        found = one_copy_importance(load(data), data["components"], scenario=scenario)
        if not found:
            return False
        written, rest = rewritten(data, scenario)
        apart, names = copies_apart(written)
        assert found.keys() <= set(names)
        ranked = importance(load(apart), scenario=rest).to_frame()
        for name, measures in found.items():
            for measure in ("birnbaum", "improvement_potential", "halving_effect"):
                if measure != "halving_effect" or not np.isnan(measures[measure]):
                    assert_same(measures[measure], ranked[measure][f"{name}_0"], abs=1e-13, where=f"{measure} {name}")
        return True

    check_seeds(120, check)


def chance_of_all(data, scenario, conditions):
    rows = [{"when": list(conditions.values()), "then": "yes"}, {"when": ["*"] * len(conditions), "then": "no"}]
    seen = {"rule": "table", "inputs": list(conditions), "states": ["no", "yes"], "rows": rows}
    model = load(data | {"subsystems": data["subsystems"] | {"seen": seen}, "top": "seen", "demand": 1})
    return evaluate(model, scenario=scenario).reliability[0]


def test_a_cut_sets_chance_is_that_of_its_parts_being_so_low_together():
    def check(seed):
        kinds = ["repaired"] if seed % 2 else QUICK_KINDS
        data, rest = written_case(seed, kinds=kinds, rules=COHERENT_RULES, demands=["level"])
        model = load(data)
        found, failing = cut_sets(model, most=200, scenario=rest), evaluate(model, scenario=rest).unreliability[0]
        chances = [each.probability for each in found.cut_sets]
        assert max(chances, default=0) <= failing * (1 + 1e-9)
        if chances and not found.note:
            assert sum(chances) >= failing * (1 - 1e-9)
        # With a common cause, a cut set names a member's own failures, which no node of the model shows.
        data["common_causes"] = {}
        cuts = cut_sets(load(data), most=4, scenario=rest).cut_sets
        for cut in cuts:
            low = {name: f"<={level}" for name, level in cut.levels.items()}
            assert_same(cut.probability, chance_of_all(data, rest, low), where=str(low))
        return any(len(cut.levels.keys() & crew["members"]) > 1 for cut in cuts for crew in data["crews"].values())

    check_seeds(60, check)


@pytest.mark.slow
@pytest.mark.parametrize("route", ["as chosen", "junction tree", "tape"])
def test_posteriors_from_one_pass_equal_bayes_rule(route, monkeypatch):
    if route != "as chosen":
        monkeypatch.setattr(posteriors.DiagramRoute, "build", lambda *_: None)
    if route == "tape":
        monkeypatch.setattr(posteriors, "junction_tree", lambda *_: None)
    solver = {
        "as chosen": (posteriors.DiagramPosteriors, "solve"),
        "junction tree": (posteriors.JunctionTree, "given"),
        "tape": (posteriors.TapeSolver, "_alone"),
    }
    taken = Watch(monkeypatch, *solver[route])

    def check(seed):
        logic = {"kinds": TWO_STATES, "rules": ["series", "parallel", "k_of_n"]}
        data, rest = written_case(seed, sharing=0.6, **(logic if seed % 2 else {}))
        model, rng = load(data), random.Random(seed)
        names = [*data["components"], *data["subsystems"]]
        # Twice on one model, since a route is kept for the evidence that it was built on.
        for evidence in ({data["top"]: "<1"}, {data["top"]: ">=1", rng.choice(names): rng.choice(["<1", ">=1"])}):
            if not (chance := chance_of_all(data, rest, evidence)):
                with pytest.raises(UgfbnError, match="cannot happen"):
                    diagnose(model, evidence, scenario=rest)
                continue
            found = diagnose(model, evidence, scenario=rest)
            assert_same(found.evidence_probability, chance)
            others = [name for name in names if name not in evidence]
            for name in rng.sample(others, min(2, len(others))):
                is_low = found.levels[name] < 1
                both = chance_of_all(data, rest, evidence | {name: "<1"})
                assert_same(found.posterior[name][is_low].sum(), both / chance, abs=1e-14, where=name)
        return taken.take()

    check_seeds(18, check)


def design_problem(seed, **options):
    """Also the cost and the unreliability of every design."""
    data, scenario = mixed_case(seed, **{"kinds": QUICK_KINDS} | options)
    rng, parts = random.Random(seed), data["components"]
    scenario = replace(scenario, counts={name: count for name, count in scenario.counts.items() if name in parts})
    free = rng.sample(list(parts), min(len(parts), 3))
    for name in free:
        parts[name] |= {"count_range": [rng.randint(0, 1), 3], "resources": {"cost": rng.randint(1, 3)}}
    if isinstance(data["demand"], list):
        data["demand"] = [*data["demand"], {"level": rng.choice([3.5, 5]), "weight": 2}]
    designs = []
    for counts in itertools.product(*(range(parts[name]["count_range"][0], 4) for name in free)):
        cost = sum(parts[name]["resources"]["cost"] * count for name, count in zip(free, counts, strict=True))
        designs.append((cost, replace(scenario, counts=scenario.counts | dict(zip(free, counts, strict=True)))))
    return load(data), scenario, designs


@pytest.mark.slow
@pytest.mark.parametrize("has_bounds", [False, True])
def test_the_optimisers_tree_equals_trying_every_design(has_bounds, monkeypatch):
    # Small problems would otherwise have too few values to lump, and be proved before any bounds are made.
    monkeypatch.setattr(lumping, "_LEAST_VALUES", 2)
    if has_bounds:
        monkeypatch.setattr(search, "_QUICK_TRY_WIDTH", 0)
        monkeypatch.setattr(search, "_FIRST_WIDTH", 1)
    watches = [Watch(monkeypatch, search, "OptionBounds")] * has_bounds + [
        Watch(monkeypatch, lumping, "_with_left"),
        Watch(monkeypatch, thresholds, "add_levels"),
    ]

    def check(seed):
        if has_bounds or seed % 3 == 0:
            # Sums against several loads keep many values at each node, and the bounds need a tree that shares nothing.
            rules = ["sum", "sum", "sum", "series", "parallel", "k_of_n"]
            options = {"rules": rules, "demands": ["curve"], "sharing": 0, "sizes": (3, 5), "groups": seed % 4 == 0}
        else:
            options = {"kinds": ["repaired"], "is_crowded": True} if seed % 3 == 1 else {}
        model, scenario, designs = design_problem(seed, **options)
        tried = [(cost, evaluate(model, scenario=each).unreliability[0]) for cost, each in designs]
        budget = sorted(cost for cost, _ in tried)[len(tried) // 2]
        found = optimize(model, budgets={"cost": budget}, scenario=scenario, front=None if has_bounds else "cost")
        assert found.status == "optimal"
        for limit, design in [(budget, found), *((each.totals["cost"], each) for each in found.front)]:
            least = min(failing for cost, failing in tried if cost <= limit)
            assert_same(design.unreliability, least, abs=1e-14, where=f"within {limit}")
        if (target := found.reliability * 0.97) > 1e-9:
            cheapest = optimize(model, minimize="cost", min_reliability=target, scenario=scenario)
            assert cheapest.totals["cost"] == min(cost for cost, failing in tried if 1 - failing >= target)
        return tuple(watch.take() for watch in watches)

    check_seeds(20, check)


def test_the_optimisers_average_on_shared_panels_equals_that_of_its_design():
    def check(seed):
        model, scenario, designs = design_problem(seed, rules=COHERENT_RULES, sizes=(2, 2))
        budget = sorted(cost for cost, _ in designs)[len(designs) // 2]
        found = optimize(model, budgets={"cost": budget}, scenario=scenario, average=True)
        alone = availability(model, scenario=replace(scenario, counts=found.counts))
        assert_same(found.unreliability, alone.mission.unavailability, rel=1e-7)
        return 0 < found.unreliability < 1

    check_seeds(10, check)
