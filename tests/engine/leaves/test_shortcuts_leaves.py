"""The shortcuts in components' distributions, outages and the first failure, each against its plain route."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from engine import availability, evaluate, first_failure, load, sweep
from engine.analysis.availability import frequency
from engine.analysis.core.nodes import chances_of_nodes
from engine.analysis.first_failure import exact
from engine.behaviours import factor_grid
from engine.leaves import leaf_set, queues
from engine.markov import ctmc
from engine.statespace import system
from tests.support.mixed_models import COHERENT_RULES, CONSTANT_RATES, KINDS, mixed_case
from tests.support.models import build
from tests.support.rewriting import copies_apart, rewritten
from tests.support.shortcuts import TIMES, Watch, assert_same, check_seeds, refuse_simulation, with_switch

WITH_A_CHAIN = (*CONSTANT_RATES, "repaired", "tested", "fixed", "states", "falling markov")
TIMED_RULES = (*COHERENT_RULES, "series", "parallel", "xor", "expression")


def first_outage(data, scenario, times=TIMES):
    """The chance of one by each time, and of none. Both are None where no chain gives them."""
    found = first_failure(load(data), times, scenario=scenario)
    return found.unreliability, found.reliability


def assert_same_where_found(found, expected):
    """Whether both were. The plain route has more states, and may be past a limit."""
    if is_found := found[0] is not None and expected[0] is not None:
        assert_same(found, expected, rel=1e-8, abs=1e-100)
    return is_found


@pytest.mark.slow
def test_closed_forms_for_groups_of_leaves_equal_each_leaf_alone(monkeypatch):
    recounted = Watch(monkeypatch, leaf_set.LeafSet, "_recounted")
    values = Watch(monkeypatch, leaf_set.LeafSet, "values", lambda found, *_: found.rates.any())

    def check(seed):
        plain = {"kinds": ["rate", "repaired"], "combines": ["series", "k_of_n"]}
        data, scenario = mixed_case(seed, round_tests=False, **(plain if seed % 2 else {}))

        def ask():
            return chances_of_nodes(load(data), list(data["components"]), scenario)

        assert_same(ask(), with_switch(leaf_set, "_is_two_state", lambda *_: False, ask))
        return recounted.take(), values.take()

    check_seeds(100, check)


def test_copies_joined_at_once_equal_components_written_apart():
    def check(seed):
        data, scenario = mixed_case(seed, round_tests=False, resizing=False, sizes=(1, 3))
        data, rest = rewritten(data, scenario)
        apart, names = copies_apart(data)
        assert_same(*(evaluate(load(each), TIMES, scenario=rest).probabilities for each in (data, apart)))
        return names

    check_seeds(90, check)


def test_outages_of_plain_parts_equal_those_found_part_by_part(monkeypatch):
    plain = Watch(monkeypatch, frequency, "_constant_rates", lambda rates, *_: rates)

    def check(seed):
        kinds = ["repaired", "rate", "repaired", KINDS[seed % 9]]
        data, scenario = mixed_case(seed, kinds=kinds, rules=COHERENT_RULES, demands=["level", "series"])

        def ask():
            return availability(load(data), scenario=scenario)

        assert_same(ask(), with_switch(frequency, "_constant_rates", lambda *_: None, ask), rel=1e-7, abs=1e-12)
        return plain.take()

    check_seeds(20, check)


def test_a_grid_of_factors_is_close_to_solving_each(monkeypatch):
    grid = Watch(monkeypatch, factor_grid, "_interpolated")

    def check(seed):
        data, scenario = mixed_case(seed, round_tests=False, kinds=["tested", "renewed", "rate"], sizes=(1, 3))

        def ask():
            found = sweep(load(data), "rate", [0.37, 0.38, 0.4, 2.9 * (seed % 4)], scenario=scenario)
            return found.reliability, found.unreliability

        assert_same(with_switch(factor_grid, "_MOST_FACTORS", 2, ask), ask(), rel=2e-5, abs=1e-12)
        return grid.take()

    check_seeds(20, check)


def test_a_small_queue_at_every_point_at_once_equals_stepping_its_chain(monkeypatch):
    at_once = Watch(monkeypatch, queues, "propagated")

    def check(seed):
        data, scenario = mixed_case(seed, kinds=["rate", "repaired"])

        def ask():
            model = load(data)
            swept = sweep(model, "rate", [0, 0.37, 2], of="c0", scenario=scenario)
            return evaluate(model, TIMES, scenario=scenario), swept

        assert_same(ask(), with_switch(queues, "_MOST_STATES_AT_ONCE", 0, ask), abs=1e-100)
        return at_once.take()

    check_seeds(25, check)


def test_a_chain_that_has_settled_equals_its_squared_matrix(monkeypatch):
    refuse_simulation(monkeypatch)
    # So that a small chain is stepped for as long as a large one.
    monkeypatch.setattr(ctmc, "MOST_DENSE_STATES", 150)
    settled = Watch(monkeypatch, ctmc.Course, "_settle")

    def check(seed):
        data, scenario = mixed_case(seed, kinds=CONSTANT_RATES, rules=TIMED_RULES, demands=["level"], sizes=(2, 4))
        scenario = replace(scenario, rate_factor=[1, 1e-2, 1e-5][seed % 3])

        def ask():
            return first_outage(data, scenario, [*TIMES, 2e4, 1e5])

        squared = with_switch(ctmc.Course, "_reach", lambda *_: False, ask)
        return squared[0] is not None and assert_same_where_found(ask(), squared) and settled.take()

    check_seeds(60, check)


def one_tested_copy(part):
    """Its rates, and what a test and an overhaul do. States: working, in repair, until a test, until an overhaul."""
    seen, found = part.get("diagnostic_coverage", 0), part.get("test_coverage", 1)
    rates, hidden = np.zeros((4, 4)), part["failure_rate"] * (1 - seen)
    rates[0, 1:] = part["failure_rate"] * seen, hidden * found, hidden * (1 - found)
    rates[2, 3], rates[1, 0] = hidden * (1 - found), part.get("repair_rate", 0)
    after = int("repair_rate" in part)
    return rates - np.diag(rates.sum(axis=1)), np.eye(4)[[0, 1, after, 3]], np.eye(4)[[0, 1, after, after]]


def pair_test_by_test(parts, time, is_absorbed):
    """The chance that both are down at the time, or with `is_absorbed` that they have been."""
    same, visits, rates = np.eye(4), [], np.zeros((16, 16))
    for part, lifted in zip(parts, (lambda own: np.kron(own, same), lambda own: np.kron(same, own)), strict=True):
        own, test, overhaul = map(lifted, one_tested_copy(part))
        rates += own
        visits += [(at, test) for at in np.arange(part.get("first_test", 0), time, part["test_interval"])]
        visits += [(at, overhaul) for at in np.arange(0, time, part.get("overhaul_interval", time))]
    is_down = np.kron([0, 1, 1, 1], [0, 1, 1, 1]) > 0
    stays = is_down[:, None] & is_absorbed
    state, now = np.eye(16)[0], 0
    for at, jump in [*sorted(visits, key=lambda each: each[0]), (time, np.eye(16))]:
        state, now = state @ linalg.expm(np.where(stays, 0, rates) * (at - now)) @ np.where(stays, np.eye(16), jump), at
    return state[is_down].sum()


def test_powers_of_a_cycle_equal_going_from_test_to_test():
    def check(seed):
        data, _ = rewritten(*mixed_case(seed, round_tests=seed % 2, resizing=False, kinds=["tested"], sizes=(2, 2)))
        left_out = ("count", "count_range", "combine", "k", "level")
        parts = {
            name: {k: v for k, v in part.items() if k not in left_out} for name, part in data["components"].items()
        }
        model, times = build(parts, {"pair": {"rule": "parallel", "inputs": list(parts)}}), [77.7, 1234.5, 2711.1]
        for ask, is_absorbed in ((evaluate, False), (first_failure, True)):
            expected = np.array([pair_test_by_test(parts.values(), time, is_absorbed) for time in times])
            assert_same(ask(model, times).unreliability, expected, rel=1e-8, abs=1e-15)
        # Round intervals have a cycle of at most 400 hours.
        return seed % 2 and any(part.repair_rate or part.test_coverage for part in model.components.values())

    check_seeds(20, check)


def test_lumped_twins_equal_parts_kept_apart(monkeypatch):
    refuse_simulation(monkeypatch)
    twins = Watch(monkeypatch, system.System, "_find_twins", lambda found, *_: found)

    def check(seed):
        kinds = ["repaired", "rate", WITH_A_CHAIN[seed % 8]]
        data, scenario = mixed_case(seed, kinds=kinds, rules=TIMED_RULES, demands=["level"], groups=seed % 3 == 0)
        if seed % 2:
            scenario = replace(scenario, counts=scenario.counts | dict.fromkeys(data["components"], 1))
        found = first_outage(data, scenario)
        if not twins.take():
            return False
        apart = with_switch(system.System, "_find_twins", lambda *_: {}, lambda: first_outage(data, scenario))
        return assert_same_where_found(found, apart)

    check_seeds(200, check)


def test_lumped_copies_equal_components_written_apart(monkeypatch):
    refuse_simulation(monkeypatch)
    monkeypatch.setattr(system.System, "_find_twins", lambda *_: {})
    lumped = Watch(monkeypatch, system, "_lumped", lambda _, __, ___, count: count > 1)

    def check(seed):
        options = {"kinds": WITH_A_CHAIN, "rules": TIMED_RULES, "demands": ["level"], "sizes": (1, 3)}
        data, rest = rewritten(*mixed_case(seed, resizing=False, **options))
        apart, names = copies_apart(data)
        lumped.take()
        return names and assert_same_where_found(first_outage(data, rest), first_outage(apart, rest)) and lumped.take()

    check_seeds(100, check)


@pytest.mark.slow
def test_a_part_that_ends_at_its_first_failure_equals_its_chain(monkeypatch):
    refuse_simulation(monkeypatch)
    ends = Watch(monkeypatch, exact, "_ends_at_its_first_failure", lambda does, *_: does)

    def check(seed):
        kinds = [*WITH_A_CHAIN, "life", "formula", "renewed"]
        combines = ["xor", "series"] if seed % 2 else None
        data, scenario = mixed_case(seed, kinds=kinds, rules=["series"], sizes=(1, 2), combines=combines)
        scenario = replace(scenario, demand=[0.5, 1, 2][seed % 3])
        # One copy under xor delivers 1, not its own level.
        for part in data["components"].values() if seed % 4 == 1 else ():
            part |= {"level": 2} if "level" in part else {}
        found = first_outage(data, scenario)
        if not ends.take():
            return False
        if any("life" in part for part in data["components"].values()):
            # No chain holds a life. Where the first failure of any copy ends it, repair and tests make no difference.
            return assert_same_where_found(found, without_maintenance(data, scenario))
        chain = with_switch(exact, "_ends_at_its_first_failure", lambda *_: False, lambda: first_outage(data, scenario))
        return assert_same_where_found(found, chain)

    def without_maintenance(data, scenario):
        if any("life" not in part for part in data["components"].values()):
            return None, None
        parts = {name: part | {"repair_rate": None} for name, part in data["components"].items()}
        plain = evaluate(load(data | {"components": parts}), TIMES, scenario=scenario)
        return plain.unreliability, plain.reliability

    check_seeds(400, check)


def test_independent_groups_equal_one_chain_over_all(monkeypatch):
    refuse_simulation(monkeypatch)
    split = Watch(monkeypatch, exact, "_independent_groups", lambda groups, *_: len(groups) > 1)

    def check(seed):
        rules = ["series"] * 5 + ["parallel", "parallel", "sum", "k_of_n"]
        data, scenario = mixed_case(seed, kinds=WITH_A_CHAIN, rules=rules, demands=["level"], sizes=(2, 4), sharing=0.5)
        found = first_outage(data, scenario)
        if not split.take():
            return False
        whole = with_switch(
            exact, "_independent_groups", lambda _, node: [[node]], lambda: first_outage(data, scenario)
        )
        return assert_same_where_found(found, whole)

    check_seeds(100, check)
